"""From a z-transform back to its sequence, as a sum of geometric terms where its poles are rational."""

from sympy import Add, Basic, Eq, Expr, Or, Piecewise, S, Symbol, sqrt

from symq.algebra.field import Field
from symq.algebra.layout import Layout, times
from symq.algebra.rational import Rat
from symq.core.formula import Definition
from symq.core.nodes import Coefficient, bound_z
from symq.derive.distributions.inversion import Inverse
from symq.derive.markov.forms import collected, divided
from symq.derive.transforms.solution import SolvedTransforms
from symq.symbols import n, z

MAX_CASES = 6
MAX_POLES = 3
MAX_TERMS = 150


def sequence(solution: SolvedTransforms, value: Rat, printed: Expr) -> Inverse:
    """`printed` is the value as it is to appear if it has no closed inverse."""
    levels, layout, shortest = solution.levels, solution.layout, solution.shortest
    field, place = levels.field, levels.place
    series = Inverse(Coefficient(bound_z, printed.xreplace({z: bound_z}), n), "Expand it, and read off a coefficient.")
    # The poles account for every term but those of the polynomial part.
    start = max(int(value.num.degrees()[place] - value.den.degrees()[place]) + 1, 0)
    poles = [(part, power) for part, power in value.den.factor()[1] if part.degrees()[place]]
    if start > MAX_CASES or len(poles) > MAX_POLES or value.size > MAX_TERMS:
        return series
    heads = [(collected(layout, shortest(x)), Eq(n, k)) for k, x in enumerate(levels.series(value, 0, start)[:start])]
    if [(part.degrees()[place], power) for part, power in poles] == [(2, 1)]:
        return _two_roots(layout, value, place, heads) or series
    if not all(power == 1 and part.degrees()[place] == 1 for part, power in poles):
        return series
    terms, ratios = [], []
    for part, _ in poles:
        constant, slope = Rat(part).coefficients(place)
        ratios.append(-slope / constant)
        weight = (value * (1 - ratios[-1] * levels.z)).subs(place, 1 / ratios[-1])
        ratio = layout(shortest(ratios[-1]))
        forms = [collected(layout, shortest(weight * ratios[-1] ** k)) * ratio ** (n - k) for k in range(start + 2)]
        terms.append(min((x.powsimp() for x in forms), key=lambda x: x.count_ops()))
    ties = {x.expr for k, one in enumerate(ratios) for other in ratios[:k] for x in field.nonzero(one - other)}
    tied = Or(*(_equality(layout.expanded(field(tie))) for tie in sorted(ties, key=str)))
    body = Piecewise(*heads, (series.expr, tied), (Add(*terms), S.true))
    return Inverse(body, "Split it into partial fractions; each pole gives a geometric term.")


def _two_roots(layout: Layout, value: Rat, place: int, heads: list[tuple[Expr, Basic]]) -> Inverse | None:
    """The sequence of (a + b z)/(c + d z + e z^2), where the ratios are the roots of c r^2 + d r + e."""
    field, (low, high) = layout.field, (Symbol(f"r_{k}", real=True) for k in (1, 2))
    pole = next(Rat(part) for part, _ in value.den.factor()[1] if part.degrees()[place])
    c, d, e = (x * (field.domain.sign(field.expr(pole.coefficients(place)[0])) or 0) for x in pole.coefficients(place))
    if not c or {low.name, high.name} & set(map(str, field.items)) or not _is_positive(field, d**2 - c * e * 4):
        return None
    above = value * (pole * c / pole.coefficients(place)[0])
    a, b = (*divided(above.coefficients(place), [c, d, e])[1], c * 0)[:2]
    scale = Rat(a.num.gcd(b.num), a.den) if a else b
    scale = scale * (field.domain.sign(field.expr(a / scale)) or 1)
    root = sqrt(layout(d**2) - layout(c * e * 4))
    scale = scale if b else a
    terms = (times(S(sign), layout(a / scale) * x + layout(b / scale), x**n) for sign, x in ((1, high), (-1, low)))
    where = (
        Definition(low, layout(e / c) / high, "the smaller ratio"),
        Definition(high, (layout(-d) + root) / layout(c * 2), "the larger ratio"),
    )
    body = Piecewise(*heads, (layout.product(field.expr(scale / c)) * Add(*terms).powsimp() / (high - low), S.true))
    return Inverse(body, "Split it into partial fractions at its two poles; each gives a geometric term.", where)


def _is_positive(field: Field, value: Rat) -> bool:
    """Evidently so, or as a quadratic in some parameter that has no real root."""
    quadratics = (weights for v in value.variables if len(weights := value.coefficients(v)) == 3)
    return field.domain.positive(field.expr(value)) or any(
        field.domain.positive(field.expr(high)) and field.domain.positive(field.expr(low * high * 4 - middle**2))
        for low, middle, high in quadratics
    )


def _equality(difference: Expr) -> Expr:
    right = -Add(*(x for x in Add.make_args(difference) if x.could_extract_minus_sign()))
    return Eq(difference + right, right)
