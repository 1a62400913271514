"""The derivation of a finite chain, as it is told."""

from collections.abc import Iterator, Sequence

from sympy import Add, Expr, IndexedBase, S, Sum, Symbol

from symq.algebra.nodes import i, j
from symq.core.formula import Step, equation
from symq.derive.markov.table import RateTable, shown

MAX_WRITTEN = 12  # a chain with more states is told in general terms
_pi, _rate = IndexedBase("pi"), IndexedBase("q")


def balance(table: RateTable, names: Sequence[Symbol]) -> list[Step]:
    inflows: list[list[Expr]] = [[] for _ in names]
    for name, row in zip(names, table.rows, strict=True):
        for target, rate in row.items():
            inflows[target].append(rate * name)
    sides = zip(names, table.rows, inflows, strict=True)
    return [Step("", equation(Add(*row.values()) * name, Add(*inflow))) for name, row, inflow in sides if row or inflow]


def solving(
    table: RateTable, names: Sequence[Symbol], weights: Sequence[Expr], total: Symbol, sum_: Expr
) -> Iterator[Step]:
    """`weights` is empty if they are too long to show."""
    count, opening = len(names), "In the steady state, the flow out of each state equals the flow into it."
    if count <= MAX_WRITTEN:
        yield from (Step("" if k else opening, step.equation) for k, step in enumerate(balance(table, names)))
    else:
        out, into = Sum(_rate[i, j], (j, S.One, count)), Sum(_pi[j] * _rate[j, i], (j, S.One, count))
        text = f"Number the {count:,} states, and let {{0}} be the rate from one to another. {opening}"
        yield Step(text, equation(_pi[i] * out, into), inline=(_rate[i, j],))
    if passing := [shown(x) for k, x in enumerate(table.states) if k not in set(table.recurrent)][:7]:
        listed = ", ".join(passing[:6]) + " and others" * (len(passing) > 6)
        yield Step(f"The chain leaves for good, and so gives no probability to, the states {listed}.")
    text = (
        "Eliminate the states one by one, rerouting the flows through each, and substitute back. "
        "This gives each state a weight, up to a common factor."
    )
    if weights:
        pairs = enumerate(zip(names, weights, strict=True))
        yield from (Step("" if k else text, equation(name, weight / total)) for k, (name, weight) in pairs)
        yield Step("The probabilities add up to 1, so that factor is the sum of the weights.", equation(total, sum_))
    else:
        yield Step(f"{text} The probabilities add up to 1, so divide the weights by their sum.")
