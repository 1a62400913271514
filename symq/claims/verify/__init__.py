"""Verifying one formula, as typed, against a model. Text and options come in, and a `Verdict` goes out.

Read `formula` first. It sorts the text into `equations`, finds what each symbol means with `meanings`, and puts each
link of each equation to the prover through `deciding`. `showing` prints the result in the author's own symbols.
`claims` reads files of formulas.
"""

from typing import Any

__all__ = ["verify"]


def __getattr__(name: str) -> Any:
    if name == "verify":  # on first use, so that loading claims does not wait for the reader
        from symq.claims.verify.formula import verify

        return verify
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
