"""The stationary distribution of a large chain in numbers, to any precision and with a proven bound on its error.

SciPy's sparse LU factors the generator Q once, in doubles. The weights w of the states are kept as long integers, and
so is their imbalance w Q, which is computed exactly. Each round solves in doubles for a correction that cancels the
imbalance, and so gains about ten digits (iterative refinement).

The bound: scale the true distribution to agree with w in one likely state. The differences e in the other states
satisfy e Q = w Q there. So the error in all the flows is at most the sum over the states of |imbalance| times the mean
number of jumps from that state to the likely one. Those means are bounded in turn by any h with h - P h >= 1, where P
is the matrix of jump probabilities, and that inequality is checked with room for rounding.
"""

import math
from collections.abc import Sequence

import numpy as np
from flint import arb, ctx, fmpq
from scipy.sparse import csr_matrix, identity
from scipy.sparse.linalg import splu

from symq.derive.markov.graph import elimination_order
from symq.derive.markov.nodes import middle
from symq.errors import TooLarge

SHIFT = 2.0**-44  # added to the diagonal, because the generator itself is singular
CORRECTION_BITS = 160  # of the largest entry in a correction; the small ones keep their digits too
MAX_COMMON_DENOMINATOR = 2**200  # beyond this, the rates are rounded and not brought to one denominator
MAX_LINKS = 3_000_000  # that elimination in balls may make

_as_integers = np.frompyfunc(int, 1, 1)


class TooStiff(Exception):
    """The chain takes so long to cross between its parts that doubles cannot tell how it shares its time."""


def _whole_rates(rates: Sequence[fmpq | arb]) -> tuple[list[int], arb]:
    """Integers in proportion to the rates, and a bound on the relative error of each.

    Rational rates with a modest common denominator are scaled exactly. Otherwise all are scaled so that the smallest
    has as many bits as the working precision, and rounded down.
    """
    denominator = 1
    for rate in rates:
        denominator = math.lcm(denominator, int(rate.q)) if isinstance(rate, fmpq) else MAX_COMMON_DENOMINATOR + 1
        if denominator > MAX_COMMON_DENOMINATOR:
            break
    else:
        return [int((rate * denominator).p) for rate in rates], arb(0)
    balls = [arb(rate) for rate in rates]
    scale = fmpq(2) ** ctx.prec / min(map(middle, balls))
    error = max((ball.rad() / ball.lower()).upper() for ball in balls) + arb(2) ** (1 - ctx.prec)
    return [int((middle(ball) * scale).floor()) for ball in balls], error


def _as_floats(integers: np.ndarray) -> tuple[np.ndarray, int]:
    """Doubles and an exponent, such that the integers are about the doubles times 2^exponent."""
    # A double overflows at 2^1024, so keeping 900 bits leaves room for the sums and products that follow.
    exponent = max(int(max(integers.max(), -integers.min())).bit_length() - 900, 0)
    return (integers >> exponent if exponent else integers).astype(float), exponent


