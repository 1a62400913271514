"""Sums and products written with dots. The general term is guessed from the terms shown, and must give each of them."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from sympy import Add, Dummy, Expr, Function, Mul, Pow, Product, Rational, S, Sum, Symbol, factorial

from symq.core.nodes import At
from symq.parse.table import at
from symq.symbols import n, symbol

_INDEX = Dummy("j", dummy_index=101, integer=True, nonnegative=True)
_MOST_TERMS_BEFORE = 12  # the highest index that the term before the dots may have
_MOST_TERMS_IN_ALL = 60  # the same for a last term that is a number


class _Pattern(NamedTuple):
    """A guess at a series: its general term in `_INDEX`, and the index of its last term.

    It counts only if it gives `terms_needed` of the terms before the dots. It covers `terms_after` of those after.
    """

    general: Expr
    last_index: Expr
    terms_needed: int
    terms_after: int


@lru_cache(maxsize=256)
def _term(general: Expr, index: Expr) -> Expr:
    """The general term of a series at one value of its index."""
    return general.xreplace({_INDEX: S(index)}).replace(At, at)


def _same(one: Expr, other: Expr) -> bool:
    """Whether two terms are equal as written, or once a small difference is multiplied out."""
    if one == other:
        return True
    difference = one - other
    return not difference.is_Number and difference.count_ops() < 60 and difference.expand() == 0


def _index_in_exponents(expr: Expr, count: Symbol) -> Expr:
    """The expression with the index for the count, but only in exponents, factorials and the states of measures."""
    if isinstance(expr, Pow):
        return _index_in_exponents(expr.base, count) ** expr.exp.xreplace({count: _INDEX})
    if isinstance(expr, factorial | At):
        return expr.xreplace({count: _INDEX})
    if expr.is_Mul:
        return Mul(*(_index_in_exponents(factor, count) for factor in expr.args))
    return expr


def _patterns_from_last(after: Sequence[Expr]) -> Iterator[_Pattern]:
    """Guess the general term of a series from the terms `after` its dots.

    A count in the last term, as the c of a^c/c!, is replaced by the index: everywhere, or only in exponents and
    factorials. The series may end with the first of these terms, or with the second if the first fits too.
    """
    for terms_after in range(min(len(after), 2), 0, -1):
        last = after[terms_after - 1]
        if not last.has(At):
            last = last.xreplace({symbol("p_n"): At(symbol("p_n"), n)})
        counts = sorted((name for name in last.free_symbols if name.is_integer), key=str)
        for count in counts:
            for general in (last.xreplace({count: _INDEX}), _index_in_exponents(last, count)):
                if terms_after == 1 or _same(_term(general, count - 1), after[0]):
                    yield _Pattern(general, count, 1, terms_after)


def _patterns_from_first(before: Sequence[Expr], after: Sequence[Expr]) -> Iterator[_Pattern]:
    """Guesses from the terms before the dots, for a series that is endless or that ends at a numbered term."""
    ends_at_count = after and any(name.is_integer for name in after[0].free_symbols)
    if len(before) < 2 or ends_at_count:
        return
    needed = min(len(before), 3)
    for general in _general_terms(before):
        if not after:
            yield _Pattern(general, S.Infinity, needed, 0)
            continue
        last = next((index for index in range(2, _MOST_TERMS_IN_ALL) if _term(general, index) == after[0]), None)
        if last is not None:
            yield _Pattern(general, S(last), needed, 1)


def _is_numbered(name: Function) -> bool:
    """Whether a function's value is a name with a number for its index, as r_2 is."""
    return len(name.args) == 2 and name.args[0].is_Symbol and name.args[1].is_Integer


def _general_terms(terms: Sequence[Expr]) -> Iterator[Expr]:
    """Candidates for the general term of a series, in the index j, that starts with these terms.

    Each is a simple weight, such as j or 1/j!, times a geometric term that is fitted to the last two terms, taking the
    last to have an index from 1 to 5. If the terms are members of a family, such as the probabilities of states, it is
    a weight times p_j. The caller checks each candidate against the terms.
    """
    j = _INDEX
    weights = (S.One, j, 1 / factorial(j), j**2, j + 1, j - 1)
    previous, last = terms[-2:]
    if last.has(At):
        yield from (weight * At(symbol("p_n"), j) for weight in weights)
        return
    if numbered := [name for name in last.atoms(Function) if _is_numbered(name) and not previous.has(name)]:
        yield from (weight * name.func(name.args[0], j) for name in numbered for weight in weights)
        return
    for weight in weights[:1] if len(terms) == 2 else weights:
        for index in range(1, 6):
            previous_weight, last_weight = weight.xreplace({j: S(index - 1)}), weight.xreplace({j: S(index)})
            if 0 in (previous_weight, last_weight, previous):
                continue
            ratio = last / last_weight / previous * previous_weight
            if ratio != 1:
                yield last / last_weight / ratio**index * weight * ratio**j


