"""The measures of any birth-death chain as ratios of sums of positive terms.

Most are defined that way. Those whose definitions subtract are restated here.
"""

from collections.abc import Callable

from sympy import Abs, Eq, Expr, Piecewise, S, Symbol, exp

from symq.algebra.nodes import Least, j
from symq.derive.birth_death.measures import Service, meaning
from symq.derive.birth_death.nodes import (
    ErlangTail,
    Mean,
    Refused,
    Seen,
    SojournTail,
    StagesDensity,
    ThinningTail,
    birth_rate,
)
from symq.numeric.lowering.analysis import Rounded
from symq.numeric.lowering.chains import Ending, Odd, Stages, SummedRegion, Tilt
from symq.numeric.lowering.nodes import Quantile
from symq.symbols import n, quantity, s, t, z

oo = S.Infinity


def is_probability(name: str) -> bool:
    """Whether the measure with this name lies between 0 and 1."""
    return name.startswith(("p0", "p_n", "P_", "tail_", "cdf_", "service_level"))


class PositiveSums:
    """`self[name]` is a measure's form: an expression in the sums that `chain.total` gives, and in the `parameters`.

    A variance's form also names a mean, whose own form is in `centres`.
    """

    def __init__(self, chain: SummedRegion, service: Service | None, parameters: tuple[Symbol, ...]) -> None:
        self.chain, self.service, self.parameters = chain, service, parameters
        self.servers = chain.region.servers
        self.centres: dict[Symbol, Expr] = {}
        self._known: dict[str, Expr] = {}
        chain.measures = self

    def __getitem__(self, name: str) -> Expr:
        if name not in self._known:
            self._known[name] = self._positive(name)
        return self._known[name]

    def name_of(self, form: Expr) -> str | None:
        """The measure that has this form."""
        return next((name for name, known in self._known.items() if known is form), None)

    def _centre(self, name: str, mean: Expr) -> Expr:
        """A node for `mean` rounded to a double, to sum a variance about. `centres` keeps it under `name`.

        The rounding does no harm, since an error in the centre changes the variance only by its square.
        """
        centre = Symbol(name, nonnegative=True)
        self.centres[centre] = mean
        return Rounded(centre)

    def _mean(self, f: Expr, lo: Expr, hi: Expr) -> Expr:
        """The sum of f(j) p_j over lo <= j <= hi."""
        return self.chain.total(S(f), S(lo), S(hi)) / self.chain.total(S.One, S.Zero, oo)

    def _seen(self, f: Expr, lo: Expr, hi: Expr) -> Expr:
        """The sum of f(j) over lo <= j <= hi, weighted by the probability that an admitted customer finds state j.

        That probability is in proportion to birth_rate[j] w_j. A birth rate that is the same in every state is divided
        out.
        """
        births = {segment.birth for segment in self.chain.region.segments}
        rate = births.pop() if len(births) == 1 and not next(iter(births)).has(n) else S.One
        flow = birth_rate[j] / rate
        return self.chain.total(flow * f, S(lo), S(hi)) / self.chain.total(flow, S.Zero, oo)

    def _idle(self, f: Expr, over: type = Seen) -> Expr:
        """The sum of f(j) times the probability of j, over the states with a free server.

        The probabilities are those that an admitted customer finds if `over` is `Seen`, and time averages if it is
        `Mean`.
        """
        return (self._seen if over is Seen else self._mean)(f, 0, self.servers - 1)

    def _busy(self, f: Expr, over: type = Seen) -> Expr:
        """The sum of f(j) times the probability of j, over the states in which every server is busy.

        The probabilities are those that an admitted customer finds if `over` is `Seen`, and time averages if it is
        `Mean`.
        """
        if self.servers is oo:
            return S.Zero
        total = self._seen if over is Seen else self._mean
        return total(f, self.servers, oo)

    def _defined(self, name: str, late: int = 1) -> Expr:
        """The measure's general definition for a birth-death chain, rewritten in nodes that kernels compute.

        Any other measure that it mentions is replaced by that measure's form. With `late` 0, each probability that a
        wait outlasts t is replaced by its complement, which gives a cdf without a subtraction.
        """
        top, refused = self.chain.region.top, self.chain.region.refused
        forms: dict[type, Callable[..., Expr]] = {
            ErlangTail: lambda m, rate, time: Stages(late, m, rate, 0, 0, time),
            ThinningTail: lambda m, rate, step, time: Stages(late, m, rate, step, 0, time),
            SojournTail: lambda m, servers, rate, time: Stages(late, m, servers * rate, 0, 1 / servers, time),
            StagesDensity: Ending,
            Mean: self._mean,
            Seen: self._seen,
            Refused: lambda: S.Zero if refused == 0 else refused * self._mean(S.One, top, top),
        }
        expr = meaning(name, self.servers, self.service).definition
        entries = {symbol: quantity(symbol.name) for symbol in expr.free_symbols.difference(self.parameters)}
        measures = [symbol for symbol, entry in entries.items() if entry and entry.is_measure]
        expr = expr.replace(lambda node: type(node) in forms, lambda node: forms[type(node)](*node.args))
        return expr.xreplace({symbol: self[symbol.name] for symbol in measures})

    def _positive(self, name: str) -> Expr:
        """The measure restated without subtraction, or its definition if that has none."""
        kind, _, variable = name.partition("_")
        servers = self.servers
        if kind == "quantile":
            least = meaning(name, servers, self.service).definition
            assert isinstance(least, Least)
            return Quantile(least.args[0], self[f"tail_{variable}"], self[f"cdf_{variable}"], least.args[2])
        if name == "utilization":
            return self._idle(j, Mean) / servers + self._busy(S.One, Mean)
        region = self.chain.region
        if name == "P_block" and all(segment.birth == region.refused for segment in region.segments):
            return self._mean(S.One, region.top, region.top)  # arrivals at one rate see time averages
        if name == "var_L":
            return self._mean((j - self._centre("mean L", self["L"])) ** 2, 0, oo)
        if name == "var_Lq" and servers is not oo:
            mean = self._centre("mean Lq", self["Lq"])
            return mean**2 * self._idle(S.One, Mean) + self._busy((j - servers - mean) ** 2, Mean)
        if name == "pgf":
            # The terms use |z|^j, so for a negative z the odd states are summed apart, and subtracted from the even.
            size = Tilt(Abs(z), j)
            return Piecewise(
                (self._mean(size, 0, oo), z > 0),
                (self["p0"], Eq(z, 0)),
                (self._mean(size * Odd(j + 1), 0, oo) - self._mean(size * Odd(j), 0, oo), True),
            )
        return self._defined(name) if self.service is None else self._positive_in_time(name, self.service)

    def _positive_in_time(self, name: str, service: Service) -> Expr:
        """A measure of a wait or a stay as sums of positive terms, or its definition if that is one already.

        `service` gives the rates of service and of abandonment. A customer who finds every server busy waits through
        one exponential stage for each departure that must come first.
        """
        kind, servers = name.partition("_")[0], self.servers
        rate, patience = service.rate, service.abandonment
        stages = j - servers + 1  # the departures that a customer who finds state j waits for
        joint_rate = servers * rate
        if name == "var_Wq" and servers is not oo:  # the mean of the variance, and the variance of the mean
            mean = self._centre("mean stages", self._busy(stages))
            return (self._busy(stages) + mean**2 * self._idle(S.One) + self._busy((stages - mean) ** 2)) / joint_rate**2
        if name == "lst_Wq":
            return self._idle(S.One) + self._busy(Tilt(joint_rate / (joint_rate + s), stages))
        if name in ("tail_W", "cdf_W") and servers != 1:
            served = exp(-rate * t) if kind == "tail" else 1 - exp(-rate * t)
            return served * self._idle(S.One) + self._busy(
                Stages(int(kind == "tail"), stages, joint_rate, 0, 1 / servers, t)
            )
        if name == "pdf_W" and servers != 1:  # those in service at t, as the difference that cancels less
            if servers is oo or self.chain.region.top == servers:
                return rate * exp(-rate * t)
            by_tails, by_cdfs = self["tail_W"] - self["tail_Wq"], self["cdf_Wq"] - self["cdf_W"]
            return rate * Piecewise((by_tails, self["tail_W"] < self["cdf_Wq"]), (by_cdfs, True))
        if name == "cdf_W":
            return self._defined("tail_W", late=0)
        if name == "cdf_Wq" or (name == "service_level" and patience == 0):
            gone = (1 - exp(-patience * t)) * self["P_wait"]
            return self._idle(S.One) + gone + self._defined("tail_Wq", late=0)
        if name == "service_level":
            in_time = Stages(0, stages, joint_rate + patience, patience, 0, t)
            return self._idle(S.One) + self._busy(joint_rate / (joint_rate + stages * patience) * in_time)
        return self._defined(name)
