"""Values for a calculator to open with: some at which its formulas can be evaluated."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice, product

from symq.core.formula import Formula
from symq.core.parameters import accepted, bind
from symq.errors import SymqError

_USUAL = {
    **{"mu": "1", "ES": "1", "ES2": "1.5", "ES3": "3", "ES4": "8", "theta": "0.5", "rho": "0.8"},
    **{"EV": "1", "EV2": "2", "EV3": "6", "EX": "2", "EX2": "5", "EX3": "15"},
    **{"c": "10", "K": "20", "N": "30", "n": "2", "t": "0.5", "p": "0.9", "z": "0.5", "s": "0.5"},
}
_ARRIVAL_RATES = ("8", "0.8", "0.25", "0.1", "0.02")
_OTHERS = ("0.5", "2", "0.1", "10")
_MAX_TRIES = 300


def _choices(name: str, is_count: bool) -> tuple[str, ...]:
    """The values to try for a parameter, the likeliest first. A class's `lam_2` is tried as `lam` is."""
    stem = name.rstrip("0123456789").removesuffix("_") if "_" in name else name
    if stem == "lam":
        return _ARRIVAL_RATES
    if stem in _USUAL:
        return (_USUAL[stem],)
    if is_count:
        return ("2", "5")

    return _OTHERS


def _candidates(choices: Mapping[str, tuple[str, ...]]) -> Iterator[dict[str, str]]:
    """Combinations of the choices: first those that move every parameter in step, and then the others."""
    for place in range(max(map(len, choices.values()), default=1)):
        yield {name: values[min(place, len(values) - 1)] for name, values in choices.items()}
    for combination in islice(product(*choices.values()), _MAX_TRIES):
        yield dict(zip(choices, combination, strict=True))


def _is_admissible(formula: Formula, values: Mapping[str, object]) -> bool:
    names = accepted(formula)
    try:
        bind(formula, {name: value for name, value in values.items() if name in names})
    except SymqError:
        return False
    return True


def sample_values(formulas: Sequence[Formula], names: Sequence[str], given: Mapping[str, str]) -> dict[str, str]:
    """A value for each name, as text. Those `given` are kept, and the others suit as many formulas as can be found.

    >>> import symq
    >>> sample_values([symq.model("M/M/1")["L"]], ["lam", "mu"], {})
    {'lam': '0.8', 'mu': '1'}
    """
    parameters = {name: parameter for formula in formulas for name, parameter in accepted(formula).items()}
    choices = {
        name: (given[name],) if name in given else _choices(parameters[name].name, bool(parameters[name].is_integer))
        for name in names
    }
    fallback = None
    for values in _candidates(choices):
        if _is_admissible(formulas[0], values):
            if all(_is_admissible(formula, values) for formula in formulas):
                return values
            fallback = fallback or values
    return fallback or next(_candidates(choices))
