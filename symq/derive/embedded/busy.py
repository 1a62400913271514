"""The busy period of a single server, from Takács's equation G(s) = B(s + lam - lam G(s))."""

from functools import cache

from sympy import Add, Dummy, Expr, Function, S, bell, factorial

from symq.algebra import series
from symq.algebra.field import Field
from symq.algebra.rational import Rat
from symq.core.formula import Step, equation
from symq.core.sources import BUSY_PERIOD
from symq.derive.distributions.measures import moment_of
from symq.derive.distributions.roles import SERVICE
from symq.symbols import ES, lam, rho, s

idle = Dummy("idle", dummy_index=25, positive=True)  # 1 - rho, kept whole so that the terms stay apart
transform = Function("G")
SHIFTED = s + lam - lam * transform(s)

EQUATION = Step(
    "Each customer who arrives during the first service of a busy period starts a busy period of their own, with the "
    "same transform {0}. The order of service does not change its length.",
    equation(transform(s), SERVICE.function(SHIFTED)),
    inline=(transform(s),),
    basis="cited",
    source=BUSY_PERIOD,
)


def _cut(field: Field, value: Rat, order: int) -> Rat:
    """A polynomial in s, without its powers above the order."""
    parts = value.coefficients(field.index(s))[: order + 1]
    return sum((part * field(s) ** power for power, part in enumerate(parts)), field(0))


def _composed(field: Field, weights: list[Expr], x: Rat, order: int) -> Rat:
    """The polynomial with the coefficients `weights`, lowest first, at the series x, cut off after s^order."""
    total = field(0)
    for weight in reversed(weights):
        total = _cut(field, total * x, order) + field(weight)
    return total


@cache
def delayed(moments: tuple[Expr, ...]) -> Expr:
    """A moment of a busy period that starts with an initial delay, and lasts until all who arrive are served.

    `moments` are the delay's, from the first on, and the result has the order of the last. It is written in the symbol
    `idle`, which stands for 1 - rho.

    With B the transform of a service and G that of an ordinary busy period, the transform sought is the delay's at x =
    s + lam - lam G(s). Takács's equation says x = s + lam - lam B(x), whose linear term is rho x. Moving that to the
    left leaves an iteration that gains one power of s each time.
    """
    order, field = len(moments), Field()
    nonlinear_terms = [S.Zero, S.Zero, *((-1) ** m * SERVICE.moment(m) / factorial(m) for m in range(2, order + 1))]
    x = field(s / idle)
    for reached in range(2, order + 1):
        x = (field(s) - field(lam) * _composed(field, nonlinear_terms[: reached + 1], x, reached)) / field(idle)
    delay = [(-1) ** m * moment / factorial(m) for m, moment in enumerate((S.One, *moments))]
    last = series.sides(field, _composed(field, delay, x, order), s)
    return field.expr(last[0][order] / last[1][0] * field((-1) ** order * factorial(order))).expand()


def with_load(expr: Expr) -> Expr:
    """The expression with each term factored, and with the symbol `idle` written out as 1 - rho."""
    return Add(*(term.factor() for term in Add.make_args(expr))).xreplace({idle: 1 - rho})


@cache
def moment(order: int) -> Expr:
    """The moment of this order of the M/G/1 busy period, written in the symbol `idle`, which stands for 1 - rho.

    A busy period is the time to clear an initial delay of one service.
    """
    found = delayed(tuple(SERVICE.moment(m + 1) for m in range(order)))
    return found.subs(ES, (1 - idle) / lam).expand() if order > 1 else found


def cleared_moment(delay: list[Expr], order: int) -> Expr:
    """A moment of the time to serve an initial delay and all who arrive meanwhile, in the busy period's moments.

    `delay` lists the delay's moments from order 1 on. The transform of that time is the delay's at s + lam - lam G(s),
    where G is the busy period's. Faà di Bruno's formula gives its derivatives at 0 by Bell polynomials.
    """
    inner = [lam * moment_of("busy_period", power) + (1 if power == 1 else 0) for power in range(1, order + 1)]
    return Add(*(delay[parts - 1] * bell(order, parts, inner[: order - parts + 1]) for parts in range(1, order + 1)))


def steps(order: int) -> list[Step]:
    """From the equation of the busy period to each of its moments up to this order."""
    service = [SERVICE.moment(power + 1) for power in range(order)]
    found = [EQUATION]
    for power in range(1, order + 1):
        name = moment_of("busy_period", power)
        text = "Its derivative of order {0} at 0 is an equation in the moments."
        derivative = equation(name, cleared_moment(service, power))
        found += [
            Step(text, derivative, inline=(S(power),), basis="cited", source=BUSY_PERIOD),
            Step("Solve it.", equation(name, with_load(moment(power)))),
        ]
    return found
