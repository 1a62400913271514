"""The options that `verify` and `check` share."""

from collections.abc import Iterable, Mapping

from symq.errors import InvalidParameter


def checked_options(where: object, assume: object, seconds: object) -> tuple[dict[str, str], list[str]]:
    """`where` and `assume` as text. Raises `InvalidParameter` if any of the three is of the wrong kind."""
    if not isinstance(seconds, int | float) or not seconds > 0:
        raise InvalidParameter(f"seconds must be a positive number, not {seconds!r}", seconds)
    if not isinstance(where, Mapping | None) or not all(isinstance(typed, str) for typed in where or ()):
        raise InvalidParameter('where maps symbols to their meanings, as in {"C": "P_wait"}', where)
    is_single = isinstance(assume, str) or not isinstance(assume, Iterable | None)
    relations = [assume] if is_single else list(assume or ())  # type: ignore[call-overload]
    return {typed: str(meaning) for typed, meaning in (where or {}).items()}, list(map(str, relations))
