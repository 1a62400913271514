"""A reading, which is a queue and a meaning for each name; and whether two sides are equal under it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from sympy import And, Basic, Eq, Expr, Piecewise, Rational, Symbol

from symq.algebra.precision import cached_property
from symq.claims.check.reading.conventions import FIRST, SECOND
from symq.claims.check.reading.equations import Equation, OwnDefinitions
from symq.claims.check.reading.floats import Compiled, NoMeaning, NoValue, compiled, is_close
from symq.claims.check.reading.names import COUNT_LETTERS, AuthorName, NameAt, PrintedDecimal, keys_in, names_in
from symq.claims.check.reading.samples import (
    NeedsIndex,
    SampledQueue,
    SamplePoint,
    VocabularyEvaluator,
    arbitrary,
    busy_enough,
)
from symq.parse.table import argument_of
from symq.symbols import K, N, a, c, k, lam, mu, n, rho, s, t, z

Grade = Literal["stated", "witnessed", "conventional", "guessed"]
GRADES: tuple[Grade, ...] = ("stated", "witnessed", "conventional", "guessed")
OWN = Symbol("as the author defines it")  # the meaning of a name for which an equation of the document is in force
MAX_UNDEFINED = 8  # points without a value, after which a link is given up
LABORIOUS = 2000  # terms, after which two points are enough, and no other readings are sought
MAX_NESTING = 12  # of definitions that use each other
_ARGUMENTS = frozenset((t, z, s))
_VARIABLE_PARAMETERS = frozenset((lam, mu, rho, a, c, K, N))


@dataclass(frozen=True)
class Reading:
    """`meanings` is by key. If names are `free`, one without a meaning takes arbitrary values, as in an identity."""

    queue: SampledQueue
    meanings: Mapping[str, Expr]
    definitions: OwnDefinitions
    free: bool = False

    def key_for(self, name: Expr) -> str:
        """The key under which a name has its meaning: its own if that has one, or else its family's."""
        if isinstance(name, NameAt):
            return name.exact if name.exact in self.meanings else name.family  # type: ignore[return-value]
        return name.name

    def keys_used(self, equation: Equation, *sides: Basic) -> set[str]:
        """The keys that some sides depend on, through the author's definitions too."""
        used: set[str] = set()
        pending = [(equation, side) for side in sides]
        while pending:
            user, side = pending.pop()
            for key in set(map(self.key_for, names_in(side))) - used:
                used.add(key)
                if self.meanings.get(key) is OWN and (defining := self.definitions.in_force(key, user)):
                    pending.append((defining, defining.definition))
        return used


