"""The distributions of times in floating point, for what cannot be computed exactly.

Each shape gives its tail, the integral of its tail, and a table of points and weights that stands for it in a mean.
"""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from symq.algebra.precision import cached_property

Floats = NDArray[np.float64]

MAX_POINTS = 8192  # a table with more values is grouped before it is used as a rule of quadrature
_NORMAL_STEP = 0.002
_NORMAL_END = 8.6  # a standard normal variable exceeds this with a probability below the precision of a double


class Shape(Protocol):
    """What the numerical methods need of the distribution of a time X."""

    def tail(self, times: Floats) -> Floats:
        """P[X > time]."""

    def excess(self, times: Floats) -> Floats:
        """E[max(X - time, 0)], which is the integral of the tail from that time on."""

    @property
    def rule(self) -> tuple[Floats, Floats]:
        """Points and weights such that the weighted sum of a smooth function is its mean."""


def _normal_tail(points: Floats) -> Floats:
    from scipy.special import ndtr

    return ndtr(-points)


class _Continuous:
    """A shape with a density. It is a smooth function of a normal variable, for which the trapezoid rule is best."""

    def _from_normal(self, points: Floats) -> Floats:
        """The times that have the same tail probabilities as these values of a standard normal variable."""
        raise NotImplementedError

    @cached_property
    def rule(self) -> tuple[Floats, Floats]:
        """Points and weights for taking a mean: an even grid of a standard normal variable, mapped to times."""
        points = np.arange(-_NORMAL_END, _NORMAL_END, _NORMAL_STEP)
        weights = np.exp(-(points**2) / 2)
        return self._from_normal(points), weights / weights.sum()


def _minus_log_normal_tail(points: Floats) -> Floats:
    from scipy.special import log_ndtr

    return -log_ndtr(-points)


@dataclass(frozen=True)
class LognormalShape(_Continuous):
    """A time whose logarithm is normal, by its own mean and standard deviation."""

    mean: float
    std: float

    @property
    def _log_std(self) -> float:
        """The standard deviation of the logarithm of the time."""
        return math.sqrt(math.log1p((self.std / self.mean) ** 2))

    def _to_normal(self, times: Floats) -> Floats:
        """The values of a standard normal variable that have the same tail probabilities as these times."""
        with np.errstate(divide="ignore"):
            return np.log(times / self.mean) / self._log_std + self._log_std / 2

    def _from_normal(self, points: Floats) -> Floats:
        """The times with the same tail probabilities as these standard normal values."""
        return self.mean * np.exp(self._log_std * (points - self._log_std / 2))

    def tail(self, times: Floats) -> Floats:
        return _normal_tail(self._to_normal(times))

    def excess(self, times: Floats) -> Floats:
        """E[max(X - time, 0)], as E[X; X > time] less time * P[X > time].

        Weighting a lognormal density by x shifts its normal variable by the standard deviation of the logarithm.
        """
        return self.mean * _normal_tail(self._to_normal(times) - self._log_std) - times * self.tail(times)


@dataclass(frozen=True)
class WeibullShape(_Continuous):
    """A time with the tail exp(-(time/scale)^shape)."""

    shape: float
    mean: float

    @property
    def _scale(self) -> float:
        return self.mean * math.exp(-math.lgamma(1 + 1 / self.shape))

    def _from_normal(self, points: Floats) -> Floats:
        """The times with the same tail probabilities as these standard normal values, by inverting the tail."""
        return self._scale * _minus_log_normal_tail(points) ** (1 / self.shape)

    def _hazard(self, times: Floats) -> Floats:
        """The cumulative hazard, -log P[X > time]."""
        with np.errstate(over="ignore"):
            return (times / self._scale) ** self.shape

    def tail(self, times: Floats) -> Floats:
        return np.exp(-self._hazard(times))

    def excess(self, times: Floats) -> Floats:
        """E[max(X - time, 0)], as E[X; X > time], an incomplete gamma function, less time * P[X > time]."""
        from scipy.special import gammaincc

        beyond = self.mean * gammaincc(1 + 1 / self.shape, self._hazard(times))
        return beyond - times * self.tail(times)


