"""Writing out an author's LaTeX macros, without moving anything to another line."""

import re
from dataclasses import dataclass
from functools import cache

from symq.claims.check.extract.pieces import newlines
from symq.parse import spellings
from symq.parse.lexing import closing_brace
from symq.parse.limits import MAX_CHARACTERS

MAX_DEPTH = 20  # of macros within macros
MAX_STEPS = 2000  # expansions for one use of a macro
MAX_GROWTH = 20  # the expansions in a text may add up to this many times its length, and a megabyte

_DEFINERS = {
    "newcommand", "renewcommand", "providecommand", "DeclareRobustCommand", "DeclareMathOperator", "def", "gdef",
    "edef", "let", "NewDocumentCommand", "RenewDocumentCommand", "DeclarePairedDelimiter", "newenvironment",
}  # fmt: skip
_COMMAND = re.compile(r"\\((?:begin|end)\{[A-Za-z]+\*?\}|[A-Za-z]+|.)", re.DOTALL)
_NAME = re.compile(r"\*?\s*(?:\{\s*\\([A-Za-z@]+|.)\s*\}|\\([A-Za-z@]+|.)|\{([A-Za-z]+\*?)\})")
_TOKEN = re.compile(r"[ \t]*\n?[ \t]*(\\[A-Za-z]+|\\.|[^\s}$&])")
_OPTION = re.compile(r"\s*\[([^\]]{0,200})\]")
# A macro that lays out the page, or that is a program, says nothing about a formula.
_LAYOUT = re.compile(r"@|\\(par|if[a-z]*|setlength|tikz|[sv]box|parbox|csname|expandafter|[a-z]*counter|def)(?![a-z])")
_STRUCTURAL = re.compile(r"(sub)*section|chapter|paragraph|item|begin|end|input|include|label|frac")
_OPENS_MATHS = re.compile(r"\$|\\\[|\\begin\{(?:equation|align|gather|eqnarray|multline|displaymath)")


class _RunawayMacro(Exception):
    """A macro uses itself, or expands past a limit."""


@dataclass(frozen=True)
class _Macro:
    """`default` is the value of its first argument, if that is optional."""

    body: str
    arguments: int = 0
    default: str | None = None


# The macros of the package siunitx that set a number with a unit of time.
_SIUNITX = {
    "SI": _Macro(r"#2\text{ #3}", 3, default=""), "si": _Macro(r"\text{ #2}", 2, default=""),
    "second": _Macro("s"), "minute": _Macro("min"), "hour": _Macro("h"), "milli": _Macro("m"), "per": _Macro("/"),
    "percent": _Macro(r"\%"),
}  # fmt: skip


def argument(text: str, start: int) -> tuple[str, int] | None:
    """The braced group or the single token at `start`, and where it ends."""
    token = _TOKEN.match(text, start)
    if not token:
        return None
    if token[1] != "{":
        return token[1], token.end()
    within_reach = text[token.start(1) : start + MAX_CHARACTERS]
    closing = closing_brace(within_reach, 0)
    return (within_reach[1:closing], token.end() + closing) if closing < len(within_reach) else None


def _ends_in_command(text: str) -> bool:
    """Whether a letter put after this text would become part of a command's name."""
    return bool(re.search(r"\\[A-Za-z]+$", text[-30:]))


@cache
def _is_standard(command: str) -> bool:
    """Whether symq's parser, LaTeX or one of its common packages defines a command of maths."""
    tables = (spellings.MARKS, spellings.IGNORED, spellings.SIZES, spellings.DROPPED, spellings.WRAPPERS)
    tables += (spellings.BRACES, spellings.FONTS, spellings.PROSE)  # type: ignore[assignment]
    if command in (r"\begin", r"\end") or any(command in table for table in tables):
        return True
    from latex2mathml import commands, symbols_parser

    names = [value for value in vars(commands).values() if isinstance(value, str)]
    return command in (*names, *commands.FUNCTIONS, *commands.LIMIT) or bool(symbols_parser.convert_symbol(command))


def unknown_macros(maths: str) -> tuple[str, ...]:
    r"""The commands in expanded maths that nothing defines.

    >>> unknown_macros(r"\int \load \, \frac{\rho}{\load}")
    ('\\load',)
    """
    commands = dict.fromkeys(re.findall(r"\\(?:[A-Za-z]+|.)", maths))
    return tuple(command for command in commands if command[1].isalpha() and not _is_standard(command))


