"""The waits of the classes of an M/G/1 queue, for any class and any number of them, by residual work.

Each argument is carried out on one class and the totals of those above it, so it holds for every class by induction.
See Kleinrock, Queueing Systems II, chapter 3.
"""

from dataclasses import dataclass
from functools import cache

from sympy import Expr, Sum, Symbol

from symq.algebra.field import Field
from symq.algebra.layout import Layout
from symq.algebra.nodes import j
from symq.core.formula import Step, equation
from symq.derive.distributions.families import member
from symq.derive.method import solved
from symq.derive.service.mg1 import MG1
from symq.derive.service.residual import RESIDUAL, residual
from symq.symbols import ES2, lam, rho, symbol

i = Symbol("i", integer=True, positive=True)
classes = symbol("classes")
W0 = symbol("W0")

# For class i: its mean service, the load of the classes above it, and the load and residual work down to it.
own, above, through, remaining = map(symbol, ("own", "sigma_above", "sigma_i", "W0_i"))


def load(last: Expr) -> Expr:
    return Sum(member("rho", j), (j, 1, last))


def residual_work(last: Expr) -> Expr:
    return residual(Sum(member("lam", j) * member("ES2", j), (j, 1, last)), 1)


def totals(number: Expr) -> dict[Symbol, Expr]:
    return {above: load(number - 1), through: load(number), remaining: residual_work(number)}


def of_class(expr: Expr, number: Expr = i) -> Expr:
    """A result for one class. For class i itself the totals keep their names."""
    return expr.xreplace({own: member("ES", number), **({} if number == i else totals(number))})


@dataclass(frozen=True)
class Discipline:
    """The mean wait of a class and the unfinished work, each with its steps. `preempts` if lower classes are unseen."""

    assumption: str
    wait: Expr
    wait_steps: tuple[Step, ...]
    work: Expr
    work_steps: tuple[Step, ...]
    preempts: bool = False


def _proved(field: Field, difference: Expr) -> None:
    if field(difference):
        raise AssertionError(f"a step of the derivation does not hold: {difference}")


def _work(index: Expr) -> Expr:
    return member("U", index)


_WAIT, _STAY = member("Wq", i), member("W", i)
_RESIDUAL = Step(RESIDUAL, equation(W0, residual_work(classes)))
_LOADS = Step(
    "Let {0} be the load of the classes down to i, and {1} that of those above it.",
    equation(through, load(i)),
    inline=(through, above),
)
_AHEAD = W0 + Sum(member("rho", j) * member("Wq", j), (j, 1, i))


def pooled_work(load: Expr, residual: Expr) -> Expr:
    """The work in an M/G/1 queue, which is its wait in order of arrival."""
    return MG1()["Wq"].body.xreplace({ES2: 2 * residual / lam, rho: load})


@cache
def in_order() -> Discipline:
    wait = pooled_work(rho, W0)
    steps = (
        _RESIDUAL,
        Step(
            "The Poisson streams merge into one, whose service time is the mixture of the classes'. Every class "
            "waits for the work that it finds, as in the Pollaczek-Khinchine formula.",
            equation(_WAIT, wait),
        ),
    )
    return Discipline("All classes are served in order of arrival.", wait, steps, wait, steps)


@cache
def non_preemptive() -> Discipline:
    layout = Layout(field := Field())
    wait, ahead, before = (Symbol(x, positive=True) for x in ("wait", "ahead", "before"))
    by_work = layout(solved(field, ahead + above * wait - wait, wait))
    grown = layout.product(field.expr(solved(field, before + (through - above) * by_work - ahead, ahead)))
    _proved(field, grown * (1 - through) - before * (1 - above))
    found = solved(field, ahead * (1 - through) - W0, ahead)  # the invariant, whose value with no class is W0
    result = layout.product(by_work.subs(ahead, field.expr(found)))
    names = {ahead: _work(i), before: _work(i - 1)}
    steps = (
        _RESIDUAL,
        _LOADS,
        Step(
            "An arrival of class i finds ahead of it the service in progress, and the queues down to its own. By "
            "Little's law, each queue holds work of its load times its wait.",
            equation(_work(i), _AHEAD),
        ),
        Step(
            "It also waits for the higher classes that arrive while it waits.",
            equation(_WAIT, _work(i) + above * _WAIT),
        ),
        Step(
            "Solve this for the wait, and put it into the last term of the work ahead.",
            equation(_work(i), of_class(grown.xreplace(names))),
        ),
        Step(
            "So the work ahead, times the fraction of time that those classes leave free, is the same for every class.",
            equation(_work(i), of_class(layout(found))),
        ),
        Step("This gives the wait (Cobham's formula).", equation(_WAIT, of_class(result))),
    )
    work = layout(found).subs(through, rho)
    last = Step(
        "The work ahead of the lowest class is all the work. It does not depend on the order of the classes.",
        equation(symbol("unfinished_work"), work),
    )
    assumption = "Class 1 has the highest priority, and a service is never interrupted."
    return Discipline(assumption, result, steps, work, (*steps[:-1], last))


@cache
def preemptive() -> Discipline:
    layout = Layout(field := Field())
    stay, share = Symbol("stay", positive=True), Symbol("share", positive=True)
    found = pooled_work(through, remaining)
    total = solved(field, found + own + above * stay - stay, stay)
    start = layout.product(field.expr(total.subs(field.index(own), 0)))
    wait = start + layout.product(field.expr(total - field(start + own)))
    steps = (
        _LOADS,
        Step(f"{RESIDUAL} Count only the classes down to i.", equation(remaining, residual_work(i))),
        Step(
            "Class i never sees a lower class. The work of the classes down to it does not depend on the order in "
            "which they are served, so it is the Pollaczek-Khinchine wait of a queue of those classes alone.",
            equation(_work(i), of_class(found)),
        ),
        Step(
            "A customer stays for that work, for its own service, and for the higher classes that arrive meanwhile.",
            equation(_STAY, _work(i) + member("ES", i) + above * _STAY),
        ),
        Step(
            "Solve, and take away the service. The wait counts the time spent interrupted.",
            equation(_WAIT, of_class(wait)),
        ),
    )
    # `share` is the class's own part of the residual work.
    held = (through - above) * start + share / (1 - above)
    _proved(field, held - (found - pooled_work(above, remaining - share)))
    parts = of_class(member("rho", i) * start + residual(member("lam", i), member("ES2", i)) / (1 - above))
    work = pooled_work(rho, W0)
    work_steps = (
        *steps,
        Step(
            "Count the work of class i from these times: that of those not yet started, and the rest of those who "
            "are, whose service the higher classes stretch. It reduces to a difference.",
            equation(parts, _work(i) - _work(i - 1)),
        ),
        Step(
            "So the sum over the classes telescopes, to a total that does not depend on their order.",
            equation(symbol("unfinished_work"), work),
        ),
    )
    assumption = "Class 1 has the highest priority. It interrupts a lower class, which later resumes where it stopped."
    return Discipline(assumption, wait, steps, work, work_steps, preempts=True)


DISCIPLINES = {"fcfs": in_order, "non-preemptive": non_preemptive, "preemptive": preemptive}
