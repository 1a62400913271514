"""The weights of an irreducible chain, by fraction-free elimination on polynomials.

Eliminating state k reroutes each flow into it: the rate from i to j gains r_ik r_kj / s_k, where s_k is the whole rate
out of k (Grassmann, Taksar and Heyman, 1985). The eliminated states form connected blocks, and a row times the
determinants of the blocks next to it consists of minors. So, as in Bareiss's method, every division is exact.

The weight of a state is the sum over the spanning trees that lead to it of the product of their rates.
"""

import operator
from collections.abc import Iterable, Mapping, Sequence
from functools import reduce

from flint import fmpq_mpoly

from symq.algebra.rational import MAX_TERM_PRODUCT
from symq.derive.markov.graph import elimination_order

Rows = Sequence[Mapping[int, fmpq_mpoly]]  # for each state, its rate to each other one, with whole coefficients


class OverBudget(Exception):
    """The work would pass its budget."""


class _Meter:
    """Multiplies and divides, and charges each operation in advance, in nanoseconds of a typical core.

    It counts and never reads a clock, so a chain is accepted on every machine or on none.
    """

    def __init__(self, budget: float) -> None:
        self.budget, self.per_pair = budget, 10.0

    def resize(self, pivot: fmpq_mpoly) -> None:
        words = pivot.coefficient(len(pivot) // 2).p.bit_length() / 64
        self.per_pair = 6 + 10 * words + 2 * words**1.6

    def charge(self, pairs: int) -> None:
        self.budget -= 3000 + pairs * self.per_pair
        if self.budget < 0 or pairs > MAX_TERM_PRODUCT:
            raise OverBudget

    def times(self, left: fmpq_mpoly, right: fmpq_mpoly) -> fmpq_mpoly:
        self.charge(len(left) * len(right))
        return left * right

    def over(self, left: fmpq_mpoly, right: fmpq_mpoly) -> fmpq_mpoly:
        if right.is_one():
            return left
        self.charge(len(left) * len(right) // 3 + len(left))
        return left / right


def weights(rates: Rows, one: fmpq_mpoly, budget: float) -> list[fmpq_mpoly]:
    """Polynomials in proportion to the stationary probabilities.

    >>> from flint import fmpq_mpoly_ctx
    >>> ring = fmpq_mpoly_ctx.get(("a", "b", "c"), "lex")
    >>> a, b, c = ring.gens()
    >>> weights([{1: a}, {2: b}, {0: c}], ring.constant(1), 1e6)
    [b*c, a*c, a*b]
    """
    rows, meter = [dict(row) for row in rates], _Meter(budget)
    blocks: list[set[int]] = [set() for _ in rows]  # next to each row; a block is named by its last state
    determinants: dict[int, fmpq_mpoly] = {}
    inflows: list[tuple[int, dict[int, fmpq_mpoly]]] = []

    def scale(names: Iterable[int]) -> fmpq_mpoly:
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
