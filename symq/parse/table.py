"""The symbol table: what each name means, in the vocabulary."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from sympy import Dummy, Expr, Symbol, sqrt

from symq.core.nodes import At
from symq.parse.keys import SLOT, Key
from symq.symbols import Ca, lam, mu, p, quantity, symbol

HOLE = Dummy("hole", dummy_index=100)  # in the meaning of a key with a slot, what fills the slot
MEMBER = Symbol("i", integer=True, positive=True)  # any one class or station
COUNT = symbol("classes")  # the number of classes, or of stations
_COUNTS, _TIMES = ("L", "Lq"), ("W", "Wq")
_AT_ZERO = {"p_n": symbol("p0"), "tail_Wq": symbol("P_wait"), "cdf_Wq": 1 - symbol("P_wait")}


def argument_of(meaning: Expr) -> Symbol | None:
    """The argument of a measure that has one."""
    entry = quantity(meaning.name) if meaning.is_Symbol else None
    return symbol(entry.argument) if entry and entry.argument else None


def is_measure(expr: Expr) -> bool:
    """Whether an expression is one measure of the vocabulary, perhaps at some value of its argument."""
    entry = quantity(expr.name) if expr.is_Symbol and not expr.is_Dummy else None
    return isinstance(expr, At) or bool(entry and entry.is_measure)


def at(measure: Symbol, point: Expr) -> Expr:
    """A measure at a value of its argument, in its simplest form: p_n at 0 is p0, and p_n at n is p_n itself.

    A percentile's argument that is given out of 100 is turned into a fraction.
    """
    argument = argument_of(measure)
    if argument == p and (point == 100 * p or (point.is_Number and point > 1)):
        point /= 100
    if point == 0 and measure.name in _AT_ZERO:
        return _AT_ZERO[measure.name]
    return measure if point == argument else At(measure, point)


def filled(meaning: Expr, point: Expr) -> Expr:
    """The meaning of a name that takes an argument, such as P_n, with this point put in for its placeholder `HOLE`."""
    expr = meaning.xreplace({HOLE: point})
    return expr.replace(At, at) if meaning.has(At) else expr


def entries(key: Key, meaning: Expr) -> dict[str, Expr]:
    """The table entries that give the name with this key a meaning.

    If the meaning is a measure with an argument, and the name has a letter in that place, the entry is for any
    argument: once `P_j` means p_n, P with any subscript does. Otherwise it is for the exact spelling.
    """
    if key.slotted == f"P({SLOT})" and meaning == symbol("pgf"):
        return {key.exact: meaning}  # P(n) and P(0) are probabilities
    if key.slotted and argument_of(meaning) and (key.letter.islower() or "(" in key.slotted):
        return {key.slotted: At(meaning, HOLE)}
    return {key.exact: meaning}


@dataclass(frozen=True)
class SymbolTable:
    """`meanings` is by key. `numbered(x, i)` is the quantity x of class or station i, if the model has any."""

    meanings: Mapping[str, Expr]
    numbered: Callable[[Expr, Expr], Expr | None] = field(default=lambda *_: None)


# The statistics of the random variables. A variable is named L, Lq, W or Wq after its mean; S is a service time, V a
# vacation, and A the time between arrivals.


def variable(mean: Expr | None) -> str | None:
    """The name of the random variable that has this mean."""
    if mean is not None and mean.is_Symbol and mean.name in (*_COUNTS, *_TIMES, "ES", "EV"):
        return mean.name.removeprefix("E")
    return {1 / mu: "S", 1 / lam: "A"}.get(mean)


def moment(name: str, order: int) -> Expr | None:
    """A moment of a random variable, if the vocabulary can say it."""
    if name == "A":
        return {1: 1 / lam, 2: (1 + Ca**2) / lam**2}.get(order)
    if name in ("S", "V"):
        return symbol(f"E{name}" if order == 1 else f"E{name}{order}")
    if order == 2:
        return symbol(f"var_{name}") + symbol(name) ** 2
    return symbol(name if order == 1 else f"moment{order}_{name}")


def variance(name: str) -> Expr:
    """The variance of a random variable."""
    if name == "A":
        return Ca**2 / lam**2
    if name in ("S", "V"):
        return symbol(f"E{name}2") - symbol(f"E{name}") ** 2
    return symbol(f"var_{name}")


def deviation(name: str) -> Expr:
    """The standard deviation of a random variable."""
    return sqrt(variance(name)) if name in ("S", "V", "A") else symbol(f"std_{name}")


def event(name: str, relation: str, point: Expr) -> Expr | None:
    """The probability that a random variable stands in a relation to a value, if the vocabulary can say it."""
    if name == "L" and relation == "=":
        return at(symbol("p_n"), point)
    if name == "Wq" and relation == "=" and point == 0:
        return at(symbol("cdf_Wq"), point)
    if name not in (*_COUNTS, *_TIMES) or relation not in ("<", "<=", ">", ">="):
        return None
    if name in _COUNTS and relation in ("<", ">="):  # a count is at least n if it is above n - 1
        point -= 1
    kind = "tail" if ">" in relation else "cdf"
    return at(symbol(f"{kind}_{name}"), point)