class ReadingEvaluator(VocabularyEvaluator):
    """Evaluates the sides of an equation under a reading, at one point."""

    def __init__(self, reading: Reading, equation: Equation, point: SamplePoint, index: float | None = None) -> None:
        super().__init__(point, index)
        self.reading, self.equation, self.nesting = reading, equation, 0
        self.varies_names = False  # whether the variable of a derivative, integral or limit is bound
        self._known: dict[tuple, float] = {}

    def symbol(self, symbol: Symbol) -> float:
        """The value of one of the author's names or decimals, or of a quantity of the vocabulary."""
        if isinstance(symbol, AuthorName):
            return self.named(symbol.name, ())
        return float(symbol.name) if isinstance(symbol, PrintedDecimal) else super().symbol(symbol)

    def function(self, node: Expr) -> float:
        """The value of a name with indices, or of a node of the vocabulary."""
        if not isinstance(node, NameAt):
            return super().function(node)
        meanings, indices = self.reading.meanings, node.args[1:]
        if (exact := node.exact) in meanings and self.bound.keys().isdisjoint(indices):
            return self.named(exact, ())  # type: ignore[arg-type]
        if node.family not in meanings and not self.reading.free:
            raise NoMeaning(node.family)
        return self.named(node.family, [compiled(index)(self) for index in indices])

    def named(self, key: str, indices: Sequence[float]) -> float:
        """The value of the name with this key. It is worked out once, unless calculus is varying the author's names."""
        if self.varies_names:
            return self._worked_out(key, indices)
        meaning = self.reading.meanings.get(key)
        if isinstance(meaning, Symbol) and meaning is not OWN and not indices:
            return super().symbol(meaning)
        memo = (key, self.equation, self.point, *indices)
        if memo not in self._known:
            self._known[memo] = self._worked_out(key, indices)
        return self._known[memo]

    def at(self, body: Compiled, variable: Basic, value: float) -> float:
        """The value of a compiled expression with one more variable bound, which may be a name of the author's."""
        if not isinstance(variable, AuthorName):
            return super().at(body, variable, value)
        outer, self.varies_names = self.varies_names, True
        try:
            return super().at(body, variable, value)
        finally:
            self.varies_names = outer

    def _worked_out(self, key: str, indices: Sequence[float]) -> float:
        """The value of a name's meaning, or of the author's definition of it."""
        meaning, user = self.reading.meanings.get(key), self.equation
        if meaning is OWN:
            defining = self.reading.definitions.in_force(key, user)
            meaning, user = (defining.definition, defining) if defining else (None, user)
        if meaning is None and self.reading.free:
            value = arbitrary(f"{key}{list(indices)}", self.point.place)
            return float(int(value * 10)) if key in COUNT_LETTERS else value
        if meaning is None or self.nesting > MAX_NESTING:
            raise NoMeaning(key)
        outer = self.equation, self.nesting, self.bound, self.point, self.varies_names
        self.point, variables = self._moved(meaning) if self.varies_names else (self.point, {})
        self.equation, self.nesting, self.varies_names = user, self.nesting + 1, bool(variables)
        self.bound = variables | dict(zip((FIRST, SECOND), indices, strict=False))
        try:
            return compiled(meaning)(self)
        finally:
            self.equation, self.nesting, self.bound, self.point, self.varies_names = outer

    def _moved(self, meaning: Expr) -> tuple[SamplePoint, dict[Basic, float]]:
        """The point to which the variable of a derivative or integral has moved, and the variables to pass on."""
        point, variables = self.point, {}
        for variable, value in self.bound.items():
            if isinstance(variable, AuthorName):
                parameter = self.reading.meanings.get(variable.name)
                is_argument = parameter in _ARGUMENTS and meaning.is_Symbol and argument_of(meaning) == parameter
                if parameter in _VARIABLE_PARAMETERS or is_argument:
                    point = point.varied(parameter.name, value)  # type: ignore[union-attr]
                if variable.name in keys_in(meaning):
                    variables[variable] = value
        return point, variables


@dataclass(frozen=True)
class Comparison:
    """Whether two sides are equal at the sample points: None if that cannot be told.

    If they differ, `point` and `index` say where, and `values` gives both. `holds_when` is a range of states outside
    which they differ. `unknown` is the key of a name that has no meaning. `effort` counts the terms that were added up.
    """

    holds: bool | None
    points: int = 0
    point: SamplePoint | None = None
    index: int | None = None
    values: tuple[float, float] = (0.0, 0.0)
    holds_when: Basic | None = None
    unknown: str = ""
    effort: int = 1


@dataclass(frozen=True)
class Link:
    """The claim that two sides of an equation are in a relation. `special` holds values that some parameters take."""

    equation: Equation
    left: Expr
    right: Expr
    relation: str = "="
    special: Mapping[str, float] = field(default_factory=dict, hash=False, compare=False)

    @cached_property
    def keys(self) -> frozenset[str]:
        """The keys of the names on both sides, and in the equation's conditions."""
        return frozenset().union(*map(keys_in, (self.left, self.right, *(self.equation.conditions or ()))))


# A formula for the states is often given without its range, or with the range in a sentence nearby.
_RANGES = (n >= 1, And(n >= 1, n < K), And(n >= 1, n <= c), And(n >= 1, n < c), n >= c, n > c, And(n >= c, n < K))


