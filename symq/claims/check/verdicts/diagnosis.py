"""What a formula that fails lies near to. A real error is near a right formula, and a misreading is far from any."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

from sympy import Expr, Integer, Rational, Symbol

from symq.claims.check.reading.candidates import other_queues
from symq.claims.check.reading.conventions import FIRST, NEIGHBOURS, SECOND, convention
from symq.claims.check.reading.floats import NoValue, is_close
from symq.claims.check.reading.interpretation import TERMS_A_TRY, Interpretation, is_worth_searching, size
from symq.claims.check.reading.names import AuthorName, author_name
from symq.claims.check.reading.readings import OWN, Link, Reading, ReadingEvaluator, compare
from symq.claims.check.reading.samples import Varied
from symq.claims.check.reading.settling import Interpreter
from symq.claims.check.verdicts.judgements import has_measure, in_authors_names, in_vocabulary, spelling, what_it_means
from symq.claims.check.verdicts.slips import Slip, SlipKind, sign_slips, slips
from symq.symbols import N, a, c, k, lam, mu, rho

MAX_EDITS = 300
MAX_NAMES = 12  # that a name may be a slip for
CLEAR_MARGIN = 0.4  # in formulas: what must speak against a meaning that would make the formula right


@dataclass(frozen=True)
class NearMiss:
    """How a formula would be right.

    By `kind`: after a slip is mended; in no "units"; with a meaning that the text rules out ("misnamed"); for another
    "queue"; or in some way that the text leaves open ("innocent"). `repaired` is the side without its slip, and
    `is_left` says which side that is.
    """

    kind: SlipKind | Literal["units", "misnamed", "queue", "innocent"]
    hint: str
    repaired: Expr | None = None
    is_left: bool = False


@lru_cache(maxsize=16)  # it is asked again for each neighbour
def near_miss(link: Link, settled: Interpretation, interpreter: Interpreter) -> NearMiss | None:
    """The most innocent way in which a link that fails would be right."""
    reading = settled.reading()
    if not is_worth_searching(link) or link.relation != "=":
        return slip(link, reading, only_signs=True)
    return (
        _other_meaning(link, settled)
        or _rescaled(link, reading)
        or _special_case(link, reading)
        or _other_queue(link, settled, interpreter)
        or _other_measure(link, settled)
        or slip(link, reading)
    )


def _other_meaning(link: Link, settled: Interpretation) -> NearMiss | None:
    """The best other choice of meanings under which a link holds. It is a wrong name if enough speaks against it."""
    best = max(settled.alternatives(link), key=settled.gain, default=None)
    if best is None:
        return None
    changed = [key for key in best if best[key] is not settled.chosen.get(key)]
    said = (what_it_means(spelling(link.equation, key), best[key].meaning) for key in changed)
    is_about_result = all(has_measure(best[key].meaning) or best[key].meaning in (rho, a) for key in changed)
    is_ruled_out = is_about_result and link.left == link.equation.head and settled.gain(best) <= -CLEAR_MARGIN
    return NearMiss("misnamed" if is_ruled_out else "innocent", f"it is right if {' and '.join(said)}")


def _rescaled(link: Link, reading: Reading) -> NearMiss | None:
    """A formula for a faster server, a share of the arrivals or other units, with a factor that it shows itself."""
    wholes = {abs(part) for number in link.right.atoms(Rational) for part in (number.p, number.q)}
    factors = [Integer(whole) for whole in sorted(wholes - {0, 1})]
    counts = [name for name in link.right.atoms(AuthorName) if reading.meanings.get(name.name) in (c, k, N)]
    for factor in (*factors[:3], *sorted(counts, key=str)):
        for scale in (factor, 1 / factor):
            lefts = [Varied(link.left, rate, rate * scale) for rate in (lam, mu)]
            if factor in counts or factor >= 10:
                lefts.append(link.left * scale)
            if any(compare(replace(link, left=left), reading).holds for left in lefts):
                return NearMiss("innocent", f"it is right if a rate or the unit is changed by a factor of {factor}")
    return None


def _special_case(link: Link, reading: Reading) -> NearMiss | None:
    """A value of one parameter at which a link holds. It makes another queue if the queue's name rules it out."""
    queue = reading.queue
    for name, value in _special_values(link, reading):
        if compare(replace(link, special={name: float(value)}), reading).holds:
            if value == 1 and name not in ("rho", "mu") and (found := slip(link, reading)):
                return found  # many a slip vanishes where a count is 1
            is_ruled_out = any(parameter.name == name for parameter, _ in queue.model.fixed) or (name, value) == (
                "c",
                1,
            )
            return NearMiss("queue" if is_ruled_out else "innocent", f"it holds only when {name} = {value}")
    return None


def _special_values(link: Link, reading: Reading) -> Iterator[tuple[str, int]]:
    """Small counts and those near a number in the link, a load of 1, and time that is measured in services."""
    parameters = reading.queue.parameters
    shown = {int(number) + step for number in link.right.atoms(Integer) for step in (-1, 0, 1) if 1 < number < 50}
    for name in sorted(parameters & {"c", "K", "N"}, key="cKN".index):
        yield from ((name, count) for count in sorted({1, 2, 3} | shown)[:10])
    if "K" in parameters:
        yield "rho", 1
    if "mu" not in link.keys and not reading.queue.members:
        yield "mu", 1