class Macros:
    """The macros defined so far in a document. Those that are `runaway` were left as they were typed."""

    def __init__(self) -> None:
        self.runaway: set[str] = set()
        self._known = dict(_SIUNITX)
        self._steps = 0  # taken for the present use of a macro
        self._room = 0  # characters that may still be written

    def expand(self, text: str) -> str:
        r"""The text with its definitions taken in and its macros written out.

        >>> Macros().expand(r"\newcommand{\inv}[1]{\frac{1}{#1}}W = \inv\mu").strip()
        'W = \\frac{1}{\\mu }'
        """
        self._room = MAX_GROWTH * len(text) + 10**6
        return self._expanded(text, 0)

    def _expanded(self, text: str, depth: int) -> str:
        """The text with each known macro written out. Definitions are taken in only outside macros, at depth 0."""
        parts: list[str] = []
        done = 0
        for match in _COMMAND.finditer(text):
            name, start = match[1], match.start()
            if start < done:
                continue
            if name in _DEFINERS and depth == 0:
                end = self._define(name, text, match.end())
                result = " " + newlines(text[start:end])  # the space keeps the dollar signs around it apart
            elif name in self._known:
                result, end = self._use(name, text, match.end(), depth)
                if text[start - 1 : start] in ("_", "^"):
                    result = f"{{{result}}}"
            else:
                continue
            before = text[done:start]
            if result[:1].isalpha() and _ends_in_command(before or "".join(parts[-1:])):
                result = f" {result}"
            parts += [before, result]
            done = end
        return "".join([*parts, text[done:]])

    def _use(self, name: str, text: str, start: int, depth: int) -> tuple[str, int]:
        """What a macro stands for with the arguments at `start`, and where those end.

        A macro whose arguments are missing, or that expands past a limit, is left as its name. The result has as many
        newlines as the text it replaces, so that later lines keep their numbers.
        """
        found = self._arguments(self._known[name], text, start)
        if not found:
            return f"\\{name}", start
        values, end = found
        self._steps = self._steps + 1 if depth else 0
        try:
            result = self._substituted(self._known[name], values, depth)
        except _RunawayMacro:
            if depth:
                raise
            self.runaway.add(f"\\{name}")
            result = f"\\{name}"
        if text[end : end + 1].isalpha() and _ends_in_command(result):
            result += " "
        lines = text.count("\n", start, end)
        if result.count("\n") != lines:
            result = result.replace("\n", " ") + "{}\n" * lines
        return result, end

    def _arguments(self, macro: _Macro, text: str, start: int) -> tuple[list[str], int] | None:
        """The values of a macro's arguments, read from `start`, and the offset after them; None if one is missing.

        An optional first argument that is absent takes its default. A value that ends in a command gets a space, so
        that it cannot run into the letters after it.
        """
        values: list[str] = []
        end = start
        if macro.default is not None:
            option = _OPTION.match(text, end)
            values, end = ([option[1]], option.end()) if option else ([macro.default], end)
        while len(values) < macro.arguments and self._room > 0:
            found = argument(text, end)
            if not found:
                self._room -= min(len(text) - end, MAX_CHARACTERS)  # the cost of looking for a closing brace in vain
                return None
            values.append(found[0])
            end = found[1]
        return [f"{value} " if _ends_in_command(value) else value for value in values], end

    def _substituted(self, macro: _Macro, values: list[str], depth: int) -> str:
        """The macro's body with these values in place of #1, #2 and so on, and with the macros in it written out.

        It raises `_RunawayMacro` past the limits on depth, steps or length.
        """
        self._room -= len(macro.body) + macro.body.count("#") * max(map(len, values), default=0)
        if depth >= MAX_DEPTH or self._steps > MAX_STEPS or self._room < 0:
            raise _RunawayMacro
        by_number = {f"#{number}": value for number, value in enumerate(values, 1)}
        body = re.sub("#[1-9]", lambda parameter: by_number.get(parameter[0], ""), macro.body)
        result = self._expanded(body, depth + 1)
        if len(result) > MAX_CHARACTERS:
            raise _RunawayMacro
        return result

    def _define(self, definer: str, text: str, start: int) -> int:
        """Take in the definition whose name is at `start`, and give its end.

        `definer` is the command that makes it, such as "newcommand" or "def". A macro that only lays out the page, that
        redefines structure such as a section, or whose arguments are not understood is passed over.
        """
        named = _NAME.match(text, start)
        if not named:
            return start
        name = named[1] or named[2] or named[3]
        arguments, default, end = _signature(definer, text, named.end())
        found = argument(text, end)
        if not found:
            return end
        body, end = " ".join(found[0].split()), found[1]
        if definer == "DeclareMathOperator":
            body = rf"\operatorname{{{body}}}"
        elif definer == "DeclarePairedDelimiter" and (closer := argument(text, end)):
            body, arguments, end = f"{body} #1{closer[0]}", 1, closer[1]
        elif definer == "newenvironment":
            closer = argument(text, end)
            if not closer or not _OPENS_MATHS.search(body) or _LAYOUT.search(body):
                return closer[1] if closer else end
            self._known[f"end{{{name}}}"] = _Macro(" ".join(closer[0].split()))
            name, end = f"begin{{{name}}}", closer[1]
        is_kept = definer == "providecommand" and name in self._known
        if arguments is not None and not (is_kept or _LAYOUT.search(body) or _STRUCTURAL.fullmatch(name)):
            macro = _Macro(body, arguments, default)
            self._known[name] = self._known.get(body[1:], macro) if definer == "let" else macro
        return end


def _signature(definer: str, text: str, start: int) -> tuple[int | None, str | None, int]:
    """How many arguments a definition declares, the default of the first, and where its body begins.

    The number is None if the arguments are of a kind that is not understood, such as TeX's delimited ones.
    """
    if definer == "let":
        equals = re.compile(r"\s*=").match(text, start)
        return 0, None, equals.end() if equals else start
    if definer.endswith("def"):
        parameters = re.compile(r"[^{\n]{0,40}(?=\{)").match(text, start)
        if parameters and re.fullmatch(r"(\s*#\d)*\s*", parameters[0]):
            return parameters[0].count("#"), None, parameters.end()
        return None, None, parameters.end() if parameters else start
    if definer.endswith("DocumentCommand") and (kinds := argument(text, start)):
        return kinds[0].count("m") if set(kinds[0]) <= set("m ") else None, None, kinds[1]
    count = _OPTION.match(text, start)
    if not count or not re.fullmatch("[0-9]", count[1].strip()):
        return 0, None, start
    default = _OPTION.match(text, count.end())
    return int(count[1]), default[1] if default else None, (default or count).end()
