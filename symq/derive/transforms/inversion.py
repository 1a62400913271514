"""From a z-transform back to its sequence, as a sum of geometric terms where its poles are rational."""

from collections.abc import Collection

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

Case = tuple[Expr, Basic]  # a value, and the condition on n under which it holds


def by_series(transform: Expr) -> Inverse:
    """The sequence of a transform that has no closed inverse."""
    return Inverse(Coefficient(bound_z, transform.xreplace({z: bound_z}), n), "Expand it, and read off a coefficient.")


def _where_two_meet(solution: SolvedTransforms, ratios: list[Rat]) -> Basic:
    """The condition on the parameters under which two of the ratios are equal."""
    field = solution.levels.field
    differences = (one - other for number, one in enumerate(ratios) for other in ratios[:number])
    ties = {proviso.expr for difference in differences for proviso in field.nonzero(difference)}
    return Or(*(_as_equality(solution.layout.expanded(field(tie))) for tie in sorted(ties, key=str)))


def sequence(solution: SolvedTransforms, transform: Rat, taken: Collection[str]) -> Inverse:
    """The term n of the sequence that has this transform. `taken` holds the names that a root may not have.

    There is a closed form if the denominator has a few distinct linear factors, or is one quadratic. Otherwise the
    term is left as a coefficient of the series, as it also is at parameters for which two poles meet.
    """
    levels, layout, place = solution.levels, solution.layout, solution.levels.z_place
    series = by_series(solution.laid_out(transform))
    # The poles account for every term but those of the polynomial part.
    irregular = max(int(transform.num.degrees()[place] - transform.den.degrees()[place]) + 1, 0)
    poles = [(Rat(factor), power) for factor, power in transform.den.factor()[1] if factor.degrees()[place]]
    is_too_long = irregular > MAX_CASES or len(poles) > MAX_POLES or transform.size > MAX_TERMS
    has_repeated_pole = any(power > 1 for _, power in poles)
    if is_too_long or has_repeated_pole:
        return series
    first_terms = levels.series(transform, 0, irregular)[:irregular]
    cases = [(collected(layout, solution.shortest(term)), Eq(n, level)) for level, term in enumerate(first_terms)]
    factors = [factor.coefficients(place) for factor, _ in poles]
    if not all(factor[0] for factor in factors):  # a pole at 0, which only the values of the roots cancel
        return series
    degrees = [len(factor) - 1 for factor in factors]
    if degrees == [2]:
        return _with_two_ratios(layout, transform, place, poles[0][0], cases, taken) or series
    if any(degree != 1 for degree in degrees):
        return series
    ratios = [-slope / constant for constant, slope in factors]
    terms = [_geometric_term(solution, transform, ratio, irregular) for ratio in ratios]
    body = Piecewise(*cases, (series.expr, _where_two_meet(solution, ratios)), (Add(*terms), S.true))
    return Inverse(body, "Split it into partial fractions; each pole gives a geometric term.")


def _geometric_term(solution: SolvedTransforms, transform: Rat, ratio: Rat, irregular: int) -> Expr:
    """The term weight * ratio^n that a simple pole gives, with the shift in n that makes it shortest.

    The pole is at z = 1/ratio. `irregular` is the number of first terms that do not follow the poles, and limits the
    shifts that are tried.
    """
    weight = (transform * (1 - ratio * solution.levels.z)).subs(solution.levels.z_place, 1 / ratio)
    base = solution.layout(solution.shortest(ratio))
    forms = (
        collected(solution.layout, solution.shortest(weight * ratio**shift)) * base ** (n - shift)
        for shift in range(irregular + 2)
    )
    return min((form.powsimp() for form in forms), key=lambda form: form.count_ops())


def _with_two_ratios(
    layout: Layout, transform: Rat, place: int, pole: Rat, cases: list[Case], taken: Collection[str]
) -> Inverse | None:
    """The sequence of (a + b z)/(c + d z + e z^2), if its ratios, the roots of c r^2 + d r + e, are real.

    `pole` is the quadratic, `place` the index of z in the field, and `cases` the first terms, which do not follow the
    general formula. It is None unless the roots are provably real and distinct, the sign of c is known, and the names
    r_1 and r_2 are free.
    """
    field, (low, high) = layout.field, (Symbol(name, real=True) for name in ("r_1", "r_2"))
    sign = field.domain.sign(field.expr(pole.coefficients(place)[0]))
    if sign is None or not {low.name, high.name}.isdisjoint({*taken, *map(str, field.items)}):
        return None
    c, d, e = (pole * sign).coefficients(place)
    if not _is_positive(field, d**2 - c * e * 4):
        return None
    remainder = divided((transform * pole * sign).coefficients(place), [c, d, e])[1]
    a, b = (*remainder, field.number(0))[:2]
    # What a and b share goes in front, with the sign that leaves a positive.
    common = Rat(a.num.gcd(b.num), a.den) if a else b
    common = common * (field.domain.sign(field.expr(a / common)) or 1) if b else a
    terms = (
        times(S(sign), layout(a / common) * ratio + layout(b / common), ratio**n)
        for sign, ratio in ((1, high), (-1, low))
    )
    larger = (layout(-d) + sqrt(layout(d**2) - layout(c * e * 4))) / layout(c * 2)
    where = Definition(low, layout(e / c) / high, "the smaller ratio"), Definition(high, larger, "the larger ratio")
    general = layout.product(field.expr(common / c)) * Add(*terms).powsimp() / (high - low)
    how = "Split it into partial fractions at its two poles; each gives a geometric term."
    return Inverse(Piecewise(*cases, (general, S.true)), how, where)


def _is_positive(field: Field, value: Rat) -> bool:
    """Whether a value is evidently positive, or is a quadratic in some parameter that has no real root."""
    if field.domain.positive(field.expr(value)):
        return True
    quadratics = (weights for variable in value.variables if len(weights := value.coefficients(variable)) == 3)
    return any(
        field.domain.positive(field.expr(high)) and field.domain.positive(field.expr(low * high * 4 - middle**2))
        for low, middle, high in quadratics
    )


def _as_equality(difference: Expr) -> Expr:
    """That a difference is 0, with its negative terms moved to the right."""
    right = -Add(*(term for term in Add.make_args(difference) if term.could_extract_minus_sign()))
    return Eq(difference + right, right)
