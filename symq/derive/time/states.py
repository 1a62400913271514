"""Reading a start and a target, as they are typed on the command line or given in Python."""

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
_SIZE_AND_OFFSET = re.compile(r"([^\W\d]\w*)\s*(?:([-+])\s*(\d{1,9}))?")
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
        """One state. On a ladder it is a sympy expression."""
        return self._level("start", typed) if self.dynamics.ladder else self._state("start", typed)

    def target(self, typed: Hashable) -> Target:
        """One state; or, off a ladder, a set of them, several typed as a|b, or a test of a state."""
        if self.dynamics.ladder:
            level = self._level("target", typed)
            return Target(f"state {level}", lambda state: level == state, level)
        if callable(typed) and not isinstance(typed, Expr):
            return Target("a state that meets the given test", lambda state: bool(typed(state)))
        several: list = [typed]
        if self._find(typed) is None and isinstance(typed, frozenset | tuple | str):
            several = typed.split("|") if isinstance(typed, str) else list(typed)
        states = frozenset(self._state("target", one) for one in several or [typed])
        return Target(f"state {' or '.join(sorted(map(str, states)))}", states.__contains__)

    def _level(self, role: str, typed: Hashable) -> Expr:
        """A number of customers: a whole number, or a size with one added or taken away, as in K-1."""
        assert self.dynamics.ladder
        text = str(typed).strip()
        level: Expr | None = {"empty": S.Zero, "full": self.dynamics.ladder.top}.get(text)
        if _WHOLE.fullmatch(text):
            level = Integer(text)
        elif (match := _SIZE_AND_OFFSET.fullmatch(text)) and match[1] in self._sizes:
            level = self._sizes[match[1]] + (int(match[2] + match[3]) if match[2] else 0)
        if level is None or not is_integer_linear(level) or level.is_negative:
            sizes = f", or a size such as {next(iter(self._sizes))}" if self._sizes else ""
            raise InvalidParameter(
                f"{role} must be a number of customers, not {text[:40]!r}; give a whole number from 0 up{sizes}", typed
            )
        return level

    @cached_property
    def _sizes(self) -> dict[str, Expr]:
        """Each whole parameter by the name that the model takes, as its symbol or as its fixed value."""
        fixed: dict[Symbol, Expr] = dict(self.model.fixed)
        whole = (size for size in self.model.symbols if size.is_integer)
        return {self.model.letters.get(size.name, size.name): fixed.get(size, size) for size in whole}

    def _state(self, role: str, typed: Hashable) -> State:
        state = self._find(typed)
        if state is not None:
            return state
        known = [str(state) for state in self.dynamics.states or self.dynamics.probabilities.values()]
        listed = f"its states are {', '.join(known[:_LISTED])}{', ...' if len(known) > _LISTED else ''}"
        is_word = isinstance(typed, str) and typed[:1].isalpha() and "=" not in typed
        remedy = suggestion(str(typed), known[:1000], listed) if is_word else listed
        raise InvalidParameter(f"{role} = {str(typed)[:40]} is not a state of {self.model.name}; {remedy}", typed)

    def _find(self, typed: Hashable) -> State | None:
        """The state that is meant: the very object, or the one with these numbers, or the one spelt so."""
        for candidate in (typed, self._as_numbers(_spelling(typed))):
            if candidate is not None and self._is_state(candidate):
                return candidate
        return None if isinstance(typed, frozenset) else self._by_spelling.get(_spelling(typed))

    def _as_numbers(self, text: str) -> State | None:
        """`2`, `1,0`, `K,0` or `i=1,j=0` as a number or a tuple of them."""
        parts = text.split(",")
        if all("=" in part for part in parts):
            named = dict(part.split("=", 1) for part in parts)
            if len(named) != len(parts) or named.keys() != set(self.dynamics.parts):
                return None
            parts = [named[name] for name in self.dynamics.parts]
        parts = [str(self._sizes.get(part, part)) for part in parts]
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
