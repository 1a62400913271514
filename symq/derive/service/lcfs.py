"""M/G/1 in which the latest arrival is served next, and no service is interrupted."""

from dataclasses import dataclass
from functools import cached_property

from sympy import Expr

from symq.core.formula import Formula, Step
from symq.derive.distributions.roles import SERVICE
from symq.derive.method import written_out
from symq.derive.service import busy
from symq.derive.service.mg1 import MG1, TIMES, in_power
from symq.derive.service.moments import MOMENT
from symq.derive.service.residual import RESIDUAL, residual
from symq.symbols import lam

_WAIT = (
    Step(RESIDUAL),
    busy.EQUATION,
    Step(
        "An arrival waits for what remains of the service in progress, and for everyone who arrives before the server "
        "turns to it. So its transform is that of the remaining time, at {0}.",
        inline=(busy.SHIFTED,),
    ),
)
_SAME_COUNT = "The order of service does not depend on the service times, so it leaves the number present unchanged."


def _moment_of_wait(order: int) -> Expr:
    return busy.delayed(tuple(residual(lam, SERVICE.moment(m + 1), m) for m in range(1, order + 1)))


@dataclass(frozen=True, eq=False, repr=False)
class LastComeFirstServed(MG1):
    """The numbers present and the mean times are those of `MG1`; the wait is a busy period, and varies more.

    >>> LastComeFirstServed().moment("Wq", 2).evaluate(lam=1, ES="1/2", ES2="1/2", ES3="3/4")
    2
    """

    @property
    def assumptions(self) -> tuple[str, ...]:
        return (
            "Arrivals are Poisson. The server finishes each service, then takes the latest.",
            *super().assumptions[1:],
        )

    def _obstacle(self, name: str) -> str:
        if name in (*TIMES, "lst_W", "lst_Wq"):
            return "the transform of its wait is known only through the equation of the busy period"
        return super()._obstacle(name)

    @cached_property
    def _in_order(self) -> MG1:
        return MG1(self.service, fixed=self.fixed)

    def _derive(self, name: str) -> Formula:
        found = MOMENT.fullmatch(name)
        if name in ("var_L", "var_Lq") or (found and found[2] in ("L", "Lq")):
            plain = self._in_order[name]
            body = written_out(plain, keep=lambda other: other in ("L", "Lq", "W", "Wq"))
            first = Step("Begin with the same queue served in order of arrival.")
            lines = [x for x in plain.where if not self.offers(x.symbol.name)]
            return self.result(name, body, first, plain, why=_SAME_COUNT, where=lines)
        return self._wait_moment(name, 1) if name == "Wq" else super()._derive(name)

    def _wait_moment(self, name: str, order: int) -> Formula:
        why, found = "Expand in the moments, and read off the term in {0}.", busy.written(_moment_of_wait(order))
        return self.general(name, found, *_WAIT, in_power(why, name, found, order))

    def _centred(self, variable: str) -> Expr:
        if variable != "Wq":
            return super()._centred(variable)
        return busy.written((_moment_of_wait(2) - _moment_of_wait(1) ** 2).expand())
