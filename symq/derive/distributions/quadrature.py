"""Laplace transforms that are computed in floating point, from the shape of their distribution.

The lognormal, Weibull and Pareto distributions and measured times have no other transform. The rest are used only by
lattice.py, in place of a closed form. Each node's first argument is the point, and the others are its parameters.
"""

import hashlib
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from flint import acb, acb_series, arb, fmpq
from sympy import Add, AtomicExpr, Expr, Function, S, exp

from symq.algebra.numbers import Balls, Exact, NotExact, Number
from symq.algebra.precision import cached_property
from symq.core.nodes import Node

if TYPE_CHECKING:
    from symq.derive.distributions.shapes import Floats, Shape

QUADRATURE_DIGITS = 8


def as_float(value: Number) -> float:
    """The double nearest to a rational, or to the middle of a ball."""
    return float(arb(value).mid())


@lru_cache(maxsize=16)
def _shape(name: str, *parameters: float) -> "Shape":
    """An instance of the class of this name in shapes.py. It is cached, since it keeps its rule of quadrature."""
    from symq.derive.distributions import shapes

    return getattr(shapes, name)(*parameters)


def _table(rows: list[tuple[float, float]]) -> "Shape":
    """The numerical distribution of a table of (value, probability) rows."""
    import numpy as np

    from symq.derive.distributions.shapes import TableShape

    return TableShape(*np.array(sorted(rows)).T)


class NumericTransform(Node):
    """E[exp(-x X)] for a time X whose shape has the name `shape_name` and the node's parameters."""

    shape_name = ""
    printed_name = ""

    def __new__(cls, x: Expr, *parameters: Expr) -> Expr:
        return S.One if x == 0 else super().__new__(cls, x, *parameters)

    def _parameters(self, numbers: Balls) -> list[float]:
        return [as_float(numbers(parameter)) for parameter in self.args[1:]]

    def shape(self, numbers: Balls) -> "Shape":
        """The distribution at the evaluator's values."""
        return _shape(self.shape_name, *self._parameters(numbers))

    def evaluated(self, numbers: Balls) -> Number:
        """E[exp(-x X)] at the evaluator's values, by quadrature in floating point. It is exact only at x = 0."""
        import numpy as np

        point = numbers(self.args[0])
        if isinstance(point, fmpq) and point == 0:
            return fmpq(1)
        if isinstance(numbers, Exact):
            raise NotExact
        numbers.digit_limits.append(QUADRATURE_DIGITS)
        times, weights = self.shape(numbers).rule
        exponents = -as_float(point) * times
        shortfall = float(weights @ np.expm1(exponents))  # formulas subtract the transform from 1
        # Near 1, the difference from 1 keeps more digits. Near 0, the direct sum does.
        return 1 + arb(shortfall) if shortfall > -0.5 else arb(float(weights @ np.exp(exponents)))

    def at_series(self, argument: Any, numbers: Balls) -> Any:
        """The transform at a power series, real or complex, whose constant term x is not zero.

        About x, the k-th Taylor coefficient is (-1/x)^k times the mean of the Poisson probability of k at x X.
        """
        import numpy as np

        numbers.digit_limits.append(QUADRATURE_DIGITS)
        centre = argument[0]
        is_complex = isinstance(argument, acb_series)
        times, weights = self.shape(numbers).rule
        means = (complex(centre.mid()) if is_complex else float(centre.mid())) * np.maximum(times, 1e-300)
        log_means, log_chances = np.log(means), -means
        terms = []
        for count in range(argument.prec):
            chance = weights @ np.exp(log_chances)
            terms.append(acb(complex(chance)) if is_complex else arb(float(chance)))
            log_chances = log_chances + log_means - np.log(count + 1)
        # Compose that Taylor series with (x - argument)/x, whose k-th power supplies the factor (-1/x)^k.
        relative_step = type(argument)([0, *(-term / centre for term in argument.coeffs()[1:])], prec=argument.prec)
        return type(argument)(terms, prec=argument.prec)(relative_step)

    def written_out(self) -> Expr:
        return Function(self.printed_name)(*self.args)


class LognormalTransform(NumericTransform):
    """`LognormalTransform(x, mean, std)`."""

    shape_name, printed_name = "LognormalShape", "lst_lognormal"


class WeibullTransform(NumericTransform):
    """`WeibullTransform(x, shape, mean)`."""

    shape_name, printed_name = "WeibullShape", "lst_weibull"


class ParetoTransform(NumericTransform):
    """`ParetoTransform(x, shape, mean)`."""

    shape_name, printed_name = "ParetoShape", "lst_pareto"


class UniformTransform(NumericTransform):
    """`UniformTransform(x, low, high)`."""

    shape_name, printed_name = "UniformShape", "lst_uniform"


class GammaTransform(NumericTransform):
    """`GammaTransform(x, mean, variation)`, by the squared coefficient of variation, which may be zero."""

    def shape(self, numbers: Balls) -> "Shape":
        """The gamma distribution at the evaluator's values, or a constant time if it has next to no variance."""
        mean, variation = self._parameters(numbers)
        is_constant = mean == 0 or variation < 1e-14
        return _table([(mean, 1.0)]) if is_constant else _shape("GammaShape", 1 / variation, mean)

    def written_out(self) -> Expr:
        x, mean, variation = self.args
        return (1 + x * mean * variation) ** (-1 / variation) if variation != 0 else exp(-x * mean)


class FittedTransform(GammaTransform):
    """A gamma distribution in the place of one of which only the mean and the spread are known."""

    def written_out(self) -> Expr:
        return Function("lst_gamma")(*self.args)


class TableTransform(NumericTransform):
    """`TableTransform(x, value, probability, value, probability, ...)`."""

    def shape(self, numbers: Balls) -> "Shape":
        parameters = self._parameters(numbers)
        return _table(list(zip(parameters[::2], parameters[1::2], strict=True)))

    def written_out(self) -> Expr:
        x, *rows = self.args
        return Add(*(chance * exp(-x * value) for value, chance in zip(rows[::2], rows[1::2], strict=True)))


class MeasuredTimes(AtomicExpr):
    """Measured times as one atom of an expression: the distinct values in rising order, and how often each was seen."""

    is_commutative = True
    is_number = False
    values: "Floats"
    counts: Any
    _digest: str

    def __new__(cls, values: "Floats", counts: Any) -> "MeasuredTimes":
        atom = super().__new__(cls)
        atom.values, atom.counts = values, counts
        atom._digest = hashlib.sha256(values.tobytes() + counts.tobytes()).hexdigest()
        return atom

    def __getnewargs__(self) -> tuple[Any, Any]:
        return self.values, self.counts

    def _hashable_content(self) -> tuple[str]:
        return (self._digest,)

    def _sympystr(self, printer: object) -> str:
        return f"<{self.counts.sum()} measured times>"

    @cached_property
    def shape(self) -> "Shape":
        from symq.derive.distributions.shapes import TableShape

        return TableShape(self.values, self.counts / self.counts.sum())


class MeasuredTransform(NumericTransform):
    """`MeasuredTransform(x, times)`: the mean of exp(-x time) over `MeasuredTimes`."""

    def shape(self, numbers: Balls) -> "Shape":
        return self.args[1].shape

    def written_out(self) -> Expr:
        return Function("lst_measured")(self.args[0])