class RefinedWeights:
    """Whole-number `weights` of the states of an irreducible chain, which `refine` makes ever more accurate.

    Transition k goes from `sources[k]` to `targets[k]`, at the rate `rates[kinds[k]]`.
    """

    def __init__(
        self, sources: np.ndarray, targets: np.ndarray, kinds: np.ndarray, rates: Sequence[fmpq | arb]
    ) -> None:
        """Factor the matrix of the jump chain in doubles, and find the first weights. It may raise `TooStiff`.

        The stationary vector of the jump chain gives the flow through each state, and a state's weight is its flow
        divided by its rate of leaving.
        """
        count = int(sources.max()) + 1
        whole, rate_error = _whole_rates(rates)
        # If each rate is off by a small share e, each probability is off by at most about 2 e times the number of
        # states, since it is a ratio of sums of products of that many rates.
        self.relative_error = (1 + 2 * rate_error) ** (2 * count) - 1
        by_target = np.argsort(targets, kind="stable")
        self._sources = sources[by_target]
        self._rates = np.array(whole, dtype=object)[kinds[by_target]]
        self._first_inflow = np.searchsorted(targets[by_target], np.arange(count))
        self._outflow = np.zeros(count, dtype=object)
        np.add.at(self._outflow, self._sources, self._rates)

        self._fastest = max(whole)
        speeds = np.array([rate / self._fastest for rate in whole])[kinds]
        if speeds.min() < 1e-100:
            raise TooStiff
        self._leaving = np.bincount(sources, speeds, count)
        jumps = csr_matrix((speeds / self._leaving[sources], (sources, targets)), shape=(count, count))
        self._factors = _factored(((1 + SHIFT) * identity(count, format="csr") - jumps).T)

        flows = self._factors.solve(np.ones(count))  # one round of inverse iteration
        flows = self._factors.solve(flows / flows.sum())
        flows /= flows.sum()
        self._jumps_to_likeliest = self._bounded_jumps(jumps, flows)
        self.weights, self._imbalance = np.zeros(count, dtype=object), np.zeros(count, dtype=object)
        self._correct(flows / self._leaving, None)

    def _bounded_jumps(self, jumps: csr_matrix, flows: np.ndarray) -> np.ndarray:
        """An upper bound on the mean number of jumps from each state to the likeliest one.

        `jumps` is the matrix P of jump probabilities, and `flows` its stationary vector. The means h are estimated in
        doubles. If h - P h >= 1/2 in every other state, with room for rounding, then 2 h is a proven bound; if not, it
        raises `TooStiff`.
        """
        likeliest = int(np.argmax(flows))
        charge = np.ones(len(flows))
        # (I - P) h = charge has a solution only if the charge has mean 0 under the stationary vector.
        charge[likeliest] -= 1 / flows[likeliest]
        means = self._factors.solve(charge, trans="T")
        means = np.maximum(means - means[likeliest], 0)
        onward = jumps @ means
        rounding = (np.diff(jumps.indptr) + 16) * 2.0**-51 * (means + onward)
        margin = means - onward - rounding
        margin[likeliest] = 1
        if not (margin >= 0.5).all():
            raise TooStiff
        return 2 * means

    def _correct(self, correction: np.ndarray, exponent: int | None) -> None:
        """Add correction * 2^exponent to the weights, after scaling them up so that it is a vector of integers.

        `exponent` is None for the first estimate, when the weights are still zero. The exact imbalance (inflow less
        outflow of each state) is updated too, and from it `error`, the bound on the error of all the weights together.
        """
        largest = float(np.abs(correction).max())
        if not math.isfinite(largest):
            raise TooStiff
        scale = CORRECTION_BITS - math.frexp(largest)[1]
        growth = 0 if exponent is None else scale - exponent
        if growth < 0:
            raise TooStiff
        change = _as_integers(np.ldexp(correction, scale))
        inflow = np.add.reduceat(change[self._sources] * self._rates, self._first_inflow)
        self._imbalance = (self._imbalance << growth) + inflow - change * self._outflow
        self.weights = (self.weights << growth) + change
        self._float_imbalance, self._exponent = _as_floats(self._imbalance)
        sizes = np.abs(self._float_imbalance) + (1 if self._exponent else 0)
        flow_error = arb(2 * float(sizes @ self._jumps_to_likeliest)) * arb(2) ** self._exponent
        self.error = (flow_error / self._fastest / arb(float(self._leaving.min()))).upper()  # of all weights together
        self.total = int(self.weights.sum())

    def refine(self) -> None:
        """Make the weights about ten digits more accurate.

        It solves in doubles for the correction that cancels each state's imbalance of flows. If the relative error does
        not fall at least eightfold, doubles are not enough, and it raises `TooStiff`.
        """
        before = self.error / self.total
        fraction, exponent = _as_floats(np.array([self._fastest], dtype=object))
        correction = self._factors.solve(self._float_imbalance / fraction[0]) / self._leaving
        self._correct(correction, self._exponent - exponent)
        if not (self.total > 0 and 8 * self.error / self.total <= before):
            raise TooStiff


def _factored(matrix: csr_matrix) -> "splu":
    """The LU factors. The matrix is diagonally dominant, so it needs no pivoting, which would spoil its sparsity."""
    has_hub = max(np.diff(matrix.indptr).max(), np.bincount(matrix.indices).max()) > 1000  # as a reset makes
    ordering = "COLAMD" if has_hub else "MMD_AT_PLUS_A"
    try:
        return splu(matrix.tocsc(), permc_spec=ordering, diag_pivot_thresh=0, options={"SymmetricMode": not has_hub})
    except MemoryError:
        raise TooLarge("there is not enough memory to solve this chain; give it fewer states") from None
    except RuntimeError:  # a pivot has been rounded to zero
        raise TooStiff from None


def eliminated_in_balls(
    sources: np.ndarray, targets: np.ndarray, kinds: np.ndarray, rates: Sequence[fmpq | arb]
) -> list[arb]:
    """The probabilities by the elimination of Grassmann, Taksar and Heyman, for a chain that is `TooStiff`.

    It never subtracts, so it loses no digits however stiff the chain is. But it is far slower than the sparse solver.

    Transition k goes from `sources[k]` to `targets[k]`, at the rate `rates[kinds[k]]`.
    """
    balls = [arb(rate) for rate in rates]
    rows: list[dict[int, arb]] = [{} for _ in range(int(sources.max()) + 1)]
    for source, target, kind in zip(sources.tolist(), targets.tolist(), kinds.tolist(), strict=True):
        rows[source][target] = rows[source].get(target, 0) + balls[kind]
    shares, links = [], 0
    for state, neighbours in elimination_order(rows):
        links += len(neighbours) ** 2
        if links > MAX_LINKS:
            raise TooLarge(
                f"this chain of {len(rows):,} states crosses between its parts too seldom to be solved in doubles, and "
                "is too large to solve otherwise; give it fewer states, or rates that are less far apart"
            )
        leaving = sum(rows[state].values())
        inflows = {source: rows[source].pop(state) / leaving for source in neighbours if state in rows[source]}
        for source, share in inflows.items():
            for target, rate in rows[state].items():
                if target != source:
                    rows[source][target] = rows[source].get(target, 0) + share * rate
        shares.append((state, inflows))
    weights = [arb(1)] * len(rows)
    for state, inflows in reversed(shares[:-1]):
        weights[state] = sum((weights[source] * share for source, share in inflows.items()), arb(0))
    total = sum(weights)
    return [weight / total for weight in weights]
