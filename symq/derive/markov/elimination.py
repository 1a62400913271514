"""The weights of an irreducible chain, by fraction-free elimination on polynomials.

Eliminating state k reroutes each flow into it: the rate from i to j gains r_ik r_kj / s_k, where s_k is the whole rate
out of k (Grassmann, Taksar and Heyman, 1985). The eliminated states form connected blocks, and a row times the
determinants of the blocks next to it consists of minors. So, as in Bareiss's method, every division is exact.

The weight of a state is the sum over the spanning trees that lead to it of the product of their rates.
"""

import operator
from collections.abc import Iterable, Mapping, Sequence
from functools import reduce

from flint import fmpz_mat, fmpz_mpoly

from symq.algebra.rational import MAX_TERM_PRODUCT
from symq.derive.markov.graph import elimination_order, is_narrow

MAX_DENSE = 1500  # states
MAX_DENSE_WORK = 4e10  # the square of the number of states, times the bits in a weight

Rows = Sequence[Mapping[int, fmpz_mpoly]]  # for each state, its rate to each other one


class OverBudget(Exception):
    """The work would pass its budget."""


class _MeteredArithmetic:
    """Multiplies and divides, and charges each operation in advance, in nanoseconds of a typical core.

    It counts and never reads a clock, so a chain is accepted on every machine or on none.
    """

    def __init__(self, budget: float) -> None:
        self.budget, self.per_pair = budget, 10.0

    def expect_numbers_like(self, pivot: fmpz_mpoly) -> None:
        """Set the cost of multiplying two terms from the length of a typical coefficient."""
        words = pivot.coefficient(len(pivot) // 2).bit_length() / 64
        # An estimate in nanoseconds. The power 1.6 is that of Karatsuba's multiplication of long integers.
        self.per_pair = 6 + 10 * words + 2 * words**1.6

    def _charge(self, pairs: int) -> None:
        """Charge a fixed overhead and the cost of multiplying so many pairs of terms. It may raise `OverBudget`."""
        self.budget -= 3000 + pairs * self.per_pair
        if self.budget < 0 or pairs > MAX_TERM_PRODUCT:
            raise OverBudget

    def times(self, left: fmpz_mpoly, right: fmpz_mpoly) -> fmpz_mpoly:
        self._charge(len(left) * len(right))
        return left * right

    def over(self, left: fmpz_mpoly, right: fmpz_mpoly) -> fmpz_mpoly:
        """The quotient of two polynomials that divide exactly, charged to the budget."""
        if right.is_one():
            return left
        self._charge(len(left) * len(right) // 3 + len(left))
        return left / right


def weights(rates: Rows, one: fmpz_mpoly, budget: float) -> list[fmpz_mpoly]:
    """Polynomials in proportion to the stationary probabilities.

    `rates[i][j]` is the rate from state i to state j, and `one` is the 1 of their ring. The states are eliminated one
    by one, and the weights found by substituting back. To avoid fractions, each row is kept multiplied by the
    determinants of the blocks (connected sets of eliminated states) next to it. It raises `OverBudget` if the estimated
    work passes `budget` nanoseconds.

    >>> from flint import fmpz_mpoly_ctx
    >>> ring = fmpz_mpoly_ctx.get(("a", "b", "c"), "lex")
    >>> a, b, c = ring.gens()
    >>> weights([{1: a}, {2: b}, {0: c}], ring.constant(1), 1e6)
    [b*c, a*c, a*b]
    """
    rows, meter = [dict(row) for row in rates], _MeteredArithmetic(budget)
    blocks: list[set[int]] = [set() for _ in rows]  # next to each row; a block is named by its last state
    determinants: dict[int, fmpz_mpoly] = {}
    inflows: list[tuple[int, dict[int, fmpz_mpoly]]] = []  # of each eliminated state, from those that were left

    def determinant_of(names: Iterable[int]) -> fmpz_mpoly:
        return reduce(meter.times, (determinants[name] for name in names), one)

    for state, neighbours in elimination_order(rows):
        if not neighbours:  # it is the last
            break
        pivot, column = reduce(operator.add, rows[state].values()), {}
        meter.expect_numbers_like(pivot)
        for source in neighbours:
            inflow = rows[source].pop(state, None)
            row = {target: meter.times(rate, pivot) for target, rate in rows[source].items()}
            if inflow is not None:
                rescaled = meter.times(inflow, determinant_of(blocks[state] - blocks[source]))
                column[source] = meter.over(rescaled, determinant_of(blocks[source] - blocks[state]))
                for target, rate in rows[state].items():
                    if target != source:
                        row[target] = row.get(target, 0) + meter.times(inflow, rate)
            shared = determinant_of(blocks[source] & blocks[state])
            rows[source] = {target: meter.over(rate, shared) for target, rate in row.items()}
            blocks[source] = blocks[source] - blocks[state] | {state}
        rows[state], determinants[state] = {}, pivot
        inflows.append((state, column))
    found = {state: determinant_of(blocks[state])}
    for state, column in reversed(inflows):
        meter.expect_numbers_like(determinants[state])
        inflow = reduce(operator.add, (meter.times(found[source], rate) for source, rate in column.items()))
        found[state] = meter.over(inflow, determinants[state])
    return [found[state] for state in range(len(rows))]


def in_numbers(rates: Rows, one: fmpz_mpoly) -> list[fmpz_mpoly] | None:
    """The weights where every rate is a number, by FLINT's dense solver; None if it would be the slower way."""
    count = len(rates)
    bits = sum(sum(row.values()).leading_coefficient().bit_length() for row in rates)
    if count > MAX_DENSE or count**2 * bits > MAX_DENSE_WORK or is_narrow(rates):
        return None
    flows, known = fmpz_mat(count, count), fmpz_mat(count, 1)
    for source, row in enumerate(rates):
        for target, rate in row.items():
            flows[target, source] = rate.leading_coefficient()
            flows[source, source] -= flows[target, source]
    flows[0, 0] += 1  # the equations add up to 0, so this changes their sum into "the first weight is 1"
    known[0, 0] = 1
    numerators, _ = flows.solve(known).numer_denom()
    return [one * weight for weight in numerators.entries()]
