"""M/G/1: one server, Poisson arrivals, and any service time."""

from dataclasses import dataclass
from typing import Any

from sympy import Add, Eq, Expr, Function, Piecewise, S

from symq.core.formula import Formula, Requirement, Step, equation
from symq.derive.distributions import inversion
from symq.derive.method import conclude, named
from symq.derive.service import busy, embedded
from symq.derive.service.delays import delayed_exponentials
from symq.derive.service.moments import MEANS, MOMENT, SPREADS, SingleServer
from symq.derive.service.residual import RESIDUAL, residual
from symq.symbols import ES, ES2, lam, n, rho, s, symbol, t, z

MAX_ATOMS = 30  # values of a table for which the times are inverted
COUNTS = ("p_n", "tail_L", "cdf_L", "quantile_L")
TIMES = tuple(f"{kind}_{x}" for x in ("W", "Wq") for kind in ("tail", "cdf", "quantile"))
TRANSFORMS = ("pgf", "lst_W", "lst_Wq")
BUSY = ("busy_period", "var_busy_period", "std_busy_period", "busy_served")
IN_DISC = (Requirement(z <= 1), Requirement(z >= -1))

L, Lq, W, Wq = map(symbol, ("L", "Lq", "W", "Wq"))


def in_power(text: str, name: str, body: Expr, order: int) -> Step:
    """The step that reads a moment off a power of s."""
    return Step(text, equation(symbol(name), body), inline=(s**order,))


def _over(name: str, denominator: Expr) -> Expr:
    """The constant that a transform of the embedded chain has over this denominator."""
    layout = embedded.new_layout()
    return layout(embedded.solution()[name].expr * denominator)


