"""One of a model's distributions: its role, and what is known of it."""

from collections.abc import Iterable
from dataclasses import dataclass

from sympy import Eq, Expr, Indexed, S, Symbol, factor, limit

from symq.algebra.precision import cached_property
from symq.core.formula import Definition, Requirement, equation
from symq.core.nodes import MissingDistribution, UnknownCountTransform, UnknownTransform
from symq.derive.distributions.distribution import Distribution
from symq.derive.distributions.given import z_transform
from symq.derive.distributions.quadrature import FittedTransform, MeasuredTransform
from symq.derive.distributions.roles import VACATION, Role
from symq.derive.method import named
from symq.symbols import place_among_parameters, s, z
from symq.vocabulary.quantity import ordinal

_LASTS = Requirement(VACATION.mean > 0, "for no vacations use M/G/1")


@dataclass(frozen=True)
class RandomInput:
    """A time or a count that a model draws at random. `law` is its distribution, or None if that is left open.

    An open one is known by its moments, of which the first `listed_moments` are parameters of the model.
    """

    role: Role
    law: Distribution | None
    listed_moments: int = 3

    @cached_property
    def has_branches(self) -> bool:
        """Whether it is hyperexponential, with a number of branches that is still a symbol."""
        return bool(self.law and self.law.mean.has(Indexed))

    @cached_property
    def is_substituted(self) -> bool:
        """Whether formulas have its moments written out in its own parameters.

        They do if its mean is a symbol or the reciprocal of one, such as 1/mu. Otherwise formulas keep ES, ES2 and so
        on, and define them in "where" lines.
        """
        return bool(self.law and (self.law.mean.is_Symbol or (1 / self.law.mean).is_Symbol))

    @property
    def by_variation(self) -> bool:
        """Whether its spread is given by a coefficient of variation, in place of a second moment.

        That is so for a vacation whose distribution is left open, so that formulas still hold for a mean of zero.
        """
        return self.law is None and self.role == VACATION

    @property
    def only_moments(self) -> bool:
        """Whether a distribution was given, but with no transform."""
        return self.law is not None and self.law.transform is None

    @property
    def mean(self) -> Expr:
        """The mean, as formulas write it."""
        return self.law.mean if self.law and self.is_substituted else self.role.mean

    @property
    def missing(self) -> MissingDistribution:
        """The symbol that stands for the distribution in a formula, as long as the user has not given one."""
        return MissingDistribution(self.role.keyword, integer=True, positive=True)

    def transform(self, argument: Expr) -> Expr:
        """Its Laplace transform at the argument, or its z-transform if it is a count.

        If the distribution is not given, or has no transform, this is a node that stands for the unknown function.
        """
        if self.law is None or self.only_moments:
            node = UnknownCountTransform if self.role.is_count else UnknownTransform
            return node(argument, self.missing, self.mean)
        if self.role.is_count:
            return z_transform(self.law).xreplace({z: argument})
        return self.law.transform.xreplace({s: argument})

    def transform_or_limit(self, argument: Expr) -> Expr:
        """Its transform at the argument. A time's is given its limit 1 at zero if its formula is 0/0 there."""
        return self.law._at(argument) if self.law and not self.role.is_count else self.transform(argument)

    def transform_or_fit(self, argument: Expr) -> Expr:
        """Its transform at the argument, approximated if it is a time whose transform is not known.

        The approximation is the transform of the gamma distribution with the same mean and variance.
        """
        if self.role.is_count or (self.law and not self.only_moments):
            return self.transform(argument)
        if self.by_variation:
            return FittedTransform(argument, self.role.mean, self.role.cv**2)
        mean, second = (self.law.moment(m) if self.law else self.role.moment(m) for m in (1, 2))
        return FittedTransform(argument, mean, second / mean**2 - 1)

    def transform_by_shape(self, argument: Expr) -> Expr:
        """Its transform at the argument, in the form that suits numerical inversion.

        For a time at s itself, that is a node that also knows the distribution's tail, if the distribution has such a
        node. In every other case it is `transform_or_fit`.
        """
        if self.law and self.law._by_shape is not None and not self.role.is_count and argument == s:
            return self.law._by_shape
        return self.transform_or_fit(argument)

    @cached_property
    def chance_of_zero(self) -> Expr:
        """The probability that it is zero, which is taken to be none unless the distribution says otherwise."""
        law = self.law
        if law is None or law.transform is None or self.role.is_count:
            return S.Zero
        if isinstance(law.transform, MeasuredTransform):
            times = law.transform.args[1]
            return S(int(times.counts[0])) / int(times.counts.sum()) if times.values[0] == 0 else S.Zero
        if law._rule and (law._atoms or law.description):  # of the named families, only a table has such a mass
            return dict(law._atoms).get(S.Zero, S.Zero)
        # As s grows, E[exp(-s X)] tends to P[X = 0].
        return limit(law.transform, s, S.Infinity)

    @cached_property
    def symbols(self) -> tuple[Symbol, ...]:
        """The parameters that it adds to the model."""
        if self.law is None:
            moments = [self.role.moment(order + 1) for order in range(self.listed_moments)]
            if self.by_variation:
                moments[1] = self.role.cv
            return tuple(moments)
        return in_vocabulary_order(self.law.symbols)

    def moment_lines(self, orders: Iterable[int]) -> list[Definition]:
        """A definition, such as ES2 = 2/mu^2, for each moment of these orders that is known and finite.

        A moment whose symbol is itself a parameter needs none. The list is empty if no distribution is given.
        """
        law, role = self.law, self.role
        if law is None:
            return []
        known = (order for order in orders if law.has_moment(order) and role.moment(order) not in self.symbols)
        return [named(role.moment(order), law.moment(order)) for order in known]

    @cached_property
    def abbreviations(self) -> tuple[Definition, ...]:
        """The definitions of the quantities that formulas use by name, such as its first three moments.

        Moments that are written out in the formulas need none. With no distribution given, the only one is the second
        moment of a time that is given by its coefficient of variation.
        """
        role = self.role
        if self.law is None:
            return (named(role.moment(2), role.mean**2 * (1 + role.cv**2)),) if self.by_variation else ()
        return (*self.law._named, *([] if self.is_substituted else self.moment_lines((1, 2, 3))))

    @cached_property
    def relations(self) -> tuple[Eq, ...]:
        """The equations by which its moments and its spread follow from each other."""
        law, role = self.law, self.role
        if law is None:
            return role.relations()
        moments = self.moment_lines((1, 2, 3)) if self.is_substituted else []
        spread = list(role.relations()) if law.has_moment(2) else []
        if spread and not self.has_branches:  # stated outright, so that it gives k before a unit of time is known
            squared = law.moment(2) / law.mean**2 - 1
            spread[1] = equation(role.squared_cv, factor(squared) if self.is_substituted else squared)
        return (*(equation(line.symbol, line.expr) for line in moments), *spread)

    def requirements(self, used: Iterable[Symbol]) -> tuple[Requirement, ...]:
        """The conditions on its parameters, for a formula that has the symbols `used`.

        A given distribution has its own. Otherwise the moments, up to the highest that is used, must be those of some
        distribution.
        """
        if self.law:
            return self.law._needs
        order = self.role.order(symbol.name for symbol in used)
        if self.by_variation:  # the second moment is possible whatever the coefficient of variation is
            return (_LASTS, *self.role.requirements(order)[1:]) if order > 2 else ()
        return self.role.requirements(order)

    def lacks_moment(self, order: int) -> str:
        """Why a result that needs this moment cannot be had, or nothing if it can."""
        if not self.law or self.law.has_moment(order):
            return ""
        state = "was not given" if self.law.moments else "is infinite"
        return f"it needs the {ordinal(order)} moment of the {self.role.what}, which {state}"

    def lacks_transform(self) -> str:
        """Why a result that needs the whole distribution cannot be had, or nothing if it can."""
        reason = f"it depends on the whole distribution of the {self.role.what}, and only moments are known"
        return reason if self.only_moments else ""

    @property
    def description(self) -> str:
        """A sentence that names the distribution, if it has a name."""
        return f"The {self.role.what} is {self.law.description}." if self.law and self.law.description else ""


def in_vocabulary_order(symbols: Iterable[Symbol]) -> tuple[Symbol, ...]:
    """The symbols without repeats: those of the vocabulary in its order, and then the others by name."""
    return tuple(sorted(set(symbols), key=lambda symbol: (place_among_parameters(symbol.name), symbol.name)))
