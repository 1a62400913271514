"""Putting the evidence on a question into the words and fields of a verdict."""

import time
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

from flint import arb
from sympy import Add, And, Basic, Expr, Not, S, Symbol, cancel
from sympy.core.relational import Relational

from symq.algebra.numbers import Imprecise
from symq.algebra.precision import working_precision
from symq.claims.budget import OutOfTime, budget
from symq.claims.prove import branches, diagnosis
from symq.claims.prove.inquiry import AGREEING_POINTS, Evidence, PointTrial
from symq.claims.prove.points import Point, solved_for_a_parameter
from symq.claims.prove.proof import is_impossible
from symq.claims.prove.question import FINEST_BITS, FULL_BITS, QUICK_BITS, Outcome, Question
from symq.claims.prove.verdict import Counterexample, Verdict, describe_point, joined_notes
from symq.core.model import Model
from symq.core.nodes import At, UnknownTransform
from symq.errors import SymqError
from symq.printing.text import text
from symq.symbols import VOCABULARY, lam, rho

NO_POINTS = "no admissible parameters were found at which the assumptions hold"


def plain_printer(model: Model) -> diagnosis.Show:
    """Prints an expression as plain text, in the vocabulary and the model's own letters."""
    return lambda expr: text(expr, model.letters)


@dataclass(frozen=True)
class Wording:
    """Writes the verdicts on one question. `about` names its model and its measure.

    `also_fixed` are values that the verdict rests on but that the user did not give, such as the size of a chain.
    If it is to `diagnose` a wrong claim, it may go on until the thread's processor time reaches the `deadline`.
    """

    question: Question
    about: Verdict
    show: diagnosis.Show
    also_fixed: Mapping[Symbol, Expr]
    diagnose: bool
    deadline: float

    def of_evidence(self, evidence: Evidence) -> Verdict:
        """The verdict that the evidence warrants."""
        if evidence.witness:
            return self._refuted(evidence, evidence.witness)
        if not evidence.passes:
            return replace(self.about, reason=self._why_undecided(evidence))
        notes = [self.question.forgiven, *map(self._condition, evidence.exceptions)]
        if evidence.gap:
            notes.append(f"it has a value (it has none at {self._place(evidence.gap)})")
        holds_when = joined_notes(notes)
        return replace(self.about, status=evidence.status, holds_when=holds_when, reason=self._why_passed(evidence))

    def of_foreign_symbols(self) -> Verdict:
        """The verdict on a claim with symbols that the model does not have."""
        foreign_symbols = self.question.foreign_symbols
        verb = "is not a parameter" if len(foreign_symbols) == 1 else "are not parameters"
        names, model = ", ".join(map(self.show, foreign_symbols)), self.question.scope.model
        return replace(self.about, reason=f"{names} {verb} of {model.name}; say what is meant with where")

    def of_approximation(self) -> Verdict:
        """The verdict on a claim that was made with ≈, and is not exact."""
        reason = f"it is not exact{self.size_of_error()}"
        exact_when = " or ".join(map(self._condition, self._where_it_holds([])))
        return replace(
            self.about,
            status="approximate",
            reason=reason,
            holds_when=exact_when,
            correction=self._correction(),
            hints=(f"exact when {exact_when}",) if exact_when else (),
        )

    def size_of_error(self) -> str:
        """A phrase that gives the median and the worst relative error at sample points, or "" if none has one.

        Loads below 1/2 are left out if possible, since there a relative error is large and harmless.
        """
        question = self.question
        loaded = question.points(AGREEING_POINTS, 2 * rho >= 1) if rho in question.scope.definitions else ()
        errors = sorted(self._within_time(self._relative_errors(loaded or question.points(AGREEING_POINTS))))
        if not errors:
            return ""
        (typical, _), (worst, worst_place) = errors[len(errors) // 2], errors[-1]
        sample = f"{len(errors)} sample points with rho >= 1/2" if loaded else f"{len(errors)} sample points"
        return (
            f": at {sample} it is typically off by {_percent(typical)}, "
            f"and at worst by {_percent(worst)}, at {worst_place}"
        )

    def _relative_errors(self, points: tuple[Point, ...]) -> Iterator[tuple[float, str]]:
        """The right side's error relative to the left at each point where it is finite, with the point in words."""
        for point in points:
            if self.question.compare(point) in (Outcome.EQUAL, Outcome.DIFFERENT):
                with working_precision(QUICK_BITS):
                    true, claimed = map(arb, self.question.values(point))
                    error = abs(claimed / true - 1)
                if error.is_finite():
                    yield float(error), self._place(point)

    def _where_it_holds(self, tried_first: list[Basic]) -> list[Basic]:
        """Conditions under which the claim holds, without any that the later ones include."""
        found = self._within_time(diagnosis.where_it_holds(self.question, tried_first))
        adding = [
            condition
            for place, condition in enumerate(found[:-1])
            if self.question.points(1, condition, *map(Not, found[place + 1 :]))
        ]
        return adding + found[-1:]

    def _within_time(self, results: Iterator) -> list:
        """As many of the results as are found in half of the time that is left."""
        found = []
        with suppress(OutOfTime), budget((self.deadline - time.thread_time()) / 2):
            for result in results:
                found.append(result)  # noqa: PERF402 - what was found before the time ran out is kept
        return found

    def _condition(self, condition: Basic) -> str:
        """A condition as text for the user, with each relation in its plainest form."""
        relations = condition.atoms(Relational)
        return self.show(condition.xreplace({relation: self._plainest(relation) for relation in relations}))

    def _plainest(self, relation: Relational) -> Basic:
        """The relation in the form that is easiest to read.

        One that only compares the load with a number says so: lam < mu becomes rho < 1. Otherwise negative terms change
        sides: x - y > 0 becomes x > y.
        """
        scope = self.question.scope
        if rho in scope.definitions and relation.has(lam) and not scope.measures([relation]):
            gap, load = (scope.written_out(expr).xreplace(scope.fixed) for expr in (relation.lhs - relation.rhs, rho))
            # The threshold is the load at which the two sides are equal. If their difference is (load - threshold)
            # times a factor of known sign, the relation is one between those two.
            root = solved_for_a_parameter(gap)
            if root and (threshold := cancel(load.xreplace(dict([root])))).is_Number and load != threshold:
                scale = cancel(gap / (load - threshold))
                if scale.is_positive or scale.is_negative:
                    return (relation if scale.is_positive else relation.reversed).func(rho, threshold, evaluate=False)
        if relation.rhs != 0 or not relation.lhs.is_Add:
            return relation
        subtracted = Add(*(-term for term in relation.lhs.args if term.could_extract_minus_sign()))
        moved = relation.func(relation.lhs + subtracted, subtracted, evaluate=False)
        return moved.reversed if moved.lhs.is_Number else moved

    def _parameters(self, point: Point) -> dict[str, Expr]:
        """The values at a point by the model's letters, in the order of the vocabulary."""
        values = {name.name: value for name, value in (*point.values.items(), *self.also_fixed.items())}
        ordered = [name for name in VOCABULARY if name in values] + sorted(values.keys() - VOCABULARY.keys())
        letters = self.question.scope.model.letters
        return {letters.get(name, name): values[name] for name in ordered}

    def _place(self, point: Point) -> str:
        return describe_point(self._parameters(point)) or "its numbers"

    # Claims that pass, or are undecided.

    def _why_passed(self, evidence: Evidence) -> str:
        """The sentence that says why the claim is proved or agrees, with any condition that was left unproved."""
        is_equation = self.question.relation == "="
        if evidence.status == "proved":
            reason = "the difference reduces to zero" if is_equation else "the difference has the right sign throughout"
        else:
            held = evidence.points_with(Outcome.EQUAL)
            how = "the sides match to 50 digits" if is_equation else "it holds"
            where = "1 admissible point" if len(held) == 1 else f"{len(held)} admissible points"
            reason = f"no proof was found, but {how} at {where}{self._largest_sizes(held)}"
        if evidence.unproved:
            provisos = self._condition(And(*evidence.unproved))
            reason += f", provided that {provisos} (no point was found where that fails)"
        return reason

    def _largest_sizes(self, points: list[Point]) -> str:
        """How far the trials went, as a phrase such as `, with c up to 40`."""
        stand_ins = self.question.stand_ins
        counts = [name for name in branches.counts(self.question) if name not in stand_ins]
        sizes = [f"{self.show(name)} up to {max(point.values.get(name, 0) for point in points)}" for name in counts]
        sizes += [f"Erlang {name}" for name in stand_ins]
        return f", with {' and '.join(sizes)}" if sizes else ""

    def _why_undecided(self, evidence: Evidence) -> str:
        """The most specific sentence that the evidence gives for why nothing was decided."""
        if evidence.untried is not None:
            return f"no proof was found, and it could not be tried where {self._condition(And(*evidence.untried))}"
        if self.question.could_be_special_to_erlang and evidence.points_with(Outcome.EQUAL):
            return "no proof was found; it holds for the Erlang distributions that were tried, but may not for others"
        for trial in evidence.trials:
            if trial.outcome is Outcome.DIVERGENT:
                return f"it has a series that diverges at {self._place(trial.point)}"
            if trial.outcome is not Outcome.EQUAL and (cause := _cause_of_no_value(trial)):
                return f"it cannot be evaluated at {self._place(trial.point)}: {cause}"
        return "it could be neither proved nor evaluated at enough points"

    # Claims that fail.

    def _refuted(self, evidence: Evidence, witness: PointTrial) -> Verdict:
        """The verdict for a claim that fails at the witness. It stays undecided if there is no true value to show."""
        question, point = witness.question, witness.point
        actual, claimed = (question.exact_value(side, point) for side in (question.left, question.right))
        if witness.outcome is not Outcome.DIFFERENT:
            if actual is None and (claimed is None or self.about.measure):
                cause = _cause_of_no_value(witness)
                return replace(self.about, reason=f"it cannot be evaluated at {self._place(point)}: {cause}")
            actual, claimed = claimed if actual is None else actual, None
        reason = self._why_refuted(evidence, witness)
        if claimed is not None and actual is not None and _look_alike(actual, claimed):
            actual, claimed, difference = _told_apart(question, point)
            reason += f", though only by {abs(difference).evalf(2)}" if difference else ""
        example = Counterexample(parameters=self._parameters(point), claimed=claimed, actual=actual)
        if self.question.relation != "=":
            example["relation"] = self.question.relation
        verdict = replace(self.about, status="refuted", counterexample=example, reason=reason)
        return self._diagnosed(verdict, evidence, witness) if self.diagnose else verdict

    def _why_refuted(self, evidence: Evidence, witness: PointTrial) -> str:
        """The sentence that says how the claim fails: its sides differ, its series diverges, or it has no value."""
        if witness.outcome is Outcome.DIFFERENT:
            return "the two sides differ" if self.question.relation == "=" else "the inequality fails"
        if witness.outcome is Outcome.DIVERGENT:
            return "its series diverges"
        unmet = evidence.unmet
        if unmet and not unmet.guard:
            with suppress(OutOfTime), budget(1):
                if is_impossible(self.question, [unmet.condition]):
                    return f"it has no value anywhere: it needs {self._condition(unmet.condition)}"
        where = "some admissible parameters" if evidence.points_with(Outcome.EQUAL) else "any point that was tried"
        return f"it has no value at {where}: {_cause_of_no_value(witness)}"

    def _diagnosed(self, verdict: Verdict, evidence: Evidence, witness: PointTrial) -> Verdict:
        """A refutation with what helps to mend it: when the claim does hold, the likely slip, and the right formula."""
        question = self.question
        if witness.outcome is Outcome.DIVERGENT:
            hints = self._within_time(diagnosis.product_for_sum(question))
            return replace(verdict, hints=tuple(hints), correction=self._correction())
        unmet = [evidence.unmet.condition] if evidence.unmet else []
        conditions = self._where_it_holds(unmet)
        holds_when = " or ".join(map(self._condition, conditions))
        hints = []
        if conditions:
            elsewhere = question.points(12, *(Not(condition) for condition in conditions))
            outcomes = self._within_time(map(question.compare, elsewhere))
            is_only = len(outcomes) == len(elsewhere) and Outcome.EQUAL not in outcomes
            hints.append(f"holds only when {holds_when}" if is_only else f"holds when {holds_when}")
        if question.relation == "=":
            hints += self._within_time(diagnosis.hints(question, self.show))
        if conditions and question.forgiven:
            holds_when += f"; {question.forgiven}"
        return replace(verdict, holds_when=holds_when, hints=tuple(hints), correction=self._correction())

    def _correction(self) -> str:
        """The model's own formula for the measure on the left, as text. It is empty if there is none to show."""
        scope, left = self.question.scope, (self.question.unforgiven or self.question).left
        name = scope.measure_name(left)
        if not name:
            return ""
        body = scope.model[name].body
        if isinstance(body, UnknownTransform):  # it is an input of the model, and has no formula
            return ""
        if isinstance(left, At):
            body = _at_argument(self.question, body, left)
        sizes = " and ".join(f"{self.show(size)} = {value}" for size, value in self.also_fixed.items())
        return f"{self.show(left)} = {self.show(body)}" + (f"  for {sizes}" if sizes else "")


def _at_argument(question: Question, body: Expr, use: At) -> Expr:
    """A measure's formula at a value of its argument. The measures in it that share the argument get it too."""
    scope, point = question.scope, use.args[1]
    dependent = (name for name in body.free_symbols if name in scope.definitions)
    names = [name for name in dependent if use.argument in scope.leaves([name])]
    values = {
        name: At(name, point) if scope.model.offers(name.name) else _at_argument(question, scope.definitions[name], use)
        for name in names
    }
    inner_uses = {node: At(node.args[0], node.args[1].xreplace({use.argument: point})) for node in body.atoms(At)}
    return body.xreplace({use.argument: point, **values, **inner_uses})


def _look_alike(one: Expr, other: Expr) -> bool:
    """Whether two numbers would be the same in the six digits that a counterexample shows."""
    return bool(one.is_finite and other.is_finite and abs(one - other) <= abs(one) / 10**5)


def _told_apart(question: Question, point: Point) -> tuple[Expr, Expr, Expr]:
    """The two sides at a point, with enough digits to differ if they do, and their difference."""
    for bits in (FULL_BITS, FINEST_BITS):
        digits = bits // 6
        left, right = (S(question.exact_value(side, point, bits, digits)) for side in (question.left, question.right))
        if (left.is_Rational and right.is_Rational) or abs(left - right) > abs(left) / S(10) ** digits:
            break
    return left, right, left - right


def _cause_of_no_value(trial: PointTrial) -> str:
    """What the evaluator says is wrong at a point; empty if nothing is."""
    try:
        with working_precision(QUICK_BITS), suppress(Imprecise):
            trial.question.values(trial.point)
    except SymqError as error:
        return str(error)
    return ""


def _percent(error: float) -> str:
    return f"{100 * error:.2g}%" if error < 0.995 else f"{100 * error:,.0f}%"
