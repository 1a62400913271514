"""What can be asked of a model: a measure, a parameter that follows from the others, or an expression in these."""

import re
from dataclasses import replace
from functools import lru_cache

from sympy import S, Symbol

from symq.answers.names import standard
from symq.core.formula import Formula
from symq.core.model import Model
from symq.core.parameters import accepted
from symq.symbols import quantity
from symq.vocabulary.values import entry_of


def parameters_of(model: Model) -> dict[str, Symbol]:
    """Every name that the model takes a value for."""
    return accepted(Formula(model, "", S.Zero))


@lru_cache(maxsize=1024)
def asked(model: Model, text: str) -> Formula:
    """The formula that the text asks for.

    >>> import symq
    >>> asked(symq.model("M/M/1"), "rho").evaluate(lam=1, mu=4)
    1/4
    """
    if not isinstance(text, str) or model.offers(text):
        return model[text]
    names = parameters_of(model)
    if text in names:
        entry = entry_of(text, model.letters)
        return model.formula(names[text].name, names[text], (), requirements=(), label=entry.meaning if entry else "")
    if (name := standard(model, text, model.parameters)) != text:
        return asked(model, name)
    if (state := re.fullmatch(r"[pP]_?(\d{1,9})", text)) and model.offers("p_n"):
        return replace(asked(model, f"p_n({state[1]})"), label=model["p_n"].meaning.replace(" n ", f" {state[1]} "))
    if re.fullmatch(r"\w*", text):
        return model[text]
    from symq.parse.vocabulary import read_expression

    own = [x if x.name == name else Symbol(name) for name, x in names.items() if not quantity(name) or x.name != name]
    expr = read_expression(text, tuple(own))
    meant = {x: names.get(x.name) or model[x.name].symbol for x in expr.free_symbols}
    return model.formula(text, expr.xreplace(meant), ())
