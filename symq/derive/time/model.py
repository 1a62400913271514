"""The public face of the method: a chain with a start, whose measures are those in time."""

from collections.abc import Hashable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from sympy import Eq, Function, S, Symbol

from symq.algebra.domain import Domain
from symq.algebra.precision import cached_property
from symq.core.formula import Definition, Formula, Requirement, Step
from symq.core.model import Model
from symq.core.names import refuse_reserved
from symq.core.nodes import Node
from symq.core.parameters import Missing
from symq.derive.time.dynamics import Dynamics, State
from symq.derive.time.questions import reward_of
from symq.derive.time.states import StateReader, Target, hashable
from symq.errors import InvalidParameter
from symq.symbols import s, t
from symq.vocabulary.queues import PASSAGE_MEASURES
from symq.vocabulary.values import is_range

LAPLACE = "laplace_"
_OF_A_QUEUE = ("p0", "p_n", "L", "Lq", "var_L", "std_L", "tail_L", "cdf_L", "laplace_p0", "laplace_p_n", "laplace_L")
_MAX_LISTED = 12  # the probabilities of more states are offered, but not listed


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class ChainInTime(Model):
    """The model `chain`, started in a given state. Its means and probabilities are those at time t.

    With a `target` it also has the measures of the time until that is first reached. Both states are kept as they were
    typed, since what they mean can depend on a size that is given later.

    >>> import symq
    >>> symq.model("M/M/inf").given(start=0)["L"].body
    lam*(1 - exp(-mu*t))/mu
    >>> symq.model("M/M/1")["passage_time"].evaluate(start=3, target=0, lam=1, mu=2)
    3
    """

    chain: Any
    start: Hashable
    target: Hashable = None

    @property
    def dynamics(self) -> Dynamics:
        """The chain state by state."""
        return self.chain.dynamics

    @cached_property
    def first_state(self) -> State:
        """The start, as one of the chain's states."""
        return StateReader(self.chain, self.dynamics).start(self.start)

    @cached_property
    def last_states(self) -> Target | None:
        """The target, if there is one."""
        return None if self.target is None else StateReader(self.chain, self.dynamics).target(self.target)

    @cached_property
    def domain(self) -> Domain:
        """What is known of the parameters."""
        return Domain().given(need.relation for need in self.requirements)

    # What every model offers.

    @property
    def symbols(self) -> tuple[Symbol, ...]:
        return self.chain.symbols

    @property
    def originals(self) -> dict[Symbol, Symbol]:
        return self.chain.originals

    @property
    def abbreviations(self) -> tuple[Definition, ...]:
        return self.chain.abbreviations

    @property
    def relations(self) -> tuple[Eq, ...]:
        return self.chain.relations

    @property
    def open_sizes(self) -> list[Symbol]:
        """The sizes that are not yet given. Each formula is for the values that its requirements name."""
        return list(self.dynamics.sizes)

    def instances(self, names: Iterable[str]) -> tuple[Model, ...]:
        """A claim about every size is tried at the sizes at which the chain's own claims are."""
        if not self.open_sizes:
            return (self,)
        found = []
        for sized in self.chain.instances(()):
            with suppress(InvalidParameter):  # at this size the start or the target is no state
                found.append(_started(sized, self.start, self.target))
        return tuple(found) or (self,)

    def time_power_of(self, name: str) -> int | None:
        """As in the chain. A Laplace transform has one more power of time than its measure."""
        if name.startswith(LAPLACE) and name not in self.dynamics.rewards:
            power = self.chain.time_power_of(name.removeprefix(LAPLACE))
            return None if power is None else power + 1
        return self.chain.time_power_of(name)

    @cached_property
    def requirements(self) -> tuple[Requirement, ...]:
        """Those of the rates, and that the start and the target are states. The chain need not be stable."""
        needs = list(self.dynamics.requirements)
        if ladder := self.dynamics.ladder:
            ends: dict[str, Any] = {"start": self.first_state}
            if self.last_states:
                ends["target"] = self.last_states.level
            for role, level in ends.items():
                for relation in (level >= 0, level <= ladder.top):
                    if relation is S.false:
                        remedy = f"give one from 0 to {ladder.top}"
                        raise InvalidParameter(f"{role} = {level} is not a state of {self.name}; {remedy}", level)
                    needs.append(Requirement(relation, f"the {role} must be a state"))
        return tuple(need for need in dict.fromkeys(needs) if need.relation is not S.true)

    @property
    def assumptions(self) -> tuple[str, ...]:
        sentences = [f"At time 0 the system is in state {self.first_state}."]
        if self.last_states:
            sentences.append(f"The target is {self.last_states.words}.")
        return (*sentences, "Where a result has no closed form, solved(...) stands for solving at the numbers given.")

    @cached_property
    def measures(self) -> tuple[str, ...]:
        names = [*PASSAGE_MEASURES] if self.target is not None else []
        names += [name for name in _OF_A_QUEUE if self.offers(name)]
        names += self.dynamics.rewards
        if not names or len(self.dynamics.probabilities) <= _MAX_LISTED:
            names += self.dynamics.probabilities
        return tuple(dict.fromkeys(names))

    def offers(self, name: str) -> bool:
        if name in PASSAGE_MEASURES or reward_of(name, self.dynamics):
            return True
        if name in ("var_L", "std_L"):
            return self.dynamics.customers is not None
        return name.startswith(LAPLACE) and reward_of(name.removeprefix(LAPLACE), self.dynamics) is not None

    def why_not(self, name: str) -> str:
        if self.chain.offers(name):
            return "that is a measure of the steady state, which has no start (leave start out)"
        return self.chain.why_not(name)

    def derive(self, name: str) -> Formula:
        """The formula of a measure in time. That of a passage time still waits for its target if none is given."""
        from symq.derive.time.measures import MeasuresInTime

        if name in PASSAGE_MEASURES and self.target is None:
            return awaiting_start(self, name)
        refuse_reserved(self.symbols, [t, s] if name.startswith((LAPLACE, "lst_")) else [t])
        return MeasuresInTime(self).derive(name)

    def specialise(self, values: Mapping[str, object]) -> tuple[Model, dict[str, object]]:
        """The same chain with the sizes, the start or the target that are among the values."""
        model, rest = in_time(self.chain, {"start": self.start, "target": self.target, **values})
        if isinstance(model, ChainInTime) and rest:
            _insist_on_sizes(model, rest)
        return model, rest

    def given(self, /, **values: object) -> Any:
        """The same with some parameters fixed, or with another start or target."""
        return given_in_time(self.chain, {"start": self.start, "target": self.target, **values}) if values else self

    def probability(self, state: object) -> Formula:
        """The probability of one state at time t."""
        wanted = StateReader(self.chain, self.dynamics).start(hashable(state))
        for name, named in self.dynamics.probabilities.items():
            if named == wanted:
                return self[name]
        raise InvalidParameter(f"the probability of state {wanted} has no name of its own; ask for p_n", state)


