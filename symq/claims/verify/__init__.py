"""Verifying one formula, as typed, against a model."""

from typing import Any

__all__ = ["verify"]


def __getattr__(name: str) -> Any:
    if name == "verify":  # on first use, so that loading claims does not wait for the reader
        from symq.claims.verify.formula import verify

        return verify
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
