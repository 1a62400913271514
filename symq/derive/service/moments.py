"""Variances and higher moments of a single server with Poisson arrivals, from the moments of the wait."""

import re
from dataclasses import dataclass
from functools import cached_property

from sympy import Add, Expr, S, binomial
from sympy.functions.combinatorial.numbers import stirling

from symq.core.formula import Formula, Step
from symq.derive.distributions.roles import SERVICE
from symq.derive.method import conclude
from symq.derive.service.law import WithLaw
from symq.errors import InvalidParameter, TooLarge
from symq.symbols import ES, lam, rho, symbol

MAX_ORDER = 12
MOMENT = re.compile(r"moment([1-9]\d?)_(Lq|L|Wq|W|busy_period)")
MEANS = ("throughput", "utilization", "L", "Lq", "W", "Wq")
SPREADS = tuple(f"{kind}_{x}" for x in ("L", "Lq", "W", "Wq") for kind in ("var", "std"))


def moment_of(variable: str, order: int) -> Expr:
    return symbol(variable if order == 1 else f"moment{order}_{variable}") if order else S.One


def moment_needed(name: str) -> int:
    """The highest moment of the service time that a measure depends on."""
    found, (kind, _, variable) = MOMENT.fullmatch(name), name.replace("busy_", "").rpartition("_")
    order = int(found[1]) if found else 2 if kind in ("var", "std") else 1
    if variable in ("L", "Lq", "W", "Wq") and (found or kind in ("", "var", "std")):
        return order + 1
    return 2 if name == "W0" else order


@dataclass(frozen=True, eq=False, repr=False)
class SingleServer(WithLaw):
    """One server that never interrupts a service. A subclass gives the moments of the wait, from the second on."""

    def moment(self, variable: str, order: int) -> Formula:
        """E[X^order], where X is the variable whose mean is `L`, `Lq`, `W`, `Wq` or `busy_period`."""
        if isinstance(order, bool) or not hasattr(order, "__index__") or order < 1:
            raise InvalidParameter(f"the order of a moment is a whole number of at least 1, not {order!r}", order)
        if order > MAX_ORDER:
            raise TooLarge(f"moments are derived up to order {MAX_ORDER}, not {order}; ask for a lower one", order)
        return self[f"moment{order}_{variable}"]

    @property
    def _listed(self) -> tuple[str, ...]:
        raise NotImplementedError

    @cached_property
    def measures(self) -> tuple[str, ...]:
        return tuple(name for name in self._listed if self.offers(name))

    def _has(self, name: str) -> bool:
        """Whether the kind of queue has the measure, whatever the service time."""
        return name in self._listed or bool((found := MOMENT.fullmatch(name)) and found[2] in self._listed)

    def offers(self, name: str) -> bool:
        return self._has(name) and not self._obstacle(name)

    def _obstacle(self, name: str) -> str:
        if (found := MOMENT.fullmatch(name)) and int(found[1]) > MAX_ORDER:
            return f"moments are derived up to order {MAX_ORDER}"
        return self._lacks_moment(moment_needed(name)) or super()._obstacle(name)

    def _wait_moment(self, name: str, order: int) -> Formula:
        raise NotImplementedError

    def _derive(self, name: str) -> Formula:
        if name == "throughput":
            return self.result(name, lam, why="Nobody is refused, so all who arrive are admitted.")
        if name == "utilization":
            why = "By Little's law for the server alone, the mean number in service is the rate times the mean service."
            return self.result(name, rho, conclude(name, lam * ES, why))
        if name.startswith("var_"):
            return self._variance(name, name[4:])
        found = MOMENT.fullmatch(name)
        assert found, name
        order, variable = int(found[1]), found[2]
        if order == 1:
            return self.result(name, symbol(variable), variable, why="The first moment is the mean.")
        return self._wait_moment(name, order) if variable == "Wq" else self._moment(name, variable, order)

    def _moment_expr(self, variable: str, order: int) -> Expr:
        if variable == "W":
            terms = (binomial(order, m) * moment_of("Wq", m) * SERVICE.moment(order - m) for m in range(order + 1))
            return Add(*terms)
        time = variable.replace("L", "W")
        return Add(*(stirling(order, m) * lam**m * moment_of(time, m) for m in range(1, order + 1)))

    def _moment(self, name: str, variable: str, order: int) -> Formula:
        source = moment_of("Wq" if variable != "L" else "W", order).name
        return self.general(name, self._moment_expr(variable, order), source, why=_WHY[variable])

    def _variance(self, name: str, variable: str) -> Formula:
        second, mean = moment_of(variable, 2), symbol(variable)
        if variable == "W":
            why = "The wait and the service are independent, so their variances add."
            return self.general(name, symbol("var_Wq") + SERVICE.moment(2) - ES**2, "var_Wq", why=why)
        definition = conclude(name, second - mean**2, "The variance is the second moment less the squared mean.")
        if variable in ("Wq", "busy_period"):
            return self.general(name, self._centred(variable), second.name, definition, why="Put it in, and simplify.")
        # By Little's law the mean count is lam times the mean time, whose square completes the variance of that time.
        time = variable.replace("L", "W")
        moments = {moment_of(time, 2): symbol(f"var_{time}") + symbol(time) ** 2}
        value = (self._moment_expr(variable, 2).xreplace(moments) - (lam * symbol(time)) ** 2).expand()
        story: tuple[str | Step, ...] = (
            f"var_{time}",
            conclude(second.name, self._moment_expr(variable, 2), _WHY[variable]),
            definition,
        )
        return self.general(name, value.subs(lam * symbol(time), mean), *story, why="Use Little's law for the mean.")

    def _centred(self, variable: str) -> Expr:
        """The variance of the wait or of the busy period, for any service time."""
        raise NotImplementedError


_COUNTS = (
    "Those {} a customer are the Poisson arrivals during its {}, so the factorial moments of the count are the "
    "moments of that time, scaled by the rate. Stirling numbers turn them into ordinary moments."
)
_WHY = {
    "W": "Expand the power of the wait plus the independent service.",
    "L": _COUNTS.format("left behind by", "stay"),
    "Lq": _COUNTS.format("still waiting as service starts for", "wait"),
}
