"""Rewriting Org as Markdown, line for line. The two delimit maths and draw lists and tables alike."""

import re

_HIDDEN_BLOCK = re.compile(
    r"^[ \t]*(?:#\+begin_(?P<name>src|comment|example|export(?! +latex))\b(?s:.*?)(?:#\+end_\w+|\Z)"
    r"|:(?:PROPERTIES|LOGBOOK):(?s:.*?):END:)",
    re.IGNORECASE | re.MULTILINE,
)
_VERBATIM = re.compile(r"(?<![^\s(])([=~])(?=[^\s=])(.{1,200}?)(?<=[^\s=&])\1(?![^\s.,;:)])")
_ITALICS = re.compile(r"(?<![^\s(])/(?=[^\W\d_]{2})([^/$\\=]{1,200})(?<=\S)/(?![^\s.,;:)])")
_LINK = re.compile(r"\[\[[^\[\]]*\](?:\[([^\[\]]*)\])?\]")


def markdown_of_org(text: str) -> str:
    """The same document in Markdown.

    >>> markdown_of_org("** Waiting\\n# symq: skip")
    '### Waiting\\n<!-- symq: skip -->'
    """
    text = _HIDDEN_BLOCK.sub(lambda block: "\n" * block[0].count("\n"), text)
    return "\n".join(map(_line, text.split("\n")))


def _line(line: str) -> str:
    """One line of Org as Markdown. Titles, comments and headings are respelled; links and italics become text.

    Of the other `#+keyword` lines, only captions and LaTeX keep their text.
    """
    if keyword := re.match(r"\s*#\+(\w+):?(.*)", line):
        name, value = keyword[1].lower(), keyword[2]
        if name == "title":
            return f"# {value}"
        return value if name in ("latex_header", "latex", "caption") and "usepackage" not in value else ""
    if comment := re.match(r"\s*#(?: |$)(.*)", line):
        return f"<!-- {comment[1].replace('-->', '')} -->"
    if stars := re.match(r"\*+ ", line):
        line = "#" * min(stars.end(), 6) + " " + line[stars.end() :]
    line = _LINK.sub(lambda link: link[1] or "", line)
    if not re.search(r"[$\\]", line):
        line = _VERBATIM.sub(r"`\2`", line)
    return _ITALICS.sub(r"\1", line)
