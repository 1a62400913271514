"""The text cells of a Jupyter notebook, each line with its place in the file as stored."""

import json
import re
import unicodedata
from collections.abc import Iterator
from typing import Any

from symq.claims.check.extract.assembling import StoredLine
from symq.claims.check.extract.pieces import cleaned
from symq.errors import UnreadableInput

_JSON_TOKEN = re.compile(r'(?P<string>"[^"\\]*+(?:\\.[^"\\]*+)*+")(?P<key>\s*:)?|[{}\[\]]')
_DISPLAY_CALL = re.compile(
    r"""\b(?P<kind>Math|Latex|Markdown)\(\s*(?P<raw>r?)(?P<quote>'''|\"\"\"|'|")(?P<text>.*?)(?P=quote)\s*\)""",
    re.DOTALL,
)


def notebook_cells(text: str, file: str) -> Iterator[tuple[str, list[StoredLine]]]:
    """The Markdown of each cell, and where its lines are stored. Cells are counted from 1, those of code too."""
    try:
        cells = [(cell.get("cell_type"), _strings(cell)) for cell in json.loads(text)["cells"]]
    except json.JSONDecodeError as error:
        raise UnreadableInput(f"{file}:{error.lineno}: this is not valid JSON; save the notebook again", file) from None
    except (TypeError, KeyError, AttributeError, RecursionError, ValueError):
        raise UnreadableInput(f"{file} is not a notebook in format 4; save it again with Jupyter", file) from None
    for number, ((kind, strings), lines) in enumerate(zip(cells, _lines_of_strings(text), strict=False), 1):
        stored: list[StoredLine] = []
        begins_line = True
        for string, line in zip(strings, lines, strict=False):
            lines_begun = string[:-1].count("\n") + (1 if begins_line else 0)
            stored += [StoredLine(file, line, number)] * lines_begun
            begins_line = string.endswith("\n")
        source = "".join(strings).replace("\r", "").encode(errors="replace").decode()
        source = _displayed(source) if kind == "code" else source
        if source and stored:
            yield cleaned(unicodedata.normalize("NFC", source)), stored


def _strings(cell: Any) -> list[str]:
    """A cell's source, which is stored as one string or as a list of them."""
    source = cell.get("source", [])
    strings = [source] if isinstance(source, str) else list(source)
    if not all(isinstance(string, str) for string in strings):
        raise TypeError
    return strings


def _lines_of_strings(text: str) -> list[list[int]]:
    """For each cell, the line of each string of its source. Python's JSON reader does not give them."""
    found: list[list[int]] = []
    keys: list[str] = []  # for each open bracket, the last key within it
    line, counted = 1, 0
    for token in _JSON_TOKEN.finditer(text):
        if token["key"]:
            keys[-1] = token["string"][:20]
        elif token["string"]:
            if keys[:1] == ['"cells"'] and keys[2:3] == ['"source"']:
                line += text.count("\n", counted, token.start())
                counted = token.start()
                found[-1].append(line)
        elif token[0] in "{[":
            if keys == ['"cells"', ""]:
                found.append([])
            keys.append("")
        else:
            keys.pop()
    return found


def _displayed(code: str) -> str:
    """The Markdown that a code cell shows, on the lines where it stands."""
    if re.match(r"%%(latex|markdown)\b", code):
        return re.sub(r"%%\w+", "", code, count=1)
    markdown = ""
    for call in _DISPLAY_CALL.finditer(code):
        start_of_line = code[code.rfind("\n", 0, call.start()) + 1 : call.start()]
        if start_of_line.lstrip().startswith("#"):
            continue
        shown = call["text"] if call["raw"] else call["text"].replace("\\\\", "\\")
        markdown += "\n" * (code.count("\n", 0, call.start("text")) - markdown.count("\n"))
        markdown += f"$${shown.strip('$')}$$" if call["kind"] == "Math" else shown
    return markdown
