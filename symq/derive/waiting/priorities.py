"""The waits of the classes of an M/G/1 queue, for any class and any number of them, by residual work.

Each argument is carried out on one class and the totals of those above it, so it holds for every class by induction.
See Kleinrock, Queueing Systems II, chapter 3.
"""

from dataclasses import dataclass
from functools import cache
from typing import Any

from sympy import Basic, Expr, Sum, Symbol

from symq.algebra.field import Field
from symq.algebra.layout import Layout
from symq.algebra.nodes import j
from symq.core.formula import Step, equation
from symq.core.sources import LITTLE, RENEWAL_REWARD, WORK_CONSERVATION
from symq.derive.distributions.families import member
from symq.derive.embedded.mg1 import MG1
from symq.derive.method import cite, conclude, define, solved
from symq.derive.waiting.residual import RESIDUAL, residual
from symq.symbols import ES2, lam, rho, symbol

i = Symbol("i", integer=True, positive=True)
classes = symbol("classes")
W0 = symbol("W0")

# For class i: its mean service, the load of the classes above it, and the load and residual work down to it.
own, above, through, remaining = map(symbol, ("own", "sigma_above", "sigma_i", "W0_i"))


def load(last: Expr) -> Expr:
    """The load of the classes down to this one."""
    return Sum(member("rho", j), (j, 1, last))


def residual_work(last: Expr) -> Expr:
    """The mean remaining time of the service in progress, counting only the classes down to this one."""
    return residual(Sum(member("lam", j) * member("ES2", j), (j, 1, last)), 1)


def totals(number: Expr) -> dict[Symbol, Expr]:
    """The values, for this class, of the three symbols in which the waits are written.

    They are the load of the classes above it, the load down to and including it, and the residual work of the latter
    classes.
    """
    return {above: load(number - 1), through: load(number), remaining: residual_work(number)}


def of_class(expr: Expr, number: Expr = i) -> Expr:
    """A general result for the class with this number: its mean service, loads and residual work are put in.

    For the symbolic class i, the loads and the residual work keep their names.
    """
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
    """Raise `AssertionError` unless the difference is identically zero."""
    if field(difference):
        raise AssertionError(f"a step of the derivation does not hold: {difference}")


def _work(index: Expr) -> Expr:
    """The mean work that an arrival of this class finds ahead of it."""
    return member("U", index)


def for_each_class(text: str, stated: Basic, **options: Any) -> Step:
    """A step that holds for each class i."""
    return Step(text, stated, case=i <= classes, **options)


_WAIT, _STAY = member("Wq", i), member("W", i)
RESIDUAL_STEP = cite("W0", residual_work(classes), RESIDUAL, RENEWAL_REWARD)
_LOADS = for_each_class(
    "Let {0} be the load of the classes down to i, and {1} that of those above it.",
    equation(through, load(i)),
    inline=(through, above),
    basis="given",
    unprinted=(equation(above, load(i - 1)),),
)
_BY_LITTLE = "By Little's law, each queue holds work of its load times its wait."


def _work_ahead(last: Expr) -> Expr:
    """The mean work in the service in progress and in the queues of the classes down to `last`.

    By Little's law, the queue of class j holds the work rho_j Wq_j.
    """
    return W0 + Sum(member("rho", j) * member("Wq", j), (j, 1, last))


def pooled_work(load: Expr, residual: Expr) -> Expr:
    """The mean work in an M/G/1 queue with this load and this mean residual work: residual / (1 - load).

    It is taken from the derived wait in order of arrival, which equals the work that an arrival finds.
    """
    return MG1()["Wq"].body.xreplace({ES2: 2 * residual / lam, rho: load})


def _all_work(total: Expr, work: Expr) -> tuple[Step, Step]:
    """The two steps that define the unfinished work as `total`, and conclude that it equals `work`."""
    return (
        define("unfinished_work", total, "The work ahead of the lowest class is all the work."),
        conclude("unfinished_work", work, "It does not depend on the order of the classes."),
    )


@cache
def in_order() -> Discipline:
    """No priorities: every class waits for all the work that it finds."""
    field, work = Field(), Symbol("work", positive=True)
    wait = Layout(field)(solved(field, W0 + rho * work - work, work))
    text = f"Every class waits for the service in progress, and for all the queues. {_BY_LITTLE}"
    steps = (
        RESIDUAL_STEP,
        for_each_class(text, equation(0, _work_ahead(classes) - _WAIT), basis="cited", source=LITTLE),
        for_each_class("So the waits are equal, as in the Pollaczek-Khinchine formula.", equation(_WAIT, wait)),
    )
    work_steps = (*steps, *_all_work(_work_ahead(classes), wait))
    return Discipline("All classes are served in order of arrival.", wait, steps, wait, work_steps)


