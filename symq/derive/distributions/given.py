"""Distributions as users have them: text, a table, a file of measured times, or a `sympy.stats` variable."""

import os
import re
from collections.abc import Callable, Iterable, Mapping
from functools import cache, lru_cache
from numbers import Real

import sympy
from sympy import Dummy, Expr, S, exp, log, sqrt

from symq.derive.distributions.distribution import Distribution, as_value
from symq.errors import InvalidParameter, NoClosedForm, suggestion
from symq.symbols import s, z
from symq.vocabulary.values import is_number, read_value

MAX_TEXT = 40_000

# Each name, its constructor, and its arguments. Those in capitals are times.
_NAMED: dict[str, tuple[Callable[..., Distribution], str]] = {
    "exp": (Distribution.exponential, "MEAN"),
    "exponential": (Distribution.exponential, "MEAN"),
    "constant": (Distribution.constant, "VALUE"),
    "erlang": (Distribution.erlang, "stages,MEAN"),
    "gamma": (Distribution.gamma, "shape,MEAN"),
    "uniform": (Distribution.uniform, "LOW,HIGH"),
    "lognormal": (Distribution.lognormal, "MEAN,STD"),
    "weibull": (Distribution.weibull, "shape,MEAN"),
    "pareto": (Distribution.pareto, "shape,MEAN"),
    "geom": (Distribution.geometric, "mean"),
    "geometric": (Distribution.geometric, "mean"),
}
_FORMS = (
    "write a table such as 1:70%,4:30%, a file of times FILE.csv, or exp(MEAN), constant(VALUE), erlang(STAGES,MEAN), "
    "uniform(LOW,HIGH), lognormal(MEAN,STD), weibull(SHAPE,MEAN) or pareto(SHAPE,MEAN)"
)
# A file, then perhaps a column and a unit: calls.csv:duration*1s
_FILE = re.compile(
    r"(?P<path>.+\.(?:csv|tsv|txt|dat|xlsx?|ods))(?::(?P<column>[^*]+))?(?:\*(?P<unit>.+))?", re.IGNORECASE
)


def read_distribution(name: str, value: object, with_units: bool = True) -> tuple[Distribution, str | None]:
    """The distribution that the argument `name` gives, and the unit of its times, which become seconds.

    `with_units` says whether the other arguments have units. If they have none, nor has a file's heading.

    >>> law, unit = read_distribution("service", "100ms:30%,300ms:50%,2s:20%")
    >>> law.mean, unit
    (29/50, 'ms')
    """
    if isinstance(value, Distribution):
        return value, None
    if isinstance(value, os.PathLike) or (isinstance(value, str) and _FILE.fullmatch(value.strip()[:MAX_TEXT])):
        from symq.derive.distributions.measured import read_times

        text = os.fspath(value).strip()
        parts = _FILE.fullmatch(text)
        path, column, unit = parts.groups() if parts else (text, None, None)
        return read_times(path, column, unit, with_units)
    if isinstance(value, str):
        return _from_text(name, value)
    if isinstance(value, Expr) and not value.is_number:
        return from_variable(value), None
    if isinstance(value, Iterable):
        times = [key for key in value if isinstance(key, str)] if isinstance(value, Mapping) else []
        return Distribution.from_table(value), _unit(name, list(value)) if times else None
    raise InvalidParameter(f"{name} = {str(value)[:40]} is not a distribution; {_FORMS}", value)


def read_count(name: str, value: object) -> Distribution:
    """The distribution of a count of 1 or more: a whole number, a table, `geometric(MEAN)`, or a z-transform.

    >>> read_count("batch_size", "1:50%,3:50%").mean, read_count("batch_size", 4).mean
    (2, 4)
    """
    if isinstance(value, Expr) and "z" in map(str, value.free_symbols):
        law, unit = Distribution.from_z_transform(value), None
    elif isinstance(value, Real) or (isinstance(value, str) and is_number(value) and ":" not in value):
        law, unit = Distribution.constant(value), _unit(name, [value])
    else:
        law, unit = read_distribution(name, value)
    transform = None if unit or law.transform is None else z_transform(law)
    if transform is None or transform.has(log) or not _has_whole_powers(transform) or transform.subs(z, 0) != 0:
        forms = "write a whole number, geometric(MEAN), or a table such as 1:70%,4:30%"
        raise InvalidParameter(f"{name} = {str(value)[:40]!r} does not give counts of 1, 2, 3...; {forms}", value)
    return law


def z_transform(law: Distribution) -> Expr:
    """E[z^X], from the Laplace transform of a count."""
    return law.transform.xreplace({s: -log(z)})


def _has_whole_powers(transform: Expr) -> bool:
    """Whether z appears only to whole powers, as it does in the transform of a count."""
    return all(power.exp.is_integer for power in transform.atoms(sympy.Pow) if power.base == z)


def _unit(name: str, times: list) -> str | None:
    """The first unit written among the times of the argument `name`, or None if they have no units.

    Rates are refused, and so is a mixture of times with and without units. A zero needs no unit.
    """
    found = [read_value(f"a time in {name}", time) for time in times if not isinstance(time, Expr)]
    units = [value.unit for value in found if value.unit]
    if any(value.unit and value.time != 1 for value in found):
        raise InvalidParameter(f"{name} takes times, as in 600ms, and not rates; give the mean time", times)
    if units and any(value.number and not value.unit for value in found):
        raise InvalidParameter(f"{name} mixes values with and without units; give each its unit", times)
    return units[0] if units else None


