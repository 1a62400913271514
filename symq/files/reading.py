"""Reading text files in whatever encoding they were saved, and versioned TOML files."""

import re
import tomllib
import unicodedata
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from symq.errors import TooLarge, UnreadableInput, suggestion
from symq.files.encodings import encoding_of

MAX_BYTES = 50_000_000

_STRING = re.compile(r"""\#[^\n]*|'{3}.*?'{3,5}|'[^'\n]*'|("{3}(?:\\.|.)*?"{3,5}|"(?:\\.|[^"])*")""", re.DOTALL)
_ESCAPE = re.compile(r"(\\[bfrt][A-Za-z]+|\\n(?:u|eq?|ot|otag|onumber)(?![A-Za-z]))|\\.", re.DOTALL)


class TextFile(NamedTuple):
    """A file as stored, and its text. `doubt` tells the user, where needed, that some characters may be misread."""

    data: bytes
    encoding: str
    text: str
    doubt: str


def decoded(data: bytes) -> str:
    r"""The text of a file's bytes, with plain newlines and with accents composed.

    >>> decoded("ρ\r\n".encode("utf-16")), decoded("µ".encode("cp1252"))
    ('ρ\n', 'µ')
    """
    return _text_file(data).text


def _text_file(data: bytes) -> TextFile:
    encoding = encoding_of(data)
    text = data.decode(encoding.name, "replace").removeprefix("\ufeff")
    text = re.sub(r"\x1b\[[\d;]*m", "", text)  # the colours of text that was copied from a terminal
    text = unicodedata.normalize("NFC", text.replace("\r\n", "\n").replace("\r", "\n"))
    doubt = ""
    if (damaged := text.find("\ufffd")) >= 0:
        line = text.count("\n", 0, damaged) + 1
        doubt = f"a character on line {line} is damaged, so a formula may be missed; retype it and save as UTF-8"
    elif encoding.is_guessed:
        doubt = f"it is not in UTF-8, and was read as {encoding.name}; if that is wrong, save it as UTF-8"
    return TextFile(data, encoding.name, text, doubt)


def read_text_file(path: Path, kind: str) -> TextFile:
    """Read a text file in any encoding. `kind` is what an error calls it, such as "document"."""
    try:
        if path.exists() and not path.is_file():
            raise UnreadableInput(f"{path} is not a file; name a {kind} file", path)
        if path.stat().st_size > MAX_BYTES:
            raise TooLarge(f"{path} is larger than the limit of {MAX_BYTES // 10**6} MB; split it", path)
        data = path.read_bytes()
    except OSError as error:
        reason = (error.strerror or "it failed").lower()
        raise UnreadableInput(f"cannot read the {kind} {path}: {reason}; check the path", path) from None
    if data.startswith((b"%PDF", b"PK\x03\x04")):
        raise UnreadableInput(f"{path} is not a text file; name its source, or convert it to text first", path)
    file = _text_file(data)
    if (nul := file.text.find("\0", 0, 4000)) >= 0:
        line = file.text.count("\n", 0, nul) + 1
        remedy = "remove that, or convert the file to text first"
        raise UnreadableInput(f"{path} is not a text file: line {line} has a NUL character; {remedy}", path)
    return file


def read_text(path: Path, kind: str) -> str:
    """The text of a file in any encoding. `kind` is what an error calls it, such as "model"."""
    return read_text_file(path, kind).text


def _refuse_swallowed_commands(text: str, path: Path) -> None:
    r"""Refuse LaTeX in double quotes, where TOML would read "\rho" as a carriage return and then "ho"."""
    for string in (found for found in _STRING.finditer(text) if found[1]):
        if command := next((escape for escape in _ESCAPE.finditer(text, *string.span()) if escape[1]), None):
            line = text.count("\n", 0, command.start()) + 1
            fault = f"in double quotes, {command[1][:40]} loses its first letter"
            raise UnreadableInput(f"{path}, line {line}: {fault}; LaTeX goes in 'single quotes'", path)


def _remedy(text: str, error: Exception, kind: str) -> str:
    """What to do about an error of TOML's, judged by the character at which it arose."""
    place = re.search(r"at line (\d+), column (\d+)", str(error))
    culprit = text.split("\n")[int(place[1]) - 1][int(place[2]) - 1 :][:1] if place else ""
    if culprit == "`":
        return "remove the code fence"
    if culprit and not culprit.isascii():
        return f"it has a {unicodedata.name(culprit, 'strange character').lower()} outside plain quotes; retype it"
    return "put names and expressions in quotes" if kind == "model" else "LaTeX goes in 'single quotes'"


def read_toml(path: Path, kind: str, version: int) -> dict[str, Any]:
    """The contents of a file whose format version is at most `version`."""
    text = read_text(path, kind)
    if (stray := text.find("\ufffd")) >= 0:
        line = text.count("\n", 0, stray) + 1
        raise UnreadableInput(f"{path}, line {line}: a character is damaged; type it again and save as UTF-8", path)
    try:
        content = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise UnreadableInput(f"{path} is not valid TOML: {error}; {_remedy(text, error, kind)}", path) from None
    _refuse_swallowed_commands(text, path)
    found = content.get("version")
    if isinstance(found, str):
        raise UnreadableInput(f"{path}: the version must be a number without quotes, as in version = {version}", path)
    if type(found) is not int or found < 1:
        raise UnreadableInput(f"{path} has no format version; begin a {kind} file with version = {version}", path)
    if found > version:
        raise UnreadableInput(f"{path} is in version {found} of the {kind} format; upgrade symq to read it", path)
    return content


def check_fields(content: Mapping[str, Any], fields: Mapping[str, type], place: str) -> None:
    """Refuse a table of a TOML file that has a field not among `fields`, or one of the wrong type."""
    for name, value in content.items():
        if name not in fields:
            remedy = suggestion(name, fields, f"the fields are {', '.join(fields)}")
            raise UnreadableInput(f"{place}: there is no field {name[:40]!r}; {remedy}", name)
        if not isinstance(value, fields[name]):
            wanted = {str: "text in quotes", int: "a whole number", dict: "a table", list: "a list"}[fields[name]]
            raise UnreadableInput(f"{place}: {name} must be {wanted}", name)
