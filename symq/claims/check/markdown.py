"""From Markdown and plain text to marked text."""

import html
import re

from symq.claims.check import latex, marks
from symq.claims.check.macros import Macros
from symq.claims.check.marks import BREAK, CELL, HEADING, ITEM, MINOR, ROW, newlines

_FENCE = re.compile(r"^[ \t>]*(?P<fence>```+|~~~+)(?P<info>[^`\n]*)(?P<body>\n(?s:.*?))(?:^[ \t>]*(?P=fence)|\Z)", re.M)
_CODE = re.compile(
    r"^\s*(?:def|class|import|from|for|while|if|return|function|let|var|int|double|float|end|set|\$|>>>)\s.*[:;{(=]"
    r"|^\s*(?:import|return)\s|;\s*$|<-|[-+*]=|\b(?:print|printf|np|math|self)[.(]",
    re.M,
)
_SPAN = re.compile(
    r"<!--(?P<comment>.*?)(?:-->|\Z)|<(?P<hidden>style|script)\b.*?(?:</(?P=hidden)>|\Z)|~~[^~\n]{1,500}~~"
    r"|\$\$(?P<display>(?:[^$]|\$(?!\$)){1,200000}+)\$\$"
    r"|\\\\?\[(?P<bracket>(?:(?!\\\\?[\[\]])[^$]|\\\\\[){1,20000}+)\\\\?\]"
    r"|\\\\?\((?P<round>(?:(?!\\\\?[()])[^$]){1,20000}+)\\\\?\)"
    rf"|\\begin\{{(?P<name>{latex.DISPLAYS}|aligned)\*?\}}"
    r"|\\\$|\$`?(?P<inline>(?:\\.|[^$\\\n]|\n(?![ \t]*\n)){1,20000}+)\$"
    r"|`(?P<code>[^`$\n]{1,2000})`|!\[[^\]\n]{0,500}\]\([^)]*\)|\]\([a-z#./][^)\s]*[./#][^)\s]{3,}\)|https?://\S+",
    re.DOTALL,
)
_TAG = re.compile(r"<(/?)([a-z]+[1-6]?)(?:\s+[\w-]+=[^<>]{0,500})?\s*/?>", re.I)
_TAGS = {
    **dict.fromkeys(("p", "/p", "div", "/div", "table", "/table", "figcaption"), BREAK),
    **{"sub": "_{", "sup": "^{", "/sub": "}", "/sup": "}", "br": " ", "li": ITEM, "tr": ROW, "/td": CELL, "/th": CELL},
    **{f"h{level}": f"{HEADING}{level}" for level in range(1, 7)},
    **{f"/h{level}": BREAK for level in range(1, 7)},
}
_BULLET = re.compile(r"[ \t>]*(?:(?:[-*+•–·▪◦‣]|\(?\d{1,2}[.)]|\(?[a-h]\))[ \t]+)+")
_RULE = re.compile(r"[\s|:+]*([-=_*~─═^])(?:[\s|:+]*\1){1,}[\s|:+]*")
_RELATION = re.compile("[=≈<>≤≥]")
_HELD = "\x15"  # stands for a newline within maths while the lines are looked at


def _fenced(match: re.Match[str]) -> str:
    """A block of maths is a formula, one of code is left out, and any other is plain text."""
    language, body = match["info"].strip(" {}.=").lower(), match["body"]
    if language in ("math", "latex", "tex", "katex") and not re.search(r"\$|(?<!\\)\\\[", body):
        return f"$${body}$$"
    plain = language in ("", "text", "txt", "plain", "plaintext", "math", "latex", "tex", "markdown", "md")
    return body if plain and not _CODE.search(body) else newlines(body)


def _is_maths(text: str) -> bool:
    """Whether what lies between two dollar signs is maths, rather than the words between two prices."""
    return not (re.match(r"[\d,.]+[kKM]?[,.;)]?\s", text) and re.search(r"\s[a-z]{2,}\s|\s$", text)) or (
        bool(re.search(r"[\\=^_]", text))
    )


def _spans(text: str) -> str:
    parts, place = [], 0
    while match := _SPAN.search(text, place):
        end, result = match.end(), newlines(match[0])
        display = match["display"] or match["bracket"]
        if match["bracket"] and not re.search(r"[\\=^_/]", match["bracket"]):
            result = f"[{match['bracket']}]"  # brackets that are escaped for Markdown
        elif match["comment"] is not None:
            result = marks.directive(match["comment"]).replace("\n", _HELD)
        elif match["name"] and (found := latex.display_at(text, end, match["name"])):
            result, end = marks.maths(found[0], True), found[1]
        elif match["inline"] and not _is_maths(match["inline"]):
            result, end = " ", match.start() + 1
        elif inside := display or match["round"] or match["inline"]:
            inside = re.sub(r"(?m)(?<=\n)[ \t]*>+(?!=)", " ", html.unescape(inside).replace("`", " "))
            if not re.search(r"(?<!\\)\\[A-Za-z]", inside):
                inside = re.sub(r"\\\\(?=[A-Za-z]{2})", r"\\", inside)  # escaped for Markdown
            result = marks.maths(inside.replace(r"\*", "*"), bool(display))
        elif (code := match["code"]) and not re.match(r"r |\{\w+\}|symq ", code) and not _CODE.search(code):
            result = marks.maths(code) if "==" not in code else " "
        parts += [_prose(text[place : match.start()]), result.replace("\n", _HELD) if result.strip() else result]
        place = end
    return "".join([*parts, _prose(text[place:])])


