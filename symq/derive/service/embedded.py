"""The Pollaczek-Khinchine equations, from the chain of the numbers that departures leave behind.

Everything here is for any service time: its transform stays an unknown. See Kleinrock, Queueing Systems I, chapter 5.
"""

from dataclasses import dataclass
from functools import cache

from sympy import Add, Expr, Function, IndexedBase, Max, Symbol, exp, factorial

from symq.algebra import series
from symq.algebra.field import Field
from symq.algebra.layout import Layout, times
from symq.algebra.rational import Rat
from symq.core.formula import Step, equation
from symq.derive.distributions.roles import SERVICE
from symq.derive.method import solved
from symq.symbols import ES, lam, n, rho, s, symbol, t, z

# The unknown transform, at lam (1 - z) and at s.
during = Symbol("during", positive=True)
transform = Symbol("transform", positive=True)

p0, pgf, L, lst_W, lst_Wq = map(symbol, ("p0", "pgf", "L", "lst_W", "lst_Wq"))
_B = Function("lst_S")
MORE = Symbol("...")  # the rest of a series


def new_layout() -> Layout:
    """Formulas are written in rho = lam E[S]."""
    return Layout(Field(abbreviations={ES: rho / lam}, size=64))


def shown(expr: Expr) -> Expr:
    """The expression as a step prints it."""
    return expr.xreplace({during: _B(lam * (1 - z)), transform: _B(s)})


def with_transform(expr: Expr, known: dict[Symbol, Expr]) -> Expr:
    """A result with known transforms put in. One that would stand on both sides of the line is first divided out."""
    above, below = expr.as_numer_denom()
    for unknown in known:
        if above.has(unknown) and below.has(unknown):
            slope = below.diff(unknown)
            expr = (above / unknown) / (slope + below.subs(unknown, 0) / unknown)
    return expr.xreplace(known)


@dataclass(frozen=True)
class Result:
    expr: Expr
    steps: tuple[Step, ...]


@cache
def solution() -> dict[str, Result]:
    """p0, pgf, L, lst_W and lst_Wq, each with all the steps that lead to it."""
    layout, u = new_layout(), Symbol("u")
    field = layout.field
    left, arrived = IndexedBase("Q"), IndexedBase("A")
    stationary = during * (p0 + (pgf - p0) / z)
    unscaled = solved(field, pgf - stationary, pgf)

    def near_one(value: Rat, order: int) -> list[Rat]:
        """The coefficients of the powers of u = 1 - z. One term is lost as the common zero at z = 1 cancels."""
        expansion = series.transform_series(field, SERVICE.moment, field(lam * u), order + 1)
        return series.expand(
            field, value.subs(field.index(during), expansion).subs(field.index(z), field(1 - u)), u, order
        )

    at_one = near_one(unscaled, 0)[0]
    idle = solved(field, at_one - 1, p0)
    number = unscaled.subs(field.index(p0), idle)
    mean = -near_one(number, 1)[1]
    stay = number.subs(field.index(during), field(transform)).subs(field.index(z), field(1 - s / lam))
    expansion = Add(*(SERVICE.moment(m) * (-lam) ** m / factorial(m) * u**m for m in range(3))).xreplace({u: 1 - z})

    def beginning(side: Expr) -> Expr:
        """The first two terms of a side of the transform, once u is divided out."""
        weights = (
            field(side.xreplace({during: expansion})).subs(field.index(z), field(1 - u)) / field(u)
        ).coefficients(field.index(u))
        return layout(weights[0]) + times(layout(weights[1]), 1 - z) + MORE

    top, bottom = layout.product(field.expr(number / idle)).as_numer_denom()
    cancelled = times(layout(idle), beginning(top), 1 / beginning(bottom))

    chain = (
        Step(
            "Look at the queue just after each departure. The next departure leaves behind those who are there now, "
            "less the one that it served, plus those who arrived during that service.",
            equation(left[n + 1], Max(left[n] - 1, 0, evaluate=False) + arrived[n + 1]),
        ),
        Step(
            "The arrivals in a service of length {0} are Poisson, with z-transform {1}. Averaged over the length, "
            "this is the Laplace transform of the service time.",
            equation(Function("A")(z), shown(during)),
            inline=(t, exp(-lam * t * (1 - z))),
        ),
        Step(
            "Take z-transforms in the steady state. The arrivals are independent of the queue, so the transforms "
            "multiply. Departures leave what arrivals find, and Poisson arrivals find the time average.",
            equation(pgf, shown(stationary)),
        ),
        Step("Solve for the transform.", equation(pgf, shown(layout.product(field.expr(unscaled))))),
        Step(
            "Near {0} the service transform is a series in the moments, which begins with these terms.",
            equation(shown(during), expansion + MORE),
            inline=(equation(z, 1),),
        ),
        Step(
            "Put this in, cancel {0}, and let {1} tend to 1, where the probabilities add up to 1.",
            equation(layout(at_one), 1),
            inline=(1 - z, z),
        ),
        Step("This fixes the probability of an empty system, which must be positive.", equation(p0, layout(idle))),
    )
    found = {"p0": Result(layout(idle), chain)}

    def add(name: str, source: str, expr: Expr, *steps: Step, text: str) -> None:
        found[name] = Result(expr, (*found[source].steps, *steps, Step(text, equation(symbol(name), shown(expr)))))

    product = layout.product
    add("pgf", "p0", product(field.expr(number)), text="This is the Pollaczek-Khinchine transform equation.")
    add(
        "L",
        "pgf",
        layout(mean),
        Step(
            "Put in the series again, and cancel {0} above and below.",
            equation(pgf, cancelled),
            inline=(1 - z,),
        ),
        text="The mean is the slope of this at 1: the Pollaczek-Khinchine mean-value formula.",
    )
    add(
        "lst_W",
        "pgf",
        product(field.expr(stay)),
        Step(
            "In order of arrival, a departure leaves behind exactly those who arrived during its own stay.",
            equation(pgf, Function("lst_W")(lam * (1 - z))),
        ),
        text="Call that argument s, and write z in terms of it.",
    )
    add(
        "lst_Wq",
        "lst_W",
        product(field.expr(stay / field(transform))),
        text="The stay is the wait plus an independent service, so divide by the transform of the service time.",
    )
    return found


def wait_moment(order: int) -> Expr:
    """The symbol of E[wait^order]."""
    return symbol("Wq" if order == 1 else f"moment{order}_Wq")


@cache
def takacs(order: int) -> Expr:
    """A moment of the wait in terms of the lower ones, by equating the powers of s in its transform equation."""
    layout = new_layout()
    field = layout.field
    expansion = series.transform_series(field, SERVICE.moment, field(s), order + 1)
    above, below = series.sides(field, field(solution()["lst_Wq"].expr).subs(field.index(transform), expansion), s)
    earlier = [field((-1) ** m * wait_moment(m) / factorial(m)) if m else field(1) for m in range(order)]
    value = series.next_coefficient(above, below, earlier) * field((-1) ** order * factorial(order))
    scale = lam / (1 - rho)
    return Add(*(scale * term for term in Add.make_args(field.expr(value / field(scale)))))
