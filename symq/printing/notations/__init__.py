"""Notations: which symbol an author uses for each quantity. One serves both for reading and for printing."""

from symq.printing.notations.notation import Notation, load, names

__all__ = ["Notation", "load", "names"]
