"""Putting one link of a formula to the prover. One about any class or station is put once for each of them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from sympy import Basic, Dummy, Expr, Indexed, S, Sum

from symq.algebra.precision import exclusive
from symq.claims.budget import SENSELESS
from symq.claims.prove import Verdict, judge
from symq.claims.prove.question import Outcome, Question
from symq.claims.prove.verdict import Counterexample, gravest
from symq.claims.verify.members import MAX_THRESHOLD, MemberCase, is_general, largest_threshold, member_cases
from symq.core.formula import inlined
from symq.core.model import Model
from symq.core.nodes import At
from symq.errors import SymqError
from symq.parse.table import COUNT, MEMBER, argument_of
from symq.printing.notations.fitting import fit_of
from symq.symbols import a, rho, symbol, z


@exclusive()
def seems_true(model: Model, left: Expr, right: Expr, assume: Sequence[Basic] = (), relation: str = "=") -> bool | None:
    """Whether a claim holds at a few points, with the classes numbered from either end. None if that cannot be told."""
    parts = (left, _with_transforms_written_out(model, right), *assume)
    found: bool | None = None
    for numbering in ("usual", "reversed") if COUNT in model.symbols else ("usual",):
        results = [_holds_at_some_points(case, relation) for case in member_cases(model, parts, numbering)]
        if results and all(results):
            return True
        if False in results:
            found = False
    return found


def _holds_at_some_points(case: MemberCase, relation: str) -> bool | None:
    """Whether the claim holds at a few sample points: False if it fails at one, and None if that cannot be told.

    A claim with an infinite series is tried at loads up to 2/5 if possible, where the series converges quickly.
    """
    left, right, *assume = case.parts
    try:
        question = Question.of(case.model, left, right, assume, relation)
        if question.foreign_symbols:
            return None
        has_series = any(series.has(S.Infinity) for side in (left, right) for series in side.atoms(Sum))
        load = next((load for load in (rho, a) if load in question.scope.definitions), None)
        light = question.points(4, 5 * load <= 2) if has_series and load is not None else ()
        outcomes = set()
        for point in reversed(light or question.points(9)):
            outcomes.add(question.compare(point))
            if outcomes & {Outcome.DIFFERENT, Outcome.DIVERGENT, Outcome.UNKNOWN}:
                break
    except (SymqError, *SENSELESS):
        return None
    if Outcome.DIFFERENT in outcomes:
        return False
    return True if Outcome.EQUAL in outcomes else None


@exclusive()
def decide(
    model: Model,
    left: Expr,
    right: Expr,
    *,
    assume: Sequence[Basic] = (),
    relation: str = "=",
    provisos: Sequence[Expr] = (),
    reverse: bool = False,
    **options: Any,
) -> Verdict:
    """The verdict on `left relation right`. The `options` are those of `judge`.

    With `reverse`, the class with the highest number may be the one with the highest priority.
    """
    right = _with_transforms_written_out(model, right)
    if right.has(symbol("pgf_X")):  # at 1, the transform of a batch's size is not free to vary
        assume = [*assume, z < 1]
    claim = (left, right, *assume)
    numbering = None
    if reverse and COUNT in model.symbols:
        holds_as_usual = all(_holds_at_some_points(case, relation) for case in member_cases(model, claim, "usual"))
        numbering = None if holds_as_usual else "reversed"
    verdicts = []
    for case in member_cases(model, (*claim, *provisos), numbering):
        own_left, own_right, *rest = case.parts
        conditions = [condition for condition in rest[: len(assume)] if condition is not S.true]
        verdict = judge(
            case.model,
            own_left,
            own_right,
            assume=conditions,
            relation=relation,
            provisos=rest[len(assume) :],
            **options,
        )
        verdicts.append(_with_case(verdict, case, model, numbering) if verdict.counterexample else verdict)
        if verdict.status in ("refuted", "undecided"):
            break
    if not verdicts:
        return Verdict("undecided", model=model.name, reason="its conditions hold for no class")
    return _for_any_number(model, left, right, relation, verdicts)


def _with_case(refuted: Verdict, case: MemberCase, model: Model, numbering: str | None) -> Verdict:
    """A refutation, with the size of the model and the member that it is about."""
    assert refuted.counterexample
    sizes = {name.name: value for name, value in case.model.fixed if name not in dict(model.fixed)}
    example = Counterexample(refuted.counterexample, parameters={**refuted.counterexample.parameters, **sizes})
    reason = refuted.reason if case.member is None else f"{refuted.reason} for i = {case.member}"
    if numbering == "reversed":
        reason += "; below, the classes are numbered from the highest priority"
    if case.member is None and case.model is model:
        return replace(refuted, counterexample=example, reason=reason)
    # What was found for one number of members need not hold for another.
    size = case.model.name.rpartition(" with ")[2]
    scope = f"with {size}" if case.member is None else f"with {size} and i = {case.member}"
    return replace(
        refuted,
        counterexample=example,
        reason=reason,
        holds_when=refuted.holds_when and f"{refuted.holds_when}, {scope}",
        hints=tuple(f"{hint} ({scope})" for hint in refuted.hints),
        correction=refuted.correction and f"{refuted.correction}  for {size}",
    )


def _for_any_number(model: Model, left: Expr, right: Expr, relation: str, verdicts: list[Verdict]) -> Verdict:
    """The verdict on a claim for any number of classes, from the `verdicts` for the numbers that were tried.

    Proofs for two and three classes do not prove it for all, so they give only "agrees", unless the claim is symq's own
    general formula term for term.
    """
    verdict = gravest(verdicts)
    if verdict.status not in ("proved", "agrees"):
        return verdict
    is_network = "V" in fit_of(model).stems  # a network has a definite number of stations
    general = is_general((left, right)) and not is_network
    is_sized = bool(getattr(model, "open_sizes", ()))  # its derived formula may be that for one size only
    could_be_surer = (general or verdict.status == "agrees") and not is_sized
    if could_be_surer and relation == "=" and _is_derived_formula(model, left, right):
        return replace(verdict, status="proved", model=model.name, reason="it is the derived formula, term for term")
    if general and largest_threshold((left, right)) > MAX_THRESHOLD:
        reason = f"it may change beyond {MAX_THRESHOLD} classes, which is too many to try"
        return replace(verdict, status="undecided", model=model.name, reason=reason)
    if general and verdict.status == "proved":
        counts = " and ".join(dict.fromkeys(each.model.rpartition("with ")[2] for each in verdicts))
        reason = f"it is proved for {counts}, not for any number"
        return replace(verdict, status="agrees", model=model.name, reason=reason)
    return verdict


def _with_transforms_written_out(model: Model, expr: Expr) -> Expr:
    """Replace a Laplace transform by its formula wherever it is taken at a bound, continuous variable.

    That is so when it is expanded in a series or inverted, which needs the formula and not only its values.
    """
    written = {}
    for use in expr.atoms(At):
        measure, point = use.args
        is_bound = any(not variable.is_integer for variable in point.atoms(Dummy))
        if is_bound and measure.name.startswith("lst") and model.offers(measure.name):
            written[use] = model[measure.name].expr.xreplace({argument_of(measure): point})
    return expr.xreplace(written)


def _is_derived_formula(model: Model, left: Expr, right: Expr) -> bool:
    """Whether the claim is symq's own exact formula, term for term."""
    is_of_any_member = isinstance(left, Indexed) and left.indices[0] == MEMBER
    name = f"{left.base.name}_i" if is_of_any_member else str(left)
    if not model.offers(name) or (formula := model[name]).approximate:
        return False
    of_any_member = (use for use in right.atoms(Indexed) if use.indices[0] == MEMBER)
    measures = {use: symbol(f"{use.base.name}_i") for use in of_any_member if model.offers(f"{use.base.name}_i")}
    claimed, derived = (inlined(expr, formula.definitions) for expr in (right.xreplace(measures), formula.body))
    return str(_evaluated(claimed).as_dummy()) == str(_evaluated(derived).as_dummy())


def _evaluated(expr: Basic) -> Basic:
    """The expression built again, so that sympy tidies the nodes that were kept as written."""
    return expr.func(*map(_evaluated, expr.args)) if expr.args and not isinstance(expr, Indexed) else expr
