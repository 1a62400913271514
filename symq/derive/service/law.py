"""A queue in which one time has a general distribution, known or not."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar

from sympy import Add, Eq, Expr, Indexed, S, Symbol, factor

from symq.algebra.field import Field
from symq.algebra.layout import Layout, length
from symq.core.formula import Definition, Formula, Requirement, Step, equation
from symq.core.model import Model
from symq.core.nodes import MissingDistribution, UnknownTransform
from symq.derive.distributions.distribution import MAX_BRANCHES, Distribution
from symq.derive.distributions.families import chosen_count, highest
from symq.derive.distributions.given import read_distribution
from symq.derive.distributions.kinds import Kind, law_of
from symq.derive.distributions.roles import SERVICE, Role
from symq.derive.method import Method, Story, conclude, is_short, named, written_out
from symq.errors import InvalidModel, InvalidParameter, TooLarge
from symq.symbols import VOCABULARY, a, c, k, lam, mu, quantity, rho, symbol
from symq.vocabulary.quantity import ordinal


@dataclass(frozen=True, eq=False, repr=False)
class WithLaw(Method):
    """A queue in which one time has a general distribution: the field that `role` names, or None if it is unknown.

    Results are derived for the unknown distribution, in its moments; a known one is then substituted.
    """

    role: ClassVar[Role] = SERVICE
    listed_moments: ClassVar[int] = 3
    known_moments: int = field(default=0, kw_only=True)  # raised when the arguments give a higher one

    def __post_init__(self) -> None:
        if (given := getattr(self, self.role.keyword)) is not None:
            law = read_distribution(self.role.keyword, given)[0]
            object.__setattr__(self, self.role.keyword, law)
            taken = {"rho", "z", "n", "t", "lam" if self.role is SERVICE else "mu"}
            if clash := taken & {x.name for x in law.symbols}:
                raise InvalidModel(f"{clash.pop()} cannot be a parameter of the {self.role.what}; rename it", law)

    @cached_property
    def law(self) -> Distribution | None:
        """The distribution, with the counts that the model's name has fixed put in."""
        given = getattr(self, self.role.keyword)
        if given is None:
            return None
        law, counts = given._in_vocabulary()[0], {x: value for x, value in self.fixed if x == k}
        if counts and law.mean.has(Indexed):
            return Distribution.hyperexponential(counts[k])
        return law._changed(lambda expr: expr.xreplace(counts)) if counts else law

    @property
    def originals(self) -> dict[Symbol, Symbol]:
        return getattr(self, self.role.keyword)._in_vocabulary()[1] if self.law else {}

    @cached_property
    def _has_branches(self) -> bool:
        return bool(self.law and self.law.mean.has(Indexed))

    def specialise(self, values: Mapping[str, object]) -> tuple[Model, dict[str, object]]:
        law, rest = self.role.take(values)
        if law is not None:
            if self.law is not None:
                raise InvalidParameter(f"{self.name} already has its {self.role.what}; leave out {self.role.keyword}")
            return self._with(**{self.role.keyword: law}), rest
        letter = self.letters.get("k", "k")
        if self._has_branches and (count := chosen_count(rest, letter, MAX_BRANCHES)):
            # The last probability may be left out, but its rate may not, so the highest number is the count.
            rest.pop(letter, None)
            return self._with(fixed=(*self.fixed, (k, S(count)))), rest
        if self._has_branches and not rest.keys() & {"ES", "rho"}:
            raise InvalidParameter(
                f"{self.name} takes its service time by branch; give q_1, mu_1, then mu_2, and so on"
            )
        if self.law is None and (order := self.role.order(rest)) > self.known_moments:
            return self._with(known_moments=order), rest
        return self, rest

    def of_kinds(self, arrivals: Kind | None, service: Kind | None) -> Model | None:
        if arrivals or not service or self.law or self.role is not SERVICE:
            return None
        law = law_of(service, 1 / mu)
        return self._with(service=law) if law else None

    def instances(self, names: Iterable[str]) -> tuple[Model, ...]:
        """The models with a definite number of branches on which to try a claim that names these symbols."""
        if not self._has_branches:
            return (self,)
        count = min(max(highest(names), 2), MAX_BRANCHES)
        return (self._with(fixed=(*self.fixed, (k, S(count))), name=f"{self.name} with {count} branches"),)

    @cached_property
    def _substitutes(self) -> bool:
        """Whether the moments are put into the formulas, as where the mean is 1/mu, or else named under them."""
        return bool(self.law and (self.law.mean.is_Symbol or (1 / self.law.mean).is_Symbol))

    @property
    def mean(self) -> Expr:
        return self.law.mean if self.law and self._substitutes else self.role.mean

    def transform(self, x: Expr) -> Expr:
        """The Laplace transform of the distribution at x."""
        if self.law is None:
            return UnknownTransform(x, MissingDistribution(self.role.keyword, integer=True, positive=True), self.mean)
        return self.law.transform.xreplace({symbol("s"): x})

    def arrivals_transform(self, x: Symbol) -> Expr:
        """The z-transform at x of the number of Poisson arrivals during the time."""
        return self.transform((rho / self.mean if self._substitutes else lam) * (1 - x))

    def transform_or_limit(self, x: Expr) -> Expr:
        """The same, where x may be zero."""
        return self.law._at(x) if self.law else self.transform(x)

    @cached_property
    def _law_symbols(self) -> tuple[Symbol, ...]:
        if self.law is None:
            return tuple(self.role.moment(m + 1) for m in range(max(self.listed_moments, self.known_moments)))
        order = list(VOCABULARY)
        found = {*self.law.symbols, *(x for x, _ in self.fixed if x == k)}
        return tuple(sorted(found, key=lambda x: (order.index(x.name) if x.name in order else len(order), x.name)))

    def _moment_lines(self, orders: Iterable[int]) -> list[Definition]:
        """The law's moments under their names."""
        law = self.law
        known = [m for m in orders if law and law.has_moment(m) and self.role.moment(m) not in self._law_symbols]
        return [named(self.role.moment(m), law.moment(m)) for m in known if law]

    @cached_property
    def _law_abbreviations(self) -> tuple[Definition, ...]:
        if self.law is None:
            return ()
        return (*self.law._named, *([] if self._substitutes else self._moment_lines((1, 2, 3))))

    @cached_property
    def _law_relations(self) -> tuple[Eq, ...]:
        law, role = self.law, self.role
        if law is None:
            return role.relations()
        found = [equation(x.symbol, x.expr) for x in self._moment_lines((1, 2, 3)) if self._substitutes]
        spread = list(role.relations()) if law.has_moment(2) else []
        if spread and not self._has_branches:  # stated outright, so that it gives k before a unit of time is known
            squared = law.moment(2) / law.mean**2 - 1
            spread[1] = equation(role.squared_cv, factor(squared) if self._substitutes else squared)
        return (*found, *spread)

    # The service time is the general one, and arrivals are Poisson; G/M/1 replaces these.

    @property
    def symbols(self) -> tuple[Symbol, ...]:
        return (lam, *self._law_symbols)

    @property
    def abbreviations(self) -> tuple[Definition, ...]:
        return (named(rho, lam * self.mean), *self._law_abbreviations)

    @cached_property
    def relations(self) -> tuple[Eq, ...]:
        others = [(mu, 1 / self.role.mean), (a, rho), (c, S.One), (symbol("EA"), 1 / lam), (symbol("Ca"), S.One)]
        return (*self._law_relations, *(equation(x, expr) for x, expr in others if x not in self.symbols))

    @property
    def _stability(self) -> tuple[Requirement, ...]:
        return (Requirement(rho < 1, stability=True),)

    @property
    def requirements(self) -> tuple[Requirement, ...]:
        return self._requirements_for(list(self._law_symbols))

    def _requirements_for(self, exprs: list[Expr]) -> tuple[Requirement, ...]:
        """Stability, and that the moments which the expressions use are possible."""
        if self.law:
            return (*self._stability, *self.law._needs)
        order = self.role.order(x.name for expr in exprs for x in expr.atoms(Symbol))
        return (*self._stability, *self.role.requirements(order))

    @property
    def _about_law(self) -> str:
        return f"The {self.role.what} is {self.law.description}." if self.law and self.law.description else ""

    def _lacks_moment(self, order: int) -> str:
        """Why a result that needs this moment cannot be had, if it cannot."""
        if not self.law or self.law.has_moment(order):
            return ""
        state = "was not given" if self.law.moments else "is infinite"
        return f"it needs the {ordinal(order)} moment of the {self.role.what}, which {state}"

    def _obstacle(self, name: str) -> str:
        """Why a measure that the kind of queue has is not offered for this distribution."""
        entry = quantity(name)
        if entry and entry.argument in {x.name for x in self._law_symbols}:
            return f"its parameter {entry.argument} has the name of that measure's argument"
        return ""

    def why_not(self, name: str) -> str:
        return self._obstacle(name) or "symq does not derive it for this queue"

    def new_layout(self) -> Layout:
        """A layout in which the load is rho."""
        short = {lam: rho / self.mean} if self._substitutes and not self.mean.is_Symbol else {self.mean: rho / lam}
        return Layout(Field(abbreviations=short, size=64))

    def general(self, name: str, expr: Expr, *story: Story, why: str = "", **options: Any) -> Formula:
        """The formula for this distribution, from one that holds for any in terms of the moments."""
        order = self.role.order(x.name for x in expr.atoms(Symbol))
        lines = self._moment_lines(range(1, order + 1))
        if not self._substitutes or (body := self._substituted(expr, lines)) == expr:
            return self.result(name, expr, *story, why=why, where=lines, **options)
        used = [equation(x.symbol, x.expr) for x in lines if expr.has(x.symbol)]
        listed = ", ".join(f"{{{place}}}" for place in range(len(used)))
        text = f"Put in the moments of this {self.role.what}: {listed}." if used else "Put in the results above."
        last = Step(text, equation(symbol(name), body), inline=tuple(used))
        return self.result(name, body, *story, *([conclude(name, expr, why)] if why else []), last, **options)

    def _substituted(self, expr: Expr, lines: list[Definition]) -> Expr:
        """The shortest of: each term with the moments put in, the whole, and the whole with no measure named."""
        layout, moments = self.new_layout(), {x.symbol: x.expr for x in lines}
        value = expr.xreplace(moments)
        measures = [x for x in sorted(expr.free_symbols, key=str) if x not in self.symbols and self.offers(x.name)]
        terms = (layout(x.xreplace(moments)) if x.has(*moments) else x for x in Add.make_args(expr))
        forms = [Add(*terms), layout(value)]
        try:
            closed = layout(value.xreplace({x: written_out(self[x.name]) for x in measures}))
        except TooLarge:
            closed = None
        # In the load alone, a closed form stays readable for longer than with a further parameter.
        if measures and closed is not None and is_short(closed) and (len(self._law_symbols) - len(self.fixed) < 2):
            return closed
        return min(forms, key=length)
