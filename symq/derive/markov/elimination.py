"""The weights of an irreducible chain, by fraction-free elimination on polynomials.

Eliminating state k reroutes each flow into it: the rate from i to j gains r_ik r_kj / s_k, where s_k is the whole rate
out of k (Grassmann, Taksar and Heyman, 1985). The eliminated states form connected blocks, and a row times the
determinants of the blocks next to it consists of minors. So, as in Bareiss's method, every division is exact.

The weight of a state is the sum over the spanning trees that lead to it of the product of their rates.
"""

import operator
from collections.abc import Iterable, Mapping, Sequence
from functools import reduce
from itertools import accumulate

from flint import fmpz_mat, fmpz_mpoly

from symq.algebra.rational import MAX_TERM_PRODUCT
from symq.derive.markov.graph import elimination_order

MAX_DENSE = 1500  # states

Rows = Sequence[Mapping[int, fmpz_mpoly]]  # for each state, its rate to each other one


class OverBudget(Exception):
    """The work would pass its budget."""


class _Meter:
    """Multiplies and divides, and charges each operation in advance, in nanoseconds of a typical core.

    It counts and never reads a clock, so a chain is accepted on every machine or on none.
    """

    def __init__(self, budget: float) -> None:
        self.budget, self.per_pair = budget, 10.0

    def resize(self, pivot: fmpz_mpoly) -> None:
        words = pivot.coefficient(len(pivot) // 2).bit_length() / 64
        self.per_pair = 6 + 10 * words + 2 * words**1.6

    def charge(self, pairs: int) -> None:
        self.budget -= 3000 + pairs * self.per_pair
        if self.budget < 0 or pairs > MAX_TERM_PRODUCT:
            raise OverBudget

    def times(self, left: fmpz_mpoly, right: fmpz_mpoly) -> fmpz_mpoly:
        self.charge(len(left) * len(right))
        return left * right

    def over(self, left: fmpz_mpoly, right: fmpz_mpoly) -> fmpz_mpoly:
        if right.is_one():
            return left
        self.charge(len(left) * len(right) // 3 + len(left))
        return left / right


def weights(rates: Rows, one: fmpz_mpoly, budget: float) -> list[fmpz_mpoly]:
    """Polynomials in proportion to the stationary probabilities.

    >>> from flint import fmpz_mpoly_ctx
    >>> ring = fmpz_mpoly_ctx.get(("a", "b", "c"), "lex")
    >>> a, b, c = ring.gens()
    >>> weights([{1: a}, {2: b}, {0: c}], ring.constant(1), 1e6)
    [b*c, a*c, a*b]
    """
    rows, meter = [dict(row) for row in rates], _Meter(budget)
    blocks: list[set[int]] = [set() for _ in rows]  # next to each row; a block is named by its last state
    determinants: dict[int, fmpz_mpoly] = {}
    inflows: list[tuple[int, dict[int, fmpz_mpoly]]] = []

    def scale(names: Iterable[int]) -> fmpz_mpoly:
        return reduce(meter.times, (determinants[name] for name in names), one)

    for k, neighbours in elimination_order(rows):
        if not neighbours:
            break
        pivot, column = reduce(operator.add, rows[k].values()), {}
        meter.resize(pivot)
        for i in neighbours:
            into = rows[i].pop(k, None)
            row = {j: meter.times(rate, pivot) for j, rate in rows[i].items()}
            if into is not None:
                column[i] = meter.over(meter.times(into, scale(blocks[k] - blocks[i])), scale(blocks[i] - blocks[k]))
                row |= {j: row.get(j, 0) + meter.times(into, rate) for j, rate in rows[k].items() if j != i}
            shared = scale(blocks[i] & blocks[k])
            rows[i] = {j: meter.over(rate, shared) for j, rate in row.items()}
            blocks[i] = blocks[i] - blocks[k] | {k}
        rows[k], determinants[k] = {}, pivot
        inflows.append((k, column))
    found = {k: scale(blocks[k])}
    for k, column in reversed(inflows):
        meter.resize(determinants[k])
        inflow = reduce(operator.add, (meter.times(found[i], rate) for i, rate in column.items()))
        found[k] = meter.over(inflow, determinants[k])
    return [found[i] for i in range(len(rows))]


def in_numbers(rates: Rows, one: fmpz_mpoly) -> list[fmpz_mpoly] | None:
    """The weights where every rate is a number, by FLINT's dense solver; None if it would be the slower way."""
    count, links = len(rates), (len(neighbours) ** 2 for _, neighbours in elimination_order(rates))
    bits = sum(sum(row.values()).leading_coefficient().bit_length() for row in rates)
    if count > MAX_DENSE or count**2 * bits > 4e10 or not any(total > 20 * count for total in accumulate(links)):
        return None
    flows, known = fmpz_mat(count, count), fmpz_mat(count, 1)
    for i, row in enumerate(rates):
        for j, rate in row.items():
            flows[j, i] = rate.leading_coefficient()
            flows[i, i] -= flows[j, i]
    flows[0, 0] += 1  # the equations add up to 0, so this changes their sum into "the first weight is 1"
    known[0, 0] = 1
    return [one * x for x in flows.solve(known).numer_denom()[0].entries()]
