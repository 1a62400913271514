"""The text cells of a Jupyter notebook, each line with its place in the file as stored."""

import json
import re
from collections.abc import Iterator
from typing import Any

from symq.claims.check.marks import Origin
from symq.errors import UnreadableInput

_STRING = r'"[^"\\]*+(?:\\.[^"\\]*+)*+"'
_TOKEN = re.compile(rf"({_STRING})(\s*:)?|[{{}}\[\]]")
_SHOWN = re.compile(r"""\b(Math|Latex|Markdown)\(\s*(r?)('''|\"\"\"|'|")(.*?)\3\s*\)""", re.DOTALL)


def _places(text: str) -> list[list[int]]:
    """For each cell, the line of each string of its source."""
    found: list[list[int]] = []
    keys: list[str] = []  # for each open bracket, the last key within it
    line, place = 1, 0
    for token in _TOKEN.finditer(text):
        if token[2]:
            keys[-1] = token[1][:20]
        elif token[1] and keys[:1] == ['"cells"'] and keys[2:3] == ['"source"']:
            line, place = line + text.count("\n", place, token.start()), token.start()
            found[-1].append(line)
        elif not token[1] and token[0] in "{[":
            found += [[]] if keys == ['"cells"', ""] else []
            keys.append("")
        elif not token[1]:
            keys.pop()
    return found


def _displayed(code: str) -> str:
    """The maths that a code cell shows, on the lines where it stands."""
    if re.match(r"%%(latex|markdown)\b", code):
        return re.sub(r"%%\w+", "", code, count=1)
    text = ""
    for call in _SHOWN.finditer(code):
        shown = call[4] if call[2] else call[4].replace("\\\\", "\\")
        if not code[code.rfind("\n", 0, call.start()) + 1 : call.start()].lstrip().startswith("#"):
            text += "\n" * (code.count("\n", 0, call.start(4)) - text.count("\n"))
            text += f"$${shown.strip('$')}$$" if call[1] == "Math" else shown
    return text


def _source(cell: Any) -> list[str]:
    source = cell.get("source", [])
    parts = [source] if isinstance(source, str) else list(source)
    if not all(isinstance(part, str) for part in parts):
        raise TypeError
    return parts


def cells(text: str, file: str) -> Iterator[tuple[str, Origin]]:
    """The Markdown of each cell. Cells are counted from 1, those of code too."""
    try:
        listed = [(cell.get("cell_type"), _source(cell)) for cell in json.loads(text)["cells"]]
    except json.JSONDecodeError as error:
        raise UnreadableInput(f"{file}:{error.lineno}: this is not valid JSON; save the notebook again", file) from None
    except (TypeError, KeyError, AttributeError, RecursionError, ValueError):
        raise UnreadableInput(f"{file} is not a notebook in format 4; save it again with Jupyter", file) from None
    for number, ((kind, parts), places) in enumerate(zip(listed, _places(text), strict=False), 1):
        lines, fresh = [], True
        for part, place in zip(parts, places, strict=False):
            lines += [place] * (part.count("\n") + fresh - part.endswith("\n"))
            fresh = part.endswith("\n")
        source = "".join(parts).replace("\r", "").encode(errors="replace").decode()
        if source := _displayed(source) if kind == "code" else source:
            yield source, Origin(file, number, tuple(lines))
