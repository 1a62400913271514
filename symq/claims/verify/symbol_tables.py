"""The symbol table for reading formulas about one model in one notation."""

import tomllib
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path

from sympy import Expr

from symq.core.formula import Formula, inlined
from symq.core.model import Model
from symq.library.catalog import family_of
from symq.parse.keys import key_of
from symq.parse.limits import Unreadable
from symq.parse.vocabulary import read_expression
from symq.printing.latex import name_latex
from symq.printing.notations.fitting import fit_of
from symq.printing.notations.meanings import entries_for, meanings
from symq.printing.notations.notation import Notation
from symq.printing.notations.spelling import Spellings
from symq.symbols import quantity, symbol
from symq.vocabulary.queues import VARIABLES


def fitted(model: Model, table: Mapping[str, Expr]) -> dict[str, Expr]:
    """The entries that mean something for a model."""
    adapted = fit_of(model).adapted
    return {key: found for key, meaning in table.items() if (found := adapted(meaning)) is not None}


@cache
def _common() -> dict[str, dict[str, tuple[Expr, ...]]]:
    content = tomllib.loads((Path(__file__).parent / "common.toml").read_text(encoding="utf-8"))
    found: dict[str, dict[str, tuple[Expr, ...]]] = {"firm": {}, "loose": {}}
    for kind, table in found.items():
        for spellings, texts in content[kind].items():
            for typed in spellings.split():
                for text in texts.split(", "):
                    for key, meaning in entries_for(typed, read_expression(text)).items():
                        table[key] = (*table.get(key, ()), meaning)
    return found


def common() -> dict[str, tuple[Expr, ...]]:
    """What each common symbol may mean, the likeliest first."""
    return {**_common()["loose"], **_common()["firm"]}


def is_firm(key: str) -> bool:
    return key in _common()["firm"]


def possible(model: Model, choices: Iterable[Expr]) -> tuple[Expr, ...]:
    """The meanings that the model has. One that it leaves unsaid, as M/M/1 does c, comes last."""
    adapted = (found for meaning in choices if (found := fit_of(model).adapted(meaning)) is not None)
    return tuple(sorted(dict.fromkeys(adapted), key=lambda meaning: meaning.is_Number))


@lru_cache(maxsize=64)
def guesses(model: Model) -> dict[str, tuple[Expr, ...]]:
    """What each common symbol may mean for a model, the likeliest first."""
    return {key: found for key, choices in common().items() if (found := possible(model, choices))}


@lru_cache(maxsize=256)
def table_of(notation: Notation, model: Model) -> dict[str, Expr]:
    """The notation's own symbols, and all that symq prints in it."""
    fit, spellings = fit_of(model), Spellings(notation, model)
    table = {f"E({key_of(letter).exact})": symbol(name) for name, letter, _ in VARIABLES}
    stems = [name for name in fit.stems if quantity(f"{name}_1")]
    for name in stems:
        table |= entries_for(entry.latex if (entry := quantity(name)) else name, symbol(name))
    for name in (*(x.name for x in fit.implied), *stems, *fit.names):
        if name != "p_n" and not name.endswith("_i"):
            table.setdefault(key_of(name).exact, symbol(name))
        if not quantity(name):
            table[key_of(name).exact] = next((x for x in model.symbols if x.name == name), symbol(name))
    for name in spellings:
        if (
            name not in spellings.chosen
            and not name.endswith("_i")
            and not name.startswith(("tail_L", "cdf_L", "tail_W", "cdf_W"))
        ):
            table |= entries_for(spellings[name], symbol(name))
    erlang = {"M/M/c": "C", "M/M/c/c": "B"}.get(family_of(model))
    table |= {f"Erlang{erlang}": symbol("P_wait" if erlang == "C" else "P_block")} if erlang else {}
    own = {key_of(letter).exact: symbol(name) for name, letter in model.aliases}
    return {**fitted(model, table), **fitted(model, meanings(notation.symbols)), **own}


def parts_of(formula: Formula, notation: Notation) -> dict[str, Expr]:
    """The names in a formula's "where" lines that are not the model's own, each written out."""
    found: dict[str, Expr] = {}
    spellings = Spellings(notation, formula.model)
    for entry in formula.where:
        if not fit_of(formula.model).has(entry.symbol.name) and not entry.symbol.is_Dummy:
            others = {x: value for x, value in formula.definitions.items() if not fit_of(formula.model).has(x.name)}
            for typed in filter(
                None, (entry.symbol.name, name_latex(entry.symbol.name), spellings.get(entry.symbol.name))
            ):
                with suppress(Unreadable):
                    found[key_of(typed).exact] = inlined(entry.expr, others)
    return found