@dataclass(frozen=True, eq=False, repr=False)
class MG1(SingleServer):
    """One server with Poisson arrivals, in order of arrival. `service` is a `Distribution`, or None for any.

    The z-transform of the chain embedded at departures is solved with the service transform as an unknown, and the
    moments come from its series (Pollaczek and Khinchine). It holds for rho = lam E[S] < 1.

    >>> MG1()["Wq"].body
    ES2*lam/(2*(1 - rho))
    >>> MG1()["Wq"].evaluate(lam=1, service={"1/4": 2, 1: 1})
    3/8
    """

    service: Any = None

    @property
    def _listed(self) -> tuple[str, ...]:
        known = (*COUNTS, *TIMES) if self.law else ()
        return ("p0", *MEANS[:2], "P_wait", *MEANS[2:], "W0", *SPREADS, *TRANSFORMS, *known, *BUSY)

    def _has(self, name: str) -> bool:
        return super()._has(name) or name in (*COUNTS, *TIMES, "lst_S")

    def _obstacle(self, name: str) -> str:
        law = self.law
        if law and law.transform is None and name in (*TRANSFORMS, *COUNTS, *TIMES, "lst_S"):
            return "it depends on the whole distribution of the service time, and only moments are known"
        if law and name in TIMES and not (inversion.is_rational(law.transform, s) or self._atoms):
            return (
                "symq inverts the transform only for exponential stages, or a table of at most "
                f"{MAX_ATOMS} positive times"
            )
        return super()._obstacle(name)

    @property
    def _atoms(self) -> tuple[tuple[Expr, Expr], ...]:
        atoms = self.law._atoms if self.law else ()
        return atoms if len(atoms) <= MAX_ATOMS and all(x != 0 for x, _ in atoms) else ()

    @property
    def assumptions(self) -> tuple[str, ...]:
        found = (
            "Arrivals are Poisson, and one server takes them in order of arrival.",
            "Service times are independent, and all have one distribution.",
            self._about_law,
        )
        return tuple(filter(None, found))

    def _derive(self, name: str) -> Formula:
        if name in ("p0", "L"):
            result = embedded.solution()[name]
            return self.general(name, result.expr, *result.steps)
        if name in ("Lq", "W", "Wq", "P_wait", "W0"):
            return self._mean(name)
        if name in (*TRANSFORMS, "lst_S"):
            return self._transform(name)
        if name in ("p_n", "tail_L"):
            return self._count(name)
        if name in ("tail_W", "tail_Wq"):
            return self._time(name)
        found = MOMENT.fullmatch(name)
        if name in ("busy_period", "busy_served") or (found and found[2] == "busy_period"):
            return self._busy(name, int(found[1]) if found else 1)
        return super()._derive(name)

    def _mean(self, name: str) -> Formula:
        solution, layout = embedded.solution(), embedded.new_layout()
        if name == "P_wait":
            busy_server = 1 - symbol("p0")
            first = conclude(name, busy_server, "Poisson arrivals find the server busy as often as it is busy.")
            return self.result(
                name, busy_server.subs(symbol("p0"), solution["p0"].expr), "p0", first, why="Put in the result above."
            )
        if name == "W0":
            return self.general(name, residual(lam, ES2), why=RESIDUAL)
        in_queue = layout(solution["L"].expr - rho)
        wait = layout(in_queue / lam)
        story = [
            *solution["L"].steps,
            conclude("Lq", in_queue, "Take away the mean number in service, which is the load."),
            conclude("Wq", wait, "By Little's law, divide by the arrival rate."),
            conclude("W", wait + ES, "Add the customer's own service."),
        ]
        story = story[: len(story) - {"Lq": 2, "Wq": 1, "W": 0}[name]]
        return self.general(name, story[-1].equation.rhs, *story)  # type: ignore[union-attr]

    def _wait_moment(self, name: str, order: int) -> Formula:
        why = (
            "Expand both transforms in their moments, clear the denominator, and equate the terms in {0}. This gives "
            "the moment from the lower ones (Takács's recurrence)."
        )
        found = embedded.takacs(order)
        return self.general(name, found, "Wq", *embedded.solution()["lst_Wq"].steps, in_power(why, name, found, order))

    def _centred(self, variable: str) -> Expr:
        if variable == "busy_period":
            return busy.written(busy.moment(2) - busy.moment(1) ** 2)
        # The term of the second moment that holds the mean wait is a multiple of the squared mean.
        layout, mean = embedded.new_layout(), MG1()["Wq"].body
        terms = (layout(term / mean) * Wq if term.has(Wq) else term for term in Add.make_args(embedded.takacs(2)))
        return Add(*terms) - Wq**2

    def _busy(self, name: str, order: int) -> Formula:
        if name == "busy_served":
            why = "The server works throughout a busy period, so divide its mean by the mean service (Wald's identity)."
            return self.general(name, busy.written(busy.moment(1) / ES), "busy_period", why=why)
        why, found = (
            "Expand both sides in their moments, and equate the terms in {0}.",
            busy.written(busy.moment(order)),
        )
        return self.general(name, found, busy.EQUATION, in_power(why, name, found, order))

    # Transforms, and the distributions that they invert to.

    def _put_in(self, expr: Expr) -> Expr:
        """A result of the embedded chain, with this service time's transform for the unknown."""
        known = {embedded.during: self.arrivals_transform(z), embedded.transform: self.transform(s)}
        return embedded.with_transform(expr, known) if self.law else expr.xreplace(known)

    def _to_invert(self, name: str) -> Expr:
        """A transform. Where the mean is a number, the load is written out so that common factors cancel."""
        found = self._put_in(embedded.solution()[name].expr)
        return found.subs(rho, lam * self.law.mean) if self.law and self.law.mean.is_number else found

    def _transform(self, name: str) -> Formula:
        if name == "lst_S":
            body = self.transform_or_limit(s)
            return self.result(name, body, why="This is the transform of the service time, as given.")
        found, (x, origin) = embedded.solution()[name], (z, 1) if name == "pgf" else (s, 0)
        needs = IN_DISC if name == "pgf" else ()
        if self.law is None:
            return self.result(name, self._put_in(found.expr), *found.steps, needs=needs)
        layout, where = self.new_layout(), []
        if (value := inversion.reduced(layout, self._put_in(found.expr), x)) is not None and self._substitutes:
            body = layout.product(layout.field.expr(value))
        else:
            unknown = embedded.during if name == "pgf" else embedded.transform
            if (known := self._put_in(unknown)).is_Add or not self._substitutes:
                where = [named(symbol("pgf_A" if name == "pgf" else "lst_S"), known)]
            body = found.expr.xreplace({unknown: where[0].symbol}) if where else self._put_in(found.expr)
            body = Piecewise((S.One, Eq(x, origin)), (body, True))
        given = equation(Function("lst_S")(s), self.transform(s))
        last = Step("Put in the transform of this service time, {0}.", equation(symbol(name), body), inline=(given,))
        return self.result(name, body, *found.steps, last, where=where, needs=needs)

    def _count(self, name: str) -> Formula:
        if len(self._atoms) == 1:
            return self._constant_count(name)
        pgf = symbol("pgf")
        transform = pgf if name == "p_n" else (1 - pgf) / (1 - z)
        known = self._to_invert("pgf")
        found = inversion.in_count(self.new_layout(), known if name == "p_n" else 1 / (1 - z) - known / (1 - z))
        story = [] if name == "p_n" else [Step("The tails have the z-transform {0}.", inline=(transform,))]
        return self.result(name, found.expr, "pgf", *story, why=found.how, where=found.where)

    def _constant_count(self, name: str) -> Formula:
        scale = _over("pgf", (1 - z / embedded.during) / (1 - z))

        def at_most(count: Expr) -> Expr:
            return scale * delayed_exponentials(((S.One, S.One),), count, rho)

        first = conclude(
            "cdf_L",
            at_most(n),
            "Divide by 1 - z for the running totals. What is left is a geometric series in z over the exponential; "
            "expand each of its terms, and collect the powers of z.",
        )
        if name == "tail_L":
            return self.result(name, 1 - at_most(n), "pgf", first, why="The tail is the complement.")
        return self.result(name, at_most(n) - at_most(n - 1), "pgf", first, why="Take the difference of two totals.")

    def _time(self, name: str) -> Formula:
        source = name.replace("tail", "lst")
        if atoms := self._atoms:
            time, rate = t, lam
            if len(atoms) == 1:  # count time in services
                time, rate, atoms = t / atoms[0][0], rho, ((S.One, S.One),)
            delays = atoms if name == "tail_W" else ((S.Zero, S.One),)
            total = Add(*(weight * delayed_exponentials(atoms, time - x, rate) for x, weight in delays))
            scale = _over("lst_Wq", (s - lam + lam * embedded.transform) / s)
            why = (
                "Divide by s for the distribution function, and expand in a geometric series in the transform of the "
                "service time. Each exponential in it is a delay, so the series inverts term by term, and ends."
            )
            return self.result(name, 1 - scale * total, source, why=why)
        transform = (1 - symbol(source)) / s
        found = inversion.in_time(self.new_layout(), 1 / s - self._to_invert(source) / s)
        first = Step("The tail has the Laplace transform {0}.", inline=(transform,))
        return self.result(name, found.expr, source, first, why=found.how, where=found.where)
