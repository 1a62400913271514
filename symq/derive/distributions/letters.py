"""The distributions that a letter of Kendall's notation names, for a model that was derived for any."""

from sympy import Expr, Integer, S

from symq.derive.distributions.distribution import Distribution
from symq.symbols import k

KendallLetter = tuple[str, str]  # a letter and its order, as ("E", "2"); the order may be a letter, or empty


def law_of(kind: KendallLetter, mean: Expr) -> Distribution | None:
    """The distribution with this mean that a Kendall letter names: M, D, E with its stages, or H with its branches.

    A hyperexponential one has parameters of its own, and ignores the mean. The result is None for any other letter, for
    an order that is a letter other than k, and for H with no definite number of branches.

    >>> law_of(("E", "2"), S.One).moment(2)
    3/2
    """
    letter, order = kind
    if order.isalpha() and order != "k":
        return None
    count = Integer(order) if order.isdigit() else k
    if letter in ("M", "D") and not order:
        return Distribution.exponential(mean) if letter == "M" else Distribution.constant(mean)
    if letter == "E":
        return Distribution.erlang(count, mean)
    return Distribution.hyperexponential(count) if letter == "H" and count != k else None


def squared_variation(kind: KendallLetter) -> Expr | None:
    """The squared coefficient of variation, if the kind fixes it."""
    law = law_of(kind, S.One)
    return law.moment(2) - 1 if law and not law.symbols else None
