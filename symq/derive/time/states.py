"""Reading a start and a target, as they are typed on the command line or given in Python."""

import operator
import re
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from numbers import Real

from sympy import Expr, Integer, S, Symbol

from symq.algebra.domain import is_integer_linear
from symq.algebra.precision import cached_property
from symq.core.model import Model
from symq.derive.time.dynamics import Dynamics, State
from symq.errors import InvalidParameter, suggestion
from symq.vocabulary.values import Value

_WHOLE = re.compile(r"[-+]?\d{1,18}")
_TERM = re.compile(r"([-+])(\w+)")
_COMPARISON = re.compile(r"(\w+)(<=|>=|==|<|>|=)(.+)")
_RELATIONS = {"<=": operator.le, ">=": operator.ge, "<": operator.lt, ">": operator.gt}
_LISTED = 6  # so many states are named in a message


@dataclass(frozen=True)
class Target:
    """The states to be reached. On a ladder there is one, its `level`, which may be written in the sizes."""

    words: str
    contains: Callable[[State], bool]
    level: Expr | None = None


def hashable(typed: object) -> Hashable:
    """A start or a target in a form that can be remembered: a whole number as an int, and a list as a tuple."""
    if isinstance(typed, Value):
        typed = typed.number
    if isinstance(typed, Integer) or (isinstance(typed, Real) and type(typed) is not bool and typed % 1 == 0):
        return int(typed)  # type: ignore[arg-type]
    if isinstance(typed, Mapping):
        return ",".join(f"{part}={value}" for part, value in typed.items())
    if isinstance(typed, list | tuple):
        return tuple(map(hashable, typed))
    if isinstance(typed, set | frozenset):
        return frozenset(map(hashable, typed))
    return typed if isinstance(typed, Hashable) else str(typed)


def _spelling(state: object) -> str:
    """A state without the brackets, quotes and spaces that may or may not be typed."""
    return re.sub(r"[\s()\[\]{}'\"]", "", str(state))