@lru_cache(maxsize=256)
def _started(chain: Any, start: Hashable, target: Hashable) -> ChainInTime:
    """The chain with a start, kept so that its formulas are derived once."""
    if start is None:
        raise Missing("a target needs the state to start from; add start=...", ["start"])
    refuse_reserved(chain.symbols, [Symbol("start"), Symbol("target")])
    model = ChainInTime(
        name=chain.name,
        title=chain.title,
        fixed=chain.fixed,
        aliases=chain.aliases,
        chain=chain,
        start=start,
        target=target,
    )
    if not chain.dynamics.sizes:
        model.first_state, model.last_states, model.requirements  # noqa: B018 - a wrong state is reported at once
    return model


def _is_swept(chain: Any, value: object) -> bool:
    """Whether a start or a target is a range of states, for each of which a table has a row.

    Outside a birth-death chain it must be a `range` or be written with "..", since a list may be a single state.
    """
    return is_range(value) and (chain.dynamics.ladder is not None or isinstance(value, range) or ".." in str(value))


def _in_whole_steps(states: object) -> object:
    """A range of states such as 0..3, with its step of 1 written out."""
    return f"{states}:1" if isinstance(states, str) and ".." in states and ":" not in states else states


def _insist_on_sizes(model: ChainInTime, values: Mapping[str, object]) -> None:
    """A size that is only shown until it is given must not be taken for granted in a value."""
    names = (model.letters.get(size.name, size.name) for size in model.dynamics.sizes)
    if lacking := [name for name in names if name not in values]:
        example = " ".join(f"{name}=..." for name in lacking)
        raise Missing(f"{model.name} is missing {' and '.join(lacking)}; add {example}", lacking)


def in_time(chain: Any, values: Mapping[str, object]) -> tuple[Model, dict[str, object]]:
    """The model to evaluate when a start or a target is among the values, and the values that are left to put in.

    Sizes are fixed first, and the model is then the chain started in that state. If the start or the target is a range,
    the chain is returned as it is and the range stays among the values, for the caller to sweep.
    """
    rest = dict(values)
    ends = {role: rest.pop(role, None) for role in ("start", "target")}
    names = (chain.letters.get(size.name, size.name) for size in chain.dynamics.sizes)
    sizes = {name: rest.pop(name) for name in names if name in rest and not is_range(rest[name])}
    chain = chain.given(**sizes) if sizes else chain
    if swept := {role: _in_whole_steps(value) for role, value in ends.items() if _is_swept(chain, value)}:
        return chain, rest | swept
    if ends["start"] is None and ends["target"] is None:
        return chain.specialise(rest)
    model = _started(chain, hashable(ends["start"]), hashable(ends["target"]))
    if rest.keys() >= {name for name in model.parameters if name not in map(str, model.dynamics.sizes)}:
        _insist_on_sizes(model, rest)
    return model, rest


def given_in_time(chain: Any, values: Mapping[str, object]) -> Any:
    """The chain with these parameters fixed, and started at `start` (with its `target`) if the values have one."""
    rest = dict(values)
    start, target = (hashable(rest.pop(role, None)) for role in ("start", "target"))
    chain = chain.given(**rest) if rest else chain
    return chain if start is None and target is None else _started(chain, start, target)


class MissingState(Symbol):
    """The argument that gives a start or a target, where a formula still lacks it."""

    meaning = "a state of the chain"


class Unstarted(Node):
    """A measure in time of a model that lacks the states that it needs. They are its arguments."""

    def evaluated(self, numbers: object) -> Any:
        """It has no value: the states would have chosen another model before this is reached."""
        raise Missing("a measure in time needs its states; add start=...", [str(state) for state in self.args])

    def written_out(self) -> Any:
        """How it is printed."""
        return Function("solved")(*self.args)


def awaiting_start(model: Model, name: str) -> Formula:
    """A measure in time as it stands before its states are known. Its `evaluate` and `lambdify` take them."""
    refuse_reserved(model.symbols, [Symbol("start"), Symbol("target")])
    roles = [] if isinstance(model, ChainInTime) else ["start"]
    if name in PASSAGE_MEASURES:
        roles.append("target")
    example = " ".join(f"{role}=..." for role in roles)
    advice = Step(f"This depends on the states; add {example} for its formula.", basis="given")
    return model.formula(name, Unstarted(*map(MissingState, roles)), [advice], requirements=())
