"""M/G/1 with several classes of customer, for a given number of classes or a symbolic one."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from sympy import Basic, Eq, Expr, Indexed, Integer, Piecewise, S, Sum, Symbol, factor_terms

from symq.algebra.field import Field
from symq.algebra.layout import Layout
from symq.algebra.nodes import j
from symq.algebra.precision import cached_property
from symq.core.formula import Definition, Formula, Requirement, Step, equation
from symq.core.model import Model
from symq.core.sources import LITTLE
from symq.derive.distributions.families import chosen_count, highest, member, unrolled
from symq.derive.distributions.letters import KendallLetter, squared_variation
from symq.derive.distributions.roles import SERVICE
from symq.derive.embedded.mg1 import MG1
from symq.derive.method import Method, cite, conclude, define, named
from symq.derive.waiting import priorities
from symq.derive.waiting.priorities import DISCIPLINES, RESIDUAL_STEP, W0, i, of_class
from symq.errors import InvalidModel, InvalidParameter
from symq.symbols import ES, ES2, c, lam, quantity, rho, symbol

MAX_CLASSES = 32
_MEANS = ("W", "Wq", "L", "Lq")
_OF_SERVICE = ("ES", "mu", "ES2", "Cs", "Cs2", "std_S", "var_S")
_OF_CLASS = re.compile(r"(Wq|W|Lq|L)_(i|[1-9]\d?)")


@dataclass(frozen=True, eq=False, repr=False)
class PriorityQueue(Method):
    """One server, and Poisson classes with any service times. Class 1 has the highest priority.

    `discipline` is "non-preemptive", "preemptive" (resume) or "fcfs". With `classes` None their number is a symbol,
    and the parameters that are given (`lam_1`, `ES_1`, `ES2_1`, `lam_2`...) choose it. `variation` is a squared
    coefficient of variation that all the classes have, and `shared` names the parameters that are given once for all.

    >>> PriorityQueue("preemptive")["W_2"].evaluate(lam_1=1, ES_1="1/4", Cs_1=1, lam_2=1, ES_2="1/4", Cs_2=1)
    2/3
    """

    discipline: str = "non-preemptive"
    classes: int | None = None
    variation: Expr | None = field(default=None, kw_only=True)
    shared: tuple[str, ...] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        if self.discipline not in DISCIPLINES:
            raise InvalidModel(f"there is no discipline {self.discipline!r}; use one of {', '.join(DISCIPLINES)}")
        if self.classes is not None:
            object.__setattr__(self, "classes", chosen_count({"classes": self.classes}, "classes", MAX_CLASSES))

    @property
    def _rule(self) -> priorities.Discipline:
        """The derived waits and unfinished work of the model's discipline."""
        return DISCIPLINES[self.discipline]()

    @property
    def _numbers(self) -> range:
        """The numbers of the classes, from 1. It is empty while their count is a symbol."""
        return range(1, (self.classes or 0) + 1)

    def _written(self, expr: Expr) -> Expr:
        """An expression that was derived for any number of classes, rewritten for this model.

        If all classes share a coefficient of variation, it replaces their second moments. With a definite number of
        classes every sum is written out. Otherwise only sums with a numeric limit are, and each rho[j] becomes lam[j]
        ES[j].
        """
        if self.variation is not None:
            seconds = (term for term in expr.atoms(Indexed) if term.base.name == "ES2")
            expr = expr.xreplace({term: self._second(term.indices[0]) for term in seconds})
            expr = expr.xreplace({total: factor_terms(total) for total in expr.atoms(Sum)})
        if self.classes:
            return unrolled(expr, {priorities.classes: Integer(self.classes)})
        expr = expr.xreplace({total: unrolled(total, {}) for total in expr.atoms(Sum) if total.limits[0][2].is_Integer})
        loads = (term for term in expr.atoms(Indexed) if term.base.name == "rho")
        return expr.xreplace({load: member("lam", *load.indices) * member("ES", *load.indices) for load in loads})

    def _second(self, number: Expr | int) -> Expr:
        """The second moment of a class's service time: its own symbol, or its value by the shared variation."""
        return member("ES2", number) if self.variation is None else (1 + self.variation) * member("ES", number) ** 2

    def _total(self, term: Expr) -> Expr:
        """The sum over all classes of a term in the index j."""
        return self._written(Sum(term, (j, 1, priorities.classes)))

    def specialise(self, values: Mapping[str, object]) -> tuple[Model, dict[str, object]]:
        """The model with as many classes as the arguments number, and the arguments that are left as values.

        Each service distribution is replaced by its first two moments. A parameter of the service with no number, such
        as ES, is shared by all classes.
        """
        count = chosen_count(values, "classes", MAX_CLASSES)
        if self.classes and (count > self.classes or ("classes" in values and count != self.classes)):
            raise InvalidParameter(f"{self.name} has {self.classes} classes, not {count}; leave out the others", count)
        if not (count or self.classes):
            raise InvalidParameter(
                f"{self.name} takes its parameters by class; give lam_1, ES_1 and ES2_1 (or Cs_1), then lam_2..."
            )
        rest = {name: value for name, value in values.items() if name != "classes"}
        for number in range(1, count + 1):
            rest = SERVICE.of_class(number).as_moments(rest)
        rest = SERVICE.as_moments(rest)
        shape = {"classes": self.classes or count, "shared": tuple(name for name in _OF_SERVICE if name in rest)}
        return self if shape == {"classes": self.classes, "shared": self.shared} else self._with(**shape), rest

    def of_kinds(self, arrivals: KendallLetter | None, service: KendallLetter | None) -> Model | None:
        """The model in which every class has the variation that the service's Kendall letter fixes.

        It is None if the letter fixes none, or if a letter is given for the arrivals.
        """
        variation = squared_variation(service) if service and not arrivals else None
        return None if variation is None else self._with(variation=variation)

    def instances(self, names: Iterable[str]) -> tuple[Model, ...]:
        """The models with a definite number of classes on which to try a claim that names these symbols."""
        if self.classes:
            return (self,)
        names = list(names)
        count = max(highest(names), 2)
        # A claim that lists the classes' parameters, such as lam_2, is about just so many classes. Any other is also
        # tried with one class more.
        listed = any(highest([name]) >= 2 and not _OF_CLASS.fullmatch(name) for name in names)
        counts = [number for number in ((count,) if listed else (count, count + 1)) if number <= MAX_CLASSES]
        return tuple(self._with(classes=each, name=f"{self.name} with {each} classes") for each in counts) or (self,)

    @property
    def symbols(self) -> tuple[Symbol, ...]:
        """Each class's rate and service moments; or just the number of classes, while that is a symbol."""
        names = ("lam", "ES", "ES2") if self.variation is None else ("lam", "ES")
        numbered = (member(name, number) for number in self._numbers for name in names)
        return tuple(numbered) or (priorities.classes,)

    @cached_property
    def abbreviations(self) -> tuple[Definition, ...]:
        return (
            Definition(rho, self._total(member("rho", j)), "load of all classes"),
            Definition(lam, self._total(member("lam", j)), "arrival rate of all classes"),
            *map(_load_of, self._numbers),
        )

    @cached_property
    def relations(self) -> tuple[Eq, ...]:
        """The equations that tie other accepted arguments to each class's parameters. q_i is a class's share of lam."""
        found = [equation(c, S.One)]
        for number in self._numbers:
            found += SERVICE.of_class(number).relations()
            found += [equation(member(name, number), symbol(name)) for name in self.shared]
            if self.variation is not None:
                found.append(equation(member("Cs2", number), self.variation))
            found.append(equation(member("mu", number), 1 / member("ES", number)))
            found.append(equation(member("lam", number), member("q", number) * lam))
        return tuple(found)

    @property
    def requirements(self) -> tuple[Requirement, ...]:
        return self._needs(self.classes or priorities.classes, rho)

    def _needs(self, last: Expr | int, load: Expr) -> tuple[Requirement, ...]:
        """The requirements that `load` is below 1, and that the classes down to `last` have possible moments."""
        roles = (SERVICE.of_class(number) for number in self._numbers if number <= last)
        moments = (need for role in roles for need in role.requirements(2))
        return (Requirement(load < 1, stability=True), *(moments if self.variation is None else ()))

    def _requirements_for(self, exprs: list[Expr]) -> tuple[Requirement, ...]:
        return ()  # each result states its own: under preemption, a class does not need those below it to be stable

    @property
    def assumptions(self) -> tuple[str, ...]:
        found = ("Each class is a Poisson stream with its own service times, served in order.", self._rule.assumption)
        spread = f"In every class, the squared coefficient of variation of the service time is {self.variation}."
        return found if self.variation is None else (*found, spread)

    @cached_property
    def measures(self) -> tuple[str, ...]:
        each = [f"{name}_{number}" for number in self._numbers or "i" for name in _MEANS]
        law = () if self._rule.preempts else ("Wq_weighted",)
        return ("p0", "throughput", "utilization", *each, *_MEANS, "W0", "unfinished_work", *law, "busy_period")

    def offers(self, name: str) -> bool:
        if found := _OF_CLASS.fullmatch(name):
            return found[2] == "i" or int(found[2]) <= (self.classes or MAX_CLASSES)
        return name in self.measures

    def why_not(self, name: str) -> str:
        if found := _OF_CLASS.fullmatch(name):
            return f"class {found[2]} has no parameters, such as lam_{found[2]}"
        if name == "Wq_weighted":
            return "preemption conserves the unfinished_work, and not that sum"
        return "symq derives only the means of its classes"

    @cached_property
    def _opening(self) -> Step:
        """The step that names the parameters of class j. It ties them to the numbered ones, where there are such."""
        stated = [equation(priorities.classes, Integer(self.classes))] if self.classes else []
        for number in self._numbers:
            values = {name: member(name, number) for name in ("lam", "ES", "rho")} | {"ES2": self._second(number)}
            stated += [equation(member(name, j).base[number], value) for name, value in values.items()]
        text = "Class j has the arrival rate {0}, a service time with the moments {1} and {2}, and the load {3}."
        inline = tuple(member(name, j) for name in ("lam", "ES", "ES2", "rho"))
        return Step(text, inline=inline, basis="given", unprinted=tuple(stated))

    def _derive(self, name: str) -> Formula:
        """The formula of a measure of one class, such as Wq_2, or of all the classes together."""
        if found := _OF_CLASS.fullmatch(name):
            return self._of_class(name, found[1], i if found[2] == "i" else Integer(found[2]))
        rule, needs = self._rule, self.requirements
        if name == "unfinished_work":
            return self.result(name, rule.work, self._opening, *rule.work_steps, needs=needs)
        if name == "busy_period":
            return self._busy_period(lam)
        if name == "W0":
            body = self._written(priorities.residual_work(priorities.classes))
            return self.result(name, body, self._opening, RESIDUAL_STEP, needs=needs)
        if name == "Wq_weighted":
            total = Sum(member("rho", j) * member("Wq", j), (j, 1, priorities.classes))
            first = define(name, total, "This is the work in the queue: all but that of the service in progress.")
            body = Layout(Field()).product(rule.work - W0)
            why = "So no order of the classes changes it (Kleinrock's conservation law)."
            return self.result(name, body, self._opening, *rule.work_steps, first, why=why, needs=needs)
        if name in ("L", "Lq"):
            return self._of_all_classes(name)
        if name in ("W", "Wq"):
            count = symbol(name.replace("W", "L"))
            step = cite(name, count / lam, "Use Little's law for all classes together.", LITTLE)
            return self.result(name, count / lam, count.name, step)
        busy = "By Little's law for the server alone, each class keeps it busy for its load."
        step = {
            "throughput": define(name, lam, "Nobody is refused, so all who arrive are admitted."),
            "utilization": cite(name, rho, busy, LITTLE),
            "p0": cite(name, 1 - rho, f"{busy} Otherwise the system is empty.", LITTLE),
        }[name]
        return self.result(name, step.equation.rhs, step, needs=needs[:1])  # type: ignore[union-attr]

    def _time_in_steps(self, kind: str, number: Expr) -> Expr:
        """A class's mean wait (for `kind` Wq or Lq) or mean stay (for W or L), in the Wq[number] that the steps use."""
        wait = member("Wq", j).base[number]
        return wait + member("ES", j).base[number] if kind in ("W", "L") else wait

    def _of_all_classes(self, name: str) -> Formula:
        """The formula of L or Lq for all classes together, by adding up Little's law for each."""
        total = Sum(member("lam", j) * self._time_in_steps(name, j), (j, 1, priorities.classes))
        step = cite(name, total, "Use Little's law for each class, and add them up.", LITTLE)
        story = [self._opening, *self._rule.wait_steps, step]
        if self.classes:
            parts = [
                (member(name, number), member("lam", number) * self._time_in_steps(name, S(number)))
                for number in self._numbers
            ]
            story[-1] = replace(step, unprinted=tuple(equation(*part) for part in parts))
            return self.result(name, self._total(member(name, j)), *story, needs=self.requirements)
        time = self[f"{name.replace('L', 'W')}_i"]
        body = Sum(member("lam", i) * time.symbol, (i, 1, priorities.classes))
        return self.result(
            name, body, *story, where=[named(time.symbol, time.body), *time.where], needs=self.requirements
        )

    def _mean(self, kind: str, number: Expr) -> Expr:
        """The mean wait (for `kind` Wq) or the mean stay (for W) of the class with this number."""
        time = self._rule.wait
        if kind == "W":
            # Where the service is interrupted, it joins the term for the interruptions.
            interruptions = time - time.subs(priorities.own, 0)
            time = time - interruptions + Layout(Field())(interruptions + priorities.own)
        return of_class(time, number)

    def _of_class(self, name: str, kind: str, number: Expr) -> Formula:
        """The measure of this `kind`, such as Wq, for the class with this number, or for any class i."""
        rule, entry = self._rule, quantity(kind)
        label = f"{entry.meaning if entry else kind} of class {number}"
        if rule.preempts and not (number == i and self.classes):
            needs = self._needs(number, self._written(of_class(priorities.through, number)))
        else:
            needs = self.requirements
        if number == i or (not self.classes and number != 1):
            needs += (Requirement(number <= (self.classes or priorities.classes)),)
        if kind.startswith("L"):
            time = f"{kind.replace('L', 'W')}_{number}"
            body = member("lam", number) * symbol(time)
            step = replace(cite(name, body, "Use Little's law for the class alone.", LITTLE), case=_exists(number))
            if number == i and self.classes:
                body = Piecewise(*((member("lam", each) * symbol(time), Eq(i, each)) for each in self._numbers))
            return self.result(name, body, time, step, label=label)
        text = "Add the customer's own service." if kind == "W" else "This is the wait of the class."
        chosen = replace(define(name, self._time_in_steps(kind, number), text), case=_exists(number))
        story = [self._opening, *rule.wait_steps, chosen]
        if number == i and self.classes:
            body = Piecewise(*((self._written(self._mean(kind, S(each))), Eq(i, each)) for each in self._numbers))
        else:
            body = self._written(self._mean(kind, number))
        story.append(replace(conclude(name, body, "Put in the result."), case=_exists(number)))
        if rule.preempts and number == 1:
            story.append(_as_if_alone(kind, body, self._second(1)))
        lines = [] if self.classes else self._lines(number)
        return self.result(name, body, *story, where=lines, needs=needs, label=label)

    def _lines(self, number: Expr) -> list[Definition]:
        """The loads that a result for one class names, while the number of classes is open."""
        if number == i:
            return [named(name, self._written(total)) for name, total in priorities.totals(i).items()]
        return [_load_of(place + 1) for place in range(number)]


def _exists(number: Expr) -> Basic | None:
    """The condition that the class i is one of the classes, or None for a class with a definite number."""
    return i <= priorities.classes if number == i else None


def _load_of(number: int) -> Definition:
    return Definition(member("rho", number), member("lam", number) * member("ES", number), f"load of class {number}")


def _as_if_alone(kind: str, body: Expr, second: Expr) -> Step:
    """Check that `body`, the mean `kind` (W or Wq) of the top class under preemption, is that of plain M/G/1.

    The result is the step that says so. `second` is the second moment of that class's service time.
    """
    rate, mean = member("lam", 1), member("ES", 1)
    plain = MG1()[kind].body.xreplace({lam: rate, ES: mean, ES2: second, rho: member("rho", 1)})
    if Field()((body - plain).xreplace({member("rho", 1): rate * mean})):
        raise AssertionError("the top class does not see M/G/1")
    text = "This is the Pollaczek-Khinchine formula for class 1 alone: the top class sees plain M/G/1."
    return conclude(f"{kind}_1", plain, text)
