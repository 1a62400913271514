"""Expression nodes for what has no closed form: an unknown transform, a Taylor coefficient, an inverse transform."""

import operator
from collections.abc import Callable
from functools import reduce
from typing import Any
from weakref import WeakKeyDictionary

from flint import acb, acb_poly, acb_series, arb, arb_series, ctx, fmpq, fmpq_mpoly_ctx, fmpq_poly, fmpq_series
from sympy import Add, Basic, Dummy, Expr, Function, IndexedBase, S, Symbol, exp, log

from symq.algebra.field import Field
from symq.algebra.layout import Layout
from symq.algebra.nodes import Least
from symq.algebra.numbers import Balls, Exact, NotExact, Number
from symq.algebra.precision import series_length, working_precision
from symq.algebra.rational import Rat
from symq.errors import NoClosedForm, TooLarge
from symq.symbols import quantity, symbol
from symq.vocabulary.service import transform_name

MAX_COEFFICIENT = 10_000
MAX_EXACT_COEFFICIENT = 512
MAX_POLES = 200

# The bound variables, with fixed identities so that the output is the same in every run.
bound_z = Dummy("z", dummy_index=20, real=True)
bound_s = Dummy("s", dummy_index=21, nonnegative=True)

_remembered: "WeakKeyDictionary[Balls, dict[tuple, Any]]" = WeakKeyDictionary()


