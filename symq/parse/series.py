"""Reading sums and products over an index, and transforms that are turned back into what they stand for.

Each reader takes the items of a term and a place among them. It gives the value and the place after it, or None if
what stands there is not its kind.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

from sympy import Expr, Mul, Product, S, Sum

from symq.core.nodes import Coefficient, InverseLaplace, bound_s, bound_z
from symq.parse.arithmetic import cancelled
from symq.parse.keys import Factor, Item, bracket, contents, kind_of, leading_factors, lone_factor, lone_letter, spelled
from symq.parse.limits import MAX_TERMS, PastLimit, Unreadable
from symq.parse.syntax import SyntaxNode
from symq.parse.table import is_measure
from symq.symbols import s, z

if TYPE_CHECKING:
    from symq.parse.building import Builder

_TERMS_CHECKED = 30  # of an endless series, for a part of its terms that cancels
_USUAL_INDICES = ("n", "k", "i", "j")


def read_sum_or_product(builder: "Builder", items: Sequence[Item], place: int) -> tuple[Expr, int] | None:
    r"""Read `\sum_{k=0}^{c} f` or `\prod_{k=1}^{n} f` at this place among the items of a term.

    The result is its value and the place after it, or None if no such sign stands there. The body runs to the end of
    the term, or to a division by another sum.
    """
    head = items[place]
    if not isinstance(head, Factor) or head.base.kind != "BIG":
        return None
    name, start = head.base.text, head.node.start
    lower, upper, place = _typed_limits(head, items, place + 1)
    letter, low, high = _range(builder, head, lower, upper, items[place:])
    if (high - low).is_Rational and high - low > MAX_TERMS:
        raise PastLimit(f"a {name} may have at most {MAX_TERMS:,} terms", start)
    end = _end_of_body(items, place)
    if place >= end or low.is_infinite:
        raise Unreadable(f"this {name} has no terms", start)
    sign = {} if low.is_negative else {"nonnegative": True}
    index = builder.bound_variable(letter, start, integer=True, **sign)
    with builder.binding(letter, index) as provisos:
        operands = builder.operands(items[place:end])
    inside = [operand for operand in operands if operand is not None]
    if len(inside) < len(operands):
        raise Unreadable("dots within a sum are not read", start)
    # A part that sympy cancelled, as in x/x, must still have a value at each index, so its sum is kept as a proviso.
    last_checked = low + _TERMS_CHECKED if high is S.Infinity else high
    builder.provisos += [Sum(part, (index, low, last_checked)) for part in cancelled(provisos, Mul(*inside))]
    if name == "sum":
        total = Sum(Mul(*inside), (index, low, high))
        if high is S.Infinity:  # it must converge
            builder.provisos.append(total)
        return total, end
    outside = []  # what follows the last use of the index may belong after the product
    while len(inside) > 1 and not inside[-1].has(index) and (is_measure(inside[-1]) or builder.either()):
        outside.append(inside.pop())
    return Mul(Product(Mul(*inside), (index, low, high)), *outside), end


def _end_of_body(items: Sequence[Item], start: int) -> int:
    """The place at which a sum's body ends: at a division by another sum or the like, or else with the term."""
    for place in range(start, len(items) - 1):
        if kind_of(items[place]) == "DIV" and kind_of(items[place + 1]) == "BIG":
            return place
    return len(items)


def _typed_limits(
    head: Factor, items: Sequence[Item], place: int
) -> tuple[Sequence[SyntaxNode], Sequence[SyntaxNode], int]:
    """The syntax of a sum's lower and upper limits, and the place among the items at which its body starts.

    The limits stand below and above the sign `head`, or in a bracket after it, as in `sum(k=0 to c)`. One that is not
    written is empty.
    """
    if head.subscripts:
        return contents(head.subscripts[0]), head.after[:1], place
    following = items[place] if place < len(items) else None
    if isinstance(following, Factor):
        parts = contents(following.base)
        if [mark.kind for mark in parts[1::2]] == ["REL", "COMMA"]:
            return parts[:3], parts[4:], place + 1
    return (), head.after[:1], place


