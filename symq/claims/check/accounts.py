"""Accounting for every equation of a document: each is judged, a definition, unrelated, or left unchecked."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from symq.claims.budget import SENSELESS, OutOfTime, budget
from symq.claims.check.context.statements import StatementCollector
from symq.claims.check.examples.results import ExampleJudge
from symq.claims.check.inferences import Inferences
from symq.claims.check.reading.conventions import convention
from symq.claims.check.reading.equations import CANCELS, IN_WORDS, Equation, OwnDefinitions, read_equations
from symq.claims.check.reading.glossary import Glossary
from symq.claims.check.reading.interpretation import Interpretation, is_queue_formula
from symq.claims.check.reading.names import NameAt
from symq.claims.check.reading.settling import Interpreter
from symq.claims.check.report import Finding, Report
from symq.claims.check.verdicts.formulas import FormulaJudge
from symq.claims.check.verdicts.judgements import ALL_SIDES, PASSED, Judgement, not_judged, spelling
from symq.claims.check.verdicts.witnesses import Witnesses
from symq.errors import SymqError

MAX_STRETCH = 60  # equations that are settled together


def document_report(collected: StatementCollector, seconds: float) -> Report:
    """Settle a reading for each stretch of a document, judge its equations under it, and list the findings."""
    glossary = Glossary(collected.texts)
    statements = [statement for statement in collected.statements if not statement.skipped]
    equations = read_equations(statements, glossary.glosses.keys(), seconds)
    interpreter = Interpreter(glossary, OwnDefinitions(equations))
    examples, inferences = ExampleJudge(interpreter), Inferences(collected.document.file)
    judgements: dict[Equation, list[Judgement]] = {equation: [] for equation in equations}
    readings = []
    for stretch in _stretches(equations):
        try:
            with budget(seconds * len(stretch)):
                readings.append(interpreter.settle(stretch))
        except (OutOfTime, SymqError, *SENSELESS):
            judgements |= {
                equation: [not_judged(*ALL_SIDES, "no reading of it could be settled")] for equation in stretch
            }

    witnesses = Witnesses(collected.statements, readings, interpreter)
    for settled in readings:
        interpreter.return_to(settled)
        formulas = FormulaJudge(settled, interpreter, witnesses, seconds)
        for equation in settled.equations:
            judgements[equation] = _judged(equation, formulas, examples, settled)
        inferences.note(settled, judgements)
    for equation, judgement in examples.conclude():
        judgements[equation].append(judgement)

    findings = [finding for equation in equations for finding in _findings(equation, judgements[equation])]
    return Report(
        findings=tuple(finding for finding in findings if finding.account not in ("definition", "unrelated")),
        set_aside=tuple(finding for finding in findings if finding.account in ("definition", "unrelated")),
        assumed=tuple(inferences.summary()),
        inferences=tuple(inferences.comments),
        notes=(*collected.document.notes, *collected.notes),
        skipped=sum(one.skipped and one.is_chain and not one.in_words for one in collected.statements),
    )


def _stretches(equations: Sequence[Equation]) -> Iterator[list[Equation]]:
    """The equations about queues, in runs that share a reading. A run also ends where ρ is defined anew."""
    relevant = [one for one in equations if one.sides and (one.statement.is_about_queues or is_queue_formula(one))]
    for _, group in groupby(relevant, lambda equation: equation.statement.stretch):
        run: list[Equation] = []
        load = None
        for equation in group:
            is_load = equation.head_key == "rho" and equation.definition is not None
            if is_load and load not in (None, equation.definition) or len(run) == MAX_STRETCH:
                yield run
                run = []
            load = equation.definition if is_load else load
            run.append(equation)
        yield run


def _judged(
    equation: Equation, formulas: FormulaJudge, examples: ExampleJudge, settled: Interpretation
) -> list[Judgement]:
    """The judgements on an equation's symbolic sides and then on its numbers, within the time allowed."""
    examples.passages.enter(equation.statement)
    try:
        with budget(2 * formulas.seconds):
            found = formulas.judge(equation, examples.passages.ledger.special_case())
            return found + examples.judge(equation, settled, found)
    except OutOfTime:
        return [not_judged(*ALL_SIDES, f"it was not settled within {2 * formulas.seconds:g} s")]
    except (SymqError, *SENSELESS):
        return [not_judged(*ALL_SIDES, "it has no value that can be worked out")]


