"""M/G/1 whose server takes one vacation after another while the system is empty."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from sympy import Add, Eq, Expr, Function, S, Symbol, binomial

from symq.core.formula import Definition, Formula, Requirement, Step, equation
from symq.core.model import Model
from symq.derive.distributions.roles import VACATION
from symq.derive.method import conclude, named, solved, written_out
from symq.derive.service import embedded
from symq.derive.service.mg1 import MG1
from symq.derive.service.moments import MEANS, SPREADS, SingleServer, moment_of
from symq.derive.service.residual import RESIDUAL, residual
from symq.symbols import ES, ES2, EV, EV2, Cv, lam, rho, s, symbol

Lq, W, Wq, W0 = map(symbol, ("Lq", "W", "Wq", "W0"))
_LASTS = Requirement(EV > 0, "for no vacations use M/G/1")
_DECOMPOSITION = Step(
    "A busy period starts with those who arrived during one vacation, and so the wait is that of the same queue "
    "without vacations, whose transform is {0}, plus an independent remainder of a vacation (Fuhrmann and Cooper's "
    "decomposition).",
    equation(symbol("lst_Wq"), Function("F")(s) * (1 - Function("lst_V")(s)) / (s * EV)),
    inline=(Function("F")(s),),
)


def _remainder(order: int) -> Expr:
    """A moment of what is left of a vacation, for one who arrives during it."""
    return residual(1 / EV, VACATION.moment(order + 1), order) if order else S.One


@dataclass(frozen=True, eq=False, repr=False)
class Vacations(SingleServer):
    """M/G/1 with multiple vacations, by the mean residual work. It holds for rho < 1, however long the vacations are.

    >>> Vacations()["Wq"].evaluate(lam=1, ES="1/2", Cs=0, EV=3, Cv=1)
    13/4
    """

    service: Any = None

    @property
    def _listed(self) -> tuple[str, ...]:
        return (*MEANS, *SPREADS)

    @property
    def assumptions(self) -> tuple[str, ...]:
        return (
            *MG1(self.service).assumptions,
            "Whenever the server finds the system empty, it leaves for an independent vacation.",
        )

    @property
    def symbols(self) -> tuple[Symbol, ...]:
        return (*super().symbols, EV, Cv, *(VACATION.moment(m) for m in range(3, max(self.known_moments, 3) + 1)))

    @property
    def abbreviations(self) -> tuple[Definition, ...]:
        return (*super().abbreviations, named(EV2, EV**2 * (1 + Cv**2)))

    @cached_property
    def relations(self) -> tuple[Eq, ...]:
        return (*super().relations, *VACATION.relations())

    def specialise(self, values: Mapping[str, object]) -> tuple[Model, dict[str, object]]:
        rest = VACATION.as_moments(values, max(self.known_moments, 6) if "vacation" in values else 0)
        model, rest = super().specialise(rest)
        order = VACATION.order(rest)
        assert isinstance(model, Vacations)
        return model._with(known_moments=order) if order > max(model.known_moments, 3) else model, rest

    def _requirements_for(self, exprs: list[Expr]) -> tuple[Requirement, ...]:
        order = VACATION.order(x.name for expr in exprs for x in expr.atoms(Symbol))
        # The second moment is possible whatever Cv is.
        return (*super()._requirements_for(exprs), *((_LASTS, *VACATION.requirements(order)[1:]) if order > 2 else ()))

    def _derive(self, name: str) -> Formula:
        if name == "Wq":
            return self._wait()
        if name == "W":
            return self.general(name, Wq + ES, "Wq", why="Add the customer's own service.")
        if name in ("L", "Lq"):
            time = name.replace("L", "W")
            return self.result(name, lam * symbol(time), time, why="By Little's law, multiply by the arrival rate.")
        return super()._derive(name)

    def _wait(self) -> Formula:
        layout = embedded.new_layout()
        remaining = residual(lam, ES2) + residual((1 - rho) / EV, EV2)
        balance = W0 + Lq * ES
        wait = solved(layout.field, Wq - balance.subs({W0: remaining, Lq: lam * Wq}), Wq)
        plain = wait.subs(layout.field.index(EV2), 0)
        extra = layout(wait - plain)
        spread = layout.product(extra.subs(EV2, EV**2 * (1 + Cv**2)))
        return self.general(
            "Wq",
            layout(plain) + spread,
            conclude(
                "Wq", balance, "An arrival waits for the service or vacation in progress, and for those in the queue."
            ),
            conclude(
                "W0", remaining, f"{RESIDUAL} Vacations add their triangles too, and fill the time that service leaves."
            ),
            conclude("Wq", layout(plain) + extra, "Write the queue's length by Little's law, and solve."),
            why="One term is the wait without vacations. Write the other by the vacation's coefficient of variation.",
        )

    def _plain(self, name: str) -> Expr:
        """A result for the same queue without vacations."""
        return written_out(MG1()[name])

    def _wait_moment(self, name: str, order: int) -> Formula:
        plain = [S.One, *(self._plain(moment_of("Wq", m).name) for m in range(1, order + 1))]
        layout = embedded.new_layout()
        terms = (binomial(order, m) * layout(plain[m]) * _remainder(order - m) for m in range(order + 1))
        why = "Expand the power of that sum, with the moments of the plain wait from the Pollaczek-Khinchine transform."
        return self.general(name, Add(*terms), _DECOMPOSITION, why=why)

    def _centred(self, variable: str) -> Expr:
        return self._plain("var_Wq") + _remainder(2) - _remainder(1) ** 2