def _prose(text: str) -> str:
    text = _TAG.sub(lambda tag: _TAGS.get(tag[1] + tag[2].lower(), "") + newlines(tag[0]), text)
    text = re.sub(r"&#?\w{1,10};", lambda x: marks.cleaned(html.unescape(x[0])).replace("\n", " "), text)
    text = re.sub(r"(?<=[\w)])\^([\w+-]{1,6})\^(?![\w({])", r"^{\1}", re.sub(r"(?<=\w)~(\w{1,6})~", r"_{\1}", text))
    return re.sub(r"\\([_*#|.()\[\]])", r"\1", text).replace("`", " ")


def _unstressed(line: str) -> str:
    """A line without its marks of emphasis. Those within a word or between spaces are arithmetic."""
    held = marks.MATHS.sub(lambda x: x[0].replace("*", "\x16").replace("_", "\x17"), line)
    for mark in (r"\*\*", "__", r"\*", "_"):
        held = re.sub(rf"(?<![\w)\]*]){mark}(?=[^\s*])(.{{1,500}}?)(?<=[^\s*]){mark}(?![\w(*])", r"\1", held)
    return held.replace("\x16", "*").replace("\x17", "_")


def _is_title(line: str, before: str, after: str) -> bool:
    """Whether a line of plain text looks like a heading."""
    text = marks.unmarked(line).strip()
    words = re.findall(r"[^\W\d_]{3,}|[\u3040-\u9fff]{2}|[MG][/|][MGDE]", text)
    shaped = 0 < len(words) <= 9 and len(text) < 80 and not _RELATION.search(text) and "\\" not in text
    opens = re.match(r"[\d.)\s–—-]*(.)", text)
    capital = bool(opens) and opens is not None and opens[1].isalpha() and not opens[1].islower()
    numbered = re.match(r"\d+(\.\d+)*[.)]?\s", text)
    closed = re.search(r"[,:;：，。]$", text) or (text.endswith(".") and len(words) > 3)
    apart = not before.strip() and (not after.strip() or (not after.lstrip()[:1].islower() and not numbered))
    named = len(words) < 5 and re.search(r"[MG][/|][MGDE]", text) and not before.rstrip()[-1:].islower()
    return shaped and capital and not closed and bool(apart or named)


def _cells(line: str) -> str:
    held = marks.MATHS.sub(lambda x: x[0].replace("|", "\x16"), line.strip())
    return ROW + held.removeprefix("|").removesuffix("|").replace("|", CELL).replace("\x16", "|")


def _line(lines: list[str], place: int, plain: bool, in_table: bool) -> str:
    line, before, after = lines[place], lines[place - 1] if place else "", "".join(lines[place + 1 : place + 2])
    if not line.strip() or _RULE.fullmatch(line[:300]):
        return "" if in_table and line.strip() else BREAK
    if heading := re.match(r"\s{0,3}(#{1,6})\s*(?=\S)", line):
        return f"{HEADING}{len(heading[1])}{_unstressed(line[heading.end() :])}{BREAK}"
    text = _unstressed(line)
    ruled = _RULE.fullmatch(after[:300])
    if "|" in marks.prose(line) and (in_table or (ruled and "|" in after) or line.lstrip().startswith("|")):
        return _cells(text) + BREAK
    if "\t" in line.strip() and ("\t" in before.strip() or "\t" in after.strip()):
        return ROW + text.rstrip().replace("\t", CELL) + BREAK
    if ruled and len(after.strip()) > 2 and len(line) < 100 and not before.strip() and not _RELATION.search(line):
        return f"{HEADING}{1 if ruled[1] == '=' else 2}{text}{BREAK}"
    bold = re.fullmatch(r"\s*(\*\*|__)[^*=≈]{3,80}\1:?\s*", line)
    if bold or (plain and _is_title(text, before, after)):
        return f"{HEADING}{MINOR}{text}{BREAK}"
    if bullet := _BULLET.match(text):
        return ITEM + text[bullet.end() :]
    return text.lstrip(" >")


def marked(text: str, macros: Macros, plain: bool = False) -> str:
    """`plain` is for text without mark-up, whose headings are told by their shape."""
    if front := re.match(r"---\n(?:[\w-]+:.*\n)(?:.*\n){0,200}?(?:---|\.\.\.)\n", text):
        title = re.search(r"(?m)^title:(.*)", front[0])
        defined = "".join(re.findall(r"\\(?:re)?newcommand.*", front[0]))
        text = f"{defined}{f'<h1>{title[1]}</h1>' if title else ''}{newlines(front[0])}{text[front.end() :]}"
    lines = _spans(macros.expand(_FENCE.sub(_fenced, text))).split("\n")
    found: list[str] = []
    in_table = False
    for place in range(len(lines)):
        found.append(_line(lines, place, plain, in_table))
        in_table = found[-1].startswith(ROW) or (in_table and not found[-1])
    return "\n".join(found).replace(_HELD, "\n")
