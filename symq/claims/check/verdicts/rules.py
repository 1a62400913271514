"""What becomes of a formula that fails.

One of the `EXEMPTIONS` may show that the text does not assert it. Otherwise it gets points for its `NEARNESS` to a
right formula, and gains or loses some for each of the `CLUES` that it was meant as symq reads it.
"""

from collections.abc import Callable
from typing import Literal, NamedTuple

from sympy import Rational

from symq.claims.check.reading.interpretation import size
from symq.claims.check.reading.names import NameAt
from symq.claims.check.verdicts.diagnosis import NearMiss
from symq.claims.check.verdicts.evidence import LinkEvidence

REFUTED, SUSPECT = 4, 3  # the points that each needs
NEARNESS = {"sign": 4, "units": 4, "typo": 3, "misnamed": 3, "queue": 1, "": 1, "factor": 0}
SHORT = 2  # the size of a right side that is one typo from too many formulas for that to count


class Reprieve(NamedTuple):
    """What a failure comes to in place of a refutation, and why."""

    outcome: Literal["definition", "unchecked", "approximate", "suspect"]
    reason: str


class Exemption(NamedTuple):
    """A failure is held back if this `applies` to its evidence and to the kind of its near miss."""

    name: str
    applies: Callable[[LinkEvidence, str], bool]
    reprieve: Reprieve


class Clue(NamedTuple):
    """Something that speaks for a reading, or against it. One against says what the `doubt` is."""

    name: str
    points: int
    applies: Callable[[LinkEvidence], bool]
    doubt: str = ""


def is_quoted(evidence: LinkEvidence, kind: str = "") -> bool:
    """A question, a mistake that the text points out, or one of several answers in a list that has the right one."""
    statement = evidence.equation.statement
    is_offered_answer = (
        statement.is_item and evidence.is_repeated and len(statement.label.strip()) <= 3 and kind != "sign"
    )
    return evidence.equation.is_quoted or is_offered_answer


def _is_cut_short(evidence: LinkEvidence, kind: str) -> bool:
    """Maths with no delimiters that may go on, or with a macro that may hide more of it."""
    maths = evidence.equation.statement.maths
    return maths.ragged or bool(maths.unknown_macros) and kind != "sign"


def _is_condition(evidence: LinkEvidence, kind: str) -> bool:
    """An equation that sets a parameter, is to be solved, or has an example's numbers or stations in it."""
    equation = evidence.equation
    indices = (name.args[1] for name in evidence.link.right.atoms(NameAt))
    has_stations = evidence.settled.queue.is_network and any(index.is_Integer and index > 0 for index in indices)
    if equation.statement.clause.link == "if" or has_stations:
        return True
    if kind == "sign":
        return not (evidence.is_claim or evidence.is_in_chain)
    has_counts = any(max(abs(number.p), number.q) > 3 for number in evidence.link.right.atoms(Rational))
    is_worked = bool(equation.numeric) and has_counts and kind in ("", "factor")  # as L_q = p_4 + 2 p_5 = 0.4 is
    return is_worked or equation.has_figures(evidence.place) or not evidence.is_claim


def _is_estimate(evidence: LinkEvidence, kind: str) -> bool:
    """An estimate may be off. It may not be another measure, nor a bound or known approximation with a wrong sign."""
    equation = evidence.equation
    is_called_so = "≈" in equation.statement.clause.relations[: evidence.place] or "approximately" in equation.cues
    is_known_estimate = evidence.settled.queue.is_approximate or evidence.link.relation != "="
    is_wrong_anyway = kind == "misnamed" or kind == "sign" and is_known_estimate
    return is_called_so and not is_wrong_anyway and "guessed" not in (evidence.head_grade, evidence.names_grade)


def _is_beyond_reach(evidence: LinkEvidence, kind: str) -> bool:
    """No slip explains it, and symq has only an approximation for it or a guess at one of its symbols."""
    is_unsure = evidence.settled.queue.is_approximate or evidence.names_grade == "guessed"
    return is_unsure and kind in ("", "factor", "queue")


