"""The derivation of a finite chain, as it is told."""

from collections.abc import Iterator, Sequence

from sympy import Add, Eq, Expr, IndexedBase, S, Sum, Symbol

from symq.algebra.nodes import i, j
from symq.core.formula import Definition, Step, equation
from symq.derive.markov.facts import Values
from symq.derive.markov.table import RateTable, shown

MAX_WRITTEN = 12  # a chain with more states is told in general terms
MAX_CHECKED_TERMS = 50_000  # in all the weights, if they are to be kept for checking the steps
BALANCE = "In the steady state, the flow out of each state equals the flow into it."
TOTAL = "The probabilities add up to 1."
_ELIMINATE = "Eliminate the states one by one, rerouting the flows through each, and substitute back."


def weighted_sum(rewards: Values, probabilities: Sequence[Expr]) -> Expr:
    """A mean in the probabilities of the states, with the states of one reward together."""
    groups: dict[Expr, list[Expr]] = {}
    for reward, probability in zip(rewards, probabilities, strict=True):
        groups.setdefault(reward, []).append(probability)
    return Add(*(reward * Add(*group) for reward, group in groups.items()))


def _balance_equations(table: RateTable, probabilities: Sequence[Symbol]) -> list[Eq]:
    inflows: list[list[Expr]] = [[] for _ in probabilities]
    for probability, row in zip(probabilities, table.rows, strict=True):
        for target, rate in row.items():
            inflows[target].append(rate * probability)
    return [
        equation(Add(*row.values()) * probability, Add(*inflow))
        for probability, row, inflow in zip(probabilities, table.rows, inflows, strict=True)
        if row or inflow
    ]


def balance(table: RateTable, probabilities: Sequence[Symbol]) -> list[Step]:
    """The balance equation of each state."""
    return [Step("", balanced, basis="given") for balanced in _balance_equations(table, probabilities)]


def _premises(table: RateTable, probabilities: Sequence[Symbol]) -> Iterator[Step]:
    """The balance equations and the total of 1. For many states, one equation stands for them all."""
    equations, total = _balance_equations(table, probabilities), equation(Add(*probabilities), S.One)
    if len(probabilities) <= MAX_WRITTEN:
        for place, balanced in enumerate(equations):
            yield Step("" if place else BALANCE, balanced, basis="given")
        yield Step(TOTAL, total, basis="given")
        return
    pi, rate, states = IndexedBase("pi"), IndexedBase("q"), (j, S.One, len(probabilities))
    typical = equation(pi[i] * Sum(rate[i, j], states), Sum(pi[j] * rate[j, i], states))
    text = f"Number the {len(probabilities):,} states, and let {{0}} be the rate from one to another. {BALANCE}"
    yield Step(text, typical, inline=(rate[i, j],), basis="given")
    yield Step(TOTAL, basis="given", unprinted=(*equations, total))


def _left_for_good(table: RateTable, probabilities: Sequence[Symbol]) -> Iterator[Step]:
    """A step that gives the transient states probability zero, if there are any."""
    recurrent = set(table.recurrent)
    places = [place for place in range(len(table.states)) if place not in recurrent]
    if places:
        listed = ", ".join(shown(table.states[place]) for place in places[:6])
        if len(places) > 6:
            listed += " and others"
        zeros = tuple(equation(probabilities[place], S.Zero) for place in places)
        yield Step(f"The chain leaves for good, and so gives no probability to, the states {listed}.", unprinted=zeros)


def solving(table: RateTable, probabilities: Sequence[Symbol], weights: Values, total: Definition) -> Iterator[Step]:
    """The steps from the balance equations to the probability of each state, which is its weight over the total."""
    yield from _premises(table, probabilities)
    yield from _left_for_good(table, probabilities)
    text = f"{_ELIMINATE} This gives each state a weight, up to a common factor. Name the sum of the weights."
    yield Step(text, equation(total.symbol, total.expr), basis="given")
    for place, (probability, weight) in enumerate(zip(probabilities, weights, strict=True)):
        yield Step("" if place else "Divide each weight by it.", equation(probability, weight / total.symbol))


def solving_in_outline(
    table: RateTable, probabilities: Sequence[Symbol], weights: Values, total: Definition
) -> Iterator[Step]:
    """The same steps without the weights, which are too long to show. `weights` is empty if too long even to check."""
    yield from _premises(table, probabilities)
    yield from _left_for_good(table, probabilities)
    text = f"{_ELIMINATE} This gives each state a weight, up to a common factor."
    yield Step(text, basis="given", unprinted=(equation(total.symbol, total.expr),))
    solved = (equation(name, weight / total.symbol) for name, weight in zip(probabilities, weights, strict=False))
    yield Step("Divide the weights by their sum.", unprinted=tuple(solved))
