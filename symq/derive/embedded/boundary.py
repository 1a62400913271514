"""Unknown probabilities that are fixed by the roots of a denominator in the unit disc, as in service in bulk."""

import cmath
from collections.abc import Iterator

from flint import acb, acb_mat, acb_series, arb, ctx
from sympy import Expr, Function, Symbol

from symq.algebra.numbers import Balls, Exact, Imprecise, NotExact, Number
from symq.algebra.precision import series_length, working_precision
from symq.core.nodes import Node, at_series, bound_z, remembered
from symq.errors import NoClosedForm

SEARCH_BITS = 96
NEWTON_STEPS = 60
APART = 1e-9  # two roots that are closer than this are the same one


class FixedByRoots(Node):
    """`FixedByRoots(i, D, N_0, N_1, ..., N_r)`: the i-th of the r numbers x, counted from 0, for which
    N_0 + x_1 N_1 + ... + x_r N_r vanishes at each root of D in the unit disc but 0 and 1.

    The functions are in `bound_z`. The roots are found by Newton's method, and there must be exactly r.
    """

    @property
    def free_symbols(self) -> set[Symbol]:
        return {name for part in self.args for name in part.free_symbols} - {bound_z}

    def evaluated(self, numbers: Balls) -> Number:
        """One of the unknown probabilities. Each root of the denominator gives one linear equation in them.

        The whole solution is remembered, so that the other unknowns reuse it. If the system seems singular, a higher
        precision is asked for, unless this is the last attempt.
        """
        if isinstance(numbers, Exact):
            raise NotExact
        place, denominator, *parts = self.args
        memory = remembered(numbers, FixedByRoots, denominator)
        if "solution" not in memory:
            with series_length(2):
                roots = [_refined(denominator, root, numbers) for root in _roots(denominator, len(parts) - 1, numbers)]
                rows = [[_value_and_slope(part, root, numbers)[0] for part in parts] for root in roots]
            try:
                memory["solution"] = acb_mat([row[1:] for row in rows]).solve(acb_mat([[-row[0]] for row in rows]))
            except ZeroDivisionError:
                if numbers.final:
                    raise NoClosedForm(
                        "the roots in the unit disc do not fix the unknowns; check the equation"
                    ) from None
                raise Imprecise from None
        return memory["solution"][int(place), 0].real

    def written_out(self) -> Expr:
        return Function("from_roots_of")(self.args[1])


def _value_and_slope(function: Expr, point: acb, numbers: Balls) -> tuple[acb, acb]:
    """The value and the derivative at a complex point of an expression in `bound_z`."""
    if not function.has(bound_z):
        return acb(numbers(function)), acb(0)
    series = at_series(function, bound_z, acb_series([point, 1], prec=2), numbers)
    return series[0], series[1]


def _starts(count: int) -> Iterator[complex]:
    """Starting points for Newton's method on four circles in the unit disc, enough to find `count` roots."""
    angles = 2 * count + 3
    for radius in (0.8, 0.4, 0.97, 0.1):
        for place in range(angles):
            yield cmath.rect(radius, 2 * cmath.pi * (place + 0.4) / angles)


def _roots(function: Expr, count: int, numbers: Balls) -> list[complex]:
    """`count` distinct roots of the function in the closed unit disc, other than 0 and 1, in floating point.

    Newton's method is run from one starting point after another. `NoClosedForm` is raised if it finds too few.
    """
    found: list[complex] = [0, 1]
    with working_precision(SEARCH_BITS):
        rough = numbers.afresh()
        for start in _starts(count):
            root = _newton(function, start, found[1:], rough)
            if root is not None and abs(root) < 1 + APART and all(abs(root - other) > APART for other in found):
                found.append(root)
            if len(found) == count + 2:
                return found[2:]
    raise NoClosedForm(
        f"the equation needs {count} distinct roots in the unit disc, but {len(found) - 2} were found; check it"
    )


def _newton(function: Expr, point: complex, known: list[complex], numbers: Balls) -> complex | None:
    """A root of the function by Newton's method from this point, or None if the method fails to converge.

    The `known` roots are divided out, so that they are not found again. A step that leaves the unit disc is pulled back
    to its edge.
    """
    for _ in range(NEWTON_STEPS):
        try:
            value, slope = _value_and_slope(function, acb(point), numbers)
            if value.contains(0):
                return point
            step = 1 / (complex((slope / value).mid()) - sum(1 / (point - root) for root in known))
        except (ValueError, ZeroDivisionError):
            return None
        point -= step
        if not cmath.isfinite(point):
            return None
        if abs(step) < 1e-12:
            return point
        if abs(point) > 1.001:  # a transform need not exist out there
            point /= abs(point)
    return None


def _refined(function: Expr, root: complex, numbers: Balls) -> acb:
    """A floating-point root, refined by Newton's method to a ball at the working precision.

    Each step doubles the correct bits. The ball's radius is four times the last step: an estimate, not a proved bound.
    """
    point, step = acb(root), acb(0)
    for _ in range(ctx.prec.bit_length()):
        value, slope = _value_and_slope(function, point, numbers)
        step = value / slope
        point = (point - step).mid()
    if numbers.digit_limits:  # the function itself is known only in floating point
        return point
    error = arb(0, 4 * abs(step).upper())
    return point + acb(error, error)
