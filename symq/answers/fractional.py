"""Erlang's formulas at a fractional number of servers, by the incomplete gamma function.

The only place where Erlang's formulas need c to be whole is the sum of a^j/j! up to c. For a whole m,

    sum(j=0 to m) a^j/j! = exp(a) * Γ(m + 1, a)/Γ(m + 1),

and the right side has a value at any real m > -1. Putting it in for the sum, with Γ(c + 1) for c!, continues each
derived formula smoothly between its values at whole numbers.
"""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
from flint import arb
from sympy import Add, Basic, Dummy, Eq, Expr, Function, Product, Sum, Symbol, exp, factorial

from symq.algebra.numbers import Balls, Exact, NotExact
from symq.core.formula import Definition, Formula, Requirement
from symq.core.model import Model
from symq.errors import InvalidParameter, NoClosedForm, SymqError
from symq.symbols import K, a, c, symbol

SERVERS = Symbol("c", positive=True)  # in place of the c that is known to be whole
_CAPACITY = Symbol("K", positive=True)  # which is c in a loss system
_EMPTY = symbol("p0")
_SCALED_EMPTY = Symbol("p0_scaled", positive=True)


class _PoissonFunction(Function):
    """A function of a real count and a Poisson mean, in ball arithmetic and over arrays."""

    is_positive = True

    def evaluated(self, evaluator: Balls) -> arb:
        """The value as a ball, an interval that surely holds it. Exact arithmetic is refused."""
        if isinstance(evaluator, Exact):
            raise NotExact
        return self.in_balls(*(arb(evaluator(argument)) for argument in self.args))


class PoissonAtMost(_PoissonFunction):
    """Γ(m + 1, a)/Γ(m + 1): for a whole m, the probability that a Poisson count of mean a is at most m."""

    @staticmethod
    def in_balls(count: arb, mean: arb) -> arb:
        return mean.gamma_upper(count + 1, regularized=1)

    @staticmethod
    def in_arrays(count: Any, mean: Any) -> Any:
        from scipy.special import gammaincc

        return gammaincc(count + 1, mean)


class PoissonExactly(_PoissonFunction):
    """exp(-a) a^m/Γ(m + 1): for a whole m, the probability that a Poisson count of mean a is m."""

    @staticmethod
    def in_balls(count: arb, mean: arb) -> arb:
        return (count * mean.log() - mean - (count + 1).lgamma()).exp()

    @staticmethod
    def in_arrays(count: Any, mean: Any) -> Any:
        """As a difference of the smaller tails, which loses fewer digits at a large mean than logarithms do."""
        from scipy.special import gammainc, gammaincc

        above = gammainc(count, mean) - gammainc(count + 1, mean)
        return np.where(count > mean, above, gammaincc(count + 1, mean) - gammaincc(count, mean))


def _continued_sum(node: Sum) -> Expr:
    """A sum up to c by the incomplete gamma function, and an endless sum from c counted from 0."""
    index, first, last = node.limits[-1]
    if len(node.limits) == 1 and first == 0 and last.has(c) and node.function == a**index / factorial(index):
        return exp(a) * PoissonAtMost(last, a)
    if len(node.limits) == 1 and first.has(c) and not (last - first).has(c):
        offset = Dummy("i", integer=True, nonnegative=True)
        return Sum(node.function.subs(index, first + offset), (offset, 0, last - first))
    return node


