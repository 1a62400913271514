"""Printing what was read, and printing corrections in the author's own symbols."""

from collections.abc import Callable, Mapping, Sequence

from sympy import Basic, Expr

from symq.core.model import Model
from symq.core.nodes import At
from symq.errors import SymqError
from symq.parse.keys import key_of
from symq.parse.limits import Unreadable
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

    stated = " and ".join(map(shown, conditions))
    return f" {relation} ".join(map(shown, sides)) + (f"  for {stated}" if stated else "")


def _name(typed: str, meaning: Expr) -> str | None:
    """The quantity that a symbol can be printed for; 1 for any other meaning, which only keeps its letter taken."""
    try:
        key = key_of(typed)
    except Unreadable:
        return None
    if isinstance(meaning, At):
        return meaning.args[0].name if key.letter == meaning.argument.name else None
    return meaning.name if meaning.is_Symbol and quantity(meaning.name) else "ES" if meaning == 1 / mu else "1"


def authors_printer(model: Model, notation: Notation, used: Mapping[str, Expr]) -> Callable[[Basic], str]:
    """Prints in the symbols that the author has `used`, as typed, and otherwise in the notation."""
    own = tuple((typed, name) for typed, meaning in used.items() if (name := _name(typed, meaning)))
    named = {name for _, name in (*own, *notation.symbols)}
    letters = Notation("", symbols=(*own, *notation.symbols)).spellings(model, latex=False)
    servers = c if c in model.symbols else 1
    load = a if "a" in named else servers * rho if "rho" in named else lam * ES if "ES" in named else lam / mu
    written = {a: load, rho: rho if "rho" in named else load / servers} if named & {"a", "rho", "lam"} else {}
    written |= {mu: 1 / ES} if "ES" in named and "mu" not in named else {}

    def show(expr: Basic) -> str:
        return text(expr if expr == mu else expr.xreplace(written), letters)

    return show
