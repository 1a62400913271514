"""The public face of the method: a model made from rates."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, Self

import sympy
from sympy import Basic, Eq, Expr, Integer, Not, Or, Rel, S, Symbol

from symq.algebra.domain import Domain, is_integer_linear
from symq.algebra.sums import Divergent
from symq.core.formula import Definition, Formula, Requirement, Step, equation
from symq.core.model import Model
from symq.derive.birth_death import inversion, steps
from symq.derive.birth_death.case import RegionCase
from symq.derive.birth_death.measures import COUNTING, IMPATIENT, MOMENT, NAMED, TIMING, Meaning, Service, meaning
from symq.derive.birth_death.regions import Region, find_regions, rate_requirements
from symq.derive.birth_death.service import service_of
from symq.derive.birth_death.solution import MeasureCases, solve
from symq.derive.rates import Cuts, as_expression, typed_symbols
from symq.errors import InvalidModel, InvalidParameter, NoClosedForm, UnstableQueue
from symq.symbols import ES, ES2, VOCABULARY, Ca, Cs, K, N, a, c, lam, mu, n, p, quantity, rho, symbol, theta

# A fixed count up to this is put into the rates; a larger one keeps its letter, and the formula its size.
WRITTEN_OUT = 4


@lru_cache(maxsize=64)
def _solved(*chain: object) -> dict[str, MeasureCases]:
    """The measures derived so far for a chain, whatever it is called: M/M/m/B shares those of M/M/c/K."""
    return {}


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
            object.__setattr__(
                self,
                role,
                value if value is None and role in ("capacity", "abandonment") else as_expression(role, value),
            )
        relations = tuple([self.assume] if isinstance(self.assume, Basic | str) else self.assume)
        if not all(isinstance(x, sympy.Lt | sympy.Le | sympy.Gt | sympy.Ge) or x is S.true for x in relations):
            raise InvalidModel("assume takes sympy inequalities that can hold, such as c <= K", relations)
        object.__setattr__(self, "assume", relations)
        self._requirements, self.service  # noqa: B018 - a mistake in the rates is reported where the model is made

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
        counts = [self.servers] if self.capacity is None else [self.servers, self.capacity]
        return typed_symbols([self.birth, self.death], counts)

    def _inner(self, expr: Basic) -> Basic:
        small = {x: value for x, value in self.fixed if not x.is_integer or value <= WRITTEN_OUT}
        typed = {x: inner for x in expr.free_symbols if (inner := self._by_name.get(x.name, x)) != x}
        return expr.xreplace(typed).xreplace(small)

    @cached_property
    def _by_name(self) -> dict[str, Symbol]:
        return {x.name: x for x in self._typed.values()}

    @cached_property
    def _structure(self) -> tuple[list[Region], tuple[Definition, ...]]:
        stated = [self._inner(relation) for relation in self.assume]
        known = [bound for x, value in self.fixed if x.is_integer for bound in (x <= value, x >= value)]
        domain = Domain().given([*stated, *(self._inner(bound) for bound in known)])
        if S.false in stated or domain.is_empty:
            needs = " and ".join(str(relation) for relation in self.assume)
            raise InvalidParameter(f"{self.name} needs {needs}; change the numbers in it", self.fixed)
        servers = self._count("servers", self.servers, domain)
        capacity = S.Infinity if self.capacity is None else self._count("capacity", self.capacity, domain)
        domain = domain.given(count >= 1 for count in (servers, capacity))
        cuts = Cuts(domain)
        birth, death = cuts.mark("birth", self._inner(self.birth)), cuts.mark("death", self._inner(self.death))
        if servers is not S.Infinity:
            cuts.add(servers)
        return find_regions(birth, death, cuts.states, capacity, servers, domain), tuple(cuts.named)

    def _count(self, role: str, value: Expr, domain: Domain) -> Expr:
        value = self._inner(value)
        if value is not S.Infinity and (value.has(n) or not is_integer_linear(value) or domain.nonnegative(-value)):
            raise InvalidModel(
                f"{role} must be a whole number of at least 1, a symbol, or a sum of these; not {value}", value
            )
        return value

    @property
    def regions(self) -> list[Region]:
        """The chain cut into segments, once for each order of its breakpoints."""
        return self._structure[0]

    @cached_property
    def service(self) -> Service | None:
        """What the death rate is made of, if it is one rate for each busy server and `abandonment` for the rest."""
        if self.abandonment is None:
            guesses = [S.Zero, *([theta] if theta in self.symbols else [])]
            return next(filter(None, (service_of(self.regions, self._inner(x)) for x in guesses)), None)
        if found := service_of(self.regions, self._inner(self.abandonment)):
            return found
        raise InvalidModel(
            "with abandonment, the death rate must be Min(n, servers) * rate + Max(n - servers, 0) * abandonment",
            self.death,
        )

    @property
    def service_rate(self) -> Expr | None:
        return self.service and self.service.rate

    @cached_property
    def _arrival_rate(self) -> Expr | None:
        """The birth rate, if it is the same in every state."""
        births = {segment.birth for region in self.regions for segment in region.segments}
        return births.pop() if len(births) == 1 and not next(iter(births)).has(n) else None

    @cached_property
    def _load(self) -> Symbol | None:
        """rho if some segment is geometric in it, else a: the ratio that the formulas are written in."""
        servers = self.regions[0].servers
        segments = [segment for region in self.regions for segment in region.segments]
        used = {x for segment in segments for x in (segment.birth * segment.death).free_symbols}
        if not {lam, mu} <= used or {"rho", "a"} & self._by_name.keys():
            return None
        geometric = any(x.birth / x.death == lam / (servers * mu) and x.lo != x.hi for x in segments)
        return rho if geometric else a

    @cached_property
    def cases(self) -> list[RegionCase]:
        """The cases that the named measures share. Any other measure gets new ones, so that its form never depends on
        which were derived before it."""
        return self._new_cases()

    def _new_cases(self) -> list[RegionCase]:
        """Each region in the variables of the printed formulas, ready to be summed over."""
        servers = self.regions[0].servers
        short = {rho: {lam: rho * servers * mu}, a: {lam: a * mu}, None: {}}[self._load]
        monomials = {**short, a: rho * servers} if self._load == rho and not servers.is_Number else short
        service = self.service and self.service.subs(short)
        by_state = self._arrival_rate is None
        return [RegionCase(region.subs(short), service, monomials, by_state=by_state) for region in self.regions]

    # What every model offers.

    @cached_property
    def symbols(self) -> tuple[Symbol, ...]:
        order = list(VOCABULARY)
        return tuple(
            sorted(
                set(self._typed.values()),
                key=lambda x: (order.index(x.name) if x.name in order else len(order), x.name),
            )
        )

    @property
    def originals(self) -> dict[Symbol, Symbol]:
        return {inner: own for own, inner in self._typed.items() if inner != own}

    @cached_property
    def abbreviations(self) -> tuple[Definition, ...]:
        servers, found = self.regions[0].servers, list(self._structure[1])
        if {lam, mu} <= set(self.symbols):
            loads = [(a, lam / mu)] if servers is S.Infinity else [(rho, lam / (servers * mu)), (a, lam / mu)]
            found += [
                Definition(x, expr, VOCABULARY[x.name].meaning) for x, expr in loads if x.name not in self._by_name
            ]
        return tuple(found)

    @cached_property
    def relations(self) -> tuple[Eq, ...]:
        region, named = self.regions[0], {entry.symbol for entry in self.abbreviations}
        pairs = [(ES, 1 / mu)] if mu in self.symbols else []
        if self.service_rate == mu:
            pairs += [(Cs, S.One), (symbol("Cs2"), S.One), (ES2, 2 / mu**2)]
            pairs += [(symbol("std_S"), 1 / mu), (symbol("var_S"), 1 / mu**2)]
        if self._arrival_rate == lam:
            pairs += [(symbol("EA"), 1 / lam), (Ca, S.One), (symbol("Ca2"), S.One)]
        pairs += [(c, region.servers)] if region.servers is not S.Infinity else []
        pairs += [(K, region.top)] if len(self.regions) == 1 and region.top is not S.Infinity else []
        found = [Eq(x, expr, evaluate=False) for x, expr in pairs if x.name not in self._by_name]
        return (*found, Eq(a, rho * region.servers, evaluate=False)) if {rho, a} <= named else tuple(found)

    @cached_property
    def _requirements(self) -> tuple[Requirement, ...]:
        """All but stability, which takes a derivation."""
        found = [Requirement(self._inner(relation)) for relation in self.assume]
        counts = [self._inner(count) for count in (self.servers, self.capacity) if count is not None]
        found += [Requirement(count >= 1) for count in counts if not Domain().positive(count)]
        for region in self.regions:
            elsewhere = [Not(relation) for relation in region.when]
            found += [replace(entry, relation=Or(*elsewhere, entry.relation)) for entry in rate_requirements(region)]
        return tuple(entry for entry in dict.fromkeys(found) if entry.relation is not S.true)

    @property
    def requirements(self) -> tuple[Requirement, ...]:
        return self["p0"].requirements

    @property
    def assumptions(self) -> tuple[str, ...]:
        sources = all(segment.birth == (N - n) * lam for region in self.regions for segment in region.segments)
        found = [
            "Arrivals are a Poisson stream."
            if self._arrival_rate is not None
            else "Each idle source sends a customer after an exponential time."
            if sources
            else "Customers join at a rate that depends on the number present."
        ]
        if any(region.refused != 0 for region in self.regions):
            found.append("An arrival who finds the system full is lost.")
        if self.service:
            waits = any(region.top != region.servers for region in self.regions)
            found.append(f"Service times are exponential{', and customers are served in order of arrival' * waits}.")
        if self.service and self.service.abandonment != 0:
            found.append("A waiting customer gives up after an exponential time, and counts in the mean times.")
        return tuple(found)

    @cached_property
    def measures(self) -> tuple[str, ...]:
        impatient = self.service and self.service.abandonment != 0
        names = dict.fromkeys((*COUNTING, *(IMPATIENT if impatient else TIMING)))
        bounded = any(region.refused != 0 for region in self.regions)
        return tuple(name for name in names if self.offers(name) and (name != "P_block" or bounded))

    def offers(self, name: str) -> bool:
        return bool(name in (*COUNTING, *TIMING, *IMPATIENT) or MOMENT.fullmatch(name)) and not self._obstacle(name)

    def why_not(self, name: str) -> str:
        return self._obstacle(name) or super().why_not(name)

    def _obstacle(self, name: str) -> str:
        entry = quantity(name)
        if name == "utilization" and self.regions[0].servers is S.Infinity:
            return "it has infinitely many servers"
        timed = name in (*TIMING, *IMPATIENT) or (MOMENT.fullmatch(name) and "_W" in name)
        if timed and self.service and self.service.abandonment != 0 and name not in IMPATIENT:
            return "symq does not derive it where customers give up"
        if timed and not self.service:
            return "its death rate is not min(n, servers) times one rate, so the rates do not say who leaves when"
        arguments = {entry.argument if entry else None, "t" if name.startswith("quantile_W") else None}
        if clash := arguments & self._by_name.keys():
            return f"its parameter {clash.pop()} has the name of that measure's argument"
        return ""

    def derive(self, name: str) -> Formula:
        kind, _, variable = name.partition("_")
        try:
            if kind in ("std", "quantile") or name in ("cdf_W", "cdf_Wq"):
                return self._from_another(name, self[f"{'var' if kind == 'std' else 'tail'}_{variable}"])
            solution = self._solution(name)
        except Divergent:
            if name == "p0":
                raise UnstableQueue(
                    f"{self.name} is unstable for all parameters: its birth rate never falls far enough "
                    "below its death rate; lower the one, raise the other, or give a capacity"
                ) from None
            self["p0"]
            raise NoClosedForm(
                f"{name} of {self.name} is infinite, because its sum diverges; give the chain a capacity"
            ) from None
        return self.formula(
            name,
            solution.body,
            lambda: steps.solution_steps(name, self._solution),
            requirements=(*self._requirements, *solution.extra),
            definition=self._meaning(name).definition,
        )

    def _solution(self, name: str) -> MeasureCases:
        solved = _solved(self.birth, self.death, self.capacity, self.servers, self.assume, self.abandonment, self.fixed)
        if name not in solved:
            solved[name] = solve(self.cases if name in NAMED else self._new_cases(), name)
        return solved[name]

    def _meaning(self, name: str) -> Meaning:
        return meaning(name, self.regions[0].servers, self.service)

    def _from_another(self, name: str, source: Formula) -> Formula:
        defined, case = self._meaning(name), self._new_cases()[0]
        needs = source.requirements
        case.normalisation  # noqa: B018 - it tells the domain that the queue is stable
        if name.startswith("std"):
            body = inversion.root(source, case)
        elif name.startswith("cdf"):
            body = Integer(1) - (source.body if inversion.is_short(source) else source.symbol)
        else:
            closed = inversion.quantile(source, case)
            body, needs = (
                defined.definition if closed is None else closed,
                (*needs, Requirement(p < 1, "p is a probability")),
            )

        def derivation() -> Iterator[Step]:
            yield from source.steps
            yield Step(defined.reason, equation(symbol(name), defined.definition))
            if body != defined.definition:
                text = (
                    "Put in the result above, and solve." if name.startswith("quantile") else "Put in the result above."
                )
                yield Step(text, equation(symbol(name), body))

        return self.formula(name, body, derivation, requirements=needs, definition=defined.definition)