def _continued(expr: Basic) -> Basic:
    """The expression for a real number of servers.

    Each weight a^j/j! is written as exp(a) times a Poisson probability, and p0 as exp(-a) times a scaled p0. The
    exponentials then cancel, so that nothing overflows in floating point.
    """
    expr = expr.replace(lambda node: isinstance(node, Sum), _continued_sum)
    scaled = {factorial(c): a**c * exp(-a) / PoissonExactly(c, a), _EMPTY: exp(-a) * _SCALED_EMPTY}
    return expr.xreplace(scaled).xreplace({c: SERVERS, K: _CAPACITY})


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class FractionalServers(Model):
    """The model `whole`, with any positive number of servers."""

    whole: Model

    @property
    def measures(self) -> tuple[str, ...]:
        return tuple(filter(self.offers, self.whole.measures))

    def offers(self, name: str) -> bool:
        is_about_states = name in ("p_n", "pgf", "tail_L", "cdf_L", "quantile_L", "tail_Lq", "cdf_Lq")
        is_in_time = name.endswith("passage_time") or name.startswith("laplace_")
        return self.whole.offers(name) and not (is_about_states or is_in_time)

    def why_not(self, name: str) -> str:
        return "it needs a whole number of servers" if self.whole.offers(name) else self.whole.why_not(name)

    @property
    def symbols(self) -> tuple[Symbol, ...]:
        return tuple(SERVERS if parameter == c else parameter for parameter in self.whole.symbols)

    @property
    def abbreviations(self) -> tuple[Definition, ...]:
        return tuple(
            Definition(_continued(line.symbol), _continued(line.expr), line.meaning)
            for line in self.whole.abbreviations
        )

    @property
    def relations(self) -> tuple[Eq, ...]:
        return tuple(map(_continued, self.whole.relations))

    @property
    def requirements(self) -> tuple[Requirement, ...]:
        return tuple(replace(need, relation=_continued(need.relation)) for need in self.whole.requirements)

    def derive(self, name: str) -> Formula:
        """The formula for whole servers, with its sums and factorials continued to a real c by the gamma function.

        It raises `NoClosedForm` if a sum or a product is left whose limits depend on the number of servers.
        """
        formula = self.whole[name]
        lines = {line.symbol: line.expr for line in formula.where} | {formula.symbol: formula.body}
        lines = {named: _continued(expr) for named, expr in lines.items() if named not in (expr, K)}
        if _EMPTY in lines:
            lines[_SCALED_EMPTY], lines[_EMPTY] = _scaled_empty(lines[_EMPTY]), exp(-a) * _SCALED_EMPTY
        series = [node for expr in lines.values() for node in expr.atoms(Sum, Product)]
        if any(limit.has(SERVERS, _CAPACITY) for node in series for limit in node.limits):
            raise NoClosedForm(f"{name} of {self.name} has no continuation to fractional servers; use whole ones", name)
        body = lines.pop(formula.symbol, formula.body)
        needs = [replace(need, relation=_continued(need.relation)) for need in formula.requirements]
        where = [Definition(named, expr) for named, expr in lines.items()]
        return self.formula(name, body, (), where=where, requirements=needs, approximation=formula.approximation)


def _scaled_empty(empty: Expr) -> Expr:
    """exp(a) * p0. Since p0 is the reciprocal of a sum of weights, the exponential is cancelled in each of them."""
    return 1 / Add(*(weight * exp(-a) for weight in Add.make_args(1 / empty)))


@lru_cache(maxsize=32)
def with_fractional_servers(model: Model) -> Model:
    """The model with a number of servers that need not be whole.

    >>> import symq
    >>> queue = with_fractional_servers(symq.model("M/M/c"))
    >>> queue["service_level"].evaluate(lam="100/30min", ES="3min", t="20s", c=13.5, digits=7)
    0.8481724
    """
    counts = [parameter for parameter in model.symbols if parameter.is_integer]
    has_load = any(line.symbol == a for line in model.abbreviations)
    if counts != [c] or c in dict(model.fixed) or not has_load:
        raise InvalidParameter(
            f"{model.name} has no fractional servers; they are for Erlang's formulas: M/M/c, erlang-b and erlang-a"
        )
    return FractionalServers(name=model.name, title=model.title, fixed=model.fixed, aliases=model.aliases, whole=model)


def with_advice_on_fractions(error: SymqError) -> SymqError:
    """The error, which also says how to ask for fractional servers if it refuses a fraction of one."""
    if "(number of servers) must be a whole number" not in str(error):
        return error
    return InvalidParameter(f"{error}; Erlang's formulas take a fraction with --fractional", error.culprit)
