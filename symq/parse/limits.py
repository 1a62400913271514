"""What the reader refuses, so that no formula can take long or fill the memory."""

from symq.errors import UnreadableInput

MAX_CHARACTERS = 20_000
MAX_DEPTH = 40  # of brackets, and of scripts and sums within each other
MAX_DIGITS = 2000  # of a number, typed or computed
MAX_EXPONENT = 1000  # of anything but a number
MAX_TERMS = 100_000  # of a sum or product between two numbers


class Unreadable(UnreadableInput):
    """A formula that cannot be read. `at` is the offset of the fault in its text."""

    def __init__(self, message: str, at: int = 0) -> None:
        super().__init__(message, at)
        self.at = at


class PastLimit(Unreadable):
    """A formula past one of the limits above."""


def position(text: str, at: int) -> str:
    """A place in a formula as a message gives it, with the text that follows."""
    near = " ".join(text[at : at + 16].split())
    return f"at character {at + 1} ({near})" if near else f"at character {at + 1}"
