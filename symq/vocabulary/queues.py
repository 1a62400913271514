"""The parameters and measures of a single queue."""

from dataclasses import replace

from symq.vocabulary.quantity import Quantity

_PARAMETERS = (
    Quantity("lam", r"\lambda", "arrival rate", -1, "positive"),
    Quantity("mu", r"\mu", "service rate of one server", -1, "positive"),
    Quantity("c", "c", "number of servers", 0, "count"),
    Quantity("K", "K", "capacity, counting those in service", 0, "count"),
    Quantity("N", "N", "population", 0, "count"),
    Quantity("ES", "E[S]", "mean service time", 1, "positive"),
    Quantity("Cs", "C_s", "coefficient of variation of the service time"),
    Quantity("Ca", "C_a", "coefficient of variation of the time between arrivals"),
    Quantity("EV", "E[V]", "mean vacation", 1, "positive"),
    Quantity("Cv", "C_v", "coefficient of variation of a vacation"),
    Quantity("k", "k", "number of Erlang stages", 0, "count"),
    Quantity("theta", r"\theta", "abandonment rate of one waiting customer", -1, "positive"),
    Quantity("rho", r"\rho", "offered load per server", 0, "positive"),
    Quantity("a", "a", "offered load", 0, "positive"),
    Quantity("n", "n", "number of customers", 0, "state"),
    Quantity("t", "t", "time", 1),
    Quantity("p", "p", "probability of a percentile", 0, "positive"),
    Quantity("z", "z", "argument of the z-transform", 0, "real"),
    Quantity("s", "s", "argument of the Laplace transform", -1),
)

_MEASURES = (
    Quantity("p0", "p_0", "probability of an empty system", 0, "positive"),
    Quantity("p_n", "p_n", "probability of n in the system", argument="n"),
    Quantity("L", "L", "mean number in the system", 0, "positive"),
    Quantity("Lq", "L_q", "mean number in the queue"),
    Quantity("W", "W", "mean time in the system", 1, "positive"),
    Quantity("Wq", "W_q", "mean wait in the queue", 1),
    Quantity("P_wait", r"P_{\mathrm{wait}}", "probability that an admitted customer waits"),
    Quantity("P_block", r"P_{\mathrm{block}}", "probability that an arrival is refused"),
    Quantity("P_abandon", r"P_{\mathrm{abandon}}", "probability that an admitted customer gives up"),
    Quantity("throughput", r"\lambda_{\mathrm{eff}}", "rate of admitted arrivals", -1, "positive"),
    Quantity(
        "service_level",
        r"\operatorname{SL}(t)",
        "probability that an admitted customer is served after waiting at most t",
        argument="t",
    ),
    Quantity("utilization", "U", "busy fraction of one server", 0, "positive"),
    Quantity("pgf", "P(z)", "z-transform of the number in the system", 0, "real", argument="z"),
)

# What a model offers once it has a start, or a start and a target.
_IN_TIME = (
    Quantity("passage_time", r"E[\tau]", "mean time to reach the target", 1),
    Quantity("var_passage_time", r"\operatorname{Var}[\tau]", "variance of the time to reach the target", 2),
    Quantity("tail_passage_time", r"P[\tau > t]", "probability that the target is not reached by t", argument="t"),
    Quantity("lst_passage_time", r"\tau^*(s)", "Laplace transform of the time to reach the target", argument="s"),
    Quantity("laplace_p0", "p_0^*(s)", "Laplace transform of the probability of an empty system", 1, argument="s"),
    Quantity("laplace_p_n", "p_n^*(s)", "Laplace transform of the probability of n in the system", 1, argument="s"),
    Quantity("laplace_L", "L^*(s)", "Laplace transform of the mean number in the system", 1, argument="s"),
)

# A chain offers these even before it has a start, so that the start can be given to `evaluate`.
MEASURES_IN_TIME = tuple(entry.name for entry in _IN_TIME)
PASSAGE_MEASURES = tuple(name for name in MEASURES_IN_TIME if name.endswith("passage_time"))

# The random variables: the name of the mean, the variable's letter, and what it is.
VARIABLES = (
    ("L", "Q", "number in the system"),
    ("Lq", "Q_q", "number in the queue"),
    ("W", "T", "time in the system"),
    ("Wq", "T_q", "wait in the queue"),
)


def _distribution_measures(name: str, letter: str, what: str) -> list[Quantity]:
    """The measures that describe the distribution of one of the `VARIABLES`."""
    is_time = name.startswith("W")
    time = 1 if is_time else 0
    bound = "t" if is_time else "n"
    measures = [
        Quantity(f"var_{name}", rf"\operatorname{{Var}}[{letter}]", f"variance of the {what}", 2 * time),
        Quantity(f"std_{name}", rf"\sigma_{{{letter}}}", f"standard deviation of the {what}", time),
        Quantity(
            f"tail_{name}", f"P[{letter} > {bound}]", f"probability that the {what} exceeds {bound}", argument=bound
        ),
        Quantity(
            f"cdf_{name}",
            rf"P[{letter} \le {bound}]",
            f"probability that the {what} is at most {bound}",
            argument=bound,
        ),
    ]
    if name != "Lq":
        measures.append(
            Quantity(f"quantile_{name}", f"m_{{{letter}}}(p)", f"p-quantile of the {what}", time, argument="p")
        )
    if is_time:
        transform = f"{name.replace('q', '_q')}^*(s)"
        measures.append(Quantity(f"lst_{name}", transform, f"Laplace transform of the {what}", argument="s"))
        measures.append(Quantity(f"pdf_{name}", f"f_{{{letter}}}(t)", f"density of the {what}", -1, argument="t"))
    return measures


_DISTRIBUTIONS = tuple(measure for variable in VARIABLES for measure in _distribution_measures(*variable))

QUANTITIES = (*_PARAMETERS, *(replace(entry, is_measure=True) for entry in (*_MEASURES, *_DISTRIBUTIONS, *_IN_TIME)))