def _is_kept_to(evidence: LinkEvidence) -> bool:
    """Whether the text is still on the queue that it named. A second formula for one name may be for another case."""
    if evidence.equation.statement.stretch.is_set_by_user or evidence.is_repeated:
        return False
    return evidence.is_particular or evidence.is_on_sheet


EXEMPTIONS = (
    Exemption("quoted", is_quoted, Reprieve("unchecked", "the text asks about it, or calls it wrong")),
    Exemption("cut short", _is_cut_short, Reprieve("unchecked", "it is not clear where the formula ends")),
    Exemption("condition", _is_condition, Reprieve("definition", "it is taken for a definition or a condition")),
    Exemption(
        "limit",
        lambda evidence, kind: "limit" in evidence.equation.cues and kind != "sign",
        Reprieve("unchecked", "it may be for the limit that its sentence speaks of"),
    ),
    Exemption("estimate", _is_estimate, Reprieve("approximate", "it is given as an estimate, and is not exact")),
    Exemption(
        "innocent",
        lambda _, kind: kind == "innocent",
        Reprieve("unchecked", "it is right in a way that the text allows"),
    ),
    Exemption(
        "far", _is_beyond_reach, Reprieve("unchecked", "it is near no right formula, so symq may have misread it")
    ),
)

CLUES = (
    Clue("known queue", 1, lambda evidence: evidence.queue.grade in ("stated", "witnessed")),
    Clue("comment", 3, lambda evidence: evidence.equation.statement.stretch.is_set_by_user),
    Clue("kept to", 2, _is_kept_to),
    Clue("witness before", 1, lambda evidence: evidence.company.follows),
    Clue("witness after", 1, lambda evidence: evidence.company.precedes),
    Clue("impossible", 1, lambda evidence: evidence.is_impossible),
    Clue("chain", 3, lambda evidence: evidence.is_in_chain),
    Clue(
        "guessed symbol", -3, lambda evidence: evidence.names_grade == "guessed", "what a symbol means is only guessed"
    ),
    Clue("other quantity", -2, lambda evidence: evidence.may_be_other_quantity, "the text may mean another quantity"),
    Clue(
        "failing neighbour",
        -2,
        lambda evidence: evidence.company.is_beside_failure and not evidence.is_particular,
        "the formula beside it fails too, so the text may mean another queue",
    ),
    Clue(
        "variation", -1, lambda evidence: evidence.may_be_variation, "the text may mean a queue that the library lacks"
    ),
    Clue(
        "guessed measure", -1, lambda evidence: evidence.head_grade == "guessed", "its left side's meaning is guessed"
    ),
    Clue("unknown queue", -1, lambda evidence: not evidence.has_any_queue, "the text does not say which queue this is"),
)


def held_back(evidence: LinkEvidence, miss: NearMiss | None) -> Reprieve | None:
    """What a link that fails comes to, or None if it is refuted."""
    kind = miss.kind if miss else ""
    for exemption in EXEMPTIONS:
        if exemption.applies(evidence, kind):
            return exemption.reprieve
    is_too_short = kind == "typo" and size(evidence.link.right) <= SHORT and not evidence.has_measure(but_for_head=True)
    clues = [clue for clue in CLUES if clue.applies(evidence)]
    points = (1 if is_too_short else NEARNESS[kind]) + sum(clue.points for clue in clues)
    if points >= REFUTED:
        return None
    if kind == "queue":
        return Reprieve("unchecked", "it is right for another queue, which the text may mean")
    doubt = next((clue.doubt for clue in clues if clue.doubt), "too little shows that it is about this queue")
    return Reprieve("suspect" if points >= SUSPECT else "unchecked", doubt)


def is_hopeless(evidence: LinkEvidence) -> bool:
    """Whether a link that fails would be left unchecked however near it lay, unless a sign were wrong."""
    return NEARNESS["typo"] + sum(clue.points for clue in CLUES if clue.applies(evidence)) < SUSPECT