def _terms_given(general: Expr, terms: Sequence[Expr]) -> tuple[int, int]:
    """Match a general term against the terms written before the dots, from the last one backwards.

    Each small index is tried for the last term. The result is the most terms in a row that match, and the index of the
    earliest of them; (0, 0) if none does.
    """
    most, first_index = 0, 0
    for last_index in range(_MOST_TERMS_BEFORE + 1):
        count = 0
        while count < min(len(terms), last_index + 3) and _same(_term(general, last_index - count), terms[-1 - count]):
            count += 1
        if count > most:
            most, first_index = count, last_index - count + 1
    return most, first_index


def _sample_values(terms: Sequence[Expr]) -> dict[Symbol, Expr]:
    """An arbitrary fraction for each real symbol of the terms, other than a measure that is taken at some state."""
    measures = {use.args[0] for term in terms for use in term.atoms(At)} | {symbol("p0"), symbol("p_n")}
    names = {name for term in terms for name in term.free_symbols if name.is_Symbol and not name.is_integer}
    return {name: Rational(11 + 6 * place, 101) for place, name in enumerate(sorted(names - measures, key=str))}


def dotted_sum(before: Sequence[Expr], after: Sequence[Expr]) -> Expr | None:
    """The sum `before + ... + after` with its dots written as a `Sum`, or None if no general term is found.

    Of the guesses at the general term, the one that reproduces the most terms of `before` wins. Terms that it does not
    cover stay outside the `Sum`.
    """
    most, best = 0, None
    numbers = _sample_values([*before, *after])
    before_in_numbers = [term.xreplace(numbers) for term in before]
    for pattern in dict.fromkeys((*_patterns_from_last(after), *_patterns_from_first(before, after))):
        count_in_numbers, _ = _terms_given(pattern.general.xreplace(numbers), before_in_numbers)
        if count_in_numbers < pattern.terms_needed or count_in_numbers <= most:  # most guesses fail this quick test
            continue
        count, first_index = _terms_given(pattern.general, before)
        if count >= pattern.terms_needed and count > most:
            series = Sum(pattern.general, (_INDEX, first_index, pattern.last_index))
            most, best = count, Add(*before[:-count], series, *after[pattern.terms_after :])
    return best


def dotted_product(before: Sequence[Expr], after: Sequence[Expr]) -> Expr | None:
    """The product `before ... after` with its dots written as a `Product`, or None if no general factor is found."""
    if not before or not after:
        return None
    found = _product_in_steps_of_one(before, after)
    return _product_like_its_last(before, after) if found is None else found


def _product_in_steps_of_one(before: Sequence[Expr], after: Sequence[Expr]) -> Expr | None:
    """The product, if its factors rise or fall by one, as those of `n(n - 1) ... 1` do."""
    if len(before) < 2:
        return None
    step = (before[-1] - before[-2]).expand()
    if step not in (1, -1):
        return None
    *outside, first = before[:-1]
    while outside and (first - outside[-1]).expand() == step:
        first = outside.pop()
    steps = ((after[0] - first) * step).expand()
    if not steps.is_integer:
        return None
    return Mul(*outside, Product(first + step * _INDEX, (_INDEX, 0, steps)), *after[1:])


def _product_like_its_last(before: Sequence[Expr], after: Sequence[Expr]) -> Expr | None:
    """The product, if the factor after the dots shows the general one, as in `μ(μ + θ) ... (μ + nθ)`.

    That must give two of the factors before the dots. One is enough where the index only numbers the members of a
    family, as in `μ_1 ... μ_n`.
    """
    for pattern in _patterns_from_last(after):
        count, first_index = _terms_given(pattern.general, before)
        indices = [member.args[-1] for member in pattern.general.atoms(Function) if len(member.args) == 2]
        is_family = bool(indices) and all((index - _INDEX).is_Integer for index in indices)
        if first_index >= 0 and count >= (1 if is_family else 2):
            product = Product(pattern.general, (_INDEX, first_index, pattern.last_index))
            return Mul(*before[:-count], product, *after[pattern.terms_after :])
    return None
