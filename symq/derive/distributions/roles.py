"""The names that one of a model's times goes by: its moments, its spread, and its distribution."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from sympy import Eq, Expr, S, Symbol

from symq.core.formula import Requirement, equation
from symq.derive.distributions.distribution import Distribution, moment_conditions
from symq.derive.distributions.given import read_distribution
from symq.errors import InvalidParameter
from symq.symbols import symbol
from symq.vocabulary.values import Value, time_unit


@dataclass(frozen=True)
class Role:
    """`letter` is the S of ES and Cs; `suffix` numbers a class."""

    keyword: str
    letter: str
    what: str
    suffix: str = ""

    def of_class(self, number: int) -> "Role":
        return replace(self, keyword=f"{self.keyword}_{number}", suffix=f"_{number}")

    def moment(self, order: int) -> Expr:
        return symbol(f"E{self.letter}{order if order > 1 else ''}{self.suffix}") if order else S.One

    @property
    def mean(self) -> Symbol:
        return self.moment(1)

    @property
    def cv(self) -> Symbol:
        return symbol(f"C{self.letter.lower()}{self.suffix}")

    @property
    def squared_cv(self) -> Symbol:
        return symbol(f"C{self.letter.lower()}2{self.suffix}")

    def order(self, names: Iterable[str]) -> int:
        """The highest of its moments among the names."""
        known = set(names)
        return max((order for order in range(1, 100) if self.moment(order).name in known), default=0)

    def relations(self) -> tuple[Eq, ...]:
        """The ways to state its spread. Any one of them gives the others."""
        std, variance = (symbol(f"{kind}_{self.letter}{self.suffix}") for kind in ("std", "var"))
        return (
            equation(self.squared_cv, self.cv**2),
            equation(self.moment(2), self.mean**2 * (1 + self.squared_cv)),
            equation(variance, self.mean**2 * self.squared_cv),
            equation(variance, std**2),
        )

    def requirements(self, order: int) -> tuple[Requirement, ...]:
        """What its moments up to this order must satisfy."""
        moments = [self.moment(m) for m in range(1, order + 1)]
        found = [x for m in range(2, order + 1) for x in moment_conditions(moments[:m])]
        return tuple(Requirement(x, f"or no {self.what} has these moments") for x in found)

    def take(self, values: Mapping[str, object]) -> tuple[Distribution | None, dict[str, object]]:
        """The distribution among the arguments, and the rest. Its mean joins them if it has a unit to carry."""
        rest = dict(values)
        if self.keyword not in rest:
            return None, rest
        law, unit = read_distribution(self.keyword, rest.pop(self.keyword))
        if unit and law.mean.is_number:
            rest.setdefault(self.mean.name, Value(law.mean, 1, unit))
        elif isinstance(values[self.keyword], str) and any(
            time_unit({name: x}) for name, x in rest.items() if isinstance(x, str) and ":" not in x and "(" not in x
        ):
            raise InvalidParameter(
                f"values with and without units are mixed: the times in {self.keyword} have none; "
                "give each its unit, as in 600ms, or leave out every unit",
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


SERVICE = Role("service", "S", "service time")
ARRIVALS = Role("arrivals", "A", "time between arrivals")
VACATION = Role("vacation", "V", "vacation")