def compare(link: Link, reading: Reading) -> Comparison:
    """Whether a link holds under a reading: in all the states, or else in one of the usual ranges of them."""
    found = _compare(link, reading, None)
    if found.holds is not False or found.index is None or reading.queue.members or found.effort > LABORIOUS:
        return found
    is_ranged = link.equation.conditions or link.equation.statement.instructions.assume or link.right.has(Piecewise)
    is_recursion = any(name.args[1].is_Add for name in names_in(link.left) + names_in(link.right) if name.args)
    ends = _RANGES[: 2 if is_recursion else 1]  # a stated range may still leave out the ends of the chain
    for states in ends if is_ranged else _RANGES:
        if found.point and _is_within(states, found.point, found.index):
            continue
        within = _compare(link, reading, states)
        if within.holds and within.points > 1.5 * len(reading.queue.points):
            return replace(within, holds_when=states)
        found = within if within.holds is False else found
    return found


def _is_within(states: Basic, point: SamplePoint, index: int | None) -> bool:
    try:
        return bool(VocabularyEvaluator(point, index)(states))
    except NoValue:
        return True


def _compare(link: Link, reading: Reading, states: Basic | None) -> Comparison:
    """Compare the sides at each point where the conditions hold, and in each state if they have a free index.

    A point is first tried with no index. If a side turns out to need one, the states join the list that is being tried.
    """
    conditions = [*(link.equation.conditions or ()), *link.equation.statement.instructions.assume]
    conditions += [] if states is None else [states]
    equal = undefined = effort = 0
    for point in _points(link, reading):
        indices: list[float | None] = [link.special.get("n")]
        for index in indices:
            numbers = ReadingEvaluator(reading, link.equation, point, index)
            try:
                if not all(map(numbers, conditions)):
                    continue
                right, left = numbers(link.right), numbers(link.left)
            except NeedsIndex:
                indices += _indices(point)
            except NoMeaning as missing:
                return Comparison(None, unknown=missing.args[0])
            except NoValue:
                undefined += 1
                if not equal and (undefined > MAX_UNDEFINED or numbers.steps > LABORIOUS):
                    return Comparison(None, effort=effort + numbers.steps)
            else:
                if not _is_related(left, right, link.relation, numbers.tolerance):
                    state = None if index is None else int(index)
                    return Comparison(False, equal, point, state, (left, right), effort=effort + numbers.steps)
                equal += left != 0 or link.left != link.equation.head  # a measure that is 0 shows nothing
            effort += numbers.steps
            if equal > 1 and effort > LABORIOUS:
                return Comparison(True, equal, effort=effort)
    return Comparison(True if equal > 1 else None, equal, effort=effort)


def _is_related(left: float, right: float, relation: str, tolerance: float) -> bool:
    """Whether two values stand in a relation. Those that are equal but for rounding satisfy ≤, and not <."""
    if is_close(left, right, tolerance):
        return "=" in relation
    return ("<" if left < right else ">") in relation


def _indices(point: SamplePoint) -> list[float | None]:
    try:
        return [float(index) for index in point.indices()]
    except NoValue:
        return []


def _points(link: Link, reading: Reading) -> Iterator[SamplePoint]:
    """The sample points, moved to where conditions such as c = 2 or ρ = 1 hold."""
    special = {name: value for name, value in link.special.items() if name != "n"}
    for condition in (*(link.equation.conditions or ()), *link.equation.statement.instructions.assume):
        for part in And.make_args(condition):
            if isinstance(part, Eq) and isinstance(part.rhs, Rational):
                meaning = reading.meanings.get(part.lhs.name) if isinstance(part.lhs, AuthorName) else part.lhs
                if meaning in (c, K, N, k, rho, a):
                    special[meaning.name] = float(part.rhs)
    for point in reading.queue.points if link.relation == "=" else reading.queue.extreme_points:
        try:
            for name in sorted(special.keys() & {"c", "mu"}):  # the queue must stay stable
                load = busy_enough(point.value("rho"), special[name] if name == "c" else 1)
                point = point.varied(name, special[name]).varied("rho", load)
            for name, value in special.items():
                point = point.varied(name, value)
        except NoValue:
            continue
        yield point
