"""The distribution of a time, by its Laplace transform or its moments."""

from collections.abc import Callable, Iterable, Mapping
from copy import copy
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any, Self

import sympy
from sympy import Add, Basic, Eq, Expr, Float, Indexed, Matrix, Mul, Or, Piecewise, S, Sum, Symbol, exp, factorial

from symq.algebra.nodes import j
from symq.core.formula import Definition, Requirement
from symq.derive.distributions import quadrature
from symq.derive.distributions.families import member, unrolled
from symq.errors import InvalidParameter, NoClosedForm
from symq.symbols import s, symbol, z
from symq.vocabulary.values import read_number, read_value

MAX_BRANCHES = 8
MAX_VALUES = 2000  # rows of a table
MIN_WEIBULL_SHAPE = S(1) / 10
HANKEL_ORDER = 7  # above this, a moment is only compared with the two before it


def as_value(name: str, value: object) -> Expr:
    """A number as users write it, or a sympy expression with its floats made exact."""
    if isinstance(value, Expr) and value.free_symbols:
        return value.xreplace({decimal: read_number(name, decimal) for decimal in value.atoms(Float)})
    return read_number(name, value)


def moment_conditions(moments: list[Expr]) -> list[Basic]:
    """The relations that the last of the moments E[X], E[X^2]... must satisfy, given those before it.

    The Hankel determinants of a non-negative variable are not negative (Stieltjes). Above `HANKEL_ORDER` only a 2 by 2
    determinant is used, so the conditions are necessary but need not be sufficient.
    """
    order, moment = len(moments), [S.One, *moments]
    if order == 1:
        return []
    # The matrix of moment[row + column + shift] that has the last moment in its bottom right corner.
    size, shift = (order // 2 + 1, order % 2) if order <= HANKEL_ORDER else (2, order - 2)
    hankel = Matrix(size, size, lambda row, column: moment[row + column + shift])
    found = [hankel[0, 0] * hankel[1, 1] >= hankel[0, 1] ** 2 if size == 2 else hankel.det("berkowitz").expand() >= 0]
    # Moments are log-convex, by Cauchy-Schwarz.
    if order > 4:
        found.append(moment[order - 2] * moment[order] >= moment[order - 1] ** 2)
    if order > 2:  # a time with no variance is constant, and that fixes all its moments
        found.append(Or(moment[2] > moment[1] ** 2, Eq(moment[order], moment[1] ** order)))
    return found


@dataclass(frozen=True)
class Distribution:
    """The distribution of a service time, a vacation, or the time between arrivals.

    Give its Laplace `transform` E[exp(-s X)], in the symbol s, or its first few `moments`; or use a named constructor.
    Each value is a number, as in `"600ms"`, or a sympy expression whose symbols become parameters of the model.

    >>> from symq.symbols import mu, s
    >>> Distribution(transform=mu / (mu + s)).moment(3)
    6/mu**3
    >>> Distribution.from_table({0.1: 30, 0.3: 50, 2: 20}).moment(2)
    106/125
    """

    transform: Any = None
    moments: Any = ()
    description: str = field(default="", kw_only=True, compare=False)
    # The named constructors set the rest. `_atoms` are the (value, probability) pairs of a table, `_rule` gives each
    # moment, `_by_shape` is the transform as a node that knows its shape, `_needs` are the conditions on the
    # parameters, and `_named` the quantities that follow from them.
    _atoms: tuple[tuple[Expr, Expr], ...] = field(default=(), init=False, repr=False)
    _rule: Callable[[int], Expr] | None = field(default=None, init=False, repr=False, compare=False)
    _by_shape: Expr | None = field(default=None, init=False, repr=False, compare=False)
    _variable: Expr | None = field(default=None, init=False, repr=False)
    _needs: tuple[Requirement, ...] = field(default=(), init=False, repr=False)
    _named: tuple[Definition, ...] = field(default=(), init=False, repr=False)

    def __post_init__(self) -> None:
        """Make the given moments or transform exact, and refuse them if no positive time has such moments.

        A condition that cannot be decided, because it has symbols, is kept in `_needs` as a requirement on them.
        """
        given = self.moments if isinstance(self.moments, Iterable) and not isinstance(self.moments, str) else None
        moments = tuple(as_value("a moment", moment) for moment in ([self.moments] if given is None else given))
        object.__setattr__(self, "moments", moments)
        if (self.transform is None) == (not moments):
            raise InvalidParameter("a distribution takes its Laplace transform or its moments; give one of the two")
        if self.transform is not None:
            object.__setattr__(self, "transform", _checked_transform(self.transform))
        known = list(moments) or [moment for moment in map(self.moment, (1, 2, 3)) if moment is not S.Infinity]
        needs = [moment > 0 for moment in known]
        for order in range(1, len(known) + 1):
            needs += moment_conditions(known[:order])
        if S.false in needs or not known:
            raise InvalidParameter(
                f"no time has the moments {', '.join(map(str, known)) or 'that this transform gives'}: each must be "
                "positive, the second at least the square of the first, and so on; check them",
                known,
            )
        if not moments:  # a transform is trusted to be one, so only its mean is a condition on the parameters
            needs = needs[:1]
        reason = "the moments must be those of a time"
        object.__setattr__(self, "_needs", tuple(Requirement(need, reason) for need in needs if need is not S.true))

    @classmethod
    def _known(cls, transform: Expr | None, **fields: Any) -> Self:
        """A distribution with these fields, made without the checks of `__post_init__`.

        It is for callers whose distribution is valid by construction. They pass `_rule`, which gives the moment of an
        order.
        """
        law = object.__new__(cls)
        vars(law).update(transform=transform, **fields)
        return law

    def _with(self, **fields: Any) -> Self:
        """A copy with these fields changed. It skips the checks, and may set the private fields."""
        law = copy(self)
        vars(law).update(fields)
        return law

    def moment(self, order: int) -> Expr:
        """E[X^order], which may be infinite."""
        if not order:
            return S.One
        if self._rule:
            return self._rule(order)
        if self.transform is not None:
            return _moment_from(self.transform, order)
        if order > len(self.moments):
            raise NoClosedForm(f"moment {order} of the distribution is needed, but was not given; add it", order)
        return self.moments[order - 1]

    def has_moment(self, order: int) -> bool:
        """Whether the moment is known and finite."""
        return not (self.moments and order > len(self.moments)) and self.moment(order) is not S.Infinity

    @property
    def mean(self) -> Expr:
        """E[X]."""
        return self.moment(1)

    @property
    def symbols(self) -> tuple[Symbol, ...]:
        """The free parameters of the distribution, sorted by name.

        That leaves out the transform's variable s, the stem of an indexed family (the mu of mu[j]), and any quantity
        that is defined from the others, such as the probability of the last branch.
        """
        parts = [self.mean, *self.moments, *(line.expr for line in self._named)]
        if self.transform is not None:
            parts.append(self.transform)
        elif not self.moments:
            parts.append(self.moment(2))
        families = {member.base.label for part in parts for member in part.atoms(Indexed)}
        found = {free for part in parts for free in part.free_symbols if free.is_Symbol}
        return tuple(sorted(found - families - {s} - {line.symbol for line in self._named}, key=str))

    def _at(self, x: Expr) -> Expr:
        """The Laplace transform at x. If its formula is 0/0 at zero, as a uniform time's is, it is set to 1 there."""
        value = self.transform.xreplace({s: x})
        singular = self.transform.xreplace({s: S.Zero}).has(S.NaN, S.ComplexInfinity)
        return Piecewise((1, Eq(x, 0)), (value, True)) if singular else value

    def _changed(self, change: Callable[[Any], Any]) -> "Distribution":
        """The distribution with `change` applied to each of its expressions."""
        needs = (replace(need, relation=change(need.relation)) for need in self._needs)
        return self._with(
            transform=None if self.transform is None else change(self.transform),
            moments=tuple(map(change, self.moments)),
            _atoms=tuple((change(value), change(weight)) for value, weight in self._atoms),
            _rule=lambda order: change(self.moment(order)),
            _by_shape=None if self._by_shape is None else change(self._by_shape),
            _needs=tuple(need for need in needs if need.relation is not S.true),
        )

    # The named constructors. Each takes the mean, and not a rate.

    @classmethod
    def from_mean(cls, mean: object, *, std: object = None, cv: object = None) -> Self:
        """A time known by its mean, and its standard deviation or its coefficient of variation."""
        if (std is None) == (cv is None):
            raise InvalidParameter("give the spread of the distribution as one of std and cv")
        first, spread = _positive("the mean", mean), as_value("the spread", cv if std is None else std)
        if spread.is_negative:
            raise InvalidParameter(f"a standard deviation cannot be negative, but it is {spread}", spread)
        return cls(moments=(first, first**2 * (1 + spread**2) if std is None else first**2 + spread**2))

    @classmethod
    def from_table(cls, table: Mapping[Any, Any] | Iterable[tuple[Any, Any]]) -> Self:
        """A time that takes each value in proportion to its weight."""
        rows = _weighted(table)
        if all(value == 0 for value, _ in rows):
            raise InvalidParameter("a table needs a value above zero; add one", table)
        return cls._known(
            Add(*(weight * exp(-s * value) for value, weight in rows)),
            description="constant" if len(rows) == 1 else "taken from a table",
            _atoms=rows,
            _needs=_possible_weights(rows),
            _by_shape=quadrature.TableTransform(s, *(part for row in rows for part in row)),
            _rule=lambda order: Add(*(weight * value**order for value, weight in rows)),
        )

    @classmethod
    def from_variable(cls, variable: Expr) -> "Distribution":
        """The distribution of a non-negative `sympy.stats` variable."""
        from symq.derive.distributions.given import from_variable

        return from_variable(variable)

    @classmethod
    def constant(cls, value: object) -> Self:
        """A time that is always this value."""
        return cls.from_table([(_positive("a constant time", value), 1)])

    @classmethod
    def exponential(cls, mean: object) -> Self:
        """An exponential time with this mean."""
        return cls.gamma(1, mean)._with(description="exponential")

    @classmethod
    def erlang(cls, stages: object, mean: object) -> Self:
        """The sum of equal exponential stages, with this mean in all."""
        count = _positive("the number of stages", _plain("the number of stages", stages))
        if count.is_integer is False:
            raise InvalidParameter(f"the number of stages must be whole, not {count}; or use gamma", count)
        return cls.gamma(count, mean)._with(description="Erlang")

    @classmethod
    def gamma(cls, shape: object, mean: object) -> Self:
        """A gamma time, whose squared coefficient of variation is 1/shape."""
        count = _positive("the shape", _plain("the shape", shape))
        rate = count / _positive("the mean", mean)
        return cls._known(
            (1 + s / rate) ** -count,
            description="gamma-distributed",
            _by_shape=quadrature.GammaTransform(s, count / rate, 1 / count),
            _rule=lambda order: Mul(*(count + step for step in range(order))) / rate**order,
        )

    @classmethod
    def uniform(cls, low: object, high: object) -> Self:
        """A time spread evenly between two ends."""
        start, stop = as_value("the lower end", low), _positive("the upper end", high)
        if start.is_negative or (start < stop) is S.false:
            raise InvalidParameter(f"a uniform time needs 0 <= low < high, not {start} and {stop}", start)
        return cls._known(
            (exp(-s * start) - exp(-s * stop)) / (s * (stop - start)),
            description="uniform",
            _by_shape=quadrature.UniformTransform(s, start, stop),
            _rule=lambda order: (
                Add(*(start**power * stop ** (order - power) for power in range(order + 1))) / (order + 1)
            ),
            _needs=(Requirement(start < stop),) if (start < stop) is not S.true else (),
        )

    @classmethod
    def lognormal(cls, mean: object, std: object) -> Self:
        """A time whose logarithm is normal. The mean and the standard deviation are those of the time itself."""
        first, spread = _positive("the mean", mean), as_value("the standard deviation", std)
        if spread == 0:
            return cls.constant(first)
        # With growth = 1 + cv^2, the moment of order m is mean^m * growth^(m(m - 1)/2).
        growth = 1 + (_positive("the standard deviation", spread) / first) ** 2
        return cls._known(
            quadrature.LognormalTransform(s, first, spread),
            description="lognormal",
            _rule=lambda order: first**order * growth ** (order * (order - 1) // 2),
        )

    @classmethod
    def weibull(cls, shape: object, mean: object) -> Self:
        """A time with the tail exp(-(t/scale)^shape), where the scale is such as to give this mean."""
        power, first = _positive("the shape", _plain("the shape", shape)), _positive("the mean", mean)
        if power == 1:
            return cls.exponential(first)
        if (power < MIN_WEIBULL_SHAPE) is S.true:
            raise InvalidParameter(f"a Weibull shape must be at least {float(MIN_WEIBULL_SHAPE)}, not {power}", power)
        scale = first / sympy.gamma(1 + 1 / power)
        return cls._known(
            quadrature.WeibullTransform(s, power, first),
            description="Weibull-distributed",
            _rule=lambda order: scale**order * sympy.gamma(1 + order / power),
        )

    @classmethod
    def pareto(cls, shape: object, mean: object) -> Self:
        """A time with the tail (minimum/t)^shape. Its moments are infinite from the order `shape` on."""
        power, first = _plain("the shape", shape), _positive("the mean", mean)
        if (power > 1) is not S.true:
            raise InvalidParameter(
                f"a Pareto time has a mean only if its shape is a number above 1, not {power}", power
            )
        minimum = first * (power - 1) / power
        return cls._known(
            quadrature.ParetoTransform(s, power, first),
            description="Pareto-distributed",
            _rule=lambda order: power * minimum**order / (power - order) if order < power else S.Infinity,
        )

    @classmethod
    def geometric(cls, mean: object) -> Self:
        """A count of 1, 2, 3..., each a fixed fraction as likely as the one before: a batch, or a time in slots."""
        first = _positive("the mean", _plain("the mean", mean))
        if (first < 1) is S.true:
            raise InvalidParameter(f"a geometric count is at least 1, so its mean cannot be {first}; raise it", first)
        stop = 1 / first
        law = cls.from_z_transform(stop * z / (1 - (1 - stop) * z))
        possible = () if first.is_number else (Requirement(stop <= 1, "it is a probability"),)
        return law._with(description="geometric", _needs=possible)

    @classmethod
    def from_z_transform(cls, transform: Expr) -> Self:
        """The count X for which this expression in z is E[z^X]."""
        return cls(transform.xreplace({free: exp(-s) for free in transform.free_symbols if free.name == "z"}))

    @classmethod
    def from_sample(cls, times: Iterable[float]) -> "Distribution":
        """The time that takes each of these measured values equally often.

        >>> Distribution.from_sample([13, 4, 4, 9]).mean
        15/2
        """
        from symq.derive.distributions.measured import from_sample

        return from_sample(times)

    @classmethod
    def hyperexponential(cls, branches: Mapping[Any, Any] | Iterable[tuple[Any, Any]] | Symbol | int) -> "Distribution":
        """A choice among exponential times: a table of their means and weights, or how many there are.

        With a count, branch i has probability `q_i` and rate `mu_i`.
        """
        if isinstance(branches, Symbol):
            chance, rate = member("q", j), member("mu", j)
            return cls._known(
                Sum(chance * rate / (rate + s), (j, 1, branches)),
                description="hyperexponential",
                _rule=lambda order: factorial(order) * Sum(chance / rate**order, (j, 1, branches)),
            )
        if isinstance(branches, int | sympy.Integer):
            return cls._branches(int(branches))
        rows = _weighted(branches)
        rates = [(1 / _positive("the mean of a branch", mean), weight) for mean, weight in rows]
        return cls._known(
            Add(*(weight * rate / (rate + s) for rate, weight in rates)),
            description="hyperexponential",
            _rule=lambda order: factorial(order) * Add(*(weight * mean**order for mean, weight in rows)),
            _needs=_possible_weights(rows),
        )

    @classmethod
    def _branches(cls, count: int) -> "Distribution":
        """A hyperexponential time with so many branches. The last one has the probability that the others leave."""
        if not 1 <= count <= MAX_BRANCHES:
            raise InvalidParameter(f"a hyperexponential time has 1 to {MAX_BRANCHES} branches, not {count}", count)
        size = symbol("k")
        *others, last = (symbol(f"q_{number}") for number in range(1, count + 1))
        written_out = cls.hyperexponential(size)._changed(lambda expr: unrolled(expr, {size: sympy.Integer(count)}))
        return written_out._with(
            _needs=(Requirement(Add(*others) < 1, "they are probabilities"),) if others else (),
            _named=(Definition(last, 1 - Add(*others), f"probability of branch {count}"),),
        )


def _plain(what: str, value: object) -> Expr:
    """Read a dimensionless value, such as a shape or a weight, and refuse a unit. `what` names it in messages."""
    if isinstance(value, str) and read_value(what, value).unit:
        raise InvalidParameter(f"{what} is a plain number, not {value[:40]!r}; leave out the unit", value)
    return as_value(what, value)


def _positive(what: str, value: object) -> Expr:
    found = as_value(what, value)
    if found.is_positive is False:
        raise InvalidParameter(f"{what} must be positive, not {found}", value)
    return found


def _weighted(table: Any) -> tuple[tuple[Expr, Expr], ...]:
    """The rows of a table as (value, probability), with equal values joined."""
    try:
        pairs = [(value, weight) for value, weight in (table.items() if hasattr(table, "items") else table)]
    except (TypeError, ValueError):
        raise InvalidParameter("a table is a mapping, or pairs, of values and weights; write {1: 70, 4: 30}") from None
    if len(pairs) > MAX_VALUES:
        raise InvalidParameter(f"a table has at most {MAX_VALUES:,} rows; group the values, or give their moments")
    rows: dict[Expr, Expr] = {}
    for given, share in pairs:
        value, weight = as_value("a value of the table", given), _plain("a weight", share)
        if value.is_negative or weight.is_negative:
            raise InvalidParameter(f"a time and its weight cannot be negative, but a row is {given}: {share}", given)
        rows[value] = rows.get(value, S.Zero) + weight
    total = Add(*rows.values())
    if total == 0:
        raise InvalidParameter("a table needs a weight above zero; add one", table)
    percentages = [str(share).strip().endswith("%") for _, share in pairs]
    if any(percentages) and not all(percentages):
        raise InvalidParameter("some weights of the table are percentages; write all as percentages, or none", table)
    if total != 1 and all(percentages):
        raise InvalidParameter(f"the percentages add up to {float(100 * total):g}%; make them add up to 100%", table)
    return tuple((value, weight / total) for value, weight in rows.items() if weight != 0)


def _possible_weights(rows: tuple[tuple[Expr, Expr], ...]) -> tuple[Requirement, ...]:
    """That no weight is negative, for those that might be, as 1 - q might."""
    doubtful = (weight for _, weight in rows if weight.xreplace(_as_positive(weight)).is_nonnegative is None)
    return tuple(Requirement(weight >= 0, "it is a probability") for weight in doubtful)


def _as_positive(expr: Expr) -> dict[Symbol, Symbol]:
    """A substitution that replaces each symbol of the expression by a positive one of the same name."""
    return {name: Symbol(name.name, positive=True) for name in expr.free_symbols}


@lru_cache(maxsize=256)
def _moment_from(transform: Expr, order: int) -> Expr:
    """E[X^order], from the derivative of that order of the Laplace transform at s = 0."""
    return (-1) ** order * _at_zero(transform.diff(s, order))


def _at_zero(expr: Expr) -> Expr:
    """The limit as s falls to 0, which may be infinite."""
    value = expr.subs(s, 0)
    if value.has(S.NaN, S.ComplexInfinity):
        value = sympy.limit(expr, s, 0, "+")
    if value.has(S.Infinity, S.NegativeInfinity):
        # Parameters are taken to be positive, so setting them to 1 shows the sign of the infinity.
        return S.Infinity * sympy.sign(value.xreplace(dict.fromkeys(value.free_symbols, S.One)))
    if value.has(sympy.Limit):
        raise NoClosedForm("cannot expand the transform at s = 0; give the moments instead", expr)
    return sympy.factor(value)


def _checked_transform(transform: object) -> Expr:
    """A user's Laplace transform in symq's own s, once it is known to be 1 at s = 0."""
    if not isinstance(transform, Expr) or "s" not in {str(free) for free in transform.free_symbols}:
        raise InvalidParameter("a Laplace transform is a sympy expression in s, such as mu/(mu + s)", transform)
    found = as_value(
        "the transform", transform.xreplace({free: s for free in transform.free_symbols if str(free) == "s"})
    )
    if (total := _at_zero(found)) != 1:
        raise InvalidParameter(f"a distribution's transform is 1 at s = 0, but this one is {total}; check it", found)
    return found
