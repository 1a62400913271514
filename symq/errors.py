"""The errors that symq raises. Each message is one line that names the cause and a remedy."""

from collections.abc import Iterable
from difflib import get_close_matches


class SymqError(Exception):
    """The base of every error that symq raises on purpose. `culprit` is the offending value."""

    def __init__(self, message: str, culprit: object = None) -> None:
        super().__init__(message)
        self.culprit = culprit


class UnreadableInput(SymqError, ValueError):
    """Text or a file that symq cannot read."""


class InvalidModel(SymqError, ValueError):
    """Rates or equations that do not describe a queue that symq can solve."""


class InvalidParameter(SymqError, ValueError):
    """A parameter that is missing, out of range, or at odds with another."""


class UnstableQueue(InvalidParameter):
    """Parameters at which there is no steady state."""


class UnknownName(SymqError, LookupError):
    """A model, measure or notation that does not exist."""


class NoClosedForm(SymqError):
    """A result that exists but that symq cannot give in the form asked for."""


class TooLarge(SymqError):
    """Work past one of the stated limits."""


def nearest(name: str, known: Iterable[str]) -> str | None:
    """The known name that `name` most resembles, if any.

    >>> nearest("wq", ["W", "Wq", "Lq"])
    'Wq'
    """
    plain = {candidate.lower().replace("_", ""): candidate for candidate in reversed(list(known))}
    found = get_close_matches(name[:80].lower().replace("_", ""), plain, n=1, cutoff=0.5)
    return plain[found[0]] if found else None


def suggestion(name: str, known: Iterable[str], otherwise: str) -> str:
    """The remedy for an unknown name: the nearest known one, or else the advice given."""
    found = nearest(name, known)
    return f"did you mean {found}?" if found else otherwise
