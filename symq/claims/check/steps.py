"""Checking one step of arithmetic against the step before."""

import re
from collections.abc import Mapping
from dataclasses import replace

from symq.claims.check import figures, marks
from symq.claims.check.figures import CLOSE, Figure, printed
from symq.claims.check.formulas import Link
from symq.claims.check.readings import Reading
from symq.claims.prove import Verdict
from symq.claims.prove.question import measure_of
from symq.claims.prove.verdict import Counterexample
from symq.parse.limits import Unreadable


def verdict_on(reading: Reading, status: str, reason: str, /, **more: object) -> Verdict:
    subject = reading.subject
    measure = measure_of(subject) if subject is not None and not subject.is_number else None
    model = reading.model.name if reading.statement.setting.models else ""
    return Verdict(status, reason=reason, model=model, measure=measure, **more)  # type: ignore[arg-type]


class PrintedNumbers:
    """Remembers which of the numbers printed so far are `exact`, and which were `rounded`."""

    def __init__(self) -> None:
        self.exact: set[str] = set()
        self.rounded: set[str] = set()

    def figure(self, reading: Reading, place: int, other_way: bool = False) -> Figure | None:
        statement = reading.statement
        side, rough = statement.sides[place], "≈" in statement.clause.relations[max(place - 1, 0) : place]
        if figure := printed(side, rough):
            return figure
        try:
            expr, inputs, builder = figures.with_literals(side, reading.table, self.exact, self.rounded, other_way)
        except Unreadable:
            return None
        return None if builder.unknown else figures.spread(lambda values: figures.number(expr, values), inputs)

    def step(self, reading: Reading, place: int, values: Mapping[int, Figure | None]) -> Link | None:
        statement, left, right = reading.statement, values[place - 1], values[place]
        one, other = statement.sides[place - 1], statement.sides[place]
        rough, text = statement.clause.relations[place - 1] == "≈", f"{_plain(reading, place - 1)} = {other.text}"

        def link(status: str, reason: str, **more: object) -> Link:
            return Link(place - (place == 1), place, verdict_on(reading, status, reason, reading=text, **more))

        if not left or not right:
            fault = reading.faults.get(place if left else place - 1, "it has no value")
            return (
                link("undecided", f"it cannot be worked out: {fault}")
                if reading.is_claim or "limit" in str(fault)
                else None
            )
        if left.step and right.step and (place == 1 or one.unit != other.unit) and not left.meets(right):
            converted = any(left.times(x).meets(right) for x in figures.factors(True, True))
            return link("agrees", "it is the same in other units") if converted and place > 1 else None
        if left.meets(right):
            exact = left.error(right) < figures.SLACK or left.value == right.value
            if right.step:
                (self.exact if exact and left.is_exact else self.rounded).add(other.tokens[0].text)
            return (
                link("proved", "the arithmetic is exact")
                if exact
                else link("agrees", "it is right to the digits shown")
            )
        united = bool(one.unit or other.unit or re.match(r"\s*[^\W\d]", statement.trail))
        percent = bool(re.search("%|per ?cent|pour ?cent", f"{one.source} {statement.lead} {statement.trail[:12]}"))
        if any(left.times(x).meets(right) for x in figures.factors(united, percent)):
            return link("agrees", "it is right to the digits shown, in other units")
        error = left.error(right)
        near = error < CLOSE and (not right.step or abs(left.value - right.value) < 3 * right.step)
        if near or (rough and right.digits < 3 and error < 0.1):
            return link("approximate", f"it is {left.value:.6g}, so off by {100 * error:.2g}%, more than its rounding")
        if doubt := self._doubt(reading, place, left, right):
            return link("undecided", f"it comes to {left.value:.6g}, but {doubt}")
        example = Counterexample(
            parameters={}, claimed=figures.as_number(right.value), actual=figures.as_number(left.value)
        )
        correction = f"{one.text} = {figures.like(left.value, right)}"
        return link("refuted", "the arithmetic is wrong", counterexample=example, correction=correction)

    def _doubt(self, reading: Reading, place: int, left: Figure, right: Figure) -> str:
        statement = reading.statement
        first = statement.sides[place].tokens[0]
        opening = printed(replace(statement.sides[place], tokens=(first,)))
        others = [self.figure(reading, x, True) for x in (place - 1, place)]
        if "denied" in statement.cues | statement.setting.cues or re.search(
            r"\bp?mod\b|\\equiv|≡", statement.sides[0].source
        ):
            return "the text may not mean it as plain arithmetic"
        if not right.step and opening and opening.meets(left):
            return "the next step goes on from that"
        if any(left.times(x).meets(right) for x in figures.factors(True, True)):
            return "the units may differ"
        if (statement.ragged and place == len(statement.sides) - 1) or (
            statement.kind == marks.BARE and place == 1 and re.search(r"[\d)+*/×x-]\s*\w*\s*$", statement.lead)
        ):
            return "it has no delimiters, and may be part of more"
        if (
            any(x.unit for x in statement.sides[place - 1 : place + 1])
            and statement.sides[place - 1].unit != statement.sides[place].unit
            and left.step
        ):
            return "the units may differ"
        if re.search(r"\d[,.]\d{3}(?!\d)", statement.sides[place - 1].text) and "," in statement.sides[0].source:
            return "its commas can be read in two ways"
        return "it can be read in two ways" if others[0] and others[1] and others[0].meets(others[1]) else ""


def _plain(reading: Reading, place: int) -> str:
    text = re.sub(r"\\(?:left|right|[,;! ])", "", reading.statement.sides[place].text)
    return re.sub(r"\\times|\\cdot", "*", text)