@dataclass(frozen=True)
class ParetoShape(_Continuous):
    """A time of at least some minimum, with the tail (minimum/time)^shape."""

    shape: float
    mean: float

    @property
    def _minimum(self) -> float:
        return self.mean * (self.shape - 1) / self.shape

    def _from_normal(self, points: Floats) -> Floats:
        """The times with the same tail probabilities as these standard normal values, by inverting the tail."""
        return self._minimum * np.exp(_minus_log_normal_tail(points) / self.shape)

    def tail(self, times: Floats) -> Floats:
        return (self._minimum / np.maximum(times, self._minimum)) ** self.shape

    def excess(self, times: Floats) -> Floats:
        """E[max(X - time, 0)], the integral of the tail from each time on."""
        return np.where(times < self._minimum, self.mean - times, times * self.tail(times) / (self.shape - 1))


@dataclass(frozen=True)
class GammaShape(_Continuous):
    """A gamma time, whose squared coefficient of variation is 1/shape."""

    shape: float
    mean: float

    def _from_normal(self, points: Floats) -> Floats:
        """The times with the same tail probabilities as these standard normal values, by inverting the tail."""
        from scipy.special import gammainccinv

        return gammainccinv(self.shape, _normal_tail(points)) * self.mean / self.shape

    def tail(self, times: Floats) -> Floats:
        from scipy.special import gammaincc

        return gammaincc(self.shape, times * self.shape / self.mean)

    def excess(self, times: Floats) -> Floats:
        """E[max(X - time, 0)], as E[X; X > time], an incomplete gamma function, less time * P[X > time]."""
        from scipy.special import gammaincc

        return self.mean * gammaincc(self.shape + 1, times * self.shape / self.mean) - times * self.tail(times)


@dataclass(frozen=True)
class UniformShape(_Continuous):
    """A time spread evenly between two ends."""

    low: float
    high: float

    def _from_normal(self, points: Floats) -> Floats:
        """The times with the same tail probabilities as these standard normal values, by inverting the tail."""
        return self.high - (self.high - self.low) * _normal_tail(points)

    def tail(self, times: Floats) -> Floats:
        return np.clip((self.high - times) / (self.high - self.low), 0, 1)

    def excess(self, times: Floats) -> Floats:
        """E[max(X - time, 0)], the area under the tail: a rectangle up to `low`, and then a triangle."""
        return np.maximum(self.low - times, 0) + self.tail(times) ** 2 * (self.high - self.low) / 2


class TableShape:
    """A time that takes each of these values, which are in rising order, with its probability."""

    def __init__(self, values: Floats, chances: Floats) -> None:
        self.values, self.chances = values, chances
        # At index i: the sums of the probabilities, and of value * probability, from the i-th value on.
        self._chance_from = np.append(np.cumsum(chances[::-1])[::-1], 0)
        self._mean_from = np.append(np.cumsum((values * chances)[::-1])[::-1], 0)

    def tail(self, times: Floats) -> Floats:
        return self._chance_from[np.searchsorted(self.values, times, side="right")]

    def excess(self, times: Floats) -> Floats:
        """E[max(X - time, 0)], as E[X; X > time] less time * P[X > time]."""
        first_above = np.searchsorted(self.values, times, side="right")
        return self._mean_from[first_above] - times * self._chance_from[first_above]

    @cached_property
    def rule(self) -> tuple[Floats, Floats]:
        """Points and weights for taking a mean: the table itself, unless it is long.

        A long table is cut into groups on a geometric scale. Each becomes two points, one standard deviation on either
        side of its mean, which keeps its mean and its variance.
        """
        values, chances = self.values, self.chances
        if len(values) <= MAX_POINTS:
            return values, chances
        edges = np.geomspace(max(values[0], self._mean_from[0] / 1000), values[-1], MAX_POINTS // 2)
        groups = np.unique(np.searchsorted(edges, values), return_inverse=True)[1]
        weights = np.bincount(groups, chances)
        means = np.bincount(groups, chances * values) / weights
        spreads = np.sqrt(np.bincount(groups, chances * (values - means[groups]) ** 2) / weights)
        points = np.concatenate([means - spreads, means + spreads])
        return np.maximum(points, 0), np.concatenate([weights, weights]) / 2
