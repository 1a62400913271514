"""A claim about any class or station, written out for each one, in models with a definite number of them.

`W_i` is about any one member, and a sum over i runs over all of them. The prover knows only numbered names such as
`W_2`, so the claim is tried with two and with three members, and for each member in turn.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import sympy
from sympy import Add, Basic, Expr, Indexed, Integer, Mul, Product, S, Sum, Symbol
from sympy.core.relational import Relational

from symq.core.model import Model
from symq.parse.table import COUNT, MEMBER
from symq.printing.notations.fitting import fit_of
from symq.symbols import symbol

MAX_MEMBERS = 8
MAX_THRESHOLD = 5  # a claim that changes at a larger number of members is not tried past it
_STEPS = (Relational, sympy.floor, sympy.ceiling, sympy.Min, sympy.Max, sympy.Abs, sympy.binomial, sympy.factorial)


@dataclass(frozen=True)
class MemberCase:
    """The parts of a claim for one model, and for one of its members if the claim is about any one."""

    model: Model
    parts: list[Basic]
    member: int | None = None


def is_general(parts: Sequence[Basic]) -> bool:
    """Whether a claim speaks of any member, or of how many there are."""
    return any(part.has(Indexed, COUNT) for part in parts)


def largest_threshold(parts: Sequence[Basic]) -> int:
    """The largest number at which a claim may change with the number of members, or with which member it is about."""
    nodes = [node for part in parts for node in part.atoms(*_STEPS)]
    for part in parts:
        nodes += [limits for series in part.atoms(Sum, Product) for limits in series.limits]
    numbers = {abs(number) for node in nodes if node.has(COUNT, MEMBER) for number in node.atoms(sympy.Rational)}
    return max((int(max(number, 1 / number)) for number in numbers - {0}), default=0)


def member_cases(model: Model, parts: Sequence[Basic], numbering: str | None) -> Iterator[MemberCase]:
    """Write a claim about any class or station out for definite numbers of them, and for each one in turn.

    `parts` are the claim's two sides and then its conditions. `numbering` is "reversed" if the last class has priority,
    and "usual" if the first has. With None, a claim that names only numbered classes is left as it is, for the prover
    to choose its instances.
    """
    fit = fit_of(model)
    parts = [part.xreplace(_any_members(model, part)) for part in parts]
    # A stem is the name of a quantity that each member has, as W is of W_2. The model needs at least two members, and
    # as many as the highest number that the claim names.
    numbers = (_number(name, fit.stems) or 0 for part in parts for name in part.atoms(Symbol))
    least = max([2, *numbers])
    general = is_general(parts)
    needs_count = general or (COUNT in model.symbols and numbering is not None)
    if not fit.stems or not needs_count or least > MAX_MEMBERS:
        yield MemberCase(model, list(parts))
        return
    counts = [least]
    if general:
        counts.append(least + 1)
        if least < (threshold := largest_threshold(parts)) <= MAX_THRESHOLD:
            counts.append(threshold + 1)
    for instance in dict.fromkeys(model.instances([f"{fit.stems[0]}_{count}"])[0] for count in dict.fromkeys(counts)):
        yield from _cases_of_instance(instance, parts, fit.stems, numbering == "reversed")


def _cases_of_instance(
    instance: Model, parts: Sequence[Basic], stems: Sequence[str], is_reversed: bool
) -> Iterator[MemberCase]:
    """The claim written out for an instance's number of classes or stations, once for each that it may be about."""
    count = max(_number(symbol(name), stems) or 1 for name in fit_of(instance).names)
    members = range(1, count + 1) if any(part.has(MEMBER) for part in parts) else [None]
    for member in members:
        values = {**dict(instance.fixed), COUNT: S(count), MEMBER: S(member or 1)}
        written = [_unrolled(part, values, count) for part in parts]
        if is_reversed:
            written = [part.xreplace(_mirrored(part, stems, count)) for part in written]
        # The parts after the two sides include the conditions. A member for which one is false is passed over.
        if not any(part is S.false for part in written[2:]):
            yield MemberCase(instance, written, member)


def _any_members(model: Model, part: Basic) -> dict[Symbol, Expr]:
    """For each name such as W_i, the quantity of any one member."""
    names = (name for name in part.atoms(Symbol) if name.name.endswith("_i"))
    return {name: fit_of(model).numbered(symbol(name.name.removesuffix("_i")), MEMBER) or name for name in names}


def _number(name: Symbol, stems: Sequence[str]) -> int | None:
    """The class or station that a name is about, as 2 for W_2. None unless it is one of the `stems` and a number."""
    stem, _, number = name.name.rpartition("_")
    return int(number) if stem in stems and number.isdigit() else None


def _mirrored(part: Basic, stems: Sequence[str], count: int) -> dict[Symbol, Symbol]:
    """For each numbered name, the one that is as far from the other end."""
    numbers = {name: number for name in part.atoms(Symbol) if (number := _number(name, stems))}
    return {name: symbol(f"{name.name.rpartition('_')[0]}_{count + 1 - number}") for name, number in numbers.items()}


def _unrolled(expr: Basic, values: dict[Basic, Expr], count: int) -> Basic:
    """The expression with each sum over members written out. One with no limits runs over all of them."""
    if isinstance(expr, Indexed):
        return symbol(f"{expr.base.name}_{expr.indices[0].xreplace(values)}")
    if isinstance(expr, Sum | Product):
        *inner, (index, low, high) = expr.limits
        low, high = (S.One, S(count)) if high is S.Infinity else (low.xreplace(values), high.xreplace(values))
        is_over_members = any(quantity.has(index) for quantity in expr.atoms(Indexed))
        if is_over_members and low.is_Integer and high.is_Integer and high - low < 100:
            term = expr.func(expr.function, *inner) if inner else expr.function
            terms = (_unrolled(term, {**values, index: Integer(number)}, count) for number in range(low, high + 1))
            return Add(*terms) if isinstance(expr, Sum) else Mul(*terms)
    if not expr.args:
        return expr.xreplace(values)
    return expr.func(*(_unrolled(part, values, count) for part in expr.args))
