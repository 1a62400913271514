"""The further quantities of queues with general service or arrivals."""

from dataclasses import replace

from symq.vocabulary.quantity import Quantity, ordinal

# The keyword that gives each usual distribution, and the letter that its moments and its transform are named by.
LETTERS = {"service": "S", "arrivals": "A", "vacation": "V", "setup": "T", "batch_size": "X"}


def transform_name(keyword: str, is_count: bool) -> str:
    """The name of the Laplace transform, or the z-transform, of the distribution that a keyword gives.

    >>> transform_name("service", False), transform_name("batch_size", True), transform_name("repair", False)
    ('lst_S', 'pgf_X', 'lst_repair')
    """
    return f"{'pgf' if is_count else 'lst'}_{LETTERS.get(keyword, keyword)}"


def _spreads(letter: str, what: str) -> tuple[Quantity, ...]:
    small = letter.lower()
    signed = "real" if letter == "S" else "nonnegative"  # a model itself says why ES2 < ES^2 is impossible
    return (
        Quantity(f"std_{letter}", rf"\sigma_{letter}", f"standard deviation of {what}", 1),
        Quantity(f"var_{letter}", rf"\operatorname{{Var}}[{letter}]", f"variance of {what}", 2),
        Quantity(f"C{small}2", f"C_{small}^2", f"squared coefficient of variation of {what}", 0, signed),
    )


_PARAMETERS = (
    *_spreads("S", "the service time"),
    Quantity("EA", "E[A]", "mean time between arrivals", 1, "positive"),
    Quantity("EA2", "E[A^{2}]", "second moment of the time between arrivals", 2, "positive"),
    *_spreads("A", "the time between arrivals"),
    # A vacation may take no time, which gives the queue without vacations.
    Quantity("EV", "E[V]", "mean vacation", 1),
    Quantity("EV2", "E[V^{2}]", "second moment of a vacation", 2),
    *_spreads("V", "a vacation"),
    # The letter T alone is the time in the system.
    Quantity("ET", r"E[T_{\mathrm{up}}]", "mean set-up time", 1, "positive"),
    *(
        Quantity(f"ET{m}", rf"E[T_{{\mathrm{{up}}}}^{{{m}}}]", f"{ordinal(m)} moment of the set-up time", m, "positive")
        for m in range(2, 14)
    ),
    Quantity("Ct", "C_t", "coefficient of variation of the set-up time"),
    Quantity("lst_T", "T^*(s)", "Laplace transform of the set-up time", argument="s"),
    Quantity("threshold", "N", "number present at which the server starts", 0, "count"),
    Quantity("pgf_S", "B(z)", "z-transform of the number of slots in a service", argument="z"),
    Quantity("pgf_d", "D(z)", "z-transform of the number in the system at the chain's steps", argument="z"),
    Quantity("pgf_Lq", "P_q(z)", "z-transform of the number in the queue", argument="z"),
    Quantity("pgf_W", "W(z)", "z-transform of the number of slots in the system", argument="z"),
    Quantity("pgf_Wq", "W_q(z)", "z-transform of the number of slots in the queue", argument="z"),
    Quantity("sigma_i", r"\sigma_i", "load of the classes down to i"),
    Quantity("sigma_above", r"\sigma_{i-1}", "load of the classes above i"),
    Quantity("W0_i", "W_{0,i}", "mean remaining service in progress, of the classes down to i", 1),
    Quantity("pgf_A", "A(z)", "z-transform of the number that arrive during a service"),
    Quantity("classes", "P", "number of classes", 0, "count"),
)

_MEASURES = (
    Quantity("lst_S", "B^*(s)", "Laplace transform of the service time", argument="s"),
    Quantity("lst_V", "V^*(s)", "Laplace transform of a vacation", argument="s"),
    Quantity("lst_A", "A^*(s)", "Laplace transform of the time between arrivals", argument="s"),
    Quantity("tail_A", "P[A > t]", "probability that the time between arrivals exceeds t", argument="t"),
    Quantity("cdf_A", r"P[A \le t]", "probability that the time between arrivals is at most t", argument="t"),
    Quantity("W0", "W_0", "mean remaining time of the service in progress", 1, "positive"),
    Quantity("busy_period", "E[G]", "mean busy period", 1, "positive"),
    Quantity("var_busy_period", r"\operatorname{Var}[G]", "variance of the busy period", 2),
    Quantity("std_busy_period", r"\sigma_G", "standard deviation of the busy period", 1),
    *(
        Quantity(f"moment{m}_busy_period", f"E[G^{{{m}}}]", f"{ordinal(m)} moment of the busy period", m)
        for m in range(1, 13)
    ),
    Quantity("busy_served", "E[N_G]", "mean number served in a busy period", 0, "positive"),
    Quantity("W_given", r"E[T \mid S = t]", "mean time in the system of a customer who needs t", 1, argument="t"),
    Quantity("W_i", "W_i", "mean time in the system of class i", 1, "positive"),
    Quantity("Wq_i", "W_{q,i}", "mean wait of class i", 1),
    Quantity("L_i", "L_i", "mean number of class i in the system", 0, "positive"),
    Quantity("Lq_i", "L_{q,i}", "mean number of class i in the queue"),
    Quantity("unfinished_work", "E[U]", "mean service time still owed to those present", 1, "positive"),
    Quantity("Wq_weighted", r"\overline{\rho W_q}", "sum of the mean waits of the classes, weighted by their loads", 1),
    Quantity("erlang_C", "C(c,a)", "probability of waiting in M/M/c at the same load", 0, "positive"),
    Quantity("W_shared", r"W_{\mathrm{shared}}", "mean time in the system if the servers share one queue", 1),
    Quantity("Wq_shared", r"W_{q,\mathrm{shared}}", "mean wait if the servers share one queue", 1),
)

QUANTITIES = (*_PARAMETERS, *(replace(entry, is_measure=True) for entry in _MEASURES))