def _range(
    builder: "Builder", head: Factor, lower: Sequence[SyntaxNode], upper: Sequence[SyntaxNode], body: Sequence[Item]
) -> tuple[str, Expr, Expr]:
    """The letter of the index, and its first and last values. Limits that are left out are 0 and infinity."""
    relations = [mark.text for mark in lower[1::2]]
    if relations in (["<=", "<="], ["<=", "<"]) and (letter := lone_letter(lower[2])):
        low, high = builder.expression(lower[0]), builder.expression(lower[4])
        return letter, low, high - 1 if relations[1] == "<" else high
    if relations[:1] == ["="] and _is_dotted_list(builder, lower[2:]) and (letter := lone_letter(lower[0])):
        return letter, builder.expression(lower[2]), builder.expression(lower[-1])
    texts = (node.text for item in body if isinstance(item, Factor) for node in item.node.walk())
    usual = list(dict.fromkeys(text for text in texts if text in _USUAL_INDICES and text not in builder.letters))
    has_only_limits = len(lower) == 1 and spelled(lower[0]).isdigit() and upper  # as from 0 to c, with no `k=`
    if has_only_limits and len(usual) == 1 and all(node.text != usual[0] for node in upper[0].walk()):
        return usual[0], builder.expression(lower[0]), builder.expression(upper[0])
    letter = lone_letter(lower[0]) if lower else next(iter(usual), None)
    if not letter or relations not in ([], ["="], [">="], [">"], ["<"], ["<="]):
        raise Unreadable(f"the index of this {head.base.text} is not clear; write it as k=0", head.node.start)
    bound = builder.expression(lower[2]) if relations else S.Zero
    if relations in (["<"], ["<="]):
        return letter, S.Zero, bound - 1 if relations == ["<"] else bound
    low = bound + 1 if relations == [">"] else bound
    if not upper:
        return letter, low, S.Infinity
    above = contents(upper[0])
    repeats_index = len(above) == 3 and above[1].text == "="  # as in ^{k=c}
    return letter, low, builder.expression(above[2] if repeats_index else upper[0])


def _is_dotted_list(builder: "Builder", parts: Sequence[SyntaxNode]) -> bool:
    """Whether values with commas between them count up by one to a last one, as `1, ..., n` and `1, 2, ..., n` do."""
    values = parts[::2]
    if len(values) < 3 or any(mark.kind != "COMMA" for mark in parts[1::2]) or spelled(values[-2]) != "...":
        return False
    return all(later - earlier == 1 for earlier, later in pairwise(map(builder.expression, values[:-2])))


def read_inverse_transform(builder: "Builder", items: Sequence[Item], place: int) -> tuple[Expr, int] | None:
    r"""Read a Taylor coefficient `[z^n] f`, or `\mathcal{L}^{-1}\{F\}(t)` or `inverse_laplace(F, s, t)`.

    The result is its value and the place after it among the items, or None if none of these stands at `place`.
    """
    run = leading_factors(items[place:])
    if len(run) < 2:
        return None
    head = run[0]
    power = lone_factor(head.base) if bracket(head.base) == "[" and head.is_bare else None
    if power and (power.stem() == "z" or builder.look(power.stem()) == z) and len(power.after) == 1:
        with builder.binding(power.stem(), bound_z):
            function = builder.product(items[place + 1 :])
            return Coefficient(bound_z, function, builder.expression(power.after[0])), len(items)
    if len(run) > 2 and head.stem() + head.ending == "L^-1" and bracket(run[1].base) == r"\{":
        return _inverse_laplace(builder, run[1].base, run[2].base), place + 3
    if head.stem() == "inverselaplace" and len(arguments := contents(run[1].base)) == 5:
        return _inverse_laplace(builder, arguments[0], arguments[4]), place + 2
    return None


def _inverse_laplace(builder: "Builder", transform: SyntaxNode, point: SyntaxNode) -> Expr:
    """The inverse of a Laplace transform at the time `point`. Its variable is whichever letter means s."""
    time = builder.expression(point)
    letters = (node.text for node in transform.walk() if node.kind == "NAME")
    variable = next((letter for letter in letters if builder.look(letter) == s), "s")
    with builder.binding(variable, bound_s):
        return InverseLaplace(bound_s, builder.expression(transform), time)