def _other_queue(link: Link, settled: Interpretation, interpreter: Interpreter) -> NearMiss | None:
    """Another of the usual queues for which a link holds, with its names meaning the same."""
    for queue in other_queues([link.equation]) if not settled.queue.rates else ():
        other = interpreter.interpret([link.equation], queue, link) if queue is not settled.queue else None
        if other and other.witnesses and _is_read_alike(link, settled, other):
            return NearMiss("queue", f"this is the formula for {queue.name}")
    return None


def _is_read_alike(link: Link, settled: Interpretation, other: Interpretation) -> bool:
    """Whether a link's names keep their meanings under another queue. A load may be per server in only one."""
    if other.head_meaning(link.equation) != settled.head_meaning(link.equation):
        return False
    ours, theirs = settled.reading().meanings, other.reading().meanings
    shared = [key for key in link.keys & ours.keys() & theirs.keys() if other.queue.has(ours[key])]
    return all(ours[key] == theirs[key] or {ours[key], theirs[key]} == {rho, a} for key in shared)


def _other_measure(link: Link, settled: Interpretation) -> NearMiss | None:
    """The right formula under a wrong name. A name that has several usual meanings may well have one more."""
    reading = settled.reading()
    if link.left != link.equation.head or (key := reading.key_for(link.left)) not in settled.chosen:
        return None
    grade = settled.ground_for(key, link.equation).grade
    is_settled = len(convention(key).meanings) < 3 or grade in ("stated", "witnessed")
    for group in (group for group in NEIGHBOURS if reading.meanings.get(key) in group):
        for other in filter(reading.queue.has, group):
            left = other.xreplace(dict(zip((FIRST, SECOND), link.left.args[1:], strict=False)))
            if compare(replace(link, left=left), reading).holds:
                what = what_it_means("", other).removeprefix(" is ")
                hint = f"this is {in_vocabulary(other)}, not {spelling(link.equation, key)}: {what}"
                return NearMiss("misnamed" if is_settled else "innocent", hint)
    return None


def _values_in_two_units(link: Link, reading: Reading, side: Expr) -> tuple[float, float]:
    """A side's value at the first sample point, before and after the unit of time is changed."""
    point = reading.queue.points[0]
    before, after = (ReadingEvaluator(reading, link.equation, one, 1.0) for one in (point, point.in_unit(2)))
    return before(side), after(side)


def _scalings(link: Link, reading: Reading) -> tuple[float, float]:
    """The factors by which a link's sides change with the unit of time. Both are 1 if that cannot be told."""
    try:
        left, right = (_values_in_two_units(link, reading, side) for side in (link.left, link.right))
        return left[1] / left[0], right[1] / right[0]
    except (NoValue, IndexError, ZeroDivisionError):
        return 1.0, 1.0


def compares_unlike_units(link: Link, reading: Reading) -> bool:
    """Whether two sides that both have a unit of time change in opposite ways with it, as a wait and a rate do."""
    left, right = _scalings(link, reading)
    return is_close(left * right, 1) and not is_close(left, right)


def fits_no_queue(link: Link, reading: Reading) -> bool:
    """Whether a formula for a measure has another unit than the measure, or can be negative."""
    for point in reading.queue.points:
        with suppress(NoValue):
            if ReadingEvaluator(reading, link.equation, point, 1.0)(link.right) < 0:
                return True
    return not is_close(*_scalings(link, reading))


def slip(link: Link, reading: Reading, only_signs: bool = False) -> NearMiss | None:
    """One small edit of either side that makes a link hold."""
    for is_left, side in ((False, link.right), (True, link.left)):
        if side != link.equation.head:
            tried = sign_slips(side) if only_signs else slips(side, _stand_ins(link, reading))
            if mending := _first_that_mends(link, reading, tried, is_left):
                return as_near_miss(mending, is_left)
    return None


def as_near_miss(mending: Slip, is_left: bool = False) -> NearMiss:
    """A slip that mends a link, in the author's names."""
    hint = mending.sentence.format(*map(in_authors_names, mending.parts))
    return NearMiss(mending.kind, hint, mending.repaired, is_left)


def _first_that_mends(link: Link, reading: Reading, tried: Iterable[Slip], is_left: bool) -> Slip | None:
    """The first slip whose repair makes a link hold, without making it say nothing."""
    effort = 0
    for candidate in tried:
        edited = replace(link, left=candidate.repaired) if is_left else replace(link, right=candidate.repaired)
        is_empty = edited.left == 0 or edited.left == edited.right and size(edited.left) <= 2
        found = compare(edited, reading)
        if found.holds and not is_empty:
            return candidate
        effort += 1 + found.effort // (2 * TERMS_A_TRY)
        if effort > MAX_EDITS:
            break
    return None


def _stand_ins(link: Link, reading: Reading) -> list[Symbol]:
    """The names that a name of a link may be a slip for: its own, and then the parameters of its stretch."""
    own = sorted(link.left.atoms(AuthorName) | link.right.atoms(AuthorName), key=str)
    parameters = [
        author_name(key)
        for key, meaning in sorted(reading.meanings.items())
        if meaning is not OWN and key[0].isalpha() and not has_measure(meaning)
    ]
    names = dict.fromkeys((*own, *parameters))
    return [name for name in names if "#" not in name.name and name != link.equation.head][:MAX_NAMES]
