"""Judging a claim about a measure for which symq itself has only an approximation, such as Wq of G/G/1.

Such a claim is proved only if it follows from the exact relations between the measures, whatever the approximated one
is. It is refuted only on a special case that is known exactly: the queue with exponential times.
"""

from dataclasses import replace

from sympy import S, Symbol

from symq.claims.prove.inquiry import investigate
from symq.claims.prove.question import Question
from symq.claims.prove.verdict import Verdict
from symq.claims.prove.wording import Wording
from symq.core.formula import joined_labels
from symq.library import catalog
from symq.symbols import symbol
from symq.vocabulary import kendall

_VARIABILITIES = ("Ca", "Ca2", "Cs", "Cs2")  # each is 1 for exponential times


def judge_beside_approximation(wording: Wording, claimed_approximate: bool, seconds: float) -> Verdict:
    """The verdict on a claim that names a measure for which symq has only an approximation.

    It is proved if it holds whatever that measure's value is. It is "approximate" if it matches symq's approximation,
    or was itself stated with ≈ (`claimed_approximate`). It is refuted if it fails for exponential times, where the
    exact value is known. Otherwise it is undecided.
    """
    question, about = wording.question, wording.about
    label = joined_labels(sorted(formula.approximation for formula in question.formulas))
    evidence = investigate(question, seconds / 3, unknown=_approximated_inputs(question))
    if evidence.status == "proved":
        verdict = wording.of_evidence(evidence)
        return replace(verdict, reason="it follows from the exact relations between the measures")
    if evidence.passes and question.relation == "=":
        verb = "is proved equal to" if investigate(question, seconds / 3).status == "proved" else "agrees with"
        verdict = wording.of_evidence(evidence)
        return replace(verdict, status="approximate", reason=f"it {verb} the approximation: {label}")
    if claimed_approximate and evidence.has_different_values:
        reason = f"no exact value is known; beside the approximation that symq has ({label}){wording.size_of_error()}"
        return replace(about, status="approximate", reason=reason)
    if refutation := _refutation_when_exponential(wording, seconds / 3):
        return refutation
    return replace(about, reason=f"no exact value is known to compare it with; symq has only {label}")


def _approximated_inputs(question: Question) -> list[Symbol]:
    """The measures that are approximated themselves, and not just derived from one that is."""
    model = question.scope.model
    names = {name.name for expr in question.scope.closure(question.parts) for name in expr.atoms(Symbol)}
    inexact = {formula.symbol: formula for name in names if model.offers(name) and (formula := model[name]).approximate}
    return [name for name, formula in inexact.items() if formula.body.free_symbols.isdisjoint(inexact)]


def _refutation_when_exponential(wording: Wording, seconds: float) -> Verdict | None:
    """Refute a claim about a G/G or M/G queue by its M/M special case, for which exact results are known.

    None if the model has no such case, or the claim is not refuted there.
    """
    question = wording.question
    model = question.scope.model
    form = kendall.parse(model.name)
    # The slots are those of Kendall's notation: arrivals, service, servers and capacity.
    if not form or form.variant or not set(form.kinds) <= {"M", "G"} or form.slots[3] != kendall.UNBOUNDED:
        return None
    if any(name.name in _VARIABILITIES or name.name in ("ES2", "EA2") for name in question.scope.fixed):
        return None
    ones = {symbol(name): S.One for name in _VARIABILITIES}
    exponential = catalog.model(f"M/M/{form.slots[2]}")
    left, right = (side.xreplace(ones) for side in (question.left, question.right))
    assume = [condition.xreplace(ones) for condition in question.assume]
    provisos = [part.xreplace(ones) for part in question.provisos]
    special = Question.of(exponential, left, right, assume, question.relation, provisos)
    if special.foreign_symbols or (evidence := investigate(special, seconds)).status != "refuted":
        return None
    unit = {name: S.One for name in model.symbols if name.name in _VARIABILITIES}
    verdict = replace(wording, question=special, also_fixed=unit).of_evidence(evidence)
    reason = f"it fails for {exponential.name}, a special case"
    if not evidence.has_different_values:
        reason += f", where {verdict.reason}"
    # The diagnoses are true of the special case only, and say so.
    hints = [f"for {exponential.name}, {hint}" for hint in verdict.hints if not hint.startswith("holds")]
    return replace(verdict, reason=reason, holds_when="", correction="", hints=tuple(hints))