@lru_cache(maxsize=64)
def _from_text(name: str, text: str) -> tuple[Distribution, str | None]:
    """A table such as `1:70%,4:30%`, or a call such as `erlang(2,0.5)`, with the unit of its times."""
    unreadable = InvalidParameter(f"{name} = {text[:40]!r} is not a distribution; {_FORMS}", text)
    if len(text) > MAX_TEXT:
        raise InvalidParameter(f"{name} is longer than {MAX_TEXT:,} characters; group the values", name)
    call = re.fullmatch(r"([A-Za-z]+) ?\(([^()]*)\)", text.strip())
    parts = [part.strip() for part in re.split(r"[,;]", call[2] if call else text.strip().strip("{}"))]
    word = call[1].lower() if call else "table"
    if word in ("table", "hyperexp", "hyperexponential"):
        rows = [tuple(part.split(":")) for part in parts]
        if any(len(row) != 2 for row in rows):
            raise unreadable
        make = Distribution.from_table if word == "table" else Distribution.hyperexponential
        unit = _unit(name, [row[0] for row in rows])
        return make(rows), unit
    if word not in _NAMED:
        remedy = suggestion(word, [*_NAMED, "hyperexp"], _FORMS)
        raise InvalidParameter(f"{name} names the unknown distribution {word[:20]!r}; {remedy}", text)
    constructor, signature = _NAMED[word]
    if len(parts) != len(signature.split(",")):
        raise InvalidParameter(f"{name} = {text[:40]!r} must be written {word}({signature.upper()})", text)
    unit = _unit(name, [part for part, role in zip(parts, signature.split(","), strict=True) if role.isupper()])
    return constructor(*parts), unit


def _of_named_family(kind: str, given: list[Expr]) -> Distribution | None:
    """The distribution of a sympy.stats family, or None if symq has no constructor for it.

    `kind` is sympy's name for the family, and `given` are its parameters in sympy's order. Those are rates and scales,
    and are converted here to the means that symq's constructors take.
    """
    match kind, given:
        case "Exponential", [rate]:
            return Distribution.exponential(1 / rate)
        case "Gamma", [shape, scale]:
            return Distribution.gamma(shape, shape * scale)
        case "Uniform", [low, high]:
            return Distribution.uniform(low, high)
        case "LogNormal", [log_mean, log_std]:
            mean = exp(log_mean + log_std**2 / 2)
            law = Distribution.lognormal(mean, mean * sqrt(exp(log_std**2) - 1))
            return law._with(_rule=lambda order: exp(order * log_mean + order**2 * log_std**2 / 2))
        case "Weibull", [scale, shape]:
            return Distribution.weibull(shape, scale * sympy.gamma(1 + 1 / shape))
        case "Pareto", [least, shape] if (shape > 1) is S.true:
            return Distribution.pareto(shape, least * shape / (shape - 1))
    return None


def from_variable(variable: Expr) -> Distribution:
    """The distribution of a `sympy.stats` variable, or of an expression in such variables.

    One with finitely many values becomes a table, and one of a family that symq knows becomes that distribution. Any
    other has no transform, and sympy finds its moments when they are needed. It must be non-negative, with a finite
    mean.
    """
    from sympy import stats
    from sympy.stats.rv import random_symbols

    sources = random_symbols(variable) if isinstance(variable, Expr) else []
    if not sources:
        raise InvalidParameter(
            f"{str(variable)[:40]} is not a sympy.stats variable; a transform is given as Distribution(transform=...)"
        )
    if all(source.pspace.is_Finite for source in sources):
        table = stats.density(variable)
        return Distribution.from_table(dict(getattr(table, "dict", table)))
    # Let sympy decide the sign, with each random variable replaced by a symbol of the same sign.
    ranges = {
        source: Dummy(real=True) if source.pspace.set.inf.is_extended_negative else Dummy(nonnegative=True)
        for source in sources
    }
    positive = {parameter: Dummy(positive=True) for parameter in variable.atoms(sympy.Symbol)}
    if not variable.xreplace({**positive, **ranges}).is_nonnegative:
        raise InvalidParameter(f"{variable} can be negative, so it is not a time; give its mean and std instead")
    law = variable.pspace.distribution if variable in sources else None
    kind = type(law).__name__.removesuffix("Distribution")
    given = [as_value("a parameter", argument) for argument in getattr(law, "args", ())]
    if (named := _of_named_family(kind, given)) is not None:
        return named

    @cache
    def moment(order: int) -> Expr:
        if kind == "Pareto" and (given[1] <= order) is S.true:
            return S.Infinity
        found = sympy.nsimplify(stats.E(variable**order), rational=True)
        if found.has(sympy.Integral, sympy.Piecewise, sympy.Sum) or found.is_positive is False:
            raise NoClosedForm(f"sympy finds no closed form for moment {order} of {variable}; give its moments instead")
        return found

    if moment(1) is S.Infinity:
        raise InvalidParameter(f"{variable} has an infinite mean, so there is no steady state; use a lighter tail")
    return Distribution._known(None, _rule=moment, _variable=variable)
