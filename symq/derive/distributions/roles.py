"""The names that one of a model's times goes by: its moments, its spread, and its distribution."""

import os
import re
import shlex
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from sympy import Eq, Expr, Function, FunctionClass, S, Symbol

from symq.core.formula import Requirement, equation
from symq.derive.distributions.distribution import Distribution, moment_conditions
from symq.derive.distributions.given import read_count, read_distribution
from symq.derive.distributions.quadrature import MeasuredTransform
from symq.errors import InvalidParameter
from symq.symbols import quantity, symbol
from symq.vocabulary.service import transform_name
from symq.vocabulary.values import Range, Value, time_unit


def _spread(name: str) -> Symbol:
    """The symbol of a variance or the like, which may be zero even if the vocabulary does not have it."""
    return symbol(name) if quantity(name) else Symbol(name, nonnegative=True)


@dataclass(frozen=True)
class Role:
    """The part that a distribution plays in a model, such as the service time.

    `keyword` is the argument that gives it, `letter` the S of ES and Cs, `what` its name in a sentence, and `suffix`
    numbers a class. A count, such as a batch size or a time in slots, has a z-transform.
    """

    keyword: str
    letter: str
    what: str
    suffix: str = ""
    is_count: bool = False

    @property
    def function(self) -> FunctionClass:
        """Its transform, as an unknown function."""
        return Function(transform_name(self.keyword, self.is_count))

    def of_class(self, number: int) -> "Role":
        """The same role in one class of customers."""
        return replace(self, keyword=f"{self.keyword}_{number}", suffix=f"_{number}")

    def moment(self, order: int) -> Expr:
        """The symbol of a moment, such as ES2."""
        if not order:
            return S.One
        return symbol(f"E{self.letter}{order if order > 1 else ''}{self.suffix}")

    @property
    def mean(self) -> Symbol:
        """The symbol of the mean, such as ES."""
        return self.moment(1)

    @property
    def cv(self) -> Symbol:
        """The symbol of the coefficient of variation, such as Cs."""
        return _spread(f"C{self.letter.lower()}{self.suffix}")

    @property
    def squared_cv(self) -> Symbol:
        """The symbol of its square, such as Cs2."""
        return _spread(f"C{self.letter.lower()}2{self.suffix}")

    def order(self, names: Iterable[str]) -> int:
        """The highest order of its moments among these names, such as 3 for ES3, or 0 if there is none."""
        known = set(names)
        return max((order for order in range(1, 100) if self.moment(order).name in known), default=0)

    def relations(self) -> tuple[Eq, ...]:
        """The ways to state its spread. Any one of them gives the others."""
        std, variance = (_spread(f"{kind}_{self.letter}{self.suffix}") for kind in ("std", "var"))
        return (
            equation(self.squared_cv, self.cv**2),
            equation(self.moment(2), self.mean**2 * (1 + self.squared_cv)),
            equation(variance, self.mean**2 * self.squared_cv),
            equation(variance, std**2),
        )

    def requirements(self, order: int) -> tuple[Requirement, ...]:
        """What its moments up to this order must satisfy."""
        moments = [self.moment(m) for m in range(1, order + 1)]
        found = [condition for m in range(2, order + 1) for condition in moment_conditions(moments[:m])]
        if self.is_count:
            found.insert(0, self.mean >= 1)
        return tuple(Requirement(condition, f"or no {self.what} has these moments") for condition in found)

    def read(self, value: object, with_units: bool = True) -> tuple[Distribution, str | None]:
        """The distribution that a user gives for this role, and the unit of its times."""
        if self.is_count:
            return read_count(self.keyword, value), None
        return read_distribution(self.keyword, value, with_units)

    def take(self, values: Mapping[str, object]) -> tuple[Distribution | None, dict[str, object]]:
        """Split the arguments into this role's distribution (None if it is not given) and the rest.

        If its times have a unit and its mean is a number, the mean is added to the rest, so that results can carry that
        unit. Times in text or a file that lack a unit are refused if other arguments have one.
        """
        rest = dict(values)
        if self.keyword not in rest:
            return None, rest
        given = rest.pop(self.keyword)
        with_units = any(_has_unit(name, value) for name, value in rest.items())
        law, unit = self.read(given, with_units)
        if unit and law.mean.is_number:
            rest.setdefault(self.mean.name, Value(law.mean, 1, unit))
        elif with_units and not self.is_count and isinstance(given, str | os.PathLike):
            from_file = law.transform is not None and law.transform.has(MeasuredTransform)
            in_seconds = shlex.quote(f"{self.keyword}={given}*1s")  # a shell would take the * for a pattern
            remedy = f"say which, as in {in_seconds}" if from_file else "give each its unit, as in 600ms"
            raise InvalidParameter(
                f"values with and without units are mixed: the times in {self.keyword} have none; "
                f"{remedy}, or leave out every unit",
                self.keyword,
            )
        return law, rest

    def as_moments(self, values: Mapping[str, object], order: int = 2) -> dict[str, object]:
        """The arguments, with a distribution among them replaced by as many of its first moments as it has."""
        law, rest = self.take(values)
        if law is None:
            return rest
        if law.symbols:
            raise InvalidParameter(f"{self.keyword} must be in numbers here; or give {self.mean} and {self.cv}", law)
        if stated := [name for name in values if self.order([name])]:
            raise InvalidParameter(f"{self.keyword} already gives {stated[0]}; leave one of them out", stated[0])
        unit = getattr(rest.get(self.mean.name), "unit", None)
        for m in filter(law.has_moment, range(1, order + 1)):
            rest[self.moment(m).name] = Value(law.moment(m), m, unit) if unit else law.moment(m)
        return rest


def _has_unit(name: str, value: object) -> bool:
    """Whether an argument is a number or a range with a unit of time, and not a distribution."""
    is_distribution = isinstance(value, str) and re.search(r"[:(]|\.[A-Za-z]{3}", value)
    return isinstance(value, str | Value | Range) and not is_distribution and bool(time_unit({name: value}))


SERVICE = Role("service", "S", "service time")
ARRIVALS = Role("arrivals", "A", "time between arrivals")
VACATION = Role("vacation", "V", "vacation")
SETUP = Role("setup", "T", "set-up time")
BATCH = Role("batch_size", "X", "batch size", is_count=True)
