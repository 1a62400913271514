"""What can be asked of a model: a measure, a parameter that follows from the others, or an expression in these."""

import re
from collections.abc import Collection, Iterable
from dataclasses import replace
from functools import lru_cache

from sympy import S, Symbol

from symq.answers.names import standard
from symq.core.formula import Formula
from symq.core.model import Model
from symq.core.parameters import accepted, unused
from symq.symbols import quantity
from symq.vocabulary.values import entry_of


def parameters_of(model: Model) -> dict[str, Symbol]:
    """Every name that the model takes a value for, with its symbol."""
    return dict(_parameters_of(model))


@lru_cache(maxsize=256)
def _parameters_of(model: Model) -> dict[str, Symbol]:
    """The cached table behind `parameters_of`. It asks what the formula 0 accepts, which is what the model does."""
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
    parameters = parameters_of(model)
    if text in parameters:
        entry, parameter = entry_of(text, model.letters), parameters[text]
        return model.formula(parameter.name, parameter, (), requirements=(), label=entry.meaning if entry else "")
    if (name := standard(model, text, model.parameters)) != text:
        return asked(model, name)
    if (state := re.fullmatch(r"[pP]_?(\d{1,9})", text)) and model.offers("p_n"):
        return replace(asked(model, f"p_n({state[1]})"), label=model["p_n"].meaning.replace(" n ", f" {state[1]} "))
    if re.fullmatch(r"\w*", text):
        return model[text]  # which raises the error for an unknown measure
    return _expression(model, text, parameters)


def _expression(model: Model, text: str, parameters: dict[str, Symbol]) -> Formula:
    """The formula for an expression in the model's parameters and measures, such as Wq/W."""
    from symq.parse.vocabulary import read_expression

    # The parser knows the vocabulary. It is told of the other names: the user's parameters and rewards, and letters.
    others = [Symbol(name) for name, meant in parameters.items() if not quantity(name) or meant.name != name]
    words = dict.fromkeys(re.findall(r"[^\W\d]\w*", text))
    others += [Symbol(word) for word in words if word not in parameters and not quantity(word) and model.offers(word)]
    expr = read_expression(text, tuple(others))
    meanings = {read: parameters.get(read.name) or model[read.name].symbol for read in expr.free_symbols}
    return model.formula(text, expr.xreplace(meanings), ())


_unused = lru_cache(maxsize=256)(unused)


def unused_notes(formulas: Iterable[Formula], arguments: Iterable[str], given: Collection[str]) -> list[str]:
    """A note that names those of a model's arguments that the user has `given`, and that no formula depends on."""
    formulas = tuple(formulas)
    idle = [name for name in _unused(formulas, tuple(arguments)) if name in given]
    if not idle:
        return []
    note = f"Note: {' and '.join(idle)} {'was' if len(idle) == 1 else 'were'} given but not used"
    in_time = "t" in idle and formulas[0].model.offers("passage_time") and not hasattr(formulas[0].model, "start")
    return [note + ("; this is the steady state, and start=STATE gives the values at time t." if in_time else ".")]
