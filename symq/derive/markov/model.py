"""The public face of the method: a model made from a table of transitions, or from a rule."""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any

from sympy import Add, Eq, Expr, Piecewise, S, Symbol

from symq.algebra.layout import Layout, length, times
from symq.algebra.naming import PLAIN
from symq.algebra.numbers import to_sympy
from symq.algebra.rational import Rat
from symq.core.formula import Definition, Formula, Requirement, Step
from symq.derive.markov import rewards, solution, steps
from symq.derive.markov.base import MOMENT, Cache, ExplicitChain, ranged, state_symbols
from symq.derive.markov.forms import as_it_is, collected
from symq.derive.markov.rewards import Values
from symq.derive.markov.table import RateTable, read_table, shown
from symq.derive.method import conclude
from symq.errors import InvalidModel, TooLarge, UnknownName, suggestion
from symq.symbols import n, quantity, symbol, z

LAID_OUT = 80  # terms; a longer polynomial is left expanded
_DISTRIBUTION = ("tail_L", "cdf_L", "quantile_L", "pgf")
# Each measure of the vocabulary in the order listed, and what the user must have said for it.
_NEEDS = {
    **dict.fromkeys(("p0", "p_n"), "customers"),
    "P_block": "arrivals",
    "throughput": "customers",
    "utilization": "servers",
    "P_wait": "waiting",
    **{"L": "customers", "Lq": "waiting", "W": "customers", "Wq": "waiting"},
    **{"var_L": "customers", "std_L": "customers", "var_Lq": "waiting", "std_Lq": "waiting"},
    **dict.fromkeys(_DISTRIBUTION, "customers"),
}
_UNSAID = {
    "customers": "it does not say how many are present in each state (give customers)",
    "waiting": "it does not say how many wait in each state (give servers or waiting)",
    "servers": "it does not say how many servers there are (give servers)",
    "arrivals": "it does not say at what rate customers try to join (give arrivals)",
}


