"""What a formula that fails lies near to. A real error is near a right formula, and a misreading is far from any."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import permutations
from typing import Literal

from sympy import Add, Expr, Integer, Mul, Pow, Product, Rational, S, Sum, Symbol

from symq.claims.check.reading.candidates import other_queues
from symq.claims.check.reading.conventions import (
    BUSY,
    FIRST,
    SECOND,
    L,
    Lq,
    P_block,
    P_wait,
    W,
    Wq,
    convention,
    network_convention,
    p0,
    utilization,
)
from symq.claims.check.reading.interpretation import TERMS_A_TRY, Interpretation, is_worth_searching, size
from symq.claims.check.reading.names import AuthorName, NameAt, author_name
from symq.claims.check.reading.readings import OWN, Link, Reading, compare
from symq.claims.check.reading.samples import Varied
from symq.claims.check.reading.settling import Interpreter
from symq.claims.check.verdicts.judgements import has_measure, in_authors_names, in_vocabulary, spelling, what_it_means
from symq.claims.prove.edits import edits
from symq.core.nodes import At
from symq.symbols import N, a, c, k, lam, mu, rho, symbol

MAX_EDITS = 400
_TAILS = tuple(At(symbol(f"{side}_{time}"), FIRST) for side in ("tail", "cdf") for time in ("W", "Wq"))
_OF_STATION = (network_convention(f"{letter}#{population}").meanings for population in ("", "(#)") for letter in "QRUX")
_NEIGHBOURS = (  # measures that are taken for one another
    (L, Lq, W, Wq, BUSY),
    (p0, P_wait, P_block, utilization),
    _TAILS,
    tuple(meaning for meanings in _OF_STATION for meaning in meanings),
)


@dataclass(frozen=True)
class NearMiss:
    """How a formula would be right.

    By `kind`: with another "meaning" of a name; at "rescaled" rates; in a special "case"; for another "queue"; as a
    neighbouring "measure"; or after one "slip" is mended. `margin` is how many formulas' worth of evidence there is
    against the other meaning. `repaired` is the side at fault without its slip, and `is_left` says which side that is.
    The slip `is_sign` if it is a plus for a minus, or the sign of a sum for that of a product.
    """

    kind: Literal["meaning", "rescaled", "case", "queue", "measure", "slip"]
    hint: str
    margin: float = 0.0
    repaired: Expr | None = None
    is_left: bool = False
    is_sign: bool = False


def near_miss(link: Link, settled: Interpretation, interpreter: Interpreter) -> NearMiss | None:
    """The most innocent way in which a link that fails would be right."""
    reading = settled.reading()
    if not is_worth_searching(link):
        return slip(link, reading)
    return (
        _other_meaning(link, settled)
        or _rescaled(link, reading)
        or _other_queue(link, settled, interpreter)
        or _other_measure(link, settled)
        or slip(link, reading)
    )


def _other_meaning(link: Link, settled: Interpretation) -> NearMiss | None:
    """The best other choice of meanings under which a link holds, and how much speaks against it."""
    choices = list(settled.alternatives(link))
    if not choices:
        return None
    best = max(choices, key=settled.gain)
    changed = [key for key in best if best[key] is not settled.chosen.get(key)]
    said = (what_it_means(spelling(link.equation, key), best[key].meaning) for key in changed)
    is_about_result = all(has_measure(best[key].meaning) or best[key].meaning in (rho, a) for key in changed)
    margin = -settled.gain(best) if is_about_result and link.left == link.equation.head else 0.0
    return NearMiss("meaning", f"it is right if {' and '.join(said)}", margin)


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
                return NearMiss("rescaled", f"it is right if a rate or the unit is changed by a factor of {factor}")
    return None


def _other_queue(link: Link, settled: Interpretation, interpreter: Interpreter) -> NearMiss | None:
    """A special case of the queue, or another of the usual queues, for which a link holds."""
    parameters, fixed = settled.queue.parameters, {str(name) for name, _ in settled.queue.model.fixed}
    shown = {int(number) + step for number in link.right.atoms(Integer) for step in (-1, 0, 1) if 1 < number < 50}
    cases = [
        (name, count) for name in ("c", "K", "N") if name in parameters for count in sorted({1, 2, 3} | shown)[:10]
    ]
    for name, value in [*cases, ("rho", 1)] if "K" in parameters else cases:
        if compare(replace(link, special={name: float(value)}), settled.reading()).holds:
            if value == 1 and name != "rho" and (found := slip(link, settled.reading())):
                return found  # many a slip vanishes where a count is 1
            is_contradicted = name in fixed or (name, value) == ("c", 1)
            return NearMiss("queue" if is_contradicted else "case", f"it holds only when {name} = {value}")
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
    is_settled = len(convention(key).meanings) < 3 or settled.ground_for(key, link.equation).grade in (
        "stated",
        "witnessed",
    )
    for group in (group for group in _NEIGHBOURS if reading.meanings.get(key) in group):
        for other in filter(reading.queue.has, group):
            left = other.xreplace(dict(zip((FIRST, SECOND), link.left.args[1:], strict=False)))
            if compare(replace(link, left=left), reading).holds:
                what = what_it_means("", other).removeprefix(" is ")
                hint = f"this is {in_vocabulary(other)}, not {spelling(link.equation, key)}: {what}"
                return NearMiss("measure", hint, float(is_settled))
    return None


def slip(link: Link, reading: Reading) -> NearMiss | None:
    """One small edit of either side that makes a link hold."""
    own = (link.left.atoms(AuthorName) | link.right.atoms(AuthorName)) - {link.equation.head}
    known = {author_name(key) for key, meaning in reading.meanings.items() if meaning is not OWN and key[0].isalpha()}
    names = [name for name in (*sorted(own, key=str), *sorted(known - own, key=str)) if "#" not in name.name][:12]
    names = [name for name in names if name != link.equation.head]
    for is_left, side in ((False, link.right), (True, link.left)):
        tries = 0
        for repaired, sentence, parts in _edits(side, names) if side != link.equation.head else ():
            edited = replace(link, left=repaired) if is_left else replace(link, right=repaired)
            if edited.left == 0 or edited.left == edited.right and size(side) <= 3:
                continue
            found = compare(edited, reading)
            if found.holds:
                hint = sentence.format(*map(in_authors_names, parts))
                is_sign = "sign" in sentence or "product" in sentence
                return NearMiss("slip", hint, repaired=repaired, is_left=is_left, is_sign=is_sign)
            tries += 1 + found.effort // (2 * TERMS_A_TRY)
            if tries > MAX_EDITS:
                break
    return None


def _edits(side: Expr, names: list[Symbol]) -> Iterator[tuple[Expr, str, tuple[Expr, ...]]]:
    """The edits to try, the likeliest first: those that `verify` tries, and those of whole factors and brackets."""
    yield from (edit for edit in edits(side, []) if "sign" in edit[1])
    yield from _edits_of_indices(side)
    yield from (edit for edit in edits(side, []) if "sign" not in edit[1])
    yield from (edit for edit in edits(side, names) if edit[2] and edit[2][0] in names)
    yield -side, "change the sign of the whole", ()
    yield 1 / side, "turn the fraction over", ()
    for power in side.atoms(Pow):
        for lower in [power.base ** (power.exp - 2)] if power.exp == 3 else []:
            yield side.xreplace({power: lower}), "write {} for {}", (lower, power)
    for bracket in side.atoms(Add):
        for term in bracket.args:
            for power in (part for part in Mul.make_args(term) if part.is_Pow and part.exp == 2):
                squared = (bracket - term + term / power.base) ** 2
                yield side.xreplace({bracket: squared}), "write {} for {}", (squared, bracket)
    yield from _edits_of_brackets(side)
    for term in Add.make_args(side):
        for factor in (S(2), *names):
            yield side + term * (factor - 1), "multiply {} by {}", (term, factor)
            yield side + term * (1 / factor - 1), "divide {} by {}", (term, factor)
        below = Mul(
            *(
                part
                for part in Mul.make_args(term)
                if isinstance(part, Pow) and part.exp.is_negative or part.is_Rational
            )
        )
        if side.is_Add and below != 1:
            yield term + (side - term) * below, "put brackets round the whole numerator", ()


def _edits_of_brackets(side: Expr) -> Iterator[tuple[Expr, str, tuple[Expr, ...]]]:
    """A factor that multiplies a whole bracket where it should multiply one term, as in (a - b)c for a - bc."""
    for product in sorted(side.atoms(Mul), key=str):
        for first, second in permutations(product.args, 2):
            (bracket, power), (factor, other_power) = first.as_base_exp(), second.as_base_exp()
            for term in bracket.args if bracket.is_Add and power == other_power else ():
                mended = bracket - term + term * factor
                edited = side.xreplace({product: product / first / second * mended**power})
                yield edited, "move a bracket, to give {}", (mended,)


def _edits_of_indices(side: Expr) -> Iterator[tuple[Expr, str, tuple[Expr, ...]]]:
    """An index that is off by one, and a sum that should be a product."""
    for name in sorted(side.atoms(NameAt), key=str):
        for step in (1, -1):
            shifted = NameAt(*name.args[:-1], name.args[-1] + step)
            yield side.xreplace({name: shifted}), "write {} for {}", (shifted, name)
    for total in side.atoms(Sum):
        yield side.xreplace({total: Product(*total.args)}), "write a product for the sum {}", (total,)
        if isinstance(total.function, Sum) or len(total.limits) > 1:
            inner = Product(total.function, total.limits[0])
            yield side.xreplace({total: Sum(inner, *total.limits[1:])}), "write a product for the inner sum", ()
