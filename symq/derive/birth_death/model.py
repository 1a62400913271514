"""The public face of the method: a model made from rates."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import lru_cache
from typing import TYPE_CHECKING, Any, Self

import sympy
from sympy import Basic, Eq, Expr, Not, Or, Piecewise, Rel, S, Symbol

from symq.algebra.domain import Domain, is_integer_linear
from symq.algebra.precision import cached_property
from symq.algebra.sums import Divergent
from symq.core.formula import Definition, Formula, Requirement, Step, equation
from symq.core.model import Model
from symq.derive.birth_death import related, steps
from symq.derive.birth_death.case import RegionCase
from symq.derive.birth_death.measures import COUNTING, IMPATIENT, MOMENT, TIMING, Service, meaning
from symq.derive.birth_death.regions import EmptyForEver, Region, find_regions
from symq.derive.birth_death.service import service_of
from symq.derive.birth_death.signs import rate_requirements
from symq.derive.birth_death.solver import ChainSolver
from symq.derive.rates import Cuts, as_expression, typed_symbols
from symq.errors import InvalidModel, InvalidParameter, NoClosedForm, UnstableQueue
from symq.symbols import (
    ES,
    ES2,
    VOCABULARY,
    Ca,
    Cs,
    K,
    N,
    a,
    c,
    lam,
    mu,
    n,
    p,
    place_among_parameters,
    quantity,
    rho,
    symbol,
    theta,
)
from symq.vocabulary.queues import MEASURES_IN_TIME

if TYPE_CHECKING:
    from symq.derive.time import Dynamics

# A fixed count up to this is put into the rates; a larger one keeps its letter, and the formula its size.
WRITTEN_OUT = 4


@dataclass(frozen=True)
class Structure:
    """A chain cut into segments, once for each order of its breakpoints.

    `named_cuts` define the breakpoints that are not plainly whole numbers. If the chain `is_absorbed` in state 0, the
    regions are those of the same chain with a way out of that state.
    """

    regions: list[Region]
    named_cuts: tuple[Definition, ...]
    is_absorbed: bool = False


@lru_cache(maxsize=64)
def _solvers(*chain: object) -> list[ChainSolver]:
    """A cached list that holds the solver of the chain with these rates and settings.

    It is empty at first, and the caller appends the solver. The key leaves out the model's name and letters, so M/M/m/B
    shares the work of M/M/c/K.
    """
    return []


@dataclass(frozen=True, eq=False, repr=False)
class BirthDeath(Model):
    """A queue whose state n rises at rate `birth` and falls at rate `death`, both the rates out of state n.

    The rates are ratios of polynomials in n, joined by `Min`, `Max` or `Piecewise`. The chain ends at `capacity`, or
    where the birth rate falls to zero. `assume` holds relations between the parameters, such as `c <= K`; where it
    leaves the order of the breakpoints open, a formula has a case for each order. `abandonment` says that the death
    rate includes that much for each waiting customer, who gives up; the symbol theta is taken to mean this.

    The method is that of the cut equations, p_n birth(n) = p_{n+1} death(n + 1).

    >>> from symq.symbols import lam, mu, n
    >>> BirthDeath(birth=lam / (n + 1), death=mu)["L"].expr
    lam/mu
    """

    birth: Any
    death: Any
    capacity: Any = None
    servers: Any = 1
    assume: Sequence[Rel] = ()
    abandonment: Any = None

    def __post_init__(self) -> None:
        for role in ("birth", "death", "capacity", "servers", "abandonment"):
            value = getattr(self, role)
            if value is not None or role not in ("capacity", "abandonment"):
                object.__setattr__(self, role, as_expression(role, value))
        relations = tuple([self.assume] if isinstance(self.assume, Basic | str) else self.assume)
        inequalities = (sympy.Lt, sympy.Le, sympy.Gt, sympy.Ge)
        if not all(isinstance(relation, inequalities) or relation is S.true for relation in relations):
            raise InvalidModel("assume takes sympy inequalities that can hold, such as c <= K", relations)
        object.__setattr__(self, "assume", relations)
        self.rate_requirements, self.service  # noqa: B018 - a mistake in the rates is reported where the model is made

    def __getstate__(self) -> dict[str, Any]:
        """What is pickled: the rates, and nothing that was worked out from them."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @classmethod
    def from_balance(cls, equations: Iterable[Any], **options: Any) -> Self:
        """The chain with these balance equations: sympy `Eq`s in p(n), each alone or paired with its range of n.

        >>> from sympy import Function
        >>> from symq.symbols import lam, mu, n
        >>> P = Function("p")
        >>> BirthDeath.from_balance([Eq(lam * P(n), mu * P(n + 1))])["p0"].body
        1 - rho
        """
        from symq.derive.birth_death.balance import rates_from_balance

        return cls(**rates_from_balance(equations, options))

    # The chain, in symbols that carry their ranges.

    @cached_property
    def _typed(self) -> dict[Symbol, Symbol]:
        """The copy of each of the user's symbols that carries its range."""
        counts = [self.servers] if self.capacity is None else [self.servers, self.capacity]
        return typed_symbols([self.birth, self.death], counts)

    @cached_property
    def _by_name(self) -> dict[str, Symbol]:
        return {parameter.name: parameter for parameter in self._typed.values()}

    def in_own_symbols(self, expr: Basic) -> Basic:
        """A user's expression in the model's `symbols`, with the fixed rates and the small fixed counts put in."""
        typed = {given: self._by_name.get(given.name, given) for given in expr.free_symbols}
        values = {name: value for name, value in self.fixed if not name.is_integer or value <= WRITTEN_OUT}
        return expr.xreplace({given: own for given, own in typed.items() if own != given}).xreplace(values)

    @cached_property
    def structure(self) -> Structure:
        """The chain cut into ranges of states on which both rates have one form.

        If the birth rate is zero in state 0, the chain is marked as absorbed there, and is cut as if that rate were 1.
        """
        try:
            return self._structure_with(self.birth)
        except EmptyForEver:
            if not self.birth.has(n):
                raise
        return replace(self._structure_with(Piecewise((1, n < 1), (self.birth, True))), is_absorbed=True)

    def _structure_with(self, birth: Expr) -> Structure:
        """Cut the chain at the breakpoints of its rates and at its last server, with `birth` as its birth rate."""
        domain = self._stated_domain()
        servers = self._count("servers", self.servers, domain)
        capacity = S.Infinity if self.capacity is None else self._count("capacity", self.capacity, domain)
        domain = domain.given(count >= 1 for count in (servers, capacity))
        cuts = Cuts(domain, self.symbols)
        birth = cuts.mark("birth", self.in_own_symbols(birth))
        death = cuts.mark("death", self.in_own_symbols(self.death))
        if servers is not S.Infinity:
            cuts.add(servers)
        return Structure(find_regions(birth, death, cuts.states, capacity, servers, domain), tuple(cuts.named))

    def _stated_domain(self) -> Domain:
        """What `assume` and the fixed counts say of the parameters."""
        stated = [self.in_own_symbols(relation) for relation in self.assume]
        fixed = [bound for count, value in self.fixed if count.is_integer for bound in (count <= value, count >= value)]
        domain = Domain().given([*stated, *map(self.in_own_symbols, fixed)])
        if S.false in stated or domain.is_empty:
            needs = " and ".join(str(relation) for relation in self.assume)
            raise InvalidParameter(f"{self.name} needs {needs}; change the numbers in it", self.fixed)
        return domain

    def _count(self, role: str, value: Expr, domain: Domain) -> Expr:
        """The number of servers or the capacity, after checking that it can be one."""
        value = self.in_own_symbols(value)
        if value is not S.Infinity and (value.has(n) or not is_integer_linear(value) or domain.nonnegative(-value)):
            raise InvalidModel(
                f"{role} must be a whole number of at least 1, a symbol, or a sum of these; not {value}", value
            )
        return value

    @property
    def regions(self) -> list[Region]:
        """The chain cut into segments, once for each order of its breakpoints."""
        return self.structure.regions

    @cached_property
    def service(self) -> Service | None:
        """What the death rate is made of, if it is one rate for each busy server and `abandonment` for the rest."""
        if self.abandonment is None:
            guesses = [S.Zero, theta] if theta in self.symbols else [S.Zero]
            services = (service_of(self.regions, self.in_own_symbols(abandonment)) for abandonment in guesses)
            return next(filter(None, services), None)
        if service := service_of(self.regions, self.in_own_symbols(self.abandonment)):
            return service
        raise InvalidModel(
            "with abandonment, the death rate must be Min(n, servers) * rate + Max(n - servers, 0) * abandonment",
            self.death,
        )

    @property
    def service_rate(self) -> Expr | None:
        """The rate of one server, if the death rate shows it."""
        return self.service.rate if self.service else None

    @property
    def _is_impatient(self) -> bool:
        return bool(self.service and self.service.abandonment != 0)

    @cached_property
    def _arrival_rate(self) -> Expr | None:
        """The birth rate, if it is the same in every state."""
        first, *others = {segment.birth for region in self.regions for segment in region.segments}
        return None if others or first.has(n) else first

    @cached_property
    def _load(self) -> Symbol | None:
        """The load in which the formulas are written: rho = lam/(c mu), or a = lam/mu.

        It is rho if birth/death equals rho on some range of more than one state, and otherwise a. It is None if the
        rates lack lam or mu, or if the user has a parameter named rho or a.
        """
        segments = [segment for region in self.regions for segment in region.segments]
        used = {rate for segment in segments for rate in (segment.birth * segment.death).free_symbols}
        if not {lam, mu} <= used or {"rho", "a"} & self._by_name.keys():
            return None
        per_server = lam / (self.regions[0].servers * mu)
        is_geometric = (
            segment.birth / segment.death == per_server and segment.lo != segment.hi for segment in segments
        )
        return rho if any(is_geometric) else a

    @property
    def cases(self) -> list[RegionCase]:
        """Each region in the variables of the printed formulas."""
        return self._solver.cases

    @cached_property
    def _solver(self) -> ChainSolver:
        """The solver of this chain, which is shared with every model that has the same rates and settings."""
        place = _solvers(self.birth, self.death, self.capacity, self.servers, self.assume, self.abandonment, self.fixed)
        if not place:
            place.append(ChainSolver(self._new_cases))
        return place[0]

    def _new_cases(self) -> list[RegionCase]:
        """Each region with the arrival rate written through the load, ready to be summed over."""
        servers = self.regions[0].servers
        arrivals = {rho: {lam: rho * servers * mu}, a: {lam: a * mu}, None: {}}[self._load]
        abbreviations = {**arrivals, a: rho * servers} if self._load == rho and not servers.is_Number else arrivals
        service = self.service and self.service.subs(arrivals)
        by_state = self._arrival_rate is None
        return [RegionCase(region.subs(arrivals), service, abbreviations, by_state=by_state) for region in self.regions]

    # Its behaviour in time.

    @cached_property
    def dynamics(self) -> "Dynamics":
        """The chain state by state."""
        from symq.derive.birth_death.states import dynamics_of

        return dynamics_of(self)

    def _names_a_state(self, values: Mapping[str, object]) -> bool:
        """Whether a start or a target is given. A parameter of the user's that has such a name stays a parameter."""
        return any(role in values and role not in self._by_name for role in ("start", "target"))

    def specialise(self, values: Mapping[str, object]) -> tuple[Model, dict[str, object]]:
        """With `start` among the values, the chain's behaviour in time from there; else the model itself."""
        if self._names_a_state(values):
            from symq.derive.time import in_time

            return in_time(self, values)
        return super().specialise(values)

    def given(self, /, **values: object) -> Self:
        """The model with some parameters fixed. `start` and `target` give its behaviour in time."""
        if self._names_a_state(values):
            from symq.derive.time import given_in_time

            return given_in_time(self, values)
        return super().given(**values)

    # What every model offers.

    @cached_property
    def symbols(self) -> tuple[Symbol, ...]:
        """The parameters: those of the vocabulary in its order, and then the user's own by name."""
        names = sorted(self._by_name, key=lambda name: (place_among_parameters(name), name))
        return tuple(self._by_name[name] for name in names)

    @property
    def originals(self) -> dict[Symbol, Symbol]:
        """For each parameter that was given a range (positive, whole), the symbol as the user wrote it."""
        return {typed: given for given, typed in self._typed.items() if typed != given}

    @cached_property
    def abbreviations(self) -> tuple[Definition, ...]:
        """The definitions of the named breakpoints, and of the loads rho and a unless those names are taken."""
        servers, definitions = self.regions[0].servers, list(self.structure.named_cuts)
        if {lam, mu} <= set(self.symbols):
            loads = {a: lam / mu} if servers is S.Infinity else {rho: lam / (servers * mu), a: lam / mu}
            for load, expr in loads.items():
                if load.name not in self._by_name:
                    definitions.append(Definition(load, expr, VOCABULARY[load.name].meaning))
        return tuple(definitions)

    @cached_property
    def relations(self) -> tuple[Eq, ...]:
        """Equations that give other standard quantities in this model's parameters, such as ES = 1/mu and Ca = 1.

        They let a formula that is written in those quantities be compared with this model's. A name that the user has
        taken for a parameter gets no equation.
        """
        region = self.regions[0]
        known: dict[Symbol, Expr] = {}
        if mu in self.symbols:
            known[ES] = 1 / (self.service.rate if self.service and self.service.rate.has(mu) else mu)
        if self.service_rate == mu:
            known |= {Cs: S.One, symbol("Cs2"): S.One, ES2: 2 / mu**2}
            known |= {symbol("std_S"): 1 / mu, symbol("var_S"): 1 / mu**2}
        if self._arrival_rate == lam:
            known |= {symbol("EA"): 1 / lam, Ca: S.One, symbol("Ca2"): S.One}
        if region.servers is not S.Infinity:
            known[c] = region.servers
        if len(self.regions) == 1 and region.top is not S.Infinity:
            known[K] = region.top
        relations = [equation(name, expr) for name, expr in known.items() if name.name not in self._by_name]
        if {rho, a} <= {entry.symbol for entry in self.abbreviations}:
            relations.append(equation(a, rho * region.servers))
        return tuple(relations)

    @cached_property
    def rate_requirements(self) -> tuple[Requirement, ...]:
        """What the parameters must satisfy for this to be a chain at all, whether or not it has a steady state."""
        needs = [Requirement(self.in_own_symbols(relation)) for relation in self.assume]
        counts = [self.in_own_symbols(count) for count in (self.servers, self.capacity) if count is not None]
        needs += [Requirement(count >= 1) for count in counts if not Domain().positive(count)]
        for region in self.regions:
            # A need binds only in its own region: either the parameters are outside that region, or it is met.
            elsewhere = [Not(relation) for relation in region.when]
            needs += [replace(need, relation=Or(*elsewhere, need.relation)) for need in rate_requirements(region)]
        return tuple(need for need in dict.fromkeys(needs) if need.relation is not S.true)

    @property
    def requirements(self) -> tuple[Requirement, ...]:
        return self["p0"].requirements

    @property
    def assumptions(self) -> tuple[str, ...]:
        """Sentences for the reader that say how customers arrive, are served, are lost and give up."""
        if self._arrival_rate is not None:
            sentences = ["Arrivals are a Poisson stream."]
        elif all(segment.birth == (N - n) * lam for region in self.regions for segment in region.segments):
            sentences = ["Each idle source sends a customer after an exponential time."]
        else:
            sentences = ["Customers join at a rate that depends on the number present."]
        if self._refuses_some:
            sentences.append("An arrival who finds the system full is lost.")
        if self.service and any(region.top != region.servers for region in self.regions):
            sentences.append("Service times are exponential, and customers are served in order of arrival.")
        elif self.service:
            sentences.append("Service times are exponential.")
        if self._is_impatient:
            sentences.append("A waiting customer gives up after an exponential time, and counts in the mean times.")
        return tuple(sentences)

    @property
    def _refuses_some(self) -> bool:
        return any(region.refused != 0 for region in self.regions)

    @cached_property
    def measures(self) -> tuple[str, ...]:
        names = dict.fromkeys((*COUNTING, *(IMPATIENT if self._is_impatient else TIMING)))
        return tuple(name for name in names if self.offers(name) and (name != "P_block" or self._refuses_some))

    def offers(self, name: str) -> bool:
        is_defined = name in (*COUNTING, *TIMING, *IMPATIENT, *MEASURES_IN_TIME) or MOMENT.fullmatch(name)
        return bool(is_defined) and not self._obstacle(name)

    def why_not(self, name: str) -> str:
        return self._obstacle(name) or super().why_not(name)

    def _obstacle(self, name: str) -> str:
        """Why this chain lacks a measure that others have, or nothing if it has it."""
        if name == "utilization" and self.regions[0].servers is S.Infinity:
            return "it has infinitely many servers"
        is_of_a_time = name in (*TIMING, *IMPATIENT) or (MOMENT.fullmatch(name) and "_W" in name)
        if is_of_a_time and self._is_impatient and name not in IMPATIENT:
            return "symq does not derive it where customers give up"
        if is_of_a_time and not self.service:
            return "its death rate is not min(n, servers) times one rate, so the rates do not say who leaves when"
        entry = quantity(name)
        arguments = [entry.argument if entry else None, "t" if name.startswith("quantile_W") else None]
        if clashes := [argument for argument in arguments if argument in self._by_name]:
            return f"its parameter {clashes[0]} has the name of that measure's argument"
        return ""

    def derive(self, name: str) -> Formula:
        """The formula of a measure, with its derivation.

        A measure in time gives a formula that still waits for a start. A standard deviation, a quantile or the
        distribution function of a time comes from another measure. Any other is summed over the states.
        """
        if name in MEASURES_IN_TIME:
            from symq.derive.time import awaiting_start

            return awaiting_start(self, name)
        if self.structure.is_absorbed:
            raise InvalidModel(
                f"state 0 of {self.name} is never left, because the birth rate is zero there; "
                "correct the rate, or add start=... for its behaviour until then",
                self.birth,
            )
        if source := related.source_of(name):
            return self._from_another(name, self[source])
        try:
            solution = self._solver(name)
        except Divergent:
            raise self._divergence(name) from None
        return self.formula(
            name,
            solution.body,
            lambda: steps.solution_steps(name, self._solver),
            requirements=(*self.rate_requirements, *solution.extra),
            definition=meaning(name, self.regions[0].servers, self.service).definition,
        )

    def _divergence(self, name: str) -> Exception:
        """The error for a measure whose sum diverges whatever the parameters."""
        if name == "p0":
            return UnstableQueue(
                f"{self.name} is unstable for all parameters: its birth rate never falls far enough "
                "below its death rate; lower the one, raise the other, or give a capacity"
            )
        self["p0"]  # if the chain has no steady state at all, that is the error to raise
        return NoClosedForm(f"{name} of {self.name} is infinite, because its sum diverges; give the chain a capacity")

    def _from_another(self, name: str, source: Formula) -> Formula:
        """A standard deviation, distribution function or quantile, from the variance or the tail."""
        defined = meaning(name, self.regions[0].servers, self.service)
        closed = related.from_source(name, source, self._solver.fresh_cases()[0])
        body = defined.definition if closed is None else closed
        is_quantile = name.startswith("quantile")
        needs = source.requirements
        if is_quantile:
            needs = (*needs, Requirement(p < 1, "p is a probability"))

        def derivation() -> Iterator[Step]:
            yield from source.steps
            if is_quantile:
                complement = equation(symbol(name.replace("quantile", "cdf")), 1 - source.symbol)
                yield replace(steps.defining_step(name, defined, defined.definition), unprinted=(complement,))
            else:
                yield steps.defining_step(name, defined, defined.definition)
            if body != defined.definition:
                text = "Put in the result above, and solve." if is_quantile else "Put in the result above."
                yield Step(text, equation(symbol(name), body))

        return self.formula(name, body, derivation, requirements=needs, definition=defined.definition)
