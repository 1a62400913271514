"""The results for M/M/c that other queues are compared with, or built on."""

from functools import cache

from sympy import Expr, Min, S

from symq.algebra.field import Field
from symq.algebra.layout import Layout
from symq.core.formula import Definition
from symq.derive.birth_death import BirthDeath
from symq.derive.method import named, written_out
from symq.symbols import a, c, lam, mu, n, rho, symbol

erlang_C = symbol("erlang_C")


@cache
def shared_queue() -> BirthDeath:
    """M/M/c."""
    return BirthDeath(birth=lam, death=Min(n, c) * mu, servers=c)


@cache
def waiting_probability() -> Definition:
    """Erlang's C formula, in a, c and rho."""
    return named(erlang_C, written_out(shared_queue()["P_wait"]))


def for_one_server() -> Expr:
    """Erlang's C formula at c = 1, which is rho."""
    return Layout(Field())(waiting_probability().expr.xreplace({c: S.One, a: rho}))


@cache
def shared_wait() -> Expr:
    """The mean wait of M/M/c, written in terms of the symbol `erlang_C`."""
    wait = written_out(shared_queue()["Wq"], keep=lambda name: name == "P_wait")
    return Layout(Field())(wait.xreplace({symbol("P_wait"): erlang_C, lam: rho * c * mu}))
