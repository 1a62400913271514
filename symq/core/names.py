"""Keeping symq's own names apart from a user's.

A user's symbol means what the user's model says, whatever it is called. Where symq would use the same name for a
quantity that it defines itself, such as the load rho or a root r, symq's quantity takes another name. The few names
that cannot give way are refused when the model is made.
"""

from collections.abc import Iterable

from sympy import Symbol

from symq.errors import InvalidModel, suggestion
from symq.symbols import quantity


def spare_name(own: Symbol, users_symbols: Iterable[Symbol]) -> Symbol:
    """The symbol for a quantity that symq defines: its usual one, unless the user has a symbol of that name.

    >>> from symq.symbols import lam, mu, rho
    >>> spare_name(rho, [lam, mu]), spare_name(rho, [rho, mu])
    (rho, rho_0)
    """
    taken = {symbol.name for symbol in users_symbols}
    if own.name not in taken:
        return own
    name = f"{own.name}_0"
    while name in taken:
        name += "0"
    return Symbol(name, **own.assumptions0)


def refuse_reserved(users_symbols: Iterable[Symbol], reserved: Iterable[Symbol]) -> None:
    """Raise `InvalidModel` if a user's symbol has the name of one that the method cannot do without."""
    names = {symbol.name for symbol in reserved}
    for symbol in sorted(users_symbols, key=str):
        if symbol.name in names:
            entry = quantity(symbol.name)
            meaning = f" ({entry.meaning})" if entry else ""
            raise InvalidModel(
                f"{symbol.name} already has a meaning in this model{meaning}; give the parameter another name", symbol
            )


def instead_of_parameter(name: str, known: Iterable[str], listing: str) -> str:
    """What to say of a name that is no parameter: why a model takes no start, or else which name may be meant."""
    if name in ("start", "target"):
        return (
            "symq derives only its steady state, because behaviour in time needs the rate of each move between states; "
            "use a birth-death model such as M/M/1, or write this one as a chain"
        )
    return suggestion(name, known, listing)
