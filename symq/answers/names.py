"""The names of parameters and measures, in the spellings that people type: `λ`, `E[S]`, `W_q`, `D1`, `p_3`."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from functools import cache

from symq.core.model import Model
from symq.errors import InvalidParameter
from symq.symbols import VOCABULARY, quantity
from symq.vocabulary.spellings import PARAMETER_SPELLINGS

_LETTERS = PARAMETER_SPELLINGS | {"σ": "sigma"}  # a model file keeps σ as a name of its own
_LOADS = ("utilization", "throughput")  # measures that are a parameter under another name, where nobody is refused


@cache
def _folded() -> dict[str, str]:
    """The vocabulary's names by their lower-case spellings without underscores.

    Single letters are left out, since `k`, `n` and `t` mean something else than their capitals.
    """
    found = {name.replace("_", "").lower(): name for name in VOCABULARY if len(name) > 1}
    return found | {"es2": "ES2", "es3": "ES3", "utilisation": "utilization", "lameff": "throughput"}


def standard(model: Model, name: str, others: Iterable[str] = ()) -> str:
    """The model's name for a quantity, or the name as it is. `others` are the names given beside it.

    >>> import symq
    >>> [standard(symq.model("M/G/1"), x) for x in ("λ", "E[S²]", "W_q", "P₀", "lam2", "w")]
    ['lam', 'ES2', 'Wq', 'p0', 'lam_2', 'w']
    """
    if name in model.parameters or len(name) > 40:
        return name
    synonyms = getattr(model, "synonyms", None)
    if synonyms and name in (table := synonyms(set(others))):
        return table[name]
    if quantity(name) or model.offers(name):
        return name
    text = re.sub(r"[\\{}]", "", unicodedata.normalize("NFKC", name))
    text = re.sub(r"^(?:lambda|[λμρθσ])", lambda found: _LETTERS[found[0]], text)
    text = re.sub(r"^E[\[(]([SVA])\^?(\d*)[\])]", r"E\1\2", text)
    # ES and Cs take no bare number for a class, since ES2 and Cs2 mean something else.
    text = re.sub(r"^(lam|mu|[WL]q|[A-OQ-Zc])_?([1-9]\d*)$", r"\1_\2", text.replace("_q", "q"))
    return text if quantity(text) else _folded().get(text.replace("_", "").lower(), name)


def standard_values(
    model: Model, values: Mapping[str, object], asked: Iterable[str], loads: bool = True
) -> dict[str, object]:
    """The values under the model's own spellings of their names. A name that is given twice is refused.

    `asked` are the other names in the question, which may decide what a synonym means. With `loads`, a value for
    `utilization` or `throughput` is taken for the parameter, such as rho, that this measure equals in the model.
    """
    found: dict[str, object] = {}
    for given, value in values.items():
        name = standard(model, given, (*values, *asked))
        if loads and name in _LOADS and model.offers(name):
            equal = model[name].body
            if equal.is_Symbol and not model.offers(equal.name):
                name = equal.name
        if name in found:
            raise InvalidParameter(f"{name} is given twice, in two spellings; give it once", given)
        found[name] = value.rstrip(",") if isinstance(value, str) else value
    return found
