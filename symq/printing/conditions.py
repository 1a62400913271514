"""The order in which a textbook writes conditions, and the cases of a formula."""

from sympy import Add, And, Basic, Eq, Expr, Ge, Gt, Le, Lt, Piecewise, S
from sympy.core.relational import Relational

from symq.printing.shapes import is_negative, name_of, negated

RelationChain = list[Basic | str]  # expressions with the signs between them, as in [c, "<=", n, "<=", K]


def _is_inequality(relation: Basic) -> bool:
    return isinstance(relation, Lt | Le | Gt | Ge)


def _joined(chains: list[RelationChain], smaller: Expr, sign: str, larger: Expr) -> bool:
    """Add an inequality to a rising chain that ends or starts with one of its sides. False if there is none."""
    for chain in chains:
        if chain[1:2] not in (["<"], ["<="]):
            continue
        if chain[-1] == smaller:
            if not smaller.is_Number:
                chain += [sign, larger]
                return True
        elif chain[0] == larger and not larger.is_Number:
            chain[:0] = [smaller, sign]
            return True
    return False


def _subject_first(left: Basic, sign: str, right: Basic) -> RelationChain:
    """A lone relation with the state n first, and a number last: n >= c, and rho > 0."""
    if sign in ("==", "!=") and name_of(right) == "n":
        return [right, sign, left]
    if sign in ("<", "<=") and (left.is_Number or name_of(right) == "n"):
        return [right, sign.replace("<", ">"), left]
    return [left, sign, right]


def as_chains(condition: Basic) -> list[RelationChain]:
    """A conjunction as chains of relations. A part that is no relation is a chain of one.

    >>> from symq.symbols import K, c, n
    >>> as_chains((c <= n) & (n <= K))
    [[c, '<=', n, '<=', K]]
    """
    chains: list[RelationChain] = []
    for part in sorted(And.make_args(condition), key=lambda part: (not _is_inequality(part), str(part))):
        if _is_inequality(part):
            sign = "<" if isinstance(part, Lt | Gt) else "<="
            if not _joined(chains, part.lts, sign, part.gts):
                chains.append([part.lts, sign, part.gts])
        elif isinstance(part, Relational):
            chains.append([part.lhs, part.rel_op, part.rhs])
        else:
            chains.append([part])
    return [_subject_first(*chain) if len(chain) == 3 else chain for chain in chains]


def ordered_cases(expr: Piecewise) -> list[tuple[Expr, Basic]]:
    """Each value with its condition. The general case comes before a limit at a single point, such as rho = 1."""
    cases = list(expr.args)
    if len(cases) != 2:
        return cases
    (special_value, point), (general_value, otherwise) = cases
    is_point = isinstance(point, Eq) and point.rhs.is_Number and not point.lhs.is_integer
    if is_point and otherwise is S.true and not special_value.free_symbols:
        return [(general_value, ~point), (special_value, point)]
    return cases


def at_least(value: Expr, target: Expr) -> RelationChain:
    """The chain for value >= target, in which x - f(x) >= 0 is written as x >= f(x)."""
    subtracted = [negated(term) for term in Add.make_args(value) if is_negative(term)]
    added = [term for term in Add.make_args(value) if not is_negative(term)]
    if target == 0 and subtracted and added:
        return [Add(*added), ">=", Add(*subtracted)]
    return [value, ">=", target]