def _remainder(equation: Equation, judgements: Sequence[Judgement]) -> Iterator[Judgement]:
    """What is to be said of the sides that cannot be read, or of an equation of which nothing was judged."""
    statement = equation.statement
    if not (statement.is_about_queues or is_queue_formula(equation) or judgements):
        yield not_judged(*ALL_SIDES, "the text around it is not about queues", "unrelated")
    elif statement.fault:
        yield not_judged(*ALL_SIDES, statement.fault)
    elif not statement.is_chain:
        yield from [] if judgements else [not_judged(*ALL_SIDES, "it is taken for a condition", "definition")]
    elif equation.faults:
        place, fault = next(iter(equation.faults.items()))
        reason = fault if equation.is_past_limit else equation.missing_macros or fault
        unread = not_judged(place if judgements else 0, place if judgements else -1, reason)
        yield replace(unread, suspect=_is_mistyped(equation, fault))
    elif not judgements and equation.head is not None and not equation.head_key.startswith(IN_WORDS):
        yield not_judged(*ALL_SIDES, f"it gives {spelling(equation, equation.head_key)} a value", "definition")
    elif not judgements and equation.head is not None and len(equation.sides) == 2 and equation.numeric:
        yield not_judged(*ALL_SIDES, "it gives a value", "definition")
    elif not judgements:
        yield not_judged(*ALL_SIDES, "there is nothing to compare it with")


def _is_mistyped(equation: Equation, fault: str) -> bool:
    """Whether a formula for a well-known measure is unreadable by its own fault: a lone bracket, or ρ over ρ."""
    maths = equation.statement.maths
    is_unpaired = maths.text.count("(") != maths.text.count(")") and "closed" in fault and maths.kind != "bare"
    family = equation.head.family if isinstance(equation.head, NameAt) else equation.head_key
    cancels = CANCELS in fault and re.search("rho|ρ", equation.statement.sides[min(equation.faults)].text)
    return bool(is_unpaired or cancels) and not maths.unknown_macros and convention(family).is_firm


def _worth_showing(equation: Equation, judgements: Sequence[Judgement]) -> Iterator[Judgement]:
    """The judgements to list.

    A line that has an error shows nothing else, and one on which something failed shows no pass. An equation that has
    any verdict is not listed as a definition too.
    """
    line_of = {one.last: equation.statement.place(one.last, one.last).end_line for one in judgements}
    wrong = {line_of[one.last] for one in judgements if one.verdict.status == "refuted"}
    doubted = {line_of[one.last] for one in judgements if one.has_failed or one.suspect}
    kept = [
        one
        for one in judgements
        if one.verdict.status == "refuted" or line_of[one.last] not in wrong
        if one.verdict.status not in PASSED or line_of[one.last] not in doubted
    ]
    has_verdict = any(one.account in ("claim", "arithmetic") for one in kept)
    return (one for one in kept if one.account != "definition" or not has_verdict)


def _merged(equation: Equation, judgements: Sequence[Judgement]) -> list[Judgement]:
    """One judgement for each run of sides that fare alike. Errors on different lines stay apart."""
    statement = equation.statement
    merged: list[Judgement] = []
    for judgement in sorted(_worth_showing(equation, judgements), key=lambda one: one.last % len(statement.sides)):
        before = merged[-1] if merged and judgement.first <= merged[-1].last + 1 else None
        statuses = {before.verdict.status, judgement.verdict.status} if before else set()
        if before and statuses <= set(PASSED):
            verdict = before.verdict
            if verdict.status == "proved":  # a run is only as strong as its weakest link
                verdict = replace(verdict, status=judgement.verdict.status, reason=judgement.verdict.reason)
            merged[-1] = replace(before, last=judgement.last, verdict=verdict)
            continue
        is_same_line = before and statement.place(before.last).line == statement.place(judgement.last).line
        if before and (statuses == {"undecided"} and not judgement.suspect or statuses == {"refuted"} and is_same_line):
            merged[-1] = replace(before, last=judgement.last)
        else:
            merged.append(judgement)
    return merged


def _findings(equation: Equation, judgements: Sequence[Judgement]) -> Iterator[Finding]:
    """The findings for an equation, each with the sides that it is about and their lines."""
    statement = equation.statement
    if statement.in_words:  # a number in a sentence is no equation, so it is listed only if something came of it
        judgements = [one for one in judgements if one.account == "claim"]
    else:
        judgements = [*judgements, *_remainder(equation, judgements)]
    for judgement in _merged(equation, judgements):
        sides, relations = statement.sides, statement.clause.relations
        shown = sorted({0, *range(judgement.first, judgement.last % len(sides) + 1)})
        texts = [f"{side.text} {side.unit}".replace(" /", "/").strip() for side in sides]
        formula = "".join(f" {relations[side - 1]} {texts[side]}" if side else texts[0] for side in shown)
        formula = statement.sentence.strip() if statement.in_words else formula.strip(" =")
        place = statement.place(judgement.first, judgement.last)
        yield Finding(
            **vars(judgement.verdict),
            **vars(place),
            formula=formula or " ".join(statement.maths.text[:400].split()),
            suspect=judgement.suspect,
            grounds=judgement.grounds,
            account=judgement.account,
        )
