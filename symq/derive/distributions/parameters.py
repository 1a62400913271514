"""The parameters of a model that has general distributions, and the user's own symbols among them."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

from sympy import Eq, Expr, Indexed, S, Symbol, cancel

from symq.algebra.precision import cached_property
from symq.core.formula import Definition, Formula, Requirement, equation
from symq.core.model import Model
from symq.core.names import refuse_reserved
from symq.derive.distributions.distribution import MAX_BRANCHES, Distribution
from symq.derive.distributions.families import chosen_count, highest
from symq.derive.distributions.inputs import RandomInput, in_vocabulary_order
from symq.derive.distributions.letters import KendallLetter, law_of
from symq.derive.distributions.measures import (
    COUNTS,
    FLOWS,
    MEANS,
    SPREADS,
    TIMES,
    TRANSFORMS,
)
from symq.derive.distributions.own_names import OwnNames, with_range
from symq.derive.distributions.roles import ARRIVALS, SERVICE, Role
from symq.derive.method import Method, named
from symq.errors import InvalidParameter
from symq.symbols import a, c, k, lam, mu, n, rho, s, t, z

_BRANCH_PARAMETER = re.compile(r"(q|mu)_\d+")


@dataclass(frozen=True, eq=False, repr=False)
class QueueWithInputs(Method):
    """A queue with a general distribution in each of its `roles`. The field that a role names holds it, or None.

    The defaults are those of one server with Poisson arrivals. What a subclass writes is in private copies of the
    user's symbols, as own_names.py explains; the public properties give the names back.
    """

    listed_moments: ClassVar[int] = 3
    known_moments: int = field(default=0, kw_only=True)  # raised when the arguments give a higher one

    def __post_init__(self) -> None:
        for role in self.roles:
            if (given := getattr(self, role.keyword, None)) is not None:
                object.__setattr__(self, role.keyword, role.read(given)[0])
        self._refuse_reserved_names()

    # The distributions.

    @property
    def roles(self) -> tuple[Role, ...]:
        """The parts that distributions play in it, the main one first."""
        return (SERVICE,)

    def _law_given(self, role: Role) -> Distribution | None:
        """The distribution that the user gave for this role, or None if it is left open."""
        return getattr(self, role.keyword)

    def _with_law(self, role: Role, law: Distribution) -> "QueueWithInputs":
        return self._with(**{role.keyword: law})

    @cached_property
    def inputs(self) -> tuple[RandomInput, ...]:
        """A `RandomInput` for each role, with its distribution made ready for deriving.

        The user's symbols are replaced by their private copies. If the model has fixed k, the number of stages or
        branches, that number is put in.
        """
        private = self._names.private
        stages = {name: value for name, value in self.fixed if name == k and "k" in self._names.shared}
        listed = max(self.listed_moments, self.known_moments)
        found = []
        for role in self.roles:
            law = self._law_given(role)
            if law and stages and law.mean.has(Indexed):
                law = Distribution.hyperexponential(stages[k])
            elif law and any(private[name] != name or name in stages for name in law.symbols):
                law = law._changed(lambda expr: expr.xreplace(private).xreplace(stages))
            found.append(RandomInput(role, law, listed))
        return tuple(found)

    @property
    def main(self) -> RandomInput:
        """The first input: the service time, or in G/M/c the time between arrivals."""
        return self.inputs[0]

    @property
    def law(self) -> Distribution | None:
        """The distribution of the main input, if it is known."""
        return self.main.law if self.inputs else None

    def specialise(self, values: Mapping[str, object]) -> tuple[Model, dict[str, object]]:
        """The model that these arguments select, and the arguments that are left as plain values.

        An argument such as `service=` gives a distribution. Numbered ones such as `mu_2` choose how many
        hyperexponential branches there are. A high moment such as `ES4` becomes a further parameter.
        """
        model, rest = self, dict(values)
        for role in self.roles:
            law, rest = role.take(rest)
            if law is not None and self._law_given(role) is not None:
                raise InvalidParameter(f"{self.name} already has its {role.what}; leave out {role.keyword}")
            if law is not None:
                model = model._with_law(role, law)
        if any(source.has_branches for source in self.inputs):
            return model._with_branches(rest)
        order = max((source.role.order(rest) for source in model.inputs if source.law is None), default=0)
        if order > max(self.known_moments, self.listed_moments):
            return model._with(known_moments=order), rest
        return model, rest

    def _with_branches(self, rest: dict[str, object]) -> tuple[Model, dict[str, object]]:
        """The model with as many hyperexponential branches as the arguments number.

        It is returned with the arguments, less the count itself. If they give no count, the model stays as it is,
        provided that ES or rho is given.
        """
        letter = self.letters.get("k", "k")
        # The last probability may be left out, but its rate may not, so the highest number is the count.
        if count := chosen_count(rest, letter, MAX_BRANCHES):
            rest.pop(letter, None)
            return self._with(fixed=(*self.fixed, (k, S(count)))), rest
        if not rest.keys() & {"ES", "rho"}:
            raise InvalidParameter(
                f"{self.name} takes its service time by branch; give q_1, mu_1, then mu_2, and so on"
            )
        return self, rest

    def of_kinds(self, arrivals: KendallLetter | None, service: KendallLetter | None) -> Model | None:
        """This model with the service distribution that a Kendall letter names, with mean 1/mu.

        The result is None if a letter is given for the arrivals, if the service is already chosen, or if the letter
        names no distribution.
        """
        if arrivals or not service or SERVICE not in self.roles or self._law_given(SERVICE):
            return None
        law = law_of(service, 1 / mu)
        return self._with_law(SERVICE, law) if law else None

    def instances(self, names: Iterable[str]) -> tuple[Model, ...]:
        """The models with a definite number of branches on which to try a claim that names these symbols."""
        if not any(source.has_branches for source in self.inputs):
            return (self,)
        count = min(max(highest(names), 2), MAX_BRANCHES)
        return (self._with(fixed=(*self.fixed, (k, S(count))), name=f"{self.name} with {count} branches"),)

    def stand_in(self, parameter: Symbol) -> Expr | None:
        """The value of a higher moment or a coefficient of variation while a derivation is checked in numbers.

        The check puts one concrete distribution in place of each that is left open, so such a parameter must be that
        distribution's. The result is None for any other parameter, which stays free.
        """
        for source in self.inputs:
            role, order = source.role, source.role.order([parameter.name])
            is_variation = source.by_variation and parameter == role.cv
            if source.law is None and (order > 1 or is_variation):
                transform = source.transform(S.Exp1**-s if role.is_count else s).stand_in()
                moment = Distribution(transform).moment(2 if is_variation else order)
                return cancel(moment / role.mean**2 - 1) ** S.Half if is_variation else moment
        return None

    # The user's symbols.

    @property
    def _written_symbols(self) -> set[Symbol]:
        """The symbols in the distributions that the user gave."""
        laws = filter(None, map(self._law_given, self.roles))
        return {name for law in laws for name in law.symbols}

    @property
    def _queue_symbols(self) -> tuple[Symbol, ...]:
        """The parameters that the queue has whatever its distributions are. The first is its rate."""
        return (lam,)

    def _refuse_reserved_names(self) -> None:
        """Refuse a user's symbol that bears a name which this queue needs, such as that of its rate."""
        self._refuse_names(self._queue_symbols[:1])

    def _refuse_names(self, rates: Iterable[Symbol]) -> None:
        """Refuse the names of arguments and of measures anywhere, and the queue's rates in its main distribution."""
        written = self._written_symbols
        refuse_reserved(written, [z, n, t, s, *(name for name in written if self._may_have(name.name))])
        if self.roles and (law := self._law_given(self.roles[0])):
            refuse_reserved(law.symbols, rates)

    def _may_have(self, name: str) -> bool:
        """Whether a queue of this kind may have a measure of this name, which a parameter must then not take.

        The list is fixed, since this is asked during construction, before the model's own measures are known.
        """
        return name in (
            *FLOWS,
            *MEANS,
            *SPREADS,
            *COUNTS,
            *TIMES,
            *TRANSFORMS,
            "p0",
            "P_wait",
            "P_block",
            "W0",
            "busy_period",
        )

    @cached_property
    def _names(self) -> OwnNames:
        """The names that symq uses for its own quantities, kept apart from the symbols that the user wrote.

        A name is `shared` if both mean the same by it, so that symq's need not give way.
        """
        written = self._written_symbols
        shared = {name.name for name in self._queue_symbols}
        shared |= {name.name for name in written if with_range(name) == k or _BRANCH_PARAMETER.fullmatch(name.name)}
        for role in self.roles:
            law = self._law_given(role)
            if law is None:
                shared |= {name.name for name in RandomInput(role, None).symbols}
            elif law.symbols:
                shared |= _names_that_agree(role, law)
        return OwnNames.of(written, shared)

    @cached_property
    def _private_twin(self) -> "QueueWithInputs":
        """A copy of the model whose formulas keep the private copies of the user's symbols, such as `ES_own`.

        Results are derived in it, where no name can clash with symq's, and are renamed only at the end.
        """
        private = self._names.private
        twin = replace(self, fixed=tuple((private.get(name, name), value) for name, value in self.fixed))
        vars(twin)["_keeps_private"] = True
        return twin

    @cached_property
    def _keeps_private(self) -> bool:
        """Whether results need no renaming: no user's symbol has a private copy. `_private_twin` also sets this."""
        return not self._names.public

    def _published(self, value: Any) -> Any:
        """The value with the private copies of the user's symbols renamed back, unless this model keeps them."""
        return value if self._keeps_private else self._names.published(value)

    @property
    def originals(self) -> dict[Symbol, Symbol]:
        """A map from each user's symbol that was given assumptions back to the symbol as it was written."""
        return self._names.originals

    @cached_property
    def symbols(self) -> tuple[Symbol, ...]:
        """The parameters, without repeats and under the user's own names."""
        return self._published(tuple(dict.fromkeys(self._symbols)))

    @cached_property
    def abbreviations(self) -> tuple[Definition, ...]:
        """The definitions of the load and of the distributions' named moments, under the user's own names."""
        return self._published((*self._loads, *self._input_abbreviations))

    @cached_property
    def relations(self) -> tuple[Eq, ...]:
        """The equations that tie other accepted arguments, such as mu or Cs, to the model's parameters."""
        others = (equation(name, value) for name, value in self._equivalents if name not in self._symbols)
        return self._published(tuple(dict.fromkeys((*self._input_relations, *others))))

    @cached_property
    def requirements(self) -> tuple[Requirement, ...]:
        """Stability, and the conditions on the distributions' parameters, under the user's own names."""
        return self._published(self._requirements_for(list(self._symbols)))

    def derive(self, name: str) -> Formula:
        """The formula of a measure, in the user's own symbols.

        If those could clash with symq's names, a twin model derives it in private copies of them, and they are renamed
        here.
        """
        if self._keeps_private:
            return self._derive_any(name)
        found = self._private_twin[name]
        body, where, requirements = self._published((found.body, found.where, found.requirements))
        return replace(
            found,
            model=self,
            body=body,
            where=where,
            requirements=requirements,
            derivation=lambda: self._published(tuple(found.steps)),
        )

    def _derive_any(self, name: str) -> Formula:
        """Derive any measure, without renaming the user's symbols. A subclass overrides this to catch them all."""
        return super().derive(name)

    # The parameters, and what holds between them.

    @property
    def _input_symbols(self) -> tuple[Symbol, ...]:
        """The parameters of all the model's distributions, with k for a number of stages."""
        found: list[Symbol] = []
        for source in self.inputs:
            given = self._law_given(source.role)
            stages = [k] if given and k in map(with_range, given.symbols) else []  # even if the name has fixed it
            found += in_vocabulary_order([*source.symbols, *stages]) if stages else source.symbols
        return tuple(found)

    @property
    def _symbols(self) -> tuple[Symbol, ...]:
        """The parameters in order: the queue's rate, those of its distributions, and then sizes such as K."""
        rate, *sizes = self._queue_symbols
        return (rate, *self._input_symbols, *sizes)

    @property
    def _loads(self) -> tuple[Definition, ...]:
        """The definition of the load rho."""
        return (named(rho, lam * self.main.mean),)

    @property
    def _input_abbreviations(self) -> tuple[Definition, ...]:
        return tuple(line for source in self.inputs for line in source.abbreviations)

    @property
    def _input_relations(self) -> tuple[Eq, ...]:
        return tuple(relation for source in self.inputs for relation in source.relations)

    @property
    def _equivalents(self) -> list[tuple[Symbol, Expr]]:
        """The other names of the vocabulary that may be given, each with its value."""
        return [(mu, 1 / SERVICE.mean), (a, rho), (c, S.One), (ARRIVALS.mean, 1 / lam), (ARRIVALS.cv, S.One)]

    @property
    def _stability(self) -> tuple[Requirement, ...]:
        return (Requirement(rho < 1, stability=True),)

    def _requirements_for(self, exprs: list[Expr]) -> tuple[Requirement, ...]:
        """Stability, and that the moments which the expressions use are possible."""
        used = {name for expr in exprs for name in expr.atoms(Symbol)}
        return (*self._stability, *(need for source in self.inputs for need in source.requirements(used)))

    @property
    def _descriptions(self) -> tuple[str, ...]:
        return tuple(source.description for source in self.inputs if source.description)


def _names_that_agree(role: Role, law: Distribution) -> set[str]:
    """The names in a distribution that mean what they mean to symq, as mu does if the mean service time is 1/mu."""
    ranged = {name: with_range(name) for name in law.symbols}
    written = set(ranged.values())

    def moment(order: int) -> Expr:
        return law.moment(order).xreplace(ranged) if law.has_moment(order) else S.Infinity

    meanings = {role.moment(order): moment(order) for order in range(1, 4) if role.moment(order) in written}
    rate = {"service": mu, "arrivals": lam}.get(role.keyword)
    if rate in written:
        meanings[rate] = 1 / moment(1)
    if role.cv in written and law.has_moment(2):
        meanings[role.cv] = cancel(moment(2) / moment(1) ** 2 - 1) ** S.Half
    return {name.name for name, meaning in meanings.items() if meaning == name}
