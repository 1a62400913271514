"""Printing what was read, and printing corrections in the author's own symbols."""

from collections.abc import Callable, Mapping, Sequence

from sympy import Basic, Expr, cancel

from symq.claims.prove.scope import scope_of
from symq.core.model import Model
from symq.core.nodes import At
from symq.errors import SymqError
from symq.parse.keys import key_of
from symq.parse.limits import Unreadable
from symq.parse.table import COUNT
from symq.printing.notations import Notation
from symq.printing.text import text
from symq.symbols import ES, a, c, lam, mu, quantity, rho


def reading(model: Model, sides: Sequence[Expr], relation: str = "=", conditions: Sequence[Basic] = ()) -> str:
    """An equation in the vocabulary, which leaves no doubt about what each symbol was taken to mean."""

    def shown(expr: Basic) -> str:
        try:
            return text(expr, model.letters)
        except SymqError:
            return str(expr)

    equation = f" {relation} ".join(map(shown, sides))
    return f"{equation}  for {' and '.join(map(shown, conditions))}" if conditions else equation


def _quantity_spelt(typed: str, meaning: Expr) -> str | None:
    """The name of the quantity that should be printed as the author's symbol `typed`, which has this meaning.

    It is "1" if the symbol stands for no single quantity, so that nothing else is printed with its letter. It is None
    if the symbol is of no use in printing.
    """
    try:
        key = key_of(typed)
    except Unreadable:
        return None
    if isinstance(meaning, At):
        return meaning.args[0].name if key.letter == meaning.argument.name else None
    if meaning.is_Symbol and quantity(meaning.name):
        return meaning.name
    return "ES" if meaning == 1 / mu else "1"


def authors_printer(model: Model, notation: Notation, used: Mapping[str, Expr]) -> Callable[[Basic], str]:
    """A function that prints an expression in the author's own symbols, and otherwise in those of the notation.

    `used` maps each symbol, as the author typed it, to its meaning.
    """
    spelt = []
    for typed, meaning in used.items():
        is_own_name = meaning.is_Symbol and not quantity(meaning.name)  # it is printed as it is, and takes no prime
        name = None if is_own_name else _quantity_spelt(typed, meaning)
        if name == "ES" and not meaning.is_Symbol and not _are_equal(model, ES, meaning):
            name = "1"
        if name:
            spelt.append((typed, name))
    symbols = (*spelt, *notation.symbols)
    letters = Notation("", symbols=symbols).spellings(model, latex=False)
    rewrites = _in_authors_terms(model, {name for _, name in symbols})

    def show(expr: Basic) -> str:
        return text(expr if expr == mu else expr.xreplace(rewrites), letters)

    return show


def _in_authors_terms(model: Model, named: set[str]) -> dict[Expr, Expr]:
    """Substitutions that write a, rho and mu in the quantities that the author has symbols for (`named`).

    For an author who has lam and mu but no a, for example, a becomes lam/mu.
    """
    servers = c if c in model.symbols else 1
    loads = {"a": a, "rho": servers * rho, "ES": lam * ES, "lam": lam / mu}
    rewrites = {}
    if named & {"a", "rho", "lam"}:
        load = next(load for name, load in loads.items() if name in named or name == "lam")
        rewrites = {a: load, rho: rho if "rho" in named else load / servers}
    if "ES" in named and "mu" not in named:
        rewrites[mu] = 1 / ES
    for name, value in list(rewrites.items()):
        if not _are_equal(model, name, value):  # in a user's model, mu need not be 1/ES, nor rho lam/mu
            rewrites[name] = name if COUNT in model.symbols else _in_parameters(model, name)
    return rewrites


def _in_parameters(model: Model, expr: Expr) -> Expr:
    """The expression with the model's own definitions written out."""
    scope = scope_of(model.instances([])[0])
    return scope.written_out(expr).xreplace(scope.fixed)


def _are_equal(model: Model, one: Expr, other: Expr) -> bool:
    return cancel(_in_parameters(model, one - other)) == 0
