"""What every format shares: the order of terms and factors, and where brackets go."""

from collections.abc import Mapping

import sympy
from sympy import Add, And, Basic, Expr, Ge, Gt, Le, Lt, Mul, Pow, Product, S, Sum, Symbol, exp, factorial
from sympy.core.relational import Relational

from symq.errors import SymqError
from symq.symbols import quantity

_SYMBOL_ORDER = ("N", "K", "n", "j", "i", "k", "c", "lam", "rho", "a", "mu", "theta", "s", "z", "t")
_OPERATORS = (Sum, Product, sympy.Integral)


def _symbol_rank(x: Basic) -> tuple[int, str]:
    name = getattr(x, "name", "")
    return _SYMBOL_ORDER.index(name) if name in _SYMBOL_ORDER else len(_SYMBOL_ORDER), str(x)


def _is_measure(x: Basic) -> bool:
    entry = quantity(x.name) if x.is_Symbol else None
    return bool(entry and entry.is_measure) or isinstance(x, sympy.Indexed)


def _factor_rank(factor: Expr) -> tuple:
    base, exponent = factor.as_base_exp() if factor.is_Pow else (factor, S.One)
    if factor.is_Rational:
        kind = 0
    elif isinstance(base, _OPERATORS):
        kind = 9
    elif isinstance(base, exp | sympy.log) or exponent == S.Half:
        kind = 8
    elif _is_measure(base):
        kind = 7
    elif isinstance(base, factorial):
        kind = 4 if base.args[0].is_Atom else 4.5
    elif base.is_Add and exponent.is_Number:
        kind = 2 if base.is_integer else 5 + (sympy.count_ops(base) > 4) * 2.5
    else:
        kind = 1 if base.is_integer and exponent.is_Number else 3 if exponent.is_Number else 6
    return kind, _symbol_rank(base) if not base.is_Add else (sympy.count_ops(base), str(base))


def ordered_terms(expr: Add) -> list[Expr]:
    """Rising powers, as in 1 - rho + rho^2; but counts as K - c + 1. A positive term comes first."""
    counting = all(x.is_integer for x in expr.free_symbols) and not expr.has(*_OPERATORS, exp)

    def rank(term: Expr) -> tuple:
        rest = term.as_coeff_Mul()[1]
        powers = [part.as_base_exp() for part in Mul.make_args(rest) if not part.is_Number]
        degree = sum(float(abs(e)) if e.is_Number else 5.0 for _, e in powers)
        names = sorted(_symbol_rank(x) for x in rest.free_symbols)
        if counting:
            return -degree, names, str(rest)
        lone = isinstance(rest, Sum) or _is_measure(rest)
        return 0 if term.is_Number else 1 if lone else 2, sympy.count_ops(rest) + degree, names, str(rest)

    terms = sorted(expr.args, key=rank)
    first = next((term for term in terms if not term.could_extract_minus_sign() or term.is_Add), terms[0])
    return [first, *(term for term in terms if term is not first)]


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
        elif factor.is_Pow and factor.exp.as_coeff_Mul()[0] < 0:
            below.append(factor.base if factor.exp == -1 else Pow(factor.base, -factor.exp, evaluate=False))
        else:
            above.append(factor)
    return negative, sorted(above, key=_factor_rank), sorted(below, key=_factor_rank)


def as_chain(condition: Basic) -> list[list]:
    """A conjunction as chains such as `[c, "<=", n, "<=", K]`. The state, or else a symbol, leads a lone relation."""
    chains: list[list] = []
    for part in sorted(And.make_args(condition), key=lambda part: (not isinstance(part, Lt | Le | Gt | Ge), str(part))):
        if not isinstance(part, Lt | Le | Gt | Ge):
            chains.append([part.lhs, part.rel_op, part.rhs] if isinstance(part, Relational) else [part])
            continue
        link = [part.lts, "<" if isinstance(part, Lt | Gt) else "<=", part.gts]
        for chain in (chain for chain in chains if chain[1:2] in (["<"], ["<="])):
            if chain[-1] == link[0] or chain[0] == link[-1]:
                chain[:] = chain + link[1:] if chain[-1] == link[0] else link[:-1] + chain
                break
        else:
            chains.append(link)
    for chain in chains:
        if len(chain) == 3 and chain[1] in ("<", "<=") and (chain[0].is_Number or getattr(chain[2], "name", "") == "n"):
            chain[:] = chain[2], chain[1].replace("<", ">"), chain[0]
    return chains


class Printer:
    """Dispatches on the type of each node, and refuses one that it does not know. `letters` renames symbols."""

    def __init__(self, letters: Mapping[str, str] | None = None) -> None:
        self.letters = dict(letters or {})

    def __call__(self, expr: Basic) -> str:
        for kind in type(expr).__mro__:
            if method := getattr(self, f"_{kind.__name__}", None):
                return method(expr)
        if hasattr(expr, "written_out"):  # a method's own node, which says itself what it stands for
            return self(expr.written_out())
        raise SymqError(f"cannot print a {type(expr).__name__}; write the model without it", expr)

    def bracket(self, inside: str) -> str:
        raise NotImplementedError

    def quotient(self, above: list[Expr], below: list[Expr]) -> str:
        raise NotImplementedError

    def atom(self, expr: Expr) -> str:
        """The expression as the base of a power or a factorial."""
        simple = isinstance(expr, Symbol | sympy.Indexed) or (expr.is_Integer and expr >= 0)
        return self(expr) if simple else self.bracket(self(expr))

    def factors(self, parts: list[Expr]) -> list[str]:
        """Each factor of a product, bracketed if it would swallow the next one."""
        return [
            self.bracket(self(part))
            if (len(parts) > 1 and isinstance(part, Add | sympy.Piecewise))
            or (isinstance(part, _OPERATORS) and part is not parts[-1])
            else self(part)
            for part in parts
        ]

    def _Add(self, expr: Add) -> str:
        text = ""
        for term in ordered_terms(expr):
            negative, above, below = as_fraction(term)
            inside = self.quotient(above, below)
            inside = self.bracket(inside) if negative and len(above) == 1 and above[0].is_Add and not below else inside
            text += (" - " if negative else " + ") + inside if text else "-" * negative + inside
        return text

    def _Mul(self, expr: Expr) -> str:
        negative, above, below = as_fraction(expr)
        inside = self.quotient(above, below)
        return "-" * negative + (
            self.bracket(inside) if negative and len(above) == 1 and above[0].is_Add and not below else inside
        )

    def _Integer(self, expr: Expr) -> str:
        return str(expr)

    _Rational = _Mul

    def _Float(self, expr: Expr) -> str:
        return f"{float(expr):.12g}"
