"""The order in which a textbook writes terms, factors and conditions."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import sympy
from sympy import Add, And, Basic, Eq, Expr, Ge, Gt, Le, Lt, Mul, Piecewise, Pow, Product, S, Sum, exp, factorial
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from symq.symbols import quantity

OPERATORS = (Sum, Product, sympy.Integral)
_SYMBOL_ORDER = ("s", "N", "K", "n", "j", "i", "k", "c", "lam", "rho", "a", "mu", "theta", "throughput", "X", "V")
NAME = "Phi"  # of a part that was taken out of a long formula
DOTS = "..."  # the name of a symbol that stands for the rest of a series
_LAST = ("z", "t")
_SHORT = 4  # a sum of more operations than this is written after the other factors


@dataclass(frozen=True)
class _Spelling:
    """The last resort in an ordering. Writing an expression out is slow, so that waits until there is a tie."""

    expr: Basic

    def __lt__(self, other: "_Spelling") -> bool:
        return _spelt(self.expr) < _spelt(other.expr)


_spelt = lru_cache(maxsize=1024)(str)


@lru_cache(maxsize=1024)
def _symbol_rank(x: Basic) -> tuple[int, int, _Spelling]:
    name = getattr(x, "name", "")
    stem, _, number = name.rpartition("_")
    stem, place = (stem, int(number)) if number.isdecimal() else (name, 0)
    rank = _SYMBOL_ORDER.index(stem) if stem in _SYMBOL_ORDER else len(_SYMBOL_ORDER) + (stem in _LAST)
    return rank, place, _Spelling(x)


def is_measure(x: Basic) -> bool:
    entry = quantity(x.name) if x.is_Symbol else None
    return (
        bool(entry and entry.is_measure) or isinstance(x, sympy.Indexed) or (x.is_Symbol and x.name.startswith("pi_"))
    )


def is_named(x: Basic) -> bool:
    return getattr(x, "name", "").startswith(f"{NAME}_")


def is_open(x: Basic) -> bool:
    """Whether it would take a factor on its right as part of itself."""
    return isinstance(x, (*OPERATORS, sympy.Derivative, sympy.Limit)) or type(x).__name__ == "Coefficient"


def carries_sums(above: list[Expr], below: list[Expr]) -> bool:
    """Whether a sum is the numerator of a fraction, rather than a factor after it."""
    return len(above) == 1 and any(x.is_Add or is_named(x) or is_open(x) or x.has(*OPERATORS) for x in below)


def is_long(x: Expr) -> bool:
    return x.is_Add and size(x) > _SHORT


def size(x: Basic) -> int:
    """About the number of operations, found much faster than by `count_ops`."""
    if x.is_Atom or isinstance(x, sympy.Indexed):
        return 0
    parts = [part for part in x.args if part is not S.NegativeOne]
    return sum(map(size, parts)) + (len(parts) - 1 if x.is_Add or x.is_Mul else 1)


def _has_powers(x: Expr) -> bool:
    return any(not power.exp.is_Number for power in x.atoms(Pow))


@lru_cache(maxsize=4096)
def _factor_rank(factor: Expr) -> tuple:
    base, exponent = factor.as_base_exp() if factor.is_Pow else (factor, S.One)
    name = getattr(base, "name", "")
    if factor.is_Number:
        kind = 0.0
    elif is_open(base):
        kind = 9
    elif is_named(base) or hasattr(base, "evaluated") or isinstance(base, AppliedUndef):
        kind = 8.2
    elif isinstance(base, sympy.log):
        kind = 8.5
    elif isinstance(base, exp) or exponent == S.Half:
        kind = 8
    elif is_measure(base):
        kind = 3 if re.fullmatch(r"throughput|X(_\d+)?|(lam|mu)\[.*", name) else 7 if base.is_Symbol else 7.7
    elif isinstance(base, factorial):
        kind = 4 if base.args[0].is_Atom else 4.5
    elif base.is_Add and exponent.is_Number:
        kind = 2 if base.is_integer else 7.5 if is_long(base) else 6.3 if _has_powers(base) else 5
    elif exponent.is_Number:
        kind = 1 if base.is_integer else 6.5 if name in _LAST else 3.5 if name == "s" else 3
    else:
        kind = 6 if base.is_Atom else 6.2
    if base.is_Add:
        return kind, (size(base), 0, _Spelling(base))
    return kind, (size(exponent) * 100 * (kind == 6), -1), _symbol_rank(base)


def _is_count(term: Expr) -> bool:
    return all(x.is_integer for x in term.free_symbols) and not term.has(*OPERATORS, exp, factorial)


def is_negative(term: Expr) -> bool:
    return bool(term.as_coeff_Mul()[0] < 0)


def _degrees(terms: Sequence[Expr]) -> dict[Expr, int]:
    """The power of z in each term of a series; else that of the load, if no two terms have the same."""
    powers = [[factor.as_base_exp() for factor in Mul.make_args(term)] for term in terms]
    for name in ("z", "rho", "lam"):
        found = [sum(int(e) for x, e in own if getattr(x, "name", "") == name and e.is_Integer) for own in powers]
        if max(found) > 1 and (name == "z" or len({*found}) == len(terms) > 2):
            return dict(zip(terms, found, strict=True))
    return dict.fromkeys(terms, 0)


def ordered_terms(expr: Expr) -> list[Expr]:
    """Rising powers, as in 1 - rho + rho^2; but counts as K - c + 1. A positive term comes first."""
    counting = all(map(_is_count, expr.args))
    counts = counting or any(term.as_coeff_Mul()[1].is_Symbol and _is_count(term) for term in expr.args)

    def rank(term: Expr) -> tuple:
        rest = term.as_coeff_Mul()[1]
        powers = [part.as_base_exp() for part in Mul.make_args(rest) if not part.is_Number]
        names = sorted(_symbol_rank(x) for x in rest.free_symbols)
        if counting or (counts and rest.is_Atom and _is_count(rest)):
            return (
                0,
                -sum(float(e) if e.is_Number else 5.0 for _, e in powers),
                is_negative(term),
                names,
                _Spelling(rest),
            )
        if term.is_Number or getattr(rest, "name", "") == "s":
            return 0, float(not term.is_Number), False, names, _Spelling(rest)
        if isinstance(rest, Sum) or is_measure(rest):
            late = isinstance(rest, Sum) and not rest.limits[-1][1].is_Number
            return 1, float(late), is_negative(term), names, _Spelling(rest)
        # A count is only a coefficient here, so that c mu - lam keeps that order.
        weights = [
            float(abs(e)) + size(base) if e.is_Number else 5.0 + size(base) + size(e)
            for base, e in powers
            if not (base.is_Symbol and base.is_integer and e == 1)
        ]
        if all(base.is_Symbol and e.is_Number for base, e in powers):
            degrees = sorted((_symbol_rank(base), -e) for base, e in powers if not base.is_integer)
            return 2, sum(weights), is_negative(term), degrees, _Spelling(rest)
        return 2, sum(weights), is_negative(term), [(name, 0) for name in names], _Spelling(rest)

    rising = _degrees(expr.args)
    terms = sorted(expr.args, key=lambda x: (getattr(x, "name", "") == DOTS, rising[x], rank(x)))
    first = next((term for term in terms if not is_negative(term)), terms[0])
    return [first, *(term for term in terms if term is not first)]


def negated(expr: Expr) -> Expr:
    """The opposite, with nothing multiplied out."""
    if expr.is_Add:
        return Add(*map(negated, expr.args), evaluate=False)
    number, rest = expr.as_coeff_Mul()
    return -expr if expr.is_Number else rest if number == -1 else Mul(-number, *Mul.make_args(rest), evaluate=False)


def _falls(expr: Expr) -> bool:
    """Whether it is a difference of counts that is written the other way round, as c - K is."""
    counts = [term for term in expr.args if term.as_coeff_Mul()[1].is_Symbol]
    simple = len(counts) > 1 and all(map(_is_count, expr.args))
    return simple and is_negative(min(counts, key=lambda term: _symbol_rank(term.as_coeff_Mul()[1])))


def _one_root(factors: list[Expr]) -> list[Expr]:
    roots = [factor for factor in factors if factor.is_Pow and factor.exp == S.Half]
    if len(roots) < 2:
        return factors
    root = Pow(Mul(*(factor.base for factor in roots), evaluate=False), S.Half, evaluate=False)
    return [*(factor for factor in factors if factor not in roots), root]


def as_fraction(expr: Expr) -> tuple[bool, list[Expr], list[Expr]]:
    """Whether a product is negative, and its factors above and below the line, in print order."""
    negative, above, below = False, [], []
    pending = list(Mul.make_args(expr))
    while pending:
        factor = pending.pop()
        if factor.is_Mul:
            pending += factor.args
        elif factor.is_Rational:
            negative ^= factor.p < 0
            above += [S(abs(factor.p))] if abs(factor.p) != 1 else []
            below += [S(factor.q)] if factor.q != 1 else []
        elif factor.is_Number and factor.is_extended_negative:
            negative ^= True
            above.append(-factor)
        elif factor.is_Pow and is_negative(factor.exp):
            below.append(factor.base if factor.exp == -1 else Pow(factor.base, -factor.exp, evaluate=False))
        else:
            above.append(factor)
    for place, factor in enumerate(above):
        if factor.is_Add and factor is not expr and (all(map(is_negative, factor.args)) or negative and _falls(factor)):
            negative, above[place] = not negative, negated(factor)
    return negative, sorted(_one_root(above), key=_factor_rank), sorted(_one_root(below), key=_factor_rank)


def as_chain(condition: Basic) -> list[list]:
    """A conjunction as chains such as `[c, "<=", n, "<=", K]`. The state, or else a symbol, leads a lone relation."""
    chains: list[list] = []
    for part in sorted(And.make_args(condition), key=lambda part: (not isinstance(part, Lt | Le | Gt | Ge), str(part))):
        if not isinstance(part, Lt | Le | Gt | Ge):
            chains.append([part.lhs, part.rel_op, part.rhs] if isinstance(part, Relational) else [part])
            continue
        link = [part.lts, "<" if isinstance(part, Lt | Gt) else "<=", part.gts]
        for chain in (chain for chain in chains if chain[1:2] in (["<"], ["<="])):
            after, before = chain[-1] == link[0], chain[0] == link[-1]
            if (after or before) and not link[0 if after else -1].is_Number:
                chain[:] = chain + link[1:] if after else link[:-1] + chain
                break
        else:
            chains.append(link)
    for chain in chains:
        if len(chain) == 3 and chain[1] in ("==", "!=") and getattr(chain[2], "name", "") == "n":
            chain.reverse()
        if len(chain) == 3 and chain[1] in ("<", "<=") and (chain[0].is_Number or getattr(chain[2], "name", "") == "n"):
            chain[:] = chain[2], chain[1].replace("<", ">"), chain[0]
    return chains


def branches(expr: Piecewise) -> list[tuple[Expr, Basic]]:
    """The cases in print order: the general one comes before a single point, as z = 1 is."""
    (point, at), (general, otherwise) = expr.args[0], expr.args[-1]
    if len(expr.args) == 2 and otherwise is S.true and isinstance(at, Eq) and not point.free_symbols:
        is_limit = at.rhs.is_Number and not at.lhs.is_integer
        return [(general, ~at), (point, at)] if is_limit else list(expr.args)
    return list(expr.args)


def reached(value: Expr, target: Expr) -> list:
    """`value >= target` as a chain, with x - f(x) >= 0 as x >= f(x)."""
    taken = [negated(term) for term in Add.make_args(value) if is_negative(term)]
    kept = [term for term in Add.make_args(value) if not is_negative(term)]
    return [Add(*kept), ">=", Add(*taken)] if target == 0 and taken and kept else [value, ">=", target]