@dataclass(frozen=True, eq=False, repr=False)
class MarkovChain(ExplicitChain):
    """A finite continuous-time chain. `rates` is a table `{(from, to): rate}`, or a rule with a state to `start` from.

    A rule takes a state, and any `sizes` as keywords, and gives pairs (next state, rate). The measures of a queue
    follow from what is said of each state: the `customers` present, those `waiting` (by default, all beyond the number
    of `servers`), and the rate of `arrivals`, refused ones included. `rewards` names further means. Each of these is a
    function of the state, a mapping, or one value for all states; a reward may be paired with the words for its mean.

    >>> from symq.symbols import lam, mu
    >>> MarkovChain({("up", "down"): lam, ("down", "up"): mu}).probability("up").expr
    mu/(lam + mu)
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
        if self._cache.source is not self.rates:
            object.__setattr__(self, "_cache", Cache())
            self._cache.source = self.rates
        if not isinstance(self.start, Hashable):
            raise InvalidModel(f"{shown(self.start)} cannot be a state; use a number, text or a tuple", self.start)
        if not isinstance(self.rewards or {}, Mapping):
            raise InvalidModel("rewards maps each name to its reward, as in {'up': {'working': 1}}", self.rewards)
        if self.customers is None and any(x is not None for x in (self.waiting, self.servers, self.arrivals)):
            raise InvalidModel("waiting, servers and arrivals need the number present in each state; give customers")
        self.requirements, self._counts, self._named  # noqa: B018 - a mistake is reported where the model is made

    # The chain.

    def _table_at(self, sizes: Mapping[Symbol, Expr]) -> RateTable:
        whole = {x.name: int(value) for x, value in sizes.items()}
        return self._shared(("table", self.start, *whole.items()), lambda: read_table(self.rates, self.start, whole))

    @cached_property
    def _said(self) -> dict[str, list[Expr]]:
        """What the user has said of each state."""
        states, roles = self._table_at(self._sizes).states, ("customers", "waiting", "servers", "arrivals")
        if callable(self.servers) and not isinstance(self.servers, Expr) or isinstance(self.servers, Mapping):
            raise InvalidModel("servers is one number; where it changes with the state, give waiting as well")
        said = {role: value for role in roles if (value := getattr(self, role)) is not None}
        found = {role: rewards.by_state(role, value, states, complete=True) for role, value in said.items()}
        own = self._rewards.items()
        return found | {f"reward {name}": rewards.by_state(f"the reward {name}", x[0], states) for name, x in own}

    @cached_property
    def _rewards(self) -> dict[str, tuple[Any, str]]:
        """Each reward, and what its mean is called."""
        given = (self.rewards or {}).items()
        return {name: x if isinstance(x, tuple) and len(x) == 2 else (x, "") for name, x in given}

    @cached_property
    def _typed(self) -> dict[Symbol, Symbol]:
        rates = (rate for sizes in (self._default_sizes, self._sizes) for rate in self._table_at(sizes).rates)
        return ranged({*rates, *(x for values in self._said.values() for x in values)}, self._default_sizes)

    @cached_property
    def _solution(self) -> solution.StationaryWeights:
        def solve() -> solution.StationaryWeights:
            return solution.StationaryWeights(self._table_at(self._sizes).changed(self._plain), self._domain)

        if any(x not in self._sizes for x, _ in self.fixed):
            return solve()
        return self._shared(("solution", self.start, self.assume, self.fixed, *self._sizes.items()), solve)

    def _plain(self, rate: Expr) -> Expr:
        rate = self._inner(rate)
        return S.Zero if rate.has(Add) and rate.cancel() == 0 else rate

    @property
    def states(self) -> tuple[Hashable, ...]:
        return self._solution.table.states

    @cached_property
    def transitions(self) -> dict[tuple[Hashable, Hashable], Expr]:
        """The rate from each state to each other one that it moves to."""
        rows = zip(self.states, self._solution.table.rows, strict=True)
        return {(state, self.states[j]): rate for state, row in rows for j, rate in row.items()}

    @property
    def balance(self) -> list[Step]:
        return steps.balance(self._solution.table, self._names)

    @cached_property
    def _names(self) -> list[Symbol]:
        return state_symbols(self.states)

    @cached_property
    def _counts(self) -> dict[str, list[Expr]]:
        inner = {x: self._inner(x) for x in {x for values in self._said.values() for x in values}}
        found = {role: [inner[x] for x in values] for role, values in self._said.items()}
        if "servers" in found and not (found["servers"][0].is_Integer and found["servers"][0] >= 1):
            raise InvalidModel(f"servers must be a whole number of at least 1, or a size; not {self.servers}")
        rewards.counted("customers", found["customers"], self.states) if "customers" in found else None
        if "waiting" in found:
            rewards.counted("waiting", found["waiting"], self.states, found["customers"])
        elif "servers" in found:
            found["waiting"] = [max(x - found["servers"][0], S.Zero) for x in found["customers"]]
        return found

    @cached_property
    def _admitted(self) -> list[Expr]:
        return rewards.admitted(self._solution.table, self._counts["customers"])

    @cached_property
    def requirements(self) -> tuple[Requirement, ...]:
        table, domain = self._solution.table, self._domain
        table.recurrent  # noqa: B018 - it refuses a chain with no unique steady state
        found = [*self._stated, *solution.requirements(table, domain)]
        refused = (
            [x - y for x, y in zip(self._counts["arrivals"], self._admitted, strict=True)]
            if "arrivals" in self._counts
            else []
        )
        for rate in dict.fromkeys(x.expand() for x in refused if x != 0):
            if (
                condition := rate >= 0 if domain.nonnegative(rate) else solution.sign_condition(rate, domain, False)
            ) is S.false:
                state = self.states[[x.expand() for x in refused].index(rate)]
                raise InvalidModel(
                    f"more customers join in state {shown(state)} than arrivals says come; check it", state
                )
            found += [Requirement(condition, "no more can join than arrive")] * (not domain.nonnegative(rate))
        return tuple(dict.fromkeys(entry for entry in found if entry.relation is not S.true))

    @property
    def assumptions(self) -> tuple[str, ...]:
        count = f"{len(self.states):,} state{'s' * (len(self.states) > 1)}"
        return self._described(f"The system is a Markov chain of {count}.")

    @property
    def _is_quick(self) -> bool:
        return self._solution.is_quick

    # The measures.

    @cached_property
    def _named(self) -> dict[str, int | None]:
        """The rewards, and the probability of each state with its place."""
        found: dict[str, int | None] = dict.fromkeys(self.rewards or ())
        for name in found:
            entry = quantity(str(name))
            taken = not str(name).isidentifier() or (entry and (entry.argument or not entry.is_measure))
            if taken or name in self._by_name or self._is_queueing(name) or name.startswith("pi_"):
                raise InvalidModel(f"a reward cannot be named {str(name)[:40]!r}; use one word that is not taken", name)
        if clash := sorted(self._by_name.keys() & {x.name for x in self._names}):
            raise InvalidModel(f"{clash[0]} is the probability of a state; give the parameter another name", clash)
        return found | {x.name: place for place, x in enumerate(self._names)}

    def _obstacle(self, name: str) -> str:
        moment = MOMENT.fullmatch(name)
        need = _NEEDS.get(moment[2] if moment else name)
        if need is None:
            return "a chain's rates do not say who leaves when" if "W" in name else "it does not apply"
        if unsaid := [role for role in ("customers", need) if role not in self._counts]:
            return _UNSAID[unsaid[0]]
        if name in ("W", "Wq", "P_wait", "P_block") and not any(
            self._admitted[i] for i in self._solution.table.recurrent
        ):
            return "no customer ever joins it"
        return self._clash(name)

    def _is_queueing(self, name: str) -> bool:
        return not self._obstacle(name)

    def offers(self, name: str) -> bool:
        return name in self._named or self._is_queueing(name)

    def why_not(self, name: str) -> str:
        return self._obstacle(name)

    @cached_property
    def measures(self) -> tuple[str, ...]:
        own = (*filter(self._is_queueing, _NEEDS), *(self.rewards or ()))
        return (*own, *(x.name for x in self._names if not own or len(self.states) <= steps.MAX_WRITTEN))

    def probability(self, state: Any) -> Formula:
        """The stationary probability of a state; or of the states in a set or list, or for which a function is true."""
        if isinstance(state, set | list):
            return self.mean(dict.fromkeys(state, 1), "P")
        if callable(state) and not isinstance(state, Expr):
            return self.mean(lambda x: bool(state(x)), "P")
        if not isinstance(state, Hashable) or state not in self.states:
            remedy = suggestion(str(state), map(str, self.states), "see the chain's states")
            raise UnknownName(f"{shown(state)} is not a state of {self.name}; {remedy}", state)
        return self[self._names[self.states.index(state)].name]

    def mean(self, reward: Any, name: str = "mean") -> Formula:
        """The stationary mean of a function of the state, or of a mapping in which a state that is left out has 0."""
        return replace(self, rewards={**(self.rewards or {}), name: reward})[name]

    def _meaning(self, name: str) -> tuple[Values, Values | None, str]:
        """The reward whose mean is the measure; another to divide by, if it is a ratio; and why."""
        if name in self._named:
            if (place := self._named[name]) is None:
                return self._counts[f"reward {name}"], None, "Weight the reward of each state by its probability."
            return [S(int(i == place)) for i in range(len(self.states))], None, ""
        present, moment = self._counts["customers"], MOMENT.fullmatch(name)
        if name in ("L", "Lq") or moment:
            counts, what = (self._counts["waiting"], "waiting") if "Lq" in name else (present, "present")
            order, power = (int(moment[1]), "that power of ") if moment else (1, "")
            return (
                [x**order for x in counts],
                None,
                f"Weight {power}the number {what} in each state by its probability.",
            )
        if name == "P_wait":
            queued = rewards.admitted(self._solution.table, present, self._counts["waiting"])
            return (
                queued,
                self._admitted,
                "Divide the rate at which newcomers join the queue by that at which they join.",
            )
        if name == "P_block":
            refused = [(x - y).expand() for x, y in zip(self._counts["arrivals"], self._admitted, strict=True)]
            return refused, self._counts["arrivals"], "Divide the rate of refusals by the rate of all arrivals."
        if name == "throughput":
            return self._admitted, None, "Add up the flows that raise the number present, each times its rise."
        if name == "pgf":
            return [z**x for x in present], None, "Weight a power of the argument by each state's probability."
        return [S(int(x == 0)) for x in present], None, "Add up the states in which nobody is present."

    def derive(self, name: str) -> Formula:
        return self._derive(name) if name in self._named else super().derive(name)

    def _label(self, name: str) -> str:
        if (place := self._named.get(name)) is not None:
            return f"probability of state {shown(self.states[place])}"
        return str(self._rewards[name][1]) if name in self._rewards else super()._label(name)

    def _in_symbols(self, name: str) -> Formula:
        if name not in self._named and name in ("W", "Wq", "utilization", "var_L", "var_Lq"):
            return self._from_others(name)
        if name in ("p_n", "tail_L"):
            return self._by_count(name)
        above, below, why = self._meaning(name)
        if below is not None and len(set(below)) == 1:  # the same in every state
            above, below = [(x / below[0]).cancel() for x in above], None
        body = self._body(self._weight(above)) if below is None else self._laid_out(self._mean(above, below))
        story = [Step(why)] if why else []
        if why and len(self.states) <= steps.MAX_WRITTEN:
            total = S.One if below is None else rewards.written(below, self._names)
            story = [conclude(name, rewards.written(above, self._names) / total, why)]
        return self._told(name, body, story)

    def _from_others(self, name: str) -> Formula:
        rule, why = self._by_rule(name, self._counts.get("servers", [S.One])[0])
        used = sorted(x.name for x in rule.free_symbols)
        means = {symbol(x): self._mean(*self._meaning(x)[:2]) for x in used}
        if sum(x.size for x in means.values()) <= LAID_OUT:
            value = self._layout.field(rule)
            for x, mean in means.items():
                value = value.subs(self._layout.field.index(x), mean)
            if length(body := self._laid_out(value)) <= PLAIN * 2 / 3:
                return self.result(name, body, *used, conclude(name, rule, why), why="Put in the results above.")
        return self.result(name, rule, *used, why=why)

    def _by_count(self, name: str) -> Formula:
        states: dict[Expr, list[tuple[int, Expr]]] = {}
        for place, count in sorted(enumerate(self._counts["customers"]), key=lambda pair: pair[1].p):
            states.setdefault(count, []).append((place, S.One))
        if len(states) * self._total.size > 2 * solution.MAX_TERMS:
            raise TooLarge(f"{name} of {self.name} has {len(states)} long cases; give its parameters as numbers")
        weights = [self._solution.weighted(self._layout.field, picked) for picked in states.values()]
        conditions = [Eq(n, count, evaluate=False) for count in states]
        if name == "tail_L":
            first = int(0 in states)
            weights, spans = list(accumulate(weights[::-1]))[::-1][first:], list(pairwise([0, *states]))[first:]
            conditions = [Eq(n, low, evaluate=False) if top == low + 1 else n < top for low, top in spans]
        pieces = zip(map(self._body, weights), conditions, strict=True)
        body = Piecewise(*pieces, (S.Zero, True), evaluate=False) if weights else S.Zero
        why = "Add up the states with {} the given number present.".format("just" if name == "p_n" else "more than")
        return self._told(name, body, [Step(why)])

    # The form for print.

    @cached_property
    def _layout(self) -> Layout:
        return Layout(self._solution.field(), thorough=len(self.states) <= 4)

    @cached_property
    def _total(self) -> Rat:
        return self._solution.total(self._layout.field)

    def _weight(self, reward: Values) -> Rat:
        return self._solution.weighted(self._layout.field, enumerate(reward))

    def _mean(self, above: Values, below: Values | None = None) -> Rat:
        return self._weight(above) / (self._total if below is None else self._weight(below))

    def _laid_out(self, value: Rat) -> Expr:
        if value.constant is not None:
            return to_sympy(value.constant)
        return collected(self._layout, value) if value.size <= LAID_OUT else as_it_is(self._layout.field, value)

    @cached_property
    def _constant(self) -> Definition:
        taken = {*self._by_name, *self._named}
        name = next(x for x in ("G", "H", *(f"G_{k}" for k in range(len(taken) + 1))) if x not in taken)
        return Definition(Symbol(name, real=True), self._laid_out(self._total), "sum of the weights of the states")

    def _body(self, weight: Rat) -> Expr:
        """A weight over the sum of the weights: in lowest terms if that is short."""
        value = weight / self._total
        if value.constant is not None or (value.size <= 12 and length(self._laid_out(value)) <= PLAIN):
            return self._laid_out(value)
        if len(weight.den) >= len(value.den) or 2 * value.size < weight.size:
            return self._laid_out(value)
        return times(self._laid_out(weight), 1 / self._constant.symbol)

    @cached_property
    def _solving(self) -> tuple[Step, ...]:
        count, field, weights = len(self.states), self._layout.field, []
        if count <= steps.MAX_WRITTEN and self._total.size <= LAID_OUT:
            weights = [self._laid_out(self._solution.weighted(field, [(i, S.One)])) for i in range(count)]
        return tuple(
            steps.solving(self._solution.table, self._names, weights, self._constant.symbol, self._constant.expr)
        )

    def _told(self, name: str, body: Expr, story: list[Step]) -> Formula:
        def derivation() -> Iterator[Step]:
            yield from (*self._solving, *story)
            yield conclude(name, body, "Put in the weights." if story else "Divide this state's weight by the sum.")

        where = [self._constant] if self._total.size > 2 else []
        return self.formula(name, body, derivation, where=where, label=self._label(name))
