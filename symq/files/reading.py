"""Reading text files in whatever encoding they were saved, and versioned TOML files."""

import codecs
import re
import tomllib
import unicodedata
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from symq.errors import TooLarge, UnreadableInput, suggestion

MAX_BYTES = 50_000_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED = {
    "latin1": "cp1252",
    "latin9": "iso8859-15",
    "latin2": "iso8859-2",
    "ansinew": "cp1252",
    "applemac": "mac-roman",
}
_LIKELY = ["cp1252", "cp1251", "cp1250", "cp1253", "mac_roman", "koi8_r", "gb18030", "big5", "shift_jis", "euc_kr"]

_STRING = re.compile(r"""\#[^\n]*|'{3}.*?'{3,5}|'[^'\n]*'|("{3}(?:\\.|.)*?"{3,5}|"(?:\\.|[^"])*")""", re.DOTALL)
_ESCAPE = re.compile(r"(\\[bfrt][A-Za-z]+|\\n(?:u|eq?|ot|otag|onumber)(?![A-Za-z]))|\\.", re.DOTALL)


def _legacy(data: bytes) -> str:
    declared = re.search(rb"\\usepackage\[([\w-]+)\]\{inputenc\}", data)
    name = declared[1].decode() if declared else "utf8"
    try:
        if not name.startswith("utf"):
            return data.decode(_DECLARED.get(name, name))
    except (LookupError, UnicodeError):
        pass
    lenient = data.decode("utf-8", "replace")
    if lenient.count("\ufffd") * 4 < sum(not x.isascii() for x in lenient):
        return lenient  # UTF-8 with a few stray bytes
    if not re.search(rb"[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]|[a-z][\x87-\x8f][a-z]", data):
        return data.decode("cp1252")  # accents among Latin letters, which statistics often take for something else
    from charset_normalizer import from_bytes

    best = from_bytes(data, cp_isolation=_LIKELY).best()
    return str(best) if best else data.decode("latin-1")


def decoded(data: bytes) -> str:
    r"""
    >>> decoded("ρ\r\n".encode("utf-16")), decoded("µ".encode("cp1252"))
    ('ρ\n', 'µ')
    """
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    head = data[:2000]
    if not encoding and head.count(0) * 4 > len(head):
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding, "replace") if encoding else data.decode("utf-8")
    except UnicodeDecodeError:
        text = _legacy(data)
    return unicodedata.normalize("NFC", text.replace("\r\n", "\n").replace("\r", "\n"))


def read_text(path: Path, kind: str) -> str:
    try:
        if path.exists() and not path.is_file():
            raise UnreadableInput(f"{path} is not a file; name a {kind} file", path)
        if path.stat().st_size > MAX_BYTES:
            raise TooLarge(f"{path} is larger than the limit of {MAX_BYTES // 10**6} MB; split it", path)
        data = path.read_bytes()
    except OSError as error:
        reason = (error.strerror or "it failed").lower()
        raise UnreadableInput(f"cannot read the {kind} {path}: {reason}; check the path", path) from None
    text = decoded(data)
    if data.startswith((b"%PDF", b"PK\x03\x04")) or "\0" in text[:4000]:
        raise UnreadableInput(f"{path} is not a text file; name its source, or convert it to text first", path)
    return text


def _refuse_swallowed_commands(text: str, path: Path) -> None:
    r"""To TOML, "\rho" is a carriage return and then ho."""
    for string in (x for x in _STRING.finditer(text) if x[1]):
        if command := next((x for x in _ESCAPE.finditer(text, *string.span()) if x[1]), None):
            line = text.count("\n", 0, command.start()) + 1
            fault = f"in double quotes, {command[1][:40]} loses its first letter"
            raise UnreadableInput(f"{path}, line {line}: {fault}; LaTeX goes in 'single quotes'", path)


def _remedy(text: str, error: Exception, kind: str) -> str:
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
    for name, value in content.items():
        if name not in fields:
            remedy = suggestion(name, fields, f"the fields are {', '.join(fields)}")
            raise UnreadableInput(f"{place}: there is no field {name[:40]!r}; {remedy}", name)
        if not isinstance(value, fields[name]):
            wanted = {str: "text in quotes", int: "a whole number", dict: "a table", list: "a list"}[fields[name]]
            raise UnreadableInput(f"{place}: {name} must be {wanted}", name)
