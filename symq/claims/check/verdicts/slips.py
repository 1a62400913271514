"""The small edits that could mend a formula, by how surely each marks a mistake."""

from collections.abc import Iterator
from itertools import permutations
from typing import Literal, NamedTuple

from sympy import Add, Expr, Mul, Pow, Product, S, Sum, Symbol, exp, factorial

from symq.claims.check.reading.names import AuthorName, NameAt
from symq.claims.prove.edits import Edit, edits

SlipKind = Literal["sign", "typo", "factor"]


class Slip(NamedTuple):
    """A side as mended, and a `sentence` that says how, with the `parts` that fill it.

    No other queue explains a wrong "sign", and few a "typo" in an exponent, index, limit, letter or bracket. But a
    "factor" or a term more or less is just how the formulas of a variation differ.
    """

    kind: SlipKind
    repaired: Expr
    sentence: str
    parts: tuple[Expr, ...]


def slips(side: Expr, names: list[Symbol]) -> Iterator[Slip]:
    """Each edit of a side, the surest kinds first. `names` are those that one of its names may be a slip for."""
    yield from sign_slips(side)
    yield from (Slip("typo", *edit) for edit in (*_shifted_indices(side), *_missing_indices(side)))
    omissions = []
    for edit in edits(side, []):
        if "leave out" in edit[1]:
            omissions.append(Slip("factor", *edit))
        elif "sign" not in edit[1]:
            yield Slip("typo", *edit)
    yield from (
        Slip("typo", *edit) for edit in edits(side, names) if edit[1].startswith("write") and edit[2][0] in names
    )
    yield from (Slip("typo", *edit) for edit in _misplaced_parts(side))
    yield from omissions
    for term in Add.make_args(side):
        for factor in (S(2), *names):
            yield Slip("factor", side + term * (factor - 1), "multiply {} by {}", (term, factor))
            yield Slip("factor", side + term * (1 / factor - 1), "divide {} by {}", (term, factor))


def sign_slips(side: Expr) -> Iterator[Slip]:
    """A minus for a plus or the reverse, a plus that is left out, and the sign of a sum for that of a product."""
    for bracket in sorted(side.atoms(Add), key=Expr.sort_key):
        for term in bracket.args[::-1]:
            for repaired in _with_one_replaced(side, bracket, bracket - 2 * term):
                yield Slip("sign", repaired, "change the sign of {}", (term,))
            first, *others = Mul.make_args(term)
            if isinstance(first, Sum | Product) and others:
                split = bracket - term + first + Mul(*others)
                yield Slip("sign", side.xreplace({bracket: split}), "put a plus after {}", (first,))
    for power in sorted(side.atoms(exp), key=Expr.sort_key):
        yield Slip("sign", side.xreplace({power: 1 / power}), "change the sign of {}", (power.exp,))
    for total in sorted(side.atoms(Sum), key=Expr.sort_key):
        inner, *outer = total.limits
        product = Product(total.function, inner)
        repaired = side.xreplace({total: Sum(product, *outer) if outer else product})
        yield Slip("sign", repaired, "write a product for the sum over {}", (inner[0],))


def _with_one_replaced(expr: Expr, old: Expr, new: Expr) -> Iterator[Expr]:
    """An expression with one occurrence of a part replaced, for each occurrence that is not in a sum's limits."""
    if expr == old:
        yield new
        return
    for place, argument in enumerate(expr.args[:1] if isinstance(expr, Sum | Product) else expr.args):
        for replaced in _with_one_replaced(argument, old, new) if argument.has(old) else ():
            yield expr.func(*expr.args[:place], replaced, *expr.args[place + 1 :])


def _shifted_indices(side: Expr) -> Iterator[Edit]:
    """An index that is off by one."""
    for name in sorted(side.atoms(NameAt), key=Expr.sort_key):
        for step in (1, -1) if name.args[-1] != 0 else (1,):
            shifted = NameAt(*name.args[:-1], name.args[-1] + step)
            yield side.xreplace({name: shifted}), "write {} for {}", (shifted, name)


def _missing_indices(side: Expr) -> Iterator[Edit]:
    """A sum's term that has another letter, or a number, where its index should be."""
    for total in sorted(side.atoms(Sum, Product), key=Expr.sort_key):
        index, term = total.variables[0], total.function
        wrong = [power.exp for power in term.atoms(Pow) if power.exp.is_Integer and power.exp > 0]
        wrong += [] if term.has(index) else [name for name in term.atoms(AuthorName) if name.is_integer]
        for part in sorted(wrong, key=Expr.sort_key):
            powers = {power: power.base**index for power in term.atoms(Pow) if power.exp == part}
            powers |= {} if part.is_Integer else {factorial(part): factorial(index)}
            mended = term.xreplace(powers)
            yield side.xreplace({total: total.func(mended, *total.limits)}), "write {} for {} in the sum", (index, part)


def _misplaced_parts(side: Expr) -> Iterator[Edit]:
    """A formula that has all the right parts, but one of them in the wrong place."""
    yield -side, "change the sign of the whole", ()
    yield 1 / side, "turn the fraction over", ()
    for bracket in sorted(side.atoms(Add), key=Expr.sort_key):  # 1 - x² for (1 - x)²
        for term in bracket.args:
            for square in (part for part in Mul.make_args(term) if part.is_Pow and part.exp == 2):
                squared = (bracket - term + term / square.base) ** 2
                yield side.xreplace({bracket: squared}), "write {} for {}", (squared, bracket)
    for product in sorted(side.atoms(Mul), key=Expr.sort_key):  # (a - b)c for a - bc
        for first, second in permutations(product.args, 2):
            (bracket, power), (factor, other_power) = first.as_base_exp(), second.as_base_exp()
            for term in bracket.args if bracket.is_Add and power == other_power else ():
                mended = bracket - term + term * factor
                edited = side.xreplace({product: product / first / second * mended**power})
                yield edited, "move a bracket, to give {}", (mended,)
    for term in side.args if side.is_Add else ():  # a + b/c for (a + b)/c
        divisor = Mul(*(part for part in Mul.make_args(term) if _is_divisor(part)))
        if divisor != 1:
            yield term + (side - term) * divisor, "put brackets round the whole numerator", ()


def _is_divisor(factor: Expr) -> bool:
    return factor.is_Rational or isinstance(factor, Pow) and factor.exp.is_negative