class Node(Expr):
    """A real value that `symq.algebra.numbers` computes through `evaluated`."""

    is_commutative = True
    is_extended_real = True

    @property
    def is_number(self) -> bool:
        return not self.free_symbols

    def doit(self, **hints: Any) -> Expr:
        """Its value to 170 bits, which is just over 50 digits, once it has no free symbols."""
        return self._eval_evalf(170) if self.is_number else self

    def _eval_evalf(self, prec: int) -> Expr | None:
        """The value to `prec` bits, each worth 0.3 of a digit, for sympy's `evalf`. None if it has free symbols."""
        from symq.algebra.numbers import approximate

        return approximate(self, {}, digits=prec * 3 // 10 + 3) if self.is_number else None


class MissingDistribution(Symbol):
    """The argument that gives a distribution, where a formula still lacks it."""

    meaning = "a distribution, such as erlang(2,0.5) or the table 1:70%,4:30%"


class UnknownTransform(Node):
    """`UnknownTransform(x, law, mean)`: the Laplace transform at x of the distribution that the parameter `law` names.

    A user's distribution replaces the whole node. Only a search for a counterexample gives `law` a number, and the node
    then stands for the Erlang distribution with that many stages.
    """

    def __new__(cls, x: Expr, law: Expr, mean: Expr) -> Expr:
        return S.One if x == 0 else super().__new__(cls, x.expand(), law, mean)

    def stand_in(self) -> Expr:
        """The Laplace transform of the Erlang distribution with this mean and `law` stages, used in numeric checks."""
        x, stages, mean = self.args
        return (1 + x * mean / stages) ** -stages

    def evaluated(self, numbers: Balls) -> Number:
        return numbers(self.stand_in())

    def written_out(self) -> Expr:
        """The node for print: a named function, such as the service time's transform, at its argument."""
        x, law, _ = self.args
        name = transform_name(getattr(law, "name", "service"), isinstance(self, UnknownCountTransform))
        return Function(name)(Layout(Field()).product(x))


class UnknownCountTransform(UnknownTransform):
    """The z-transform of an unknown count of at least 1. One more than a negative binomial count stands in for it."""

    def __new__(cls, x: Expr, law: Expr, mean: Expr) -> Expr:
        return x if x in (0, 1) else Expr.__new__(cls, x.expand(), law, mean)

    def stand_in(self) -> Expr:
        """The z-transform of 1 plus a negative binomial count, with this mean in all, used in numeric checks."""
        x, stages, mean = self.args
        return x * (1 + (1 - x) * (mean - 1) / stages) ** -stages


class UnitRoot(Least):
    """`UnitRoot(x, x, f(x))`: a `FixedPoint` for print, as the root in (0, 1) of an equation."""

    @property
    def sides(self) -> tuple[Expr, Expr]:
        """The equation as a book writes it: x = f(x), or else with the terms of each sign on one side."""
        variable, value, target = self.args
        terms = Add.make_args(value - target)
        if variable in terms and len(terms) == 2 or not (value - target).is_polynomial(variable):
            return value, target
        falling = Add(*(term for term in terms if term.could_extract_minus_sign()))
        return value - target - falling, -falling


class FixedPoint(Least):
    """`FixedPoint(x, gap, 0)`: the least root in (0, 1) of a gap that is negative at 0, and positive above that root.

    The usual gap is x - f(x), for a z-transform f with f'(1) > 1.
    """

    def evaluated(self, numbers: Balls) -> Number:
        """The least root of the gap in [0, 1), found by moving halfway to 1 until the gap is no longer negative.

        If it stays negative for as long as the precision allows, the result is a ball that reaches to 1.
        """
        variable, gap, _ = self.args
        low, high = fmpq(0), fmpq(1, 2)
        if numbers.sign(numbers.at(gap, variable, low)) >= 0:
            return low
        for _ in range(ctx.prec // 2):  # approach the other root, at 1, without touching it
            sign = numbers.sign(numbers.at(gap, variable, high))
            if sign >= 0:
                return numbers.root(lambda x: numbers.at(gap, variable, x), low, high) if sign else high
            low, high = high, (1 + high) / 2
        if isinstance(numbers, Exact):
            raise NotExact
        return arb(low).union(arb(1))

    def written_out(self) -> Expr:
        """The node for print, as the root in (0, 1) of x = x - gap."""
        variable, gap, _ = self.args
        return UnitRoot(variable, variable, variable - gap)


def remembered(numbers: Balls, kind: type, function: Expr) -> dict[str, Any]:
    """A dictionary in which a kind of node caches what it finds about a function, for this evaluator and precision.

    If the function depends on a variable that is bound just now, such as a sum's index, the dictionary is new and is
    not kept.
    """
    if not numbers.free(function).isdisjoint(numbers.bound):
        return {}
    return _remembered.setdefault(numbers, {}).setdefault((kind, function, ctx.prec), {})


def _in_ring(
    function: Expr,
    variable: Symbol,
    argument: Any,
    constant: Callable[[Expr], Any],
    whole: Callable[[Expr], int | None],
    numbers: Balls | None = None,
) -> Any:
    """Evaluate `function` with `argument` for its variable, in the arithmetic of the argument's own type.

    The argument is a rational function or, if the evaluator `numbers` is given, a power series of balls. `constant`
    converts a part that is free of the variable to that type. `whole` gives an exponent as an int, or None if it is not
    one. Without `numbers`, a part that is not rational raises `NotExact`.
    """

    def lift(expr: Expr) -> Any:
        if expr == variable:
            return argument
        if not expr.has(variable):
            return constant(expr)
        if expr.is_Add or expr.is_Mul:
            return reduce(operator.add if expr.is_Add else operator.mul, map(lift, expr.args))
        if isinstance(expr, UnknownTransform):
            return lift(expr.stand_in())
        if expr.is_Pow and not expr.exp.has(variable) and (power := whole(expr.exp)) is not None:
            return lift(expr.base) ** power if power >= 0 else 1 / lift(expr.base) ** -power
        if numbers is None:
            raise NotExact
        if expr.is_Pow:
            return (lift(expr.exp) * lift(log(expr.base, evaluate=False))).exp()
        if isinstance(expr, exp | log):
            return getattr(lift(expr.args[0]), type(expr).__name__)()
        if hasattr(expr, "at_series"):  # a transform that is known only in numbers
            return expr.at_series(lift(expr.args[0]), numbers)
        raise NoClosedForm(f"cannot expand {expr.func.__name__} in a series; give the transform without it", expr)

    return lift(function)


def at_series(function: Expr, variable: Symbol, argument: Any, numbers: Balls) -> Any:
    """The function at a power series of real or of complex balls, as a series of the same kind and length."""

    def constant(expr: Expr) -> Any:
        return type(argument)([arb(numbers(expr))], prec=argument.prec)

    return _in_ring(function, variable, argument, constant, lambda expr: _whole(numbers(expr)), numbers)


class _OfFunction(Node):
    """A node whose arguments are a bound variable, a function of it, and a point."""

    @property
    def free_symbols(self) -> set[Symbol]:
        variable, function, point = self.args
        return (function.free_symbols - {variable}) | point.free_symbols

    @property
    def bound_symbols(self) -> list[Symbol]:
        return [self.args[0]]

    def _eval_subs(self, old: Basic, new: Basic) -> Basic | None:
        """Keep sympy from substituting for the bound variable. None lets it substitute in the usual way."""
        return self if old == self.args[0] else None

    def _memory(self, numbers: Balls) -> dict[str, Any]:
        """The cache for this node's function, which a sum or a search evaluates at one point after another."""
        return remembered(numbers, type(self), self.args[1])

    def _as_fraction(self, numbers: Balls, rounding: bool) -> tuple[fmpq_poly, fmpq_poly]:
        """The numerator and the denominator of the function, as polynomials with rational coefficients.

        Raises `NotExact` if it has no such form. With `rounding`, an inexact constant is replaced by its ball's
        midpoint.
        """
        ring = fmpq_mpoly_ctx.get(("x", 1), "lex")

        def constant(expr: Expr) -> Rat:
            value = numbers(expr)
            if isinstance(value, arb) and rounding:
                mantissa, exponent = value.mid().man_exp()
                value = fmpq(mantissa) * fmpq(2) ** int(exponent)
            if not isinstance(value, fmpq):
                raise NotExact
            return Rat(ring.constant(value))

        def whole(expr: Expr) -> int | None:
            if (power := _whole(numbers(expr))) is not None and abs(power) > MAX_POLES:
                raise TooLarge(f"the transform has more than {MAX_POLES} stages; treat the time as constant")
            return power

        value = _in_ring(self.args[1], self.args[0], Rat(ring.gen(0)), constant, whole)
        above, below = ({int(power): weight for (power,), weight in part.terms()} for part in (value.num, value.den))
        return _polynomial(above), _polynomial(below)


def _polynomial(weights: dict[int, fmpq]) -> fmpq_poly:
    return fmpq_poly([weights.get(power, 0) for power in range(max(weights, default=0) + 1)])


def _whole(value: Number) -> int | None:
    return int(value.p) if isinstance(value, fmpq) and value.q == 1 else None


class Coefficient(_OfFunction):
    """`Coefficient(z, f, n)`: the coefficient of z^n in the Taylor series of f at 0.

    >>> from symq.algebra.numbers import exact
    >>> exact(Coefficient(bound_z, 1 / (2 - bound_z), S(3)), {})
    1/16
    """

    def evaluated(self, numbers: Balls) -> Number:
        """The coefficient, from a cached series that at least doubles when it is too short. It is 0 for n < 0."""
        order, memory = numbers.whole(self.args[2]), self._memory(numbers)
        if order > MAX_COEFFICIENT:
            raise TooLarge(f"a distribution is expanded to at most {MAX_COEFFICIENT:,} customers; use smaller numbers")
        if order >= len(memory.get("series", ())):
            memory["series"] = self._series(numbers, max(order + 1, 2 * len(memory.get("series", ())), 8))
        return memory["series"][order] if order >= 0 else fmpq(0)

    def _series(self, numbers: Balls, length: int) -> list[Number]:
        """So many coefficients of the power series: exactly where that can be done, and otherwise in balls."""
        with series_length(length):
            found = self._rational(numbers, length) if length <= MAX_EXACT_COEFFICIENT else None
            if found is None and isinstance(numbers, Exact):
                raise NotExact
            found = self._in_balls(numbers, length) if found is None else found
        return found + [fmpq(0)] * (length - len(found))

    def _rational(self, numbers: Balls, length: int) -> list[Number] | None:
        """The first coefficients, exactly, or None unless the function is a ratio of modest rational polynomials."""
        try:
            above, below = self._as_fraction(numbers, rounding=False)
        except (NotExact, TooLarge):
            return None
        return (fmpq_series(above.coeffs(), prec=length) / fmpq_series(below.coeffs(), prec=length)).coeffs()

    def _in_balls(self, numbers: Balls, length: int) -> list[Number]:
        """The first coefficients as balls, with more and more guard bits until the last has half the bits wanted."""
        wanted = ctx.prec
        for guard in (64, 64 + length // 2, 64 + 4 * length):  # dividing series widens the balls term by term
            with working_precision(wanted + guard):
                variable, function, _ = self.args
                found = at_series(function, variable, arb_series([0, 1], prec=length), numbers.afresh()).coeffs()
            if not found or found[-1].rel_accuracy_bits() >= wanted // 2:
                break
        return found

    def written_out(self) -> Expr:
        variable, function, order = self.args
        return Function("coefficient")(function, variable, order)


class InverseLaplace(_OfFunction):
    """`InverseLaplace(s, F, t)`: the function of t >= 0 whose Laplace transform is the rational function F.

    It is the sum of the residues of F(s) exp(s t), at poles that are isolated rigorously. A constant term of F, which
    stands for a mass at t = 0, adds nothing.
    """

    def evaluated(self, numbers: Balls) -> Number:
        """The value at the node's time: the sum over the poles of exp(pole * t) times a polynomial in t.

        The poles are cached. If the transform's constants had to be rounded, the ball is widened to allow for that.
        """
        time, memory = numbers(self.args[2]), self._memory(numbers)
        if "fraction" not in memory:
            try:
                memory["fraction"], memory["rounded"] = self._as_fraction(numbers, rounding=False), False
            except NotExact:
                memory["fraction"], memory["rounded"] = self._as_fraction(numbers, rounding=True), True
        above, below = memory["fraction"]
        if isinstance(time, fmpq) and time == 0:  # the initial value theorem
            return (above % below)[below.degree() - 1] / below.leading_coefficient()
        if isinstance(numbers, Exact):
            raise NotExact
        if "poles" not in memory:
            memory["poles"] = [(pole, _principal_part(above, below, pole, m)) for pole, m in below.complex_roots()]
        time = acb(time)
        total = sum(((pole * time).exp() * part(time) for pole, part in memory["poles"]), acb(0)).real
        return total + arb(0, arb(2) ** (-ctx.prec // 2)) if memory["rounded"] else total

    def written_out(self) -> Expr:
        variable, function, time = self.args
        return Function("inverse_laplace")(function, variable, time)


def _principal_part(above: fmpq_poly, below: fmpq_poly, pole: acb, order: int) -> acb_poly:
    """The polynomial in t that, times exp(pole * t), is the residue of above(s)/below(s) * exp(s t) at the pole.

    `order` is the pole's multiplicity. A term w/(s - pole)^(k + 1) of the Laurent series gives w t^k/k!.
    """

    def taylor(polynomial: fmpq_poly, skipped: int) -> acb_series:
        """The polynomial's Taylor series about the pole, to `order` terms, after its first `skipped` terms."""
        found = []
        for power in range(skipped + order):
            found.append(acb_poly(polynomial.coeffs())(pole))
            polynomial = polynomial.derivative() / (power + 1)
        return acb_series(found[skipped:], prec=order)

    with series_length(order):
        top, bottom = taylor(above, 0), taylor(below, order)
        if bottom[0].contains(0):  # the precision is too low to tell the poles apart
            return acb_poly([arb(0, "inf")])
        series = top / bottom
    return acb_poly([series[order - 1 - power] / arb.fac_ui(power) for power in range(order)])


class At(Function):
    """`At(measure, x)`: a measure at some value of its own argument. p_K is `At(symbol("p_n"), K)`."""

    nargs = 2

    @property
    def argument(self) -> Symbol:
        """The measure's own variable, such as n for p_n or t for tail_W."""
        entry = quantity(self.args[0].name)
        return symbol(entry.argument if entry and entry.argument else "n")

    def evaluated(self, numbers: Balls) -> Number:
        """The measure's value at the point. Below a count of 0, a tail probability is 1 and any other measure is 0."""
        measure, point = self.args
        if self.argument.is_integer and numbers.whole(point) < 0:
            return numbers(S(int(measure.name.startswith("tail"))))
        return numbers.at(measure, self.argument, numbers(point))

    def written_out(self) -> Expr:
        measure, point = self.args
        return IndexedBase("p")[point] if measure.name == "p_n" else Function(measure.name)(point)
