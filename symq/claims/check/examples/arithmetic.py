"""Judging each step from one number to the next in a chain, as in 0.75/0.25 = 3."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from sympy import Float, Rational, log

from symq.claims.check.context.units import DAY
from symq.claims.check.examples.figures import CLOSE, NEAR, Figure, differs_by_unit, fit, nearest, worked_out
from symq.claims.check.reading.equations import Equation
from symq.claims.check.reading.floats import NoValue, is_close
from symq.claims.check.verdicts.judgements import TWO_READINGS, Judgement, not_judged
from symq.claims.prove.verdict import Counterexample, Verdict

SLACK = 5  # last digits by which a result may be off before it is called wrong
ROUGH = 0.15  # the share by which a short number after ≈ may be off
_ONLY_ARITHMETIC = "the arithmetic is right, but was not compared with a model"


def arithmetic_steps(equation: Equation, figures: Mapping[int, Figure]) -> Iterator[Judgement]:
    """A judgement on each pair of neighbouring numeric sides. `figures` has their values, by place."""
    for place, printed in figures.items():
        before = figures.get(place - 1)
        if before is None:
            continue
        is_restated = before.digit and printed.digit  # as in 1 KB = 1024 B, which is judged only for times
        if not is_restated or before.seconds and printed.seconds:
            yield _step(equation, place, figures)


def _step(equation: Equation, place: int, figures: Mapping[int, Figure]) -> Judgement:
    """The judgement on the step that ends at a side."""
    first = 0 if place <= 2 and equation.head is not None else place - 1
    worked, printed = figures[place - 1], figures[place]
    if worked.digit and not printed.digit:
        worked, printed = printed, worked
    if worked.digit:  # a number in another unit, which may have been converted before it was rounded
        worked = replace(worked, spread=worked.rounding / 2)
    worked = nearest(worked, printed, may_convert=bool(worked.seconds or printed.seconds))
    how = fit(worked, printed)
    if how == "near" and abs(worked.value - printed.value) > max(SLACK * printed.digit, 0.003 * abs(worked.value)):
        how = "wrong" if printed.digit else how  # all the numbers are shown, so no hidden rounding explains it
    has_hidden_digits = abs(worked.value - printed.value) <= worked.spread / 5 or bool(worked.digit)
    if how == "exact" or how == "rounded" and (not printed.digit or has_hidden_digits):
        is_exact = is_close(figures[place - 1].value, figures[place].value, 1e-13)
        return Judgement(
            first, place, Verdict("proved" if is_exact else "agrees", reason=_ONLY_ARITHMETIC), "arithmetic"
        )
    is_rough = equation.statement.clause.relations[place - 1] == "≈" and not printed.is_long
    if how != "wrong" or is_rough and abs(worked.value - printed.value) < ROUGH * abs(worked.value):
        reason = f"it is a little off: the numbers shown come to {worked.value:.6g}"
        return Judgement(first, place, Verdict("approximate", reason=reason))
    if doubt := _doubt(equation, place, figures):
        return not_judged(first, place, doubt)
    return _wrong_step(place, figures[place - 1], figures[place])


def unexplained_step(steps: Sequence[Judgement], figures: Mapping[int, Figure], true: Figure) -> list[Judgement]:
    """Refute a last step that is a little off, if the numbers shown give the `true` value: rounding did not do it."""
    if not steps or steps[-1].verdict.status != "approximate":
        return []
    place = steps[-1].last
    shown, printed = figures[place - 1], figures[place]
    least = max(NEAR * abs(shown.value), 2 * printed.digit, 3 * abs(shown.value - true.value))
    is_wrong = printed.is_long and abs(shown.value - printed.value) > least
    return [_wrong_step(place, shown, printed)] if is_wrong else []


def _wrong_step(place: int, worked: Figure, printed: Figure) -> Judgement:
    """The refutation of the step that ends at a side. The correction is in the unit of the printed number."""
    value = worked.in_unit_of(printed).value
    example = Counterexample(parameters={}, claimed=Float(printed.value), actual=Float(value))
    verdict = Verdict("refuted", counterexample=example, reason="the arithmetic is wrong", correction=f"{value:.6g}")
    return Judgement(place - 1, place, verdict)


def _doubt(equation: Equation, place: int, figures: Mapping[int, Figure]) -> str:
    """A reason not to refute a step that fails, if there is one."""
    if _has_other_reading(equation, place, figures):
        return TWO_READINGS
    before, printed = figures[place - 1], figures[place]
    has_known_units = all(one.digit and one.seconds and one.seconds < DAY for one in (before, printed))  # a day varies
    if not has_known_units and differs_by_unit(before, printed):
        return "its two sides may be in different units"
    if not equation.is_asserted:
        return "it is not clear that the text asserts just this"
    return ""


def _has_other_reading(equation: Equation, place: int, figures: Mapping[int, Figure]) -> bool:
    """Whether a step is right if a slash, a mixed number or a logarithm in it is read in the less usual way."""
    others = dict(equation.other_sides)
    for side in (place - 1, place):
        tokens = equation.statement.sides[side].tokens
        if [token.kind for token in tokens] == ["NUM", "DIV", "NUM", "MUL", "NUM"]:  # 10/5×2 for λ/cμ
            others[side] = equation.side(side) / Rational(tokens[-1].text) ** 2
        if "log" in equation.statement.sides[side].text:
            others[side] = equation.side(side).replace(log, lambda argument: log(argument) / log(10))
    try:
        before, printed = (worked_out(others[side]) if side in others else figures[side] for side in (place - 1, place))
    except NoValue:
        return False
    return fit(before, printed, may_convert=bool(before.seconds or printed.seconds)) in CLOSE
