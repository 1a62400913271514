"""From a z-transform back to its sequence, as a sum of geometric terms where its poles are rational."""

from sympy import Add, Eq, Expr, Or, Piecewise, S

from symq.algebra.layout import Layout
from symq.algebra.rational import Rat
from symq.derive.generating.levels import Levels
from symq.derive.markov.forms import collected
from symq.derive.service.inversion import Inverse, in_count
from symq.derive.service.nodes import Coefficient, bound_z
from symq.symbols import n, z

MAX_CASES = 6
MAX_POLES = 3
MAX_TERMS = 150


def sequence(levels: Levels, layout: Layout, value: Rat, printed: Expr) -> Inverse:
    """`printed` is the value as it is to appear if it has no closed inverse."""
    field, place = levels.field, levels.place
    series = Inverse(Coefficient(bound_z, printed.xreplace({z: bound_z}), n), "Expand it, and read off a coefficient.")
    # The poles account for every term but those of the polynomial part.
    start = max(int(value.num.degrees()[place] - value.den.degrees()[place]) + 1, 0)
    poles = [(part, power) for part, power in value.den.factor()[1] if part.degrees()[place]]
    if start > MAX_CASES or len(poles) > MAX_POLES or value.size > MAX_TERMS:
        return series
    if not all(power == 1 and part.degrees()[place] == 1 for part, power in poles):
        closed = None if start else in_count(layout, field.expr(value))
        return closed if closed and not closed.expr.has(Coefficient) else series
    terms, ratios = [], []
    for part, _ in poles:
        constant, slope = Rat(part).coefficients(place)
        ratios.append(-slope / constant)
        weight = (value * (1 - ratios[-1] * levels.z)).subs(place, 1 / ratios[-1])
        forms = [collected(layout, weight * ratios[-1] ** k) * layout(ratios[-1]) ** (n - k) for k in range(start + 2)]
        terms.append(min((x.powsimp() for x in forms), key=lambda x: x.count_ops()))
    ties = {x.expr for k, one in enumerate(ratios) for other in ratios[:k] for x in field.nonzero(one - other)}
    tied = Or(*(_equality(tie) for tie in sorted(ties, key=str)))
    heads = [(collected(layout, x), Eq(n, k)) for k, x in enumerate(levels.series(value, 0, start)[:start])]
    body = Piecewise(*heads, (series.expr, tied), (Add(*terms), S.true))
    return Inverse(body, "Split it into partial fractions; each pole gives a geometric term.")


def _equality(difference: Expr) -> Expr:
    right = -Add(*(x for x in Add.make_args(difference) if x.could_extract_minus_sign()))
    return Eq(difference + right, right)
