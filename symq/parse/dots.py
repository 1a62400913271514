"""Sums and products written with dots. The general term is guessed from the terms shown, and must give each of them."""

from collections.abc import Iterator, Sequence

from sympy import Add, Dummy, Expr, Mul, Pow, Product, S, Sum, Symbol, factorial

from symq.core.nodes import At
from symq.parse.table import at
from symq.symbols import symbol

_INDEX = Dummy("j", dummy_index=101, integer=True, nonnegative=True)


def _term(general: Expr, index: Expr) -> Expr:
    return general.xreplace({_INDEX: S(index)}).replace(At, at)


def _same(one: Expr, other: Expr) -> bool:
    return one == other or (one - other).count_ops() < 60 and (one - other).expand() == 0


def _in_exponents(expr: Expr, count: Symbol) -> Expr:
    """The expression with the count as an index in its exponents and factorials only."""
    if isinstance(expr, Pow):
        return _in_exponents(expr.base, count) ** expr.exp.xreplace({count: _INDEX})
    if isinstance(expr, factorial | At):
        return expr.xreplace({count: _INDEX})
    return Mul(*(_in_exponents(x, count) for x in expr.args)) if expr.is_Mul else expr


def _from_last(last: Expr) -> Iterator[tuple[Expr, Expr]]:
    """Guesses at the general term, each with the index of the last."""
    last = last.xreplace({symbol("p_n"): At(symbol("p_n"), symbol("n"))}) if not last.has(At) else last
    for count in sorted((x for x in last.free_symbols if x.is_integer), key=str):
        yield last.xreplace({count: _INDEX}), count
        yield _in_exponents(last, count), count


def _from_first(terms: Sequence[Expr]) -> Iterator[Expr]:
    """Guesses at the general term of a series whose last terms shown are these."""
    j = _INDEX
    weights = (S.One, j, 1 / factorial(j), j**2, j + 1, j - 1)
    if terms[-1].has(At):
        yield from (weight * At(symbol("p_n"), j) for weight in weights)
        return
    for weight in weights[: 1 if len(terms) == 2 else None]:
        for index in range(1, 6):
            before, last = (weight.xreplace({j: S(x)}) for x in (index - 1, index))
            if before != 0 and last != 0 and terms[-2] != 0 and (ratio := terms[-1] / last / terms[-2] * before) != 1:
                yield terms[-1] / last / ratio**index * weight * ratio**j


def _matched(general: Expr, terms: Sequence[Expr]) -> tuple[int, int]:
    """How many of the last terms the general one gives, and the index of the first of them."""
    best = 0, 0
    for last in range(13):
        count = 0
        while count < min(len(terms), last + 3) and _same(_term(general, last - count), terms[-1 - count]):
            count += 1
        best = max(best, (count, last - count + 1), key=lambda found: found[0])
    return best


def dotted_sum(before: Sequence[Expr], after: Sequence[Expr]) -> Expr | None:
    """`before + ... + after`, or None if the pattern is not plain."""
    guesses: list[tuple[Expr, Expr, int, int]] = []  # the general term, its last index, terms needed and terms used
    for used in range(min(len(after), 2), 0, -1):
        for general, last in _from_last(after[used - 1]):
            if used == 1 or _same(_term(general, last - 1), after[0]):
                guesses.append((general, last, 1, used))
    if len(before) > 1 and all(x.is_number or not any(y.is_integer for y in x.free_symbols) for x in after[:1]):
        for general in _from_first(before):
            last = next((S(x) for x in range(2, 60) if _term(general, x) == after[0]), None) if after else S.Infinity
            if last is not None:
                guesses.append((general, last, min(len(before), 3), len(after[:1])))
    found = [(*_matched(general, before), general, last, needed, used) for general, last, needed, used in guesses]
    found = [guess for guess in found if guess[0] >= guess[4]]
    if not found:
        return None
    count, first, general, last, _, used = max(found, key=lambda guess: guess[0])
    return Add(*before[: len(before) - count], Sum(general, (_INDEX, first, last)), *after[used:])


def dotted_product(before: Sequence[Expr], after: Sequence[Expr]) -> Expr | None:
    """`before ... after`, where the factors rise or fall by one."""
    if len(before) < 2 or not after or (step := (before[-1] - before[-2]).expand()) not in (1, -1):
        return None
    count = ((after[0] - before[-2]) * step).expand()
    if not count.is_integer:
        return None
    rest = list(before[:-2])
    first = 0
    while rest and (rest[-1] - before[-2] - step * (first - 1)).expand() == 0:
        rest.pop()
        first -= 1
    start = before[-2] + step * first
    return Mul(*rest, Product(start + step * _INDEX, (_INDEX, 0, count - first)), *after[1:])
