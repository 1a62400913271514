"""The further quantities of Markov chains and generating functions."""

from symq.vocabulary.quantity import Quantity

MAX_BATCH_MOMENT = 9

QUANTITIES: tuple[Quantity, ...] = (
    Quantity("lam_fail", r"\lambda_f", "rate at which a working server fails", -1, "positive"),
    Quantity("mu_repair", r"\mu_r", "rate at which a failed server is repaired", -1, "positive"),
    Quantity("mu_setup", r"\mu_s", "rate at which a set-up ends", -1, "positive"),
    Quantity("EX", "E[X]", "mean batch size", 0, "positive"),
    *(
        Quantity(f"EX{order}", f"E[X^{{{order}}}]", f"moment {order} of the batch size", 0, "positive")
        for order in range(2, MAX_BATCH_MOMENT + 1)
    ),
    Quantity("var_X", r"\operatorname{Var}[X]", "variance of the batch size"),
    Quantity("pgf_X", "X(z)", "z-transform of the batch size", 0, "real", argument="z"),
)
