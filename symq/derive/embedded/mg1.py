"""M/G/1 and its vacations under names of their own, for a program that has only a service time to give."""

from dataclasses import dataclass
from typing import Any

from sympy import Expr

from symq.derive.distributions.roles import SERVICE, VACATION, Role
from symq.derive.embedded.model import EmbeddedChain
from symq.derive.embedded.statement import ChainStatement, boundary, chain
from symq.symbols import lam, z


def _at_departures(on_resuming: Expr, *roles: Role) -> ChainStatement:
    """The equation at departures of one server with Poisson arrivals, in order of arrival.

    `on_resuming` is the z-transform of the number present when service starts again after the system has emptied: just
    z for M/G/1. `roles` are the distributions that it uses besides the service time.
    """
    in_service = SERVICE.function(lam - lam * z)
    step = (boundary(0) * on_resuming + chain - boundary(0)) * in_service / z
    return ChainStatement(step, (0,), (SERVICE, *roles), lam, in_order=True)


PLAIN = _at_departures(z)
_NOBODY = VACATION.function(lam)  # the probability that no one arrives during a vacation
_WITH_VACATIONS = _at_departures((VACATION.function(lam - lam * z) - _NOBODY) / (1 - _NOBODY), VACATION)


@dataclass(frozen=True, eq=False, repr=False)
class MG1(EmbeddedChain):
    """One server with Poisson arrivals, in order of arrival. `service` is a `Distribution`, or None for any.

    It is the `TransformEquation` of Pollaczek and Khinchine, and holds for rho = lam E[S] < 1.

    >>> MG1()["Wq"].body
    ES2*lam/(2*(1 - rho))
    >>> MG1()["Wq"].evaluate(lam=1, service={"1/4": 2, 1: 1})
    3/8
    """

    service: Any = None

    @property
    def written_statement(self) -> ChainStatement:
        return PLAIN


@dataclass(frozen=True, eq=False, repr=False)
class Vacations(EmbeddedChain):
    """M/G/1 whose server takes one vacation after another while the system is empty.

    >>> Vacations()["Wq"].evaluate(lam=1, ES="1/2", Cs=0, EV=3, Cv=1)
    13/4
    """

    service: Any = None
    vacation: Any = None

    @property
    def written_statement(self) -> ChainStatement:
        return _WITH_VACATIONS
