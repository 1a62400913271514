"""The order in which a textbook writes the terms of a sum and the factors of a product."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum, auto
from functools import lru_cache

from sympy import Basic, Expr, Mul, Pow, S, Sum, exp, factorial, log
from sympy.core.function import AppliedUndef

from symq.printing.shapes import (
    DOTS,
    OPERATORS,
    is_long_sum,
    is_measure,
    is_named_part,
    is_negative,
    is_open,
    name_of,
    negated,
    size,
)

_SYMBOL_ORDER = ("s", "N", "K", "n", "j", "i", "k", "c", "lam", "rho", "a", "mu", "theta", "throughput", "X", "V")
_LAST_SYMBOLS = ("z", "t")
_RATE_MEASURE = re.compile(r"throughput|X(_\d+)?|(lam|mu)\[.*")
_SYMBOLIC_POWER = 5.0  # the degree that an exponent such as n counts for


class _FactorKind(IntEnum):
    """The kinds of factor, from left to right."""

    NUMBER = auto()  # 2
    COUNT = auto()  # c
    SUM_OF_COUNTS = auto()  # (K - c + 1)
    PARAMETER = auto()  # lam
    LAPLACE_VARIABLE = auto()  # s
    FACTORIAL = auto()  # c!
    FACTORIAL_OF_SUM = auto()  # (N - n)!
    SHORT_SUM = auto()  # (1 - rho)
    SYMBOLIC_POWER = auto()  # rho^n
    SYMBOLIC_POWER_OF_SUM = auto()  # (1 - q)^n
    SUM_WITH_POWERS = auto()  # (1 - rho^K)
    LAST_SYMBOL = auto()  # z, t
    MEASURE = auto()  # p0
    LONG_SUM = auto()
    STATE_PROBABILITY = auto()  # p_j
    EXPONENTIAL_OR_ROOT = auto()
    FUNCTION = auto()  # B(s), or a named part
    LOGARITHM = auto()
    OPERATOR = auto()  # a summation sign would swallow whatever followed it


@dataclass(frozen=True)
class _Alphabetical:
    """The last resort in an ordering. Writing an expression out is slow, so that waits until there is a tie."""

    expr: Basic

    def __lt__(self, other: "_Alphabetical") -> bool:
        return _spelt(self.expr) < _spelt(other.expr)


_spelt = lru_cache(maxsize=1024)(str)


@lru_cache(maxsize=1024)
def _symbol_rank(symbol: Basic) -> tuple[int, int, _Alphabetical]:
    """A sort key: the place of the letter in `_SYMBOL_ORDER`, then its number, as in lam_1 before lam_2."""
    stem, _, suffix = name_of(symbol).rpartition("_")
    if not suffix.isdecimal():
        stem, suffix = name_of(symbol), "0"
    if stem in _SYMBOL_ORDER:
        place = _SYMBOL_ORDER.index(stem)
    elif stem in _LAST_SYMBOLS:
        place = len(_SYMBOL_ORDER) + 1
    else:
        place = len(_SYMBOL_ORDER)
    return place, int(suffix), _Alphabetical(symbol)


def _kind_of_sum(base: Expr) -> _FactorKind:
    if base.is_integer:
        return _FactorKind.SUM_OF_COUNTS
    if is_long_sum(base):
        return _FactorKind.LONG_SUM
    if any(not power.exp.is_Number for power in base.atoms(Pow)):
        return _FactorKind.SUM_WITH_POWERS
    return _FactorKind.SHORT_SUM


def _kind_of_symbol(base: Expr) -> _FactorKind:
    if base.is_integer:
        return _FactorKind.COUNT
    if name_of(base) in _LAST_SYMBOLS:
        return _FactorKind.LAST_SYMBOL
    return _FactorKind.LAPLACE_VARIABLE if name_of(base) == "s" else _FactorKind.PARAMETER


def _kind_of_power(base: Expr, exponent: Expr) -> _FactorKind:
    """The kind of the factor base**exponent, which decides its place in a product."""
    if is_open(base):
        return _FactorKind.OPERATOR
    if is_named_part(base) or hasattr(base, "evaluated") or isinstance(base, AppliedUndef):
        return _FactorKind.FUNCTION
    if isinstance(base, log):
        return _FactorKind.LOGARITHM
    if isinstance(base, exp) or exponent == S.Half:
        return _FactorKind.EXPONENTIAL_OR_ROOT
    if is_measure(base):
        if _RATE_MEASURE.fullmatch(name_of(base)):
            return _FactorKind.PARAMETER
        return _FactorKind.MEASURE if base.is_Symbol else _FactorKind.STATE_PROBABILITY
    if isinstance(base, factorial):
        return _FactorKind.FACTORIAL if base.args[0].is_Atom else _FactorKind.FACTORIAL_OF_SUM
    if not exponent.is_Number:
        return _FactorKind.SYMBOLIC_POWER if base.is_Atom else _FactorKind.SYMBOLIC_POWER_OF_SUM
    return _kind_of_sum(base) if base.is_Add else _kind_of_symbol(base)


@lru_cache(maxsize=4096)
def _factor_rank(factor: Expr) -> tuple:
    """A sort key: the kind of factor; then the shorter sum or exponent; then the order of the letters."""
    base, exponent = factor.as_base_exp() if factor.is_Pow else (factor, S.One)
    kind = _FactorKind.NUMBER if factor.is_Number else _kind_of_power(base, exponent)
    if base.is_Add:
        return kind, (size(base), 0, _Alphabetical(base))
    exponent_size = size(exponent) if kind is _FactorKind.SYMBOLIC_POWER else 0
    return kind, (exponent_size, -1), _symbol_rank(base)


def _is_count(term: Expr) -> bool:
    """Whether it is made of whole-number symbols alone, as c and K - c are."""
    return all(symbol.is_integer for symbol in term.free_symbols) and not term.has(*OPERATORS, exp, factorial)


def _degree_in(term: Expr, name: str) -> int:
    powers = (factor.as_base_exp() for factor in Mul.make_args(term))
    return sum(int(exponent) for base, exponent in powers if name_of(base) == name and exponent.is_Integer)


def _series_degrees(terms: Sequence[Expr]) -> dict[Expr, int]:
    """The degree of each term, if the sum is a series in z or in the load. Otherwise every degree is 0."""
    for name in ("z", "rho", "lam"):
        degrees = [_degree_in(term, name) for term in terms]
        all_differ = len(set(degrees)) == len(terms) > 2
        if max(degrees) > 1 and (name == "z" or all_differ):
            return dict(zip(terms, degrees, strict=True))
    return dict.fromkeys(terms, 0)


def _term_rank(term: Expr, only_counts: bool, some_counts: bool) -> tuple:
    """A sort key for a term, in three groups: counts and numbers; measures and summations; products, simplest first.

    `only_counts` and `some_counts` say whether all terms of the sum, or any of them, are whole numbers.
    """
    _, rest = term.as_coeff_Mul()
    powers = [factor.as_base_exp() for factor in Mul.make_args(rest) if not factor.is_Number]
    letters = sorted(_symbol_rank(symbol) for symbol in rest.free_symbols)
    negative, spelling = is_negative(term), _Alphabetical(rest)

    if only_counts or (some_counts and rest.is_Atom and _is_count(rest)):
        degree = sum(float(exponent) if exponent.is_Number else _SYMBOLIC_POWER for _, exponent in powers)
        return 0, -degree, negative, letters, spelling
    if term.is_Number or name_of(rest) == "s":
        return 0, float(not term.is_Number), False, letters, spelling
    if isinstance(rest, Sum) or is_measure(rest):
        starts_late = isinstance(rest, Sum) and not rest.limits[-1][1].is_Number
        return 1, float(starts_late), negative, letters, spelling

    complexity = 0.0
    for base, exponent in powers:
        if base.is_Symbol and base.is_integer and exponent == 1:
            continue  # a count is only a coefficient here, so that c mu - lam keeps that order
        complexity += size(base)
        complexity += float(abs(exponent)) if exponent.is_Number else _SYMBOLIC_POWER + size(exponent)
    if all(base.is_Symbol and exponent.is_Number for base, exponent in powers):
        degrees = sorted((_symbol_rank(base), -exponent) for base, exponent in powers if not base.is_integer)
    else:
        degrees = [(letter, 0) for letter in letters]
    return 2, complexity, negative, degrees, spelling


def ordered_terms(expr: Expr) -> list[Expr]:
    """The terms of a sum in print order: rising powers, as in 1 - rho + rho^2, but counts as in K - c + 1.

    The first term is always a positive one, if there is any.
    """
    only_counts = all(map(_is_count, expr.args))
    some_counts = any(term.as_coeff_Mul()[1].is_Symbol and _is_count(term) for term in expr.args)
    degrees = _series_degrees(expr.args)

    def rank(term: Expr) -> tuple:
        return name_of(term) == DOTS, degrees[term], _term_rank(term, only_counts, some_counts)

    terms = sorted(expr.args, key=rank)
    first = next((term for term in terms if not is_negative(term)), terms[0])
    return [first, *(term for term in terms if term is not first)]


def _is_backward_difference(expr: Expr) -> bool:
    """Whether it is a difference of counts that a book writes the other way round, as c - K is."""
    counts = [term for term in expr.args if term.as_coeff_Mul()[1].is_Symbol]
    if len(counts) < 2 or not all(map(_is_count, expr.args)):
        return False
    leading = min(counts, key=lambda term: _symbol_rank(term.as_coeff_Mul()[1]))
    return is_negative(leading)


def _ordered_factors(factors: list[Expr]) -> list[Expr]:
    """The factors in print order, with all square roots under one sign."""
    roots = [factor for factor in factors if factor.is_Pow and factor.exp == S.Half]
    if len(roots) > 1:
        radicand = Mul(*(root.base for root in roots), evaluate=False)
        factors = [factor for factor in factors if factor not in roots]
        factors.append(Pow(radicand, S.Half, evaluate=False))
    return sorted(factors, key=_factor_rank)


def as_fraction(expr: Expr) -> tuple[bool, list[Expr], list[Expr]]:
    """Whether a product is negative, and its factors above and below the line, in print order.

    >>> from symq.symbols import mu, rho
    >>> as_fraction(-3 * rho / (2 * mu))
    (True, [3, rho], [2, mu])
    """
    negative, above, below = False, [], []
    pending = list(Mul.make_args(expr))
    while pending:
        factor = pending.pop()
        if factor.is_Mul:
            pending += factor.args
        elif factor.is_Rational:
            negative ^= factor.p < 0
            if abs(factor.p) != 1:
                above.append(S(abs(factor.p)))
            if factor.q != 1:
                below.append(S(factor.q))
        elif factor.is_Number and factor.is_extended_negative:
            negative = not negative
            above.append(-factor)
        elif factor.is_Pow and is_negative(factor.exp):
            below.append(factor.base if factor.exp == -1 else Pow(factor.base, -factor.exp, evaluate=False))
        else:
            above.append(factor)
    for place, factor in enumerate(above):
        if not factor.is_Add or factor is expr:
            continue
        if all(map(is_negative, factor.args)) or (negative and _is_backward_difference(factor)):
            above[place] = negated(factor)
            negative = not negative
    return negative, _ordered_factors(above), _ordered_factors(below)