class StateReader:
    """Reads the states of one model. `role` is "start" or "target", and is named in any error."""

    def __init__(self, model: Model, dynamics: Dynamics) -> None:
        self.model, self.dynamics = model, dynamics

    def start(self, typed: Hashable) -> State:
        """The state that the user typed as a start. In a birth-death chain it is an expression, such as K - 1."""
        return self._level("start", typed) if self.dynamics.ladder else self._state("start", typed)

    def target(self, typed: Hashable) -> Target:
        """The states that the user typed as a target, as words and a test of a state.

        A birth-death chain takes one number of customers. Any other also takes a set of states, several typed as a|b, a
        condition such as n>=2, or a function of the state.
        """
        if self.dynamics.ladder:
            level = self._level("target", typed)
            return Target(f"state {level}", lambda state: level == state, level)
        if callable(typed) and not isinstance(typed, Expr):
            return Target("a state that meets the given test", lambda state: bool(typed(state)))
        several: list = [typed]
        if self._find(typed) is None and isinstance(typed, frozenset | tuple | str):
            several = (typed.split("|") if isinstance(typed, str) else list(typed)) or several
        conditions = {one: test for one in several if self._find(one) is None and (test := self._condition(one))}
        states = frozenset(self._state("target", one) for one in several if one not in conditions)
        words = [f"state {' or '.join(sorted(map(str, states)))}"] if states else []
        words += [f"any state with {condition}" for condition in conditions]
        tests = [states.__contains__, *conditions.values()]
        return Target(" or ".join(words), lambda state: any(test(state) for test in tests))

    def _condition(self, typed: Hashable) -> Callable[[State], bool] | None:
        """The test that comparisons such as `n>=K,busy=1` make of a state's counts. None if it is not written so."""
        parts, comparisons = self.dynamics.parts, []
        for text in _spelling(typed).split(","):
            match = _COMPARISON.fullmatch(text)
            bound = self._sum_of_sizes(match[3]) if match else None
            if not match or match[1] not in parts or not isinstance(bound, Integer):
                return None
            comparisons.append((parts.index(match[1]), _RELATIONS.get(match[2], operator.eq), int(bound)))

        def is_met(state: State) -> bool:
            counts = state if isinstance(state, tuple) else (state,)
            return all(relation(counts[place], bound) for place, relation, bound in comparisons)

        if self.dynamics.states is not None and not any(map(is_met, self.dynamics.states)):
            raise InvalidParameter(f"no state of {self.model.name} has {str(typed)[:40]}; {self._listing}", typed)
        return is_met

    def _sum_of_sizes(self, text: str) -> Expr | None:
        """The value of whole numbers and sizes that are added or taken away, as in N-k+1. None if it is not such."""
        signed = text if text.startswith(("+", "-")) else f"+{text}"
        if _TERM.sub("", signed):
            return None
        total: Expr = S.Zero
        for sign, term in _TERM.findall(signed):
            value = Integer(term) if _WHOLE.fullmatch(term) else self._sizes.get(term)
            if value is None:
                return None
            total += value if sign == "+" else -value
        return total

    def _level(self, role: str, typed: Hashable) -> Expr:
        """A number of customers: a whole number, or a sum of such and of sizes, as in K-1."""
        assert self.dynamics.ladder
        text = str(typed).strip()
        level = self._sum_of_sizes(re.sub(r"\s*([-+])\s*", r"\1", text))
        if level is None:
            level = {"empty": S.Zero, "full": self.dynamics.ladder.top}.get(text)
        if level is None or not is_integer_linear(level) or level.is_negative:
            sizes = f", or a size such as {next(iter(self._sizes))}" if self._sizes else ""
            raise InvalidParameter(
                f"{role} must be a number of customers, not {text[:40]!r}; give a whole number from 0 up{sizes}", typed
            )
        return level

    @cached_property
    def _sizes(self) -> dict[str, Expr]:
        """Each whole parameter by the name that the model takes, as its value if it has one, or else its symbol."""
        fixed: dict[Symbol, Expr] = {**self.dynamics.sizes, **dict(self.model.fixed)}
        whole = (size for size in self.model.symbols if size.is_integer)
        return {self.model.letters.get(size.name, size.name): fixed.get(size, size) for size in whole}

    def _state(self, role: str, typed: Hashable) -> State:
        """The state that the user typed, or an error that suggests some. `role` is "start" or "target"."""
        state = self._find(typed)
        if state is not None:
            return state
        remedy = self._listing
        if isinstance(typed, str) and typed.isidentifier():
            remedy = suggestion(typed, self._known[:1000], remedy)
        elif role == "target" and len(self._known) > 1:
            condition = f", or a condition such as '{self.dynamics.parts[0]}>=2'" if self.dynamics.parts else ""
            remedy += f"; for any of several, write '{'|'.join(map(_spelling, self._known[-2:]))}'{condition}"
        raise InvalidParameter(f"{role} = {str(typed)[:40]} is not a state of {self.model.name}; {remedy}", typed)

    @cached_property
    def _known(self) -> list[str]:
        """The states as they are printed; of an endless chain, the lowest."""
        return [str(state) for state in self.dynamics.states or self.dynamics.probabilities.values()]

    @property
    def _listing(self) -> str:
        """The first few states, for a message."""
        return f"its states are {', '.join(self._known[:_LISTED])}{', ...' if len(self._known) > _LISTED else ''}"

    def _find(self, typed: Hashable) -> State | None:
        """The state that is meant: the very object, or the one with these numbers, or the one spelt so."""
        for candidate in (typed, self._as_numbers(_spelling(typed))):
            if candidate is not None and self._is_state(candidate):
                return candidate
        return None if isinstance(typed, frozenset) else self._by_spelling.get(_spelling(typed))

    def _as_numbers(self, text: str) -> State | None:
        """`2`, `1,0`, `K-1,0` or `i=1,j=0` as a number or a tuple of them."""
        parts = text.split(",")
        if all("=" in part for part in parts):
            named = dict(part.split("=", 1) for part in parts)
            if len(named) != len(parts) or named.keys() != set(self.dynamics.parts):
                return None
            parts = [named[name] for name in self.dynamics.parts]
        parts = [str(self._sum_of_sizes(part)) for part in parts]
        if not all(_WHOLE.fullmatch(part) for part in parts):
            return None
        return tuple(map(int, parts)) if len(parts) > 1 else int(parts[0])

    def _is_state(self, candidate: State) -> bool:
        if self.dynamics.states is None:
            return bool(self.dynamics.is_state and self.dynamics.is_state(candidate))
        return candidate in self.dynamics.states

    @cached_property
    def _by_spelling(self) -> dict[str, State]:
        states = self.dynamics.states or self.dynamics.probabilities.values()
        return {_spelling(state): state for state in states}
