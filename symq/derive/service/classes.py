"""M/G/1 with several classes of customer, for a given number of classes or a symbolic one."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

from sympy import Eq, Expr, Indexed, Integer, Piecewise, S, Sum, Symbol, factor_terms

from symq.algebra.field import Field
from symq.algebra.layout import Layout
from symq.algebra.nodes import j
from symq.core.formula import Definition, Formula, Requirement, Step, equation
from symq.core.model import Model
from symq.derive.distributions.families import chosen_count, highest, member, unrolled
from symq.derive.distributions.kinds import Kind, squared_variation
from symq.derive.distributions.roles import SERVICE
from symq.derive.method import Method, conclude, named
from symq.derive.service import priorities
from symq.derive.service.mg1 import MG1
from symq.derive.service.priorities import DISCIPLINES, W0, i, of_class
from symq.derive.service.residual import RESIDUAL
from symq.errors import InvalidModel, InvalidParameter
from symq.symbols import ES, ES2, c, lam, quantity, rho, symbol

MAX_CLASSES = 32
_MEANS = ("W", "Wq", "L", "Lq")
_OF_SERVICE = ("ES", "mu", "ES2", "Cs", "Cs2", "std_S", "var_S")
_OF_CLASS = re.compile(r"(Wq|W|Lq|L)_(i|[1-9]\d?)")


@dataclass(frozen=True, eq=False, repr=False)
class Classes(Method):
    """One server, and Poisson classes with any service times. Class 1 has the highest priority.

    `discipline` is "non-preemptive", "preemptive" (resume) or "fcfs". With `classes` None their number is a symbol,
    and the parameters that are given (`lam_1`, `ES_1`, `ES2_1`, `lam_2`...) choose it.

    >>> Classes("preemptive")["W_2"].evaluate(lam_1=1, ES_1="1/4", Cs_1=1, lam_2=1, ES_2="1/4", Cs_2=1)
    2/3
    """

    discipline: str = "non-preemptive"
    classes: int | None = None
    _variation: Expr | None = None  # the squared coefficient of variation, where the model's name fixes it
    _shared: tuple[str, ...] = ()  # what the arguments give once for all the classes

    def __post_init__(self) -> None:
        if self.discipline not in DISCIPLINES:
            raise InvalidModel(f"there is no discipline {self.discipline!r}; use one of {', '.join(DISCIPLINES)}")
        if self.classes is not None:
            object.__setattr__(self, "classes", chosen_count({"classes": self.classes}, "classes", MAX_CLASSES))

    @property
    def _rule(self) -> priorities.Discipline:
        return DISCIPLINES[self.discipline]()

    @property
    def _numbers(self) -> range:
        return range(1, (self.classes or 0) + 1)

    def _written(self, expr: Expr) -> Expr:
        """An expression for any number of classes, for this number."""
        if self._variation is not None:
            seconds = (x for x in expr.atoms(Indexed) if x.base.name == "ES2")
            expr = expr.xreplace({x: self._second(x.indices[0]) for x in seconds})
            expr = expr.xreplace({x: factor_terms(x) for x in expr.atoms(Sum)})
        if self.classes:
            return unrolled(expr, {priorities.classes: Integer(self.classes)})
        short = {x: unrolled(x, {}) for x in expr.atoms(Sum) if x.limits[0][2].is_Integer}
        expr = expr.xreplace(short)
        loads = (x for x in expr.atoms(Indexed) if x.base.name == "rho")
        return expr.xreplace({x: member("lam", x.indices[0]) * member("ES", x.indices[0]) for x in loads})

    def _second(self, number: Expr | int) -> Expr:
        return member("ES2", number) if self._variation is None else (1 + self._variation) * member("ES", number) ** 2

    def _total(self, term: Expr) -> Expr:
        return self._written(Sum(term, (j, 1, priorities.classes)))

    def specialise(self, values: Mapping[str, object]) -> tuple[Model, dict[str, object]]:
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
        shape = {"classes": self.classes or count, "_shared": tuple(x for x in _OF_SERVICE if x in rest)}
        return self if shape == {"classes": self.classes, "_shared": self._shared} else self._with(**shape), rest

    def of_kinds(self, arrivals: Kind | None, service: Kind | None) -> Model | None:
        variation = squared_variation(service) if service and not arrivals else None
        return None if variation is None else self._with(_variation=variation)

    def instances(self, names: Iterable[str]) -> tuple[Model, ...]:
        """The models with a definite number of classes on which to try a claim that names these symbols."""
        if self.classes:
            return (self,)
        names = list(names)
        count = max(highest(names), 2)
        listed = any(highest([name]) >= 2 and not _OF_CLASS.fullmatch(name) for name in names)
        counts = [number for number in ((count,) if listed else (count, count + 1)) if number <= MAX_CLASSES]
        return tuple(self._with(classes=x, name=f"{self.name} with {x} classes") for x in counts) or (self,)

    @property
    def symbols(self) -> tuple[Symbol, ...]:
        names = ("lam", "ES", "ES2") if self._variation is None else ("lam", "ES")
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
        found = [equation(c, S.One)]
        for number in self._numbers:
            found += SERVICE.of_class(number).relations()
            found += [equation(member(name, number), symbol(name)) for name in self._shared]
            if self._variation is not None:
                found.append(equation(member("Cs2", number), self._variation))
            found.append(equation(member("mu", number), 1 / member("ES", number)))
            found.append(equation(member("lam", number), member("q", number) * lam))
        return tuple(found)

    @property
    def requirements(self) -> tuple[Requirement, ...]:
        return self._needs(self.classes or priorities.classes, rho)

    def _needs(self, last: Expr | int, load: Expr) -> tuple[Requirement, ...]:
        moments = (x for number in self._numbers if number <= last for x in SERVICE.of_class(number).requirements(2))
        return (Requirement(load < 1, stability=True), *(moments if self._variation is None else ()))

    def _requirements_for(self, exprs: list[Expr]) -> tuple[Requirement, ...]:
        return ()  # each result states its own: under preemption, a class does not need those below it to be stable

    @property
    def assumptions(self) -> tuple[str, ...]:
        found = ("Each class is a Poisson stream with its own service times, served in order.", self._rule.assumption)
        spread = f"In every class, the squared coefficient of variation of the service time is {self._variation}."
        return found if self._variation is None else (*found, spread)

    @cached_property
    def measures(self) -> tuple[str, ...]:
        each = [f"{name}_{number}" for number in self._numbers or "i" for name in _MEANS]
        law = () if self._rule.preempts else ("Wq_weighted",)
        return ("p0", "throughput", "utilization", *each, *_MEANS, "W0", "unfinished_work", *law)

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

    def _derive(self, name: str) -> Formula:
        if found := _OF_CLASS.fullmatch(name):
            return self._of_class(name, found[1], i if found[2] == "i" else Integer(found[2]))
        rule, needs = self._rule, self.requirements
        if name == "unfinished_work":
            return self.result(name, rule.work, *rule.work_steps, needs=needs)
        if name == "Wq_weighted":
            total = Sum(member("rho", j) * member("Wq", j), (j, 1, priorities.classes))
            first = conclude(name, total, "This is the work in the queue: all but that of the service in progress.")
            body = Layout(Field()).product(rule.work - W0)
            why = "So no order of the classes changes it (Kleinrock's conservation law)."
            return self.result(name, body, *rule.work_steps, first, why=why, needs=needs)
        if name in ("L", "Lq"):
            why = "Use Little's law for each class, and add them up."
            if self.classes:
                return self.result(name, self._total(member(name, j)), *rule.wait_steps, why=why, needs=needs)
            time = self[f"{name.replace('L', 'W')}_i"]
            body, lines = Sum(member("lam", i) * time.symbol, (i, 1, priorities.classes)), time.where
            return self.result(name, body, time, why=why, where=[named(time.symbol, time.body), *lines], needs=needs)
        if name in ("W", "Wq"):
            count = name.replace("W", "L")
            return self.result(name, symbol(count) / lam, count, why="Use Little's law for all classes together.")
        body, why = {
            "W0": (self._written(priorities.residual_work(priorities.classes)), RESIDUAL),
            "throughput": (lam, "Nobody is refused, so all who arrive are admitted."),
            "utilization": (rho, "By Little's law for the server alone, each class keeps it busy for its load."),
            "p0": (1 - rho, "The server works whenever anyone is present, and that is for the load of all classes."),
        }[name]
        return self.result(name, body, why=why, needs=needs if name == "W0" else needs[:1])

    def _mean(self, kind: str, number: Expr) -> Expr:
        time = self._rule.wait
        if kind == "W":
            # Where the service is interrupted, it joins the term for the interruptions.
            stretched = time - time.subs(priorities.own, 0)
            time = time - stretched + Layout(Field())(stretched + priorities.own)
        return of_class(time, number)

    def _of_class(self, name: str, kind: str, number: Expr) -> Formula:
        rule, entry = self._rule, quantity(kind)
        label = f"{entry.meaning if entry else kind} of class {number}"
        if number == i and self.classes:
            body = Piecewise(*((member(kind, x), Eq(i, x)) for x in self._numbers))
            return self.result(
                name, body, *rule.wait_steps, why="Take each class.", needs=[Requirement(i <= self.classes)]
            )
        needs = (
            self._needs(number, self._written(of_class(priorities.through, number)))
            if rule.preempts
            else self.requirements
        )
        needs += () if self.classes or number == 1 else (Requirement(number <= priorities.classes),)
        if kind.startswith("L"):
            time = f"{kind.replace('L', 'W')}_{number}"
            body = member("lam", number) * symbol(time)
            return self.result(name, body, time, why="Use Little's law for the class alone.", label=label)
        body = self._written(self._mean(kind, number))
        story = list(rule.wait_steps)
        if kind == "W" or number != i:
            add = "Add the customer's own service." if kind == "W" else ""
            story.append(conclude(name, body, f"{add} Take class {number}.".strip() if number != i else add))
        if rule.preempts and number == 1:
            story += _as_if_alone(kind, body, self._second(1))
        return self.result(name, body, *story, where=self._lines(number), needs=needs, label=label)

    def _lines(self, number: Expr) -> list[Definition]:
        """The loads that a result for one class names, while the number of classes is open."""
        if number == i:
            return [named(x, self._written(total)) for x, total in priorities.totals(i).items()]
        return [_load_of(x + 1) for x in range(number)]


def _load_of(number: int) -> Definition:
    return Definition(member("rho", number), member("lam", number) * member("ES", number), f"load of class {number}")


def _as_if_alone(kind: str, body: Expr, second: Expr) -> list[Step]:
    """The proof that the top class sees plain M/G/1."""
    rate, mean = member("lam", 1), member("ES", 1)
    plain = MG1()[kind].body.xreplace({lam: rate, ES: mean, ES2: second, rho: member("rho", 1)})
    if Field()((body - plain).xreplace({member("rho", 1): rate * mean})):
        raise AssertionError("the top class does not see M/G/1")
    text = "Its difference from the Pollaczek-Khinchine formula for class 1 alone, {0}, reduces to zero."
    return [Step(f"{text} The top class sees plain M/G/1.", inline=(plain,))]