@cache
def non_preemptive() -> Discipline:
    """Priorities that never interrupt a service (Cobham, 1954).

    A class waits for the work `ahead` of it, and for the higher classes that arrive meanwhile. That work is the work
    ahead of the class `before` it, plus its own queue. So ahead * (1 - load down to the class) is the same for every
    class, and equals the residual work W0.
    """
    layout = Layout(field := Field())
    wait, ahead, before = (Symbol(name, positive=True) for name in ("wait", "ahead", "before"))
    by_work = layout(solved(field, ahead + above * wait - wait, wait))
    grown = layout.product(field.expr(solved(field, before + (through - above) * by_work - ahead, ahead)))
    _proved(field, grown * (1 - through) - before * (1 - above))
    found = solved(field, ahead * (1 - through) - W0, ahead)  # the invariant, whose value with no class is W0
    result = layout.product(by_work.subs(ahead, field.expr(found)))
    steps = (
        RESIDUAL_STEP,
        _LOADS,
        for_each_class(
            "An arrival of class i finds ahead of it the service in progress, and the queues down to its own. "
            + _BY_LITTLE,
            equation(_work(i), _work_ahead(i)),
            basis="cited",
            source=LITTLE,
        ),
        for_each_class(
            "It also waits for the higher classes that arrive while it waits.",
            equation(_WAIT, _work(i) + above * _WAIT),
            basis="given",
        ),
        for_each_class(
            "Solve this for the wait, and put it into the last term of the work ahead.",
            equation(_work(i), of_class(grown.xreplace({before: _work(i - 1)}))),
            condition=i >= 2,
        ),
        for_each_class(
            "So the work ahead, times the fraction of time that those classes leave free, is the same for every class.",
            equation(_work(i), of_class(layout(found))),
        ),
        for_each_class("This gives the wait (Cobham's formula).", equation(_WAIT, of_class(result))),
    )
    work = layout(found).subs(through, rho)
    assumption = "Class 1 has the highest priority, and a service is never interrupted."
    return Discipline(assumption, result, steps, work, (*steps, *_all_work(_work(classes), work)))


@cache
def preemptive() -> Discipline:
    """Priorities that interrupt a service, which later resumes.

    A customer stays for the work that it finds of its own and higher classes, for its own service, and for the higher
    classes that arrive meanwhile. Its wait is the time until service first starts, plus the interruptions.
    """
    layout = Layout(field := Field())
    stay = Symbol("stay", positive=True)
    found = pooled_work(through, remaining)
    total = solved(field, found + own + above * stay - stay, stay)
    start = layout.product(field.expr(total.subs(field.index(own), 0)))
    wait = start + layout.product(field.expr(total - field(start + own)))
    steps = (
        _LOADS,
        for_each_class(
            f"{RESIDUAL} Count only the classes down to i.",
            equation(remaining, residual_work(i)),
            basis="cited",
            source=RENEWAL_REWARD,
        ),
        for_each_class(
            "Class i never sees a lower class. The work of the classes down to it does not depend on the order in "
            "which they are served, so it is the Pollaczek-Khinchine wait of a queue of those classes alone.",
            equation(_work(i), of_class(found)),
            basis="cited",
            source=WORK_CONSERVATION,
        ),
        for_each_class(
            "A customer stays for that work, for its own service, and for the higher classes that arrive meanwhile. "
            "Its wait is that stay less its service, so it counts the time spent interrupted.",
            equation(_STAY, _work(i) + member("ES", i) + above * _STAY),
            basis="given",
            unprinted=(equation(_WAIT, _STAY - member("ES", i)),),
        ),
        for_each_class(
            "Solve, and take away the service.",
            equation(_WAIT, of_class(wait)),
            unprinted=(equation(_STAY, of_class(wait + own)),),
        ),
    )
    work = pooled_work(rho, W0)
    work_steps = (RESIDUAL_STEP, *steps[:3], *_all_work(_work(classes), work))
    assumption = "Class 1 has the highest priority. It interrupts a lower class, which later resumes where it stopped."
    return Discipline(assumption, wait, steps, work, work_steps, preempts=True)


DISCIPLINES = {"fcfs": in_order, "non-preemptive": non_preemptive, "preemptive": preemptive}
