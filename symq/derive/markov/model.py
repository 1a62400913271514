"""The public face of the method: a model made from a table of transitions, or from a rule."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from sympy import Expr, S, Symbol

from symq.algebra import numbers
from symq.algebra.precision import cached_property
from symq.core.formula import Definition, Formula, Requirement, Step
from symq.core.model import Model
from symq.derive.markov import steps
from symq.derive.markov.base import RESERVED, ExplicitChain, value_of, with_ranges
from symq.derive.markov.exploring import ExploredChain, explore
from symq.derive.markov.facts import StateDescription, StateIndicator
from symq.derive.markov.finite import FiniteSolver
from symq.derive.markov.meanings import BY_RULE, MOMENT, NEEDS, UNSAID, rule_for
from symq.derive.markov.solver import ChainSetting, SteadyStateSolver, cancels_out
from symq.derive.markov.table import RateTable, State, shown, state_names
from symq.derive.markov.units import TimePowers
from symq.errors import InvalidModel, UnknownName, suggestion
from symq.symbols import n, quantity, z
from symq.vocabulary.queues import MEASURES_IN_TIME

if TYPE_CHECKING:
    from symq.derive.time.dynamics import Dynamics


@dataclass(frozen=True, eq=False, repr=False)
class MarkovChain(ExplicitChain):
    """A continuous-time chain. `rates` is a table `{(from, to): rate}`, or a rule with a state to `start` from.

    A rule takes a state, and any `sizes` as keywords, and gives pairs (next state, rate). It may let one count of the
    state grow without a bound.

    The measures of a queue follow from what is said of each state: the `customers` present, those `waiting` (by
    default, all beyond the number of `servers`), and the rate of `arrivals`, refused ones included. `rewards` names
    further means. Each of these is a function of the state and of any sizes that it names, a mapping, or one value for
    all states. A reward may be paired with the words for its mean.

    >>> from symq.symbols import lam, mu
    >>> MarkovChain({("up", "down"): lam, ("down", "up"): mu}).probability("up").expr
    mu/(lam + mu)
    >>> MarkovChain(lambda k: [(k + 1, lam), (max(k - 1, 0), mu)], start=0, customers=lambda k: k)["L"].body
    rho/(1 - rho)
    """

    rates: Any
    start: Any = None
    customers: Any = None
    waiting: Any = None
    arrivals: Any = None
    rewards: Any = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if isinstance(self.rates, Iterator):
            object.__setattr__(self, "rates", list(self.rates))
        if not isinstance(self.start, Hashable):
            raise InvalidModel(f"{shown(self.start)} cannot be a state; use a number, text or a tuple", self.start)
        if not isinstance(self.rewards or {}, Mapping):
            raise InvalidModel("rewards maps each name to its reward, as in {'up': {'working': 1}}", self.rewards)
        if self.customers is None and any(own is not None for own in (self.waiting, self.servers, self.arrivals)):
            raise InvalidModel("waiting, servers and arrivals need the number present in each state; give customers")
        self._solver.arrival_requirements()  # a mistake is reported where the model is made
        self._check_names()

    def _check_names(self) -> None:
        """Refuse a reward or a parameter whose name already means something else."""
        for name in self._rewards:
            entry = quantity(str(name))
            is_free = str(name).isidentifier() and name not in RESERVED and not (entry and entry.argument)
            is_derived = name != "busy_period" and not self._obstacle(str(name))  # a file may have its own busy period
            is_state = str(name).startswith("pi_") and not isinstance(self._rewards[name][0], StateIndicator)
            if not is_free or is_state or is_derived or name in self._by_name:
                raise InvalidModel(f"a reward cannot be named {str(name)[:40]!r}; use one word that is not taken", name)
        for name in self._by_name:
            if self._state_named(name) is not None:
                raise InvalidModel(f"{name} is the probability of a state; give the parameter another name", [name])

    # The chain.

    @cached_property
    def _rewards(self) -> dict[str, tuple[Any, str]]:
        """Each reward, and what its mean is called."""
        given = (self.rewards or {}).items()
        return {name: own if isinstance(own, tuple) and len(own) == 2 else (own, "") for name, own in given}

    @cached_property
    def _description(self) -> StateDescription:
        """The user's functions of the state (customers, waiting, arrivals and rewards), gathered by role.

        Copies of the chain that have the same rewards share one description, so it can serve as a cache key.
        """
        roles = {"customers": self.customers, "waiting": self.waiting, "arrivals": self.arrivals}
        given = {role: own for role, own in roles.items() if own is not None}
        given |= {f"reward {name}": reward for name, (reward, _) in self._rewards.items()}
        # The result holds on to the rewards, so that no other object takes their identity.
        key = "description", id(self.rewards)
        return self._shared(key, lambda: (StateDescription(given, self.servers), self.rewards))[0]

    def _explored(self, sizes: Mapping[Symbol, Expr]) -> ExploredChain:
        """The states, rates and facts of the chain at these sizes."""
        whole, description = {size.name: int(value) for size, value in sizes.items()}, self._description

        def find() -> ExploredChain:
            key = "finite", *whole.items()  # the states of a finite chain are the same whatever its rewards
            space = self._results.get(key) or explore(self.rates, self.start, whole, description)
            chain = ExploredChain.of(space, description, whole)
            if not chain.is_endless:
                self._results[key] = space
            return chain

        return self._shared(("explored", description, *whole.items()), find)

    @cached_property
    def _for_any_size(self) -> Any:
        """The `CellTable` of an infinite chain with its one size, such as a threshold N, kept as a symbol.

        It is None if the chain is finite, has no size or several, was given a size small enough to write out, or cannot
        be followed with a symbolic size.
        """
        if len(self._default_sizes) != 1 or not self._explored(self._default_sizes).is_endless:
            return None
        from symq.derive.endless import any_size

        ((size, value),) = self._sizes.items()
        if not self.open_sizes and value <= any_size.MAX_WRITTEN_OUT:
            return None
        axis = self._explored(self._default_sizes).space.axis
        trace = partial(any_size.table_for_any_size, self.rates, axis, size, self._description)
        return self._shared(("any size", self._description), trace)

    @cached_property
    def _typed(self) -> dict[Symbol, Symbol]:
        """For each of the user's symbols in the rates and rewards, the copy that is marked positive or whole."""
        used = self._explored(self._default_sizes).parameters
        if self._for_any_size:
            used |= {part for rate in self._for_any_size.rates for part in rate.free_symbols} - {n}
        else:
            used |= self._explored(self._sizes).parameters
        return with_ranges(used, self._default_sizes)

    def _setting(self, values: Mapping[Symbol, Expr]) -> ChainSetting:
        """What a solver must know of the model when these values are put in for some of its parameters.

        That includes a cache. It is shared between copies of the chain only if the values are all sizes, so that a
        sweep over rates does not fill it.
        """

        def substitute(expr: Expr) -> Expr:
            expr = self._substituted(expr, values)
            return S.Zero if cancels_out(expr) else expr

        def shared(what: str, make: Any) -> Any:
            has_rates_fixed = any(parameter not in self._sizes for parameter in values)
            return make() if has_rates_fixed else self._shared((what, *values.items()), make)

        parameters = [parameter for parameter in self.symbols if parameter not in values]
        taken = frozenset((*self._by_name, *self._rewards))
        return ChainSetting(self.name, parameters, self._assumed_at(values), substitute, taken, shared)

    @cached_property
    def _solver_at_size(self) -> SteadyStateSolver:
        """The solver of the chain at its sizes: those given, or else those shown."""
        chain, setting = self._explored(self._sizes), self._setting({**self._sizes, **dict(self.fixed)})
        if isinstance(chain.space, RateTable):
            return FiniteSolver(chain.space, chain.facts, setting)
        if chain.groups is not None:
            from symq.derive.markov.large import LargeSolver

            return LargeSolver(chain.space, chain.facts, chain.groups, setting)
        from symq.derive.endless.solver import EndlessSolver

        return EndlessSolver(chain.space, setting)

    @cached_property
    def _solver(self) -> SteadyStateSolver:
        """The solver for a symbolic size if the chain allows one, and otherwise the solver at a definite size."""
        if self._for_any_size is None:
            return self._solver_at_size
        from symq.derive.endless.any_size import AnySizeSolver

        (size,) = self._sizes
        others = tuple(pair for pair in self.fixed if pair[0] != size)

        def at_size(value: int) -> Model:
            return self._with(fixed=(*others, (size, S(value))), _in_numbers=False)

        setting = self._setting(dict(others))
        return AnySizeSolver(
            self._for_any_size, setting, dict(self.fixed).get(size), at_size, lambda: self._solver_at_size
        )

    @property
    def states(self) -> tuple[State, ...]:
        """The states of a finite chain."""
        if self._solver.is_endless:
            raise InvalidModel(f"{self.name} has a count without a bound, so its states cannot be listed")
        return self._explored(self._sizes).space.states

    @cached_property
    def transitions(self) -> dict[tuple[State, State], Expr]:
        """The rate from each state to each other one that it moves to. It is empty for a large or endless chain."""
        if not isinstance(self._solver, FiniteSolver):
            return {}
        rows = zip(self.states, self._solver.table.rows, strict=True)
        return {(state, self.states[target]): rate for state, row in rows for target, rate in row.items()}

    @property
    def balance(self) -> list[Step]:
        """The balance equations."""
        return self._solver.balance

    @property
    def abbreviations(self) -> tuple[Definition, ...]:
        return self._solver.abbreviations

    @cached_property
    def requirements(self) -> tuple[Requirement, ...]:
        """The conditions under which the formulas hold: the user's, the sizes shown, valid rates and a steady state."""
        solver = self._solver
        # Where a rate may vanish, the twin finds out at the numbers given whether there is a steady state.
        own = solver.rate_requirements if self._in_numbers and self._twin_admits_more else solver.requirements
        sizes = self.sizes_shown if self._for_any_size is None else ()
        found = (*solver.setting.assumed, *sizes, *own, *solver.arrival_requirements())
        return tuple(dict.fromkeys(entry for entry in found if entry.relation is not S.true))

    @property
    def assumptions(self) -> tuple[str, ...]:
        return self._described(self._solver.summary)

    @property
    def _is_quick(self) -> bool:
        return self._solver.is_quick

    @property
    def _twin_admits_more(self) -> bool:
        """Whether solving in numbers accepts parameters that the formulas do not.

        That is so for an infinite chain with a rate that may be 0: its formulas need the rate to be positive.
        """
        return self._solver.is_endless and bool(self._solver.rate_requirements)

    def instances(self, names: Iterable[str]) -> tuple[Model, ...]:
        """The models on which to test a claim about the named measures.

        That is the chain itself if all their formulas hold for any size, and otherwise the chain at a few definite
        sizes.
        """
        names = list(names)
        formulas = [self[name] for name in names if self._for_any_size and self.offers(name)]
        if formulas and all(set(self.sizes_shown).isdisjoint(formula.requirements) for formula in formulas):
            return (self,)
        return super().instances(names)

    def time_power_of(self, name: str) -> int | None:
        """The power of time in the unit of a measure or parameter: 1 for a time, -1 for a rate, None if unknown.

        For the user's own parameters and rewards it is inferred from the fact that every rate is per unit of time.
        """
        chain, entry = self._explored(self._default_sizes), quantity(name)
        if name not in self._rewards and name not in self._by_name:
            if entry:
                return entry.time
            return 0 if name.startswith("pi_") else None
        values = chain.facts[f"reward {name}"] if name in self._rewards else [self._by_name[name]]
        powers = self._shared("time powers", lambda: TimePowers(chain.space.rates))
        return self._shared(("time power", name, self._description), lambda: powers.of(values))

    # Time.

    @cached_property
    def dynamics(self) -> "Dynamics":
        """The chain state by state, to be followed in time."""
        from symq.derive.markov.in_time import dynamics_of

        sizes = {size.name: int(value) for size, value in self._sizes.items()}
        labels = {name: str(label) for name, (_, label) in self._rewards.items() if label}
        space = self._explored(self._sizes).space
        return dynamics_of(self, space, self._solver_at_size, self._description, sizes, labels)

    def _is_about_time(self, values: Mapping[str, object]) -> bool:
        """Whether the values give a start or a target, and not a user's parameter of that name."""
        return any(role in values and role not in self._by_name for role in ("start", "target"))

    def specialise(self, values: Mapping[str, object]) -> tuple[Model, dict[str, object]]:
        """The model to evaluate at these values, and the values left over.

        A start or a target selects behaviour in time.
        """
        if self._is_about_time(values):
            from symq.derive.time import in_time

            return in_time(self, values)
        return super().specialise(values)

    def given(self, /, **values: object) -> Any:
        """The model with some parameters fixed. `start` and `target` give its behaviour in time."""
        if self._is_about_time(values):
            from symq.derive.time import given_in_time

            return given_in_time(self, values)
        return super().given(**values)

    # The measures.

    def _state_named(self, name: str) -> State | None:
        return self._solver.state_named(name) if name.startswith("pi_") else None

    def _obstacle(self, name: str) -> str:
        """Why a measure of the vocabulary is not offered; nothing if it is."""
        moment = MOMENT.fullmatch(name)
        need = NEEDS.get(moment[2] if moment else name)
        if need is None:
            return "a chain's rates do not say who leaves when" if "W" in name else super().why_not(name)
        for role in ("customers", need):
            if role not in self._solver.facts and (role != "servers" or self.servers is None):
                return UNSAID[role]
        if name in ("W", "Wq", "P_wait", "P_block") and not self._solver.occurs("admitted"):
            return "no customer ever joins it"
        if name == "busy_period" and not self._solver.occurs("starting"):
            return "it never empties and fills again"
        return self._clash(name)

    def offers(self, name: str) -> bool:
        is_own = name in self._rewards or self._state_named(name) is not None
        return is_own or name in MEASURES_IN_TIME or not self._obstacle(name)

    def why_not(self, name: str) -> str:
        return self._obstacle(name)

    @cached_property
    def measures(self) -> tuple[str, ...]:
        """Those of the vocabulary, the rewards, and the states' probabilities if they are few or all that there is."""
        own = tuple(dict.fromkeys([*(name for name in NEEDS if not self._obstacle(name)), *self._rewards]))
        if isinstance(self._solver, FiniteSolver):
            return (*own, *self._solver.names) if not own or len(self.states) <= steps.MAX_WRITTEN else own
        return own or tuple(state_names([self.start if self.start is not None else self.states[0]]))

    def probability(self, state: Any) -> Formula:
        """The stationary probability of a state; or of the states in a set or list, or for which a function is true."""
        if isinstance(state, set | list):
            return self.mean(dict.fromkeys(state, 1), "P")
        if callable(state) and not isinstance(state, Expr):
            return self.mean(lambda own: bool(state(own)), "P")
        if isinstance(self._solver, FiniteSolver) and isinstance(state, Hashable) and state in self.states:
            return self[self._solver.names[self.states.index(state)]]
        if isinstance(state, Hashable) and self._state_named(name := state_names([state])[0]) == state:
            return self[name]
        known = map(str, self._solver.facts.states[:1000])
        remedy = suggestion(str(state), known, "see the chain's states")
        raise UnknownName(f"{shown(state)} is not a state of {self.name}; {remedy}", state)

    def mean(self, reward: Any, name: str = "mean") -> Formula:
        """The stationary mean of a function of the state, or of a mapping in which a state that is left out has 0."""
        return self._copy(rewards={**(self.rewards or {}), name: reward})[name]

    def _label(self, name: str) -> str:
        """The words that describe a measure, or an empty string if the vocabulary's own words will do."""
        if (state := self._state_named(name)) is not None:
            return f"probability of state {shown(state)}"
        if name not in self._rewards:
            return super()._label(name)
        entry = quantity(name)  # whose meaning is not the reward's, unless it is a measure
        return str(self._rewards[name][1]) or ("mean reward" if entry and not entry.is_measure else "")

    def _argument_requirements(self, name: str) -> list[Requirement]:
        """The range of a measure's own argument: the pgf of an infinite chain is only given for -1 <= z <= 1."""
        return [Requirement(z >= -1), Requirement(z <= 1)] if name == "pgf" and self._solver.is_endless else []

    def derive(self, name: str) -> Formula:
        """The formula of a reward, a measure in time, the probability of a state, or a measure of the vocabulary."""
        if name in self._rewards:
            return self._derive(name)
        if name in MEASURES_IN_TIME:
            from symq.derive.time import awaiting_start

            return awaiting_start(self, name)
        state = self._state_named(name)
        if state is not None and not isinstance(self._solver, FiniteSolver):
            return self.mean(StateIndicator(state), name)
        return super().derive(name)

    def _derive(self, name: str) -> Formula:
        """A steady-state measure: from other measures, in closed form, or else as a call to the numerical solver."""
        if name in BY_RULE and name not in self._rewards:
            return self._by_rule(name)
        found = None if self._in_numbers else self._in_symbols(name)
        if found is not None:
            return found
        label = ""
        if self._solver.is_endless:
            entry = quantity(name)
            meaning = self._label(name) or (entry.meaning if entry else "mean reward")
            label = f"{meaning} (estimated truncation error: below the last digit)"
        return self._by_numbers(name, self._solver.how_in_numbers, label)

    @cached_property
    def _closed_forms(self) -> dict[str, Formula | None]:
        """The cache of `_in_symbols`, by measure. None records that there is no closed form."""
        return {}

    def _in_symbols(self, name: str) -> Formula | None:
        """The formula of a measure, or None if it can only be given in numbers."""
        if name not in self._closed_forms:
            requirements = (*self.requirements, *self._argument_requirements(name))
            found = self._solver.closed_form(name)
            if found is None:
                self._closed_forms[name] = None
                return None
            sizes = self.sizes_shown if found.is_for_one_size else ()
            needs = dict.fromkeys((*requirements, *sizes, *found.needs))
            self._closed_forms[name] = self.formula(
                name, found.body, found.steps, where=found.where, requirements=needs, label=self._label(name)
            )
        return self._closed_forms[name]

    def _by_rule(self, name: str) -> Formula:
        """A measure that follows from others: in the parameters if that is short, and otherwise in those measures."""
        servers = S.One if self.servers is None else self._solver.setting.substitute(self._description.servers)
        rule, step = rule_for(name, servers)
        used = sorted(part.name for part in rule.free_symbols if part not in self.symbols)
        needs = [entry for measure in used for entry in self[measure].requirements]
        found = None if self._in_numbers else self._solver.combined(rule)
        if found is None:
            return self.result(name, rule, *used, step, needs=needs)
        return self.result(
            name, found.body, *used, step, why="Put in the results above.", where=found.where, needs=needs
        )

    def _number(self, name: str, arguments: dict[Symbol, Expr], evaluator: numbers.Balls) -> numbers.Number:
        """The value of a measure when all parameters are fixed, at these values of its own arguments (such as n).

        It comes from the closed form if the solver prefers that, and otherwise from the numerical solver, as a ball. If
        the evaluator wants an exact value and there is no closed form to use, it raises `NotExact`.
        """
        self.requirements  # noqa: B018 - it refuses numbers at which there is no steady state
        is_exact = isinstance(evaluator, numbers.Exact)
        formula = self._in_symbols(name) if self._solver.prefers_closed_form(is_exact) else None
        if formula is not None:
            return value_of(formula, arguments, evaluator)
        if is_exact:
            raise numbers.NotExact
        return self._solver.in_balls(name, arguments)
