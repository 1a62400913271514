"""Notations: which symbol an author uses for each quantity. One serves both for reading and for printing.

A name or a TOML file comes in, and a `Notation` goes out; read `notation` first. For reading, `meanings` makes a symbol
table of it. For printing, `spelling` gives each quantity of a model a symbol that no other has. `fitting` says which
quantities a model has.
"""

from symq.printing.notations.notation import Notation, load, names

__all__ = ["Notation", "load", "names"]
