"""The symbol table for reading formulas about one model in one notation."""

import tomllib
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cache, lru_cache
from itertools import product
from pathlib import Path

from sympy import Expr, Symbol

from symq.core.formula import Formula, inlined
from symq.core.model import Model
from symq.library import catalog
from symq.library.catalog import family_of
from symq.parse.keys import key_of
from symq.parse.limits import Unreadable
from symq.parse.names import erlang_function
from symq.parse.vocabulary import read_expression
from symq.printing.latex import name_latex
from symq.printing.notations.fitting import fit_of
from symq.printing.notations.meanings import entries_for, meanings
from symq.printing.notations.notation import Notation
from symq.printing.notations.spelling import Spellings
from symq.symbols import ES, a, c, mu, quantity, rho, symbol
from symq.vocabulary import kendall
from symq.vocabulary.queues import VARIABLES


def fitted(model: Model, table: Mapping[str, Expr]) -> dict[str, Expr]:
    """The table with each meaning put in the model's terms, and without the symbols that mean nothing for it."""
    adapted = fit_of(model).adapted
    return {key: found for key, meaning in table.items() if (found := adapted(meaning)) is not None}


def own_symbols(model: Model) -> dict[str, Symbol]:
    """The model's parameters and abbreviations by name. A user's k may be a rate, where the vocabulary's is a count."""
    return {name.name: name for name in (*(entry.symbol for entry in model.definitions), *model.symbols)}


@cache
def _common(section: str) -> dict[str, tuple[Expr, ...]]:
    """The section "firm" or "loose" of common.toml, by key."""
    content = tomllib.loads((Path(__file__).parent / "common.toml").read_text(encoding="utf-8"))
    table: dict[str, tuple[Expr, ...]] = {}
    for spellings, texts in content[section].items():
        for typed, text in product(spellings.split(), texts.split(", ")):
            for key, meaning in entries_for(typed, read_expression(text)).items():
                table[key] = (*table.get(key, ()), meaning)
    return table


def common() -> dict[str, tuple[Expr, ...]]:
    """What each common symbol may mean, the likeliest first."""
    return {**_common("loose"), **_common("firm")}


def is_firm(key: str) -> bool:
    """Whether a symbol is so well established that a formula for it can be refuted without a stated meaning."""
    return key in _common("firm")


def possible(model: Model, choices: Iterable[Expr]) -> tuple[Expr, ...]:
    """Those of a symbol's possible meanings that the model has, in the model's terms.

    A meaning that is a mere number there, as c is 1 in M/M/1, comes last.
    """
    adapted = (found for meaning in choices if (found := fit_of(model).adapted(meaning)) is not None)
    return tuple(sorted(dict.fromkeys(adapted), key=lambda meaning: meaning.is_Number))


@lru_cache(maxsize=64)
def guesses(model: Model) -> dict[str, tuple[Expr, ...]]:
    """What each common symbol may mean for a model, the likeliest first."""
    found = {key: meanings for key, choices in common().items() if (meanings := possible(model, choices))}
    # Each of Erlang's two models is written about with the other's function too.
    if other := {"M/M/c": "B", "M/M/c/c": "C"}.get(family_of(model)):
        found[other] = (*found.get(other, ()), erlang_function(other, c, a))
    return found


@lru_cache(maxsize=64)
def presumed(model: Model) -> tuple[str, ...]:
    """The keys of rho, a and ES where a user's model does not define them, and they are only taken to be as usual."""
    if kendall.parse(model.name) or family_of(model) in catalog.models():
        return ()
    names = [name.name for name in fit_of(model).implied if name in (rho, a, ES, mu)]
    return tuple(key_of(typed).exact for name in names for typed in (name, name_latex(name)))


@lru_cache(maxsize=256)
def table_of(notation: Notation, model: Model) -> dict[str, Expr]:
    """The meaning of each symbol, by its key, for formulas about this model in this notation.

    It has all that symq itself prints, so that its output can be read back. The notation's own symbols override those,
    and the letters in the model's name, such as the s of M/M/s, override both.
    """
    table = {**_by_name(model), **_as_printed(notation, model)}
    if erlang := {"M/M/c": "C", "M/M/c/c": "B"}.get(family_of(model)):
        table[f"Erlang{erlang}"] = symbol("P_wait" if erlang == "C" else "P_block")
    letters = {key_of(letter).exact: symbol(name) for name, letter in model.aliases}
    table = {**fitted(model, table), **fitted(model, meanings(notation.symbols)), **letters}
    own = {symbol(name): own for name, own in own_symbols(model).items() if own != symbol(name)}
    return {key: meaning.xreplace(own) for key, meaning in table.items()}


def _by_name(model: Model) -> dict[str, Expr]:
    """The model's quantities under their names in the vocabulary, and the means under their random variables."""
    fit = fit_of(model)
    table = {f"E({key_of(letter).exact})": symbol(name) for name, letter, _ in VARIABLES}
    stems = [name for name in fit.stems if quantity(f"{name}_1")]
    for name in stems:
        entry = quantity(name)
        table |= entries_for(entry.latex if entry else name, symbol(name))
    for name in (*(implied.name for implied in fit.implied), *stems, *fit.names):
        if not quantity(name):
            table[key_of(name).exact] = symbol(name)
        elif name != "p_n" and not name.endswith("_i"):
            table.setdefault(key_of(name).exact, symbol(name))
    return table


def _as_printed(notation: Notation, model: Model) -> dict[str, Expr]:
    """The spellings that symq prints where the notation has none. Those of events are read by their form instead."""
    spellings = Spellings(notation, model)
    table: dict[str, Expr] = {}
    for name in spellings:
        is_event = name.startswith(("tail_L", "cdf_L", "tail_W", "cdf_W"))
        if name not in spellings.chosen and not name.endswith("_i") and not is_event:
            table |= entries_for(spellings[name], symbol(name))
    return table


def parts_of(formula: Formula, notation: Notation) -> dict[str, Expr]:
    """Table entries for the helper names in a formula's "where" lines, such as a root r, so a claim can use them.

    Each key maps to the helper's definition, written out. A chain that is derived one size at a time defines its
    helpers anew for each size, so there a key maps to the helper's symbol.
    """
    fit, spellings = fit_of(formula.model), Spellings(notation, formula.model)
    local = {name: value for name, value in formula.definitions.items() if not fit.has(name.name)}
    is_sized = bool(getattr(formula.model, "open_sizes", ()))
    found: dict[str, Expr] = {}
    for entry in formula.where:
        name = entry.symbol.name
        if entry.symbol not in local or entry.symbol.is_Dummy:
            continue
        for typed in filter(None, (name, name_latex(name), spellings.get(name))):
            with suppress(Unreadable):
                found[key_of(typed).exact] = entry.symbol if is_sized else inlined(entry.expr, local)
    return found
