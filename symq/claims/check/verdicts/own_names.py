"""Symbols that a model has for quantities of its own, such as a root r or the busy period's E[G].

The reading of a document knows the common measures only. So where a comment has named the model, as on a sheet that
symq wrote, one of these symbols may have been given a common meaning that it does not have there.
"""

from contextlib import suppress
from functools import lru_cache

from sympy import Basic, Symbol

from symq.claims.check.verdicts.evidence import LinkEvidence
from symq.claims.check.verdicts.judgements import spelling
from symq.core.model import Model
from symq.errors import SymqError
from symq.parse.keys import key_of
from symq.printing.latex import name_latex
from symq.vocabulary import queues

_COMMON = {entry.name for entry in queues.QUANTITIES}  # what every queue has, and every reading knows


def _key(typed: str) -> str:
    """What is the same for every way of typing a symbol. It is empty if the text is no symbol."""
    with suppress(SymqError):
        return key_of(typed).exact
    return ""


@lru_cache(maxsize=64)
def _names_by_key(model: Model, measure: str | None) -> dict[str, str]:
    """The model's own parameters and measures, and the names in one measure's formula, by how symq prints them."""
    names = [*model.parameters, *model.measures]
    if measure and model.offers(measure):
        with suppress(SymqError):
            names += [line.symbol.name for line in model[measure].where]
    return {key: name for name in names if name not in _COMMON and (key := _key(name_latex(name)))}


def has_misread_own_name(evidence: LinkEvidence) -> bool:
    """Whether a comment names the model, and the equation has a symbol of it whose meaning the reading lacks."""
    equation, settled = evidence.equation, evidence.settled
    if not equation.statement.stretch.ordered:
        return False
    own_names = _names_by_key(settled.queue.model, evidence.measure)
    for key in equation.spellings:
        if name := own_names.get(_key(spelling(equation, key))):
            meanings = [option.meaning for option in settled.options[key] if isinstance(option.meaning, Basic)]
            if not any(part.name == name for meaning in meanings for part in meaning.atoms(Symbol)):
                return True
    return False
