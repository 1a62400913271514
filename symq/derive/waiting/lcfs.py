"""M/G/1 in which the latest arrival is served next, and no service is interrupted."""

from dataclasses import dataclass

from sympy import Expr

from symq.core.formula import Formula, Step, equation
from symq.core.sources import BUSY_PERIOD
from symq.derive.distributions.measures import TIMES, moment_of
from symq.derive.distributions.roles import SERVICE
from symq.derive.embedded import busy
from symq.derive.embedded.mg1 import MG1
from symq.derive.method import define
from symq.derive.waiting.residual import residual
from symq.symbols import lam, symbol


def _remaining_service(order: int) -> list[Expr]:
    """The moments, from the first to this order, of what an arrival finds left of the service in progress.

    They are averaged over all arrivals, counting zero for those who find the server idle.
    """
    return [residual(lam, SERVICE.moment(power + 1), power) for power in range(1, order + 1)]


def _moment_of_wait(order: int) -> Expr:
    """A moment of the wait, which is a busy period that starts with the rest of the service in progress."""
    return busy.delayed(tuple(_remaining_service(order)))


def _wait_steps(order: int) -> list[Step]:
    """The steps to the moments of the busy period up to this order, and from those to the moments of the wait."""
    moments = [equation(moment_of("Wq", m), busy.cleared_moment(_remaining_service(m), m)) for m in range(1, order + 1)]
    text = (
        "An arrival waits for what remains of the service in progress, and for everyone who arrives before the server "
        "turns to it. So its transform is that of the remaining time at {0}, whose derivatives at 0 give its moments."
    )
    wait = Step(
        text, moments[-1], inline=(busy.SHIFTED,), basis="cited", source=BUSY_PERIOD, unprinted=tuple(moments[:-1])
    )
    return [*busy.steps(order), wait]


@dataclass(frozen=True, eq=False, repr=False)
class LastComeFirstServed(MG1):
    """One server who takes the latest arrival next. `service` is a `Distribution`, or None for any.

    The order does not depend on the service times, so the numbers present and the mean times are those of `MG1`. The
    wait is a busy period, and varies more.

    >>> LastComeFirstServed().moment("Wq", 2).evaluate(lam=1, ES="1/2", ES2="1/2", ES3="3/4")
    2
    """

    @property
    def assumptions(self) -> tuple[str, ...]:
        return (
            "Arrivals are Poisson. The server finishes each service, then takes the latest.",
            "Service times are independent, and all have one distribution.",
            *self._descriptions,
        )

    def _obstacle(self, name: str) -> str:
        if name in (*TIMES, "lst_W", "lst_Wq"):
            return "the transform of its wait is known only through the equation of the busy period"
        return super()._obstacle(name)

    def _follows_time(self, variable: str) -> bool:
        """Never: out of order, those whom a customer leaves behind are not the arrivals during its stay."""
        return False

    def _moment(self, name: str, variable: str, order: int) -> Formula:
        """The formula of a moment. Only the wait's higher moments are derived here, from the busy period."""
        if variable != "Wq" or order == 1:
            return super()._moment(name, variable, order)
        body = busy.with_load(_moment_of_wait(order))
        return self.general(name, body, *self._transform_steps, *_wait_steps(order), why="Put in the busy period.")

    def _variance(self, name: str, variable: str) -> Formula:
        """The formula of a variance. Only the wait's is derived here, from the busy period."""
        if variable != "Wq":
            return super()._variance(name, variable)
        body = busy.with_load((_moment_of_wait(2) - _moment_of_wait(1) ** 2).expand())
        text = "The variance is the second moment less the squared mean."
        story = (*self._transform_steps, *_wait_steps(2), define(name, moment_of("Wq", 2) - symbol("Wq") ** 2, text))
        return self.general(name, body, *story, why="Put in the busy period.")
