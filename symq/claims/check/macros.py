"""Expanding an author's simple macros, without moving anything to another line."""

import re
from dataclasses import dataclass

from symq.claims.check.marks import FAULT, newlines
from symq.parse.limits import MAX_CHARACTERS

MAX_DEPTH = 20  # of macros within macros
MAX_STEPS = 2000  # expansions for one use of a macro
MAX_GROWTH = 20  # the expansions in a text may add up to this many times its length, and a megabyte

_DEFINERS = {
    "newcommand", "renewcommand", "providecommand", "DeclareRobustCommand", "DeclareMathOperator", "def", "gdef",
    "edef", "let", "NewDocumentCommand", "RenewDocumentCommand", "DeclarePairedDelimiter",
}  # fmt: skip
_COMMAND = re.compile(r"\\([A-Za-z]+|.)", re.DOTALL)
_NAME = re.compile(r"\*?\s*(?:\{\s*\\([A-Za-z@]+|.)\s*\}|\\([A-Za-z@]+|.))")
_TOKEN = re.compile(r"[ \t]*\n?[ \t]*(\\[A-Za-z]+|\\.|[^\s}$&])")
_OPTION = re.compile(r"\s*\[([^\]]{0,200})\]")
_BRACE = re.compile(r"\\.|[{}]", re.DOTALL)
# A macro that lays out the page, or that is a program, says nothing about a formula.
_LAYOUT = re.compile(r"@|\\(par|if[a-z]*|setlength|tikz|[sv]box|parbox|csname|expandafter|[a-z]*counter|def)(?![a-z])")
_STRUCTURAL = re.compile(r"(sub)*section|chapter|paragraph|item|begin|end|input|include|label|frac")


class _PastLimit(Exception):
    pass


@dataclass(frozen=True)
class _Macro:
    body: str
    count: int = 0
    default: str | None = None


def argument(text: str, start: int) -> tuple[str, int] | None:
    """The braced group or the single token at `start`, and where it ends."""
    token = _TOKEN.match(text, start)
    if not token or token[1] != "{":
        return (token[1], token.end()) if token else None
    depth = 0
    for brace in _BRACE.finditer(text, token.start(1), start + MAX_CHARACTERS):
        depth += {"{": 1, "}": -1}.get(brace[0], 0)
        if depth == 0:
            return text[token.end() : brace.start()], brace.end()
    return None


class Macros:
    """The macros defined so far in a document."""

    def __init__(self) -> None:
        self.known: dict[str, _Macro] = {}
        self.steps = self.room = 0

    def expand(self, text: str) -> str:
        r"""The text with its definitions taken in and its macros written out.

        >>> Macros().expand(r"\newcommand{\inv}[1]{\frac{1}{#1}}W = \inv\mu")
        'W = \\frac{1}{\\mu }'
        """
        self.room = MAX_GROWTH * len(text) + 10**6
        return self._expanded(text, 0)

    def _expanded(self, text: str, depth: int) -> str:
        parts: list[str] = []
        place = 0
        while match := _COMMAND.search(text, place):
            name, end, result = match[1], match.end(), match[0]
            if name in _DEFINERS and not depth:
                end = self._define(name, text, end)
                result = newlines(text[match.start() : end])
            elif name in self.known:
                result, end = self._use(name, text, end, depth)
                scripted = text[max(match.start() - 1, 0) : match.start()] in ("_", "^")
                result = f"{{{result}}}" if scripted else result
            before = text[place : match.start()]
            glued = not before and parts and result[:1].isalpha() and re.search(r"\\[A-Za-z]+$", parts[-1][-30:])
            parts += [before, f" {result}" if glued else result]
            place = end
        return "".join([*parts, text[place:]])

    def _use(self, name: str, text: str, start: int, depth: int) -> tuple[str, int]:
        macro, end = self.known[name], start
        values: list[str] = []
        if macro.default is not None:
            option = _OPTION.match(text, end)
            values, end = ([option[1]], option.end()) if option else ([macro.default], end)
        while len(values) < macro.count:
            if not (found := argument(text, end) if self.room > 0 else ("", end)):
                self.room -= min(len(text) - end, MAX_CHARACTERS)  # for the search, which found no closing brace
                return f"\\{name}", start
            values, end = [*values, found[0]], found[1]
        values = [f"{x} " if re.search(r"\\[A-Za-z]+$", x[-30:]) else x for x in values]
        self.steps = self.steps + 1 if depth else 0
        try:
            self.room -= len(macro.body) + macro.body.count("#") * max(map(len, values), default=0)
            if depth >= MAX_DEPTH or self.steps > MAX_STEPS or self.room < 0:
                raise _PastLimit
            body = re.sub(r"#([1-9])", lambda x: "".join(values[int(x[1]) - 1 : int(x[1])]), macro.body)
            result = self._expanded(body, depth + 1)
            if len(result) > MAX_CHARACTERS:
                raise _PastLimit
        except _PastLimit:
            if depth:
                raise
            result = f"{FAULT}the macro {name[:40]} uses itself, or expands past the limit{FAULT}"
        lines = newlines(text[start:end])
        result += " " * bool(text[end : end + 1].isalpha() and re.search(r"\\[A-Za-z]+$", result[-30:]))
        return result if newlines(result) == lines else result.replace("\n", " ") + lines.replace("\n", "{}\n"), end

    def _define(self, definer: str, text: str, start: int) -> int:
        """Take in a definition, and give its end."""
        if not (named := _NAME.match(text, start)):
            return start
        name, end, count, default = named[1] or named[2], named.end(), 0, None
        if definer.endswith("def") or definer == "let":
            pattern = re.compile(r"[^{\n]{0,40}(?=\{)" if definer != "let" else r"\s*=?").match(text, end)
            if not pattern or not re.fullmatch(r"(\s*#\d)*\s*=?", pattern[0]):
                return end
            count, end = pattern[0].count("#"), pattern.end()
        elif definer.endswith("DocumentCommand") and (kinds := argument(text, end)):
            count, end = kinds[0].count("m") if set(kinds[0]) <= set("m ") else -1, kinds[1]
        elif (option := _OPTION.match(text, end)) and re.fullmatch("[0-9]", option[1].strip()):
            count, end = int(option[1]), option.end()
            if option := _OPTION.match(text, end):
                default, end = option[1], option.end()
        if not (found := argument(text, end)):
            return end
        body, end = " ".join(found[0].split()), found[1]
        if definer == "DeclareMathOperator":
            body = rf"\operatorname{{{body}}}"
        elif definer == "DeclarePairedDelimiter" and (closer := argument(text, end)):
            body, count, end = f"{body} #1{closer[0]}", 1, closer[1]
        if count >= 0 and not _LAYOUT.search(body) and not _STRUCTURAL.fullmatch(name):
            alias = self.known.get(body[1:], _Macro(body)) if definer == "let" else _Macro(body, count, default)
            if definer != "providecommand" or name not in self.known:
                self.known[name] = alias
        return end
