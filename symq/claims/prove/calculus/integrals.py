"""Definite integrals of polynomials times exponentials, which is what the distributions of Markovian queues are.

Each term is brought to the form w x^m e^(-r x). Its integral from x to infinity is

    w e^(-r x) (m! / r^(m+1)) sum(j=0 to m) (r x)^j / j!

and minus that expression is an antiderivative for any r other than 0. The order m may be a symbol.
"""

from sympy import Add, Dummy, Eq, Expr, Mul, Piecewise, S, Sum, Symbol, exp, expand_mul, factorial, piecewise_fold

from symq.algebra.domain import Domain
from symq.claims.prove.signs import POSITIVE, sign_of
from symq.errors import NoClosedForm

_TERM = Dummy("j", dummy_index=104, integer=True, nonnegative=True)
_HIGHEST_WRITTEN_OUT = 12  # a higher order keeps its sum


def _cannot() -> NoClosedForm:
    return NoClosedForm("symq works out only integrals of polynomials times exponentials")


def integral(integrand: Expr, variable: Symbol, low: Expr, high: Expr, domain: Domain) -> Expr:
    """The integral from low to high. It has no case for parameters at which it diverges.

    >>> from symq.symbols import mu, t
    >>> integral(t * mu * exp(-mu * t), t, S.Zero, S.Infinity, Domain())
    1/mu
    """
    if low.is_infinite or high is S.NegativeInfinity:
        raise _cannot()
    if any(cases.has(variable) for cases in integrand.atoms(Piecewise)):
        return _by_cases(integrand, variable, low, high, domain)
    terms = Add.make_args(_multiplied_out(integrand, variable))
    return Add(*(_of_term(term, variable, low, high, domain) for term in terms))


def _by_cases(integrand: Expr, variable: Symbol, low: Expr, high: Expr, domain: Domain) -> Expr:
    """The integral of each case, if which case applies does not depend on the variable."""
    folded = piecewise_fold(integrand)
    if not isinstance(folded, Piecewise) or any(condition.has(variable) for _, condition in folded.args):
        raise _cannot()
    rows = [(integral(value, variable, low, high, domain), condition) for value, condition in folded.args]
    return Piecewise(*rows, evaluate=False)


def _multiplied_out(expr: Expr, variable: Symbol) -> Expr:
    """The expression as a sum of products, expanded only where it depends on the variable."""
    if not expr.has(variable):
        return expr
    if expr.is_Add:
        return Add(*(_multiplied_out(term, variable) for term in expr.args))
    is_whole_power = expr.is_Pow and expr.exp.is_Integer and 1 < expr.exp <= _HIGHEST_WRITTEN_OUT and expr.base.is_Add
    if not expr.is_Mul and not is_whole_power:
        return expr
    terms = [S.One]
    for factor in expr.args if expr.is_Mul else [expr.base] * int(expr.exp):
        parts = Add.make_args(_multiplied_out(factor, variable)) if factor.has(variable) else (factor,)
        terms = [term * part for term in terms for part in parts]
    return Add(*terms)


def _of_term(term: Expr, variable: Symbol, low: Expr, high: Expr, domain: Domain) -> Expr:
    """The integral of a term of the form weight * x^order * exp(-rate*x), or of such a term times a sum."""
    weight, order, rate = S.One, S.Zero, S.Zero
    for factor in Mul.make_args(term):
        base, exponent = factor.as_base_exp()
        if not factor.has(variable):
            weight *= factor
        elif isinstance(factor, Sum):
            return _of_sum(factor, term / factor, variable, low, high, domain)
        elif base is S.Exp1 and not (slope := exponent.diff(variable)).has(variable):
            weight *= exp(exponent.xreplace({variable: S.Zero}))
            rate -= slope
        elif exponent.is_integer and not (scale := expand_mul(base / variable)).has(variable):
            weight *= scale**exponent
            order += exponent
        else:
            raise _cannot()
    if order.is_negative:
        raise _cannot()
    value = weight * _of_power_times_exponential(order, rate, low, high, domain)
    return value if domain.nonnegative(order) else Piecewise((value, order >= 0))


def _of_sum(series: Sum, rest: Expr, variable: Symbol, low: Expr, high: Expr, domain: Domain) -> Expr:
    """The integral of `rest * series`, taken term by term.

    For an infinite series, that is valid if all the terms have one sign (Tonelli's theorem), so that is required.
    """
    *inner, (index, first, last) = series.limits
    term = rest * (Sum(series.function, *inner) if inner else series.function)
    within = domain.given([index >= first] if last is S.Infinity else [index >= first, index <= last])
    if first.has(variable) or last.has(variable):
        raise _cannot()
    if last is S.Infinity and sign_of(term, within.given([variable >= low])) is None:
        raise _cannot()
    return Sum(integral(term, variable, low, high, within), (index, first, last))


def _of_power_times_exponential(order: Expr, rate: Expr, low: Expr, high: Expr, domain: Domain) -> Expr:
    """The integral of x^order e^(-rate x)."""
    sign = sign_of(rate, domain)
    if high is S.Infinity:
        if sign and sign.direction <= 0:
            raise NoClosedForm("it has an integral that diverges")
        tail = _tail(order, rate, low)
        return tail if sign == POSITIVE else Piecewise((tail, rate > 0))
    of_power = (high ** (order + 1) - (0 if low == 0 else low ** (order + 1))) / (order + 1)
    if sign and sign.direction == 0:
        return of_power
    general = _tail(order, rate, low) - _tail(order, rate, high)
    return general if sign and sign.strict else Piecewise((of_power, Eq(rate, 0)), (general, True))


def _tail(order: Expr, rate: Expr, start: Expr) -> Expr:
    """The integral of x^order e^(-rate x) from `start` to infinity, for a positive rate.

    It is order!/rate^(order + 1) times the tail of an Erlang distribution with order + 1 stages.
    """
    whole = factorial(order) / rate ** (order + 1)
    if start == 0:
        return whole
    terms = Sum((rate * start) ** _TERM / factorial(_TERM), (_TERM, 0, order))
    is_short = order.is_Integer and order <= _HIGHEST_WRITTEN_OUT
    return whole * exp(-rate * start) * (terms.doit(deep=False) if is_short else terms)
