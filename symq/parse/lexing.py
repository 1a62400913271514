"""From text to tokens. Whatever only changes how a formula looks is dropped here."""

import re
import unicodedata
from typing import NamedTuple

from symq.parse import spellings
from symq.parse.limits import MAX_CHARACTERS, MAX_DEPTH, PastLimit
from symq.parse.spellings import LINKS, MARKS, WORDS
from symq.vocabulary.spellings import GREEK_NAMES, letter_name


class Token(NamedTuple):
    """`glued` says that no space comes before it. `rows` are those of a CASES token."""

    kind: str
    text: str
    start: int
    end: int
    glued: bool = False
    rows: tuple = ()


_RAISED = dict(zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ⁿⁱᵏᶜᴷᴺᵐˢᵗʲ", "0123456789+-()nikcKNmstj", strict=True))
_LOWERED = dict(zip("₀₁₂₃₄₅₆₇₈₉₊₋₍₎ₙᵢⱼₖₘₛₜₑₐᵣₚ", "0123456789+-()nijkmstearp", strict=True))
_LETTER = rf"(?![{''.join(_RAISED)}{''.join(_LOWERED)}ˆ½¼¾⅓⅔])[^\W\d_]"
_PIECE = re.compile(
    rf"""(?P<space>[\s\u200b-\u200d\u2060-\u2062\ufeff]+|\\\s)
    |(?P<tag>[0-9]+\.[0-9]+\.[0-9]+)
    |(?P<number>(?:[0-9]+(?:(?:\.|\{{,\}})[0-9]+)?|\.[0-9]+)(?:[eE][-+]?[0-9]+(?![0-9.]))?)
    |(?P<raised>[{"".join(_RAISED)}]+)|(?P<lowered>[{"".join(_LOWERED)}]+)
    |(?P<word>[A-Za-z]+(?![à-ÿ])|(?:[A-Za-zÀ-ÖØ-öø-ž]{{2,}}|[\u0400-\u04ff]+|[\u3040-\u9fff\uac00-\ud7af]+))
    |(?P<mark>\\not\s*=|\\[A-Za-z]+|\\.|-+>|<=>|==?>|[<>=~:]=|<>|\*\*|\.\.\.+|···|.)""",
    re.VERBOSE | re.DOTALL,
)
_GREEK_WITHIN = "lambda|rho|theta|sigma|alpha|beta|gamma|tau|psi"
_VULGAR = {"½": "12", "¼": "14", "¾": "34", "⅓": "13", "⅔": "23"}
_OPERAND_ENDS = ("NUM", "NAME", "CLOSE", "BANG", "PRIME", "PERCENT")
_COMBINING = {"\u0304": "bar", "\u0305": "bar", "\u0302": "hat", "\u0303": "tilde"}


def is_latex(text: str) -> bool:
    return bool(re.search(r"\\[A-Za-z]", text))


def closing_brace(text: str, start: int) -> int:
    """The offset of the brace that closes the one at `start`, or the length of the text."""
    depth = 0
    for match in re.compile(r"\\.|[{}]", re.DOTALL).finditer(text, start):
        depth += {"{": 1, "}": -1}.get(match[0], 0)
        if depth == 0:
            return match.start()
    return len(text)


class _Lexer:
    def __init__(self, text: str, decimal_comma: bool) -> None:
        self.text, self.latex, self.decimal_comma = text, is_latex(text), decimal_comma
        self.tokens: list[Token] = []
        self.place = self.start = 0
        self.glued = False
        self.skips: dict[int, int] = {}  # the closing braces of wrappers, and where to go on from
        self.open: list[bool] = []  # for each open bracket, whether it lies within a script
        self.owed: list[list[int]] = []  # the depth of each unfinished \frac, and the arguments that it lacks

    def run(self) -> list[Token]:
        while self.place < len(self.text):
            if self.place in self.skips:
                self.place = self.skips.pop(self.place)
                continue
            match = _PIECE.match(self.text, self.place)
            assert match and match.lastgroup
            self.start, self.place = match.span()
            getattr(self, f"_{match.lastgroup}")(match[0])
        return self.tokens

    def last(self, back: int = 1) -> str:
        return self.tokens[-back].kind if len(self.tokens) >= back else ""

    def ahead(self, pattern: str) -> re.Match[str] | None:
        return re.compile(pattern).match(self.text, self.place)

    def skip(self, pattern: str) -> None:
        if match := self.ahead(pattern):
            self.place = match.end()

    @property
    def in_script(self) -> bool:
        return self.last() in ("SUB", "POW") or any(self.open[-1:])

    @property
    def in_fraction(self) -> bool:
        return bool(self.owed) and self.owed[-1][0] == len(self.open)

    def emit(self, kind: str, text: str) -> None:
        if self.in_fraction:
            self.owed[-1][1] -= 1
            if not self.owed[-1][1]:
                self.owed.pop()
        if kind == "FRAC":
            self.owed.append([len(self.open), 2])
        elif kind in ("OPEN", "BEGIN"):
            self.open.append(self.in_script)
            if len(self.open) > MAX_DEPTH:
                raise PastLimit(f"brackets are nested more than {MAX_DEPTH} deep", self.start)
        elif kind in ("CLOSE", "END") and self.open:
            self.open.pop()
        self.tokens.append(Token(kind, text, self.start, self.place, self.glued))
        self.glued = True

    def argument(self) -> tuple[int, int] | None:
        """The offsets of the two braces that come next."""
        match = self.ahead(r"\*?\s*\{")
        return (match.end() - 1, closing_brace(self.text, match.end() - 1)) if match else None

    def _space(self, text: str) -> None:
        after_command = re.search(r"\\[A-Za-z]+$", self.text[max(self.start - 12, 0) : self.start])
        if not self.latex and ("\n" in text or "\t" in text or len(text) > 2) and not self.open:
            self.emit("GAP", " ")
        self.glued = self.glued and bool(after_command) and self.last() == "OPERATOR"

    def _tag(self, text: str) -> None:
        self.emit("TEXT", text)

    def _number(self, text: str) -> None:
        if self.in_fraction and text[0].isdigit():
            text, self.place = text[0], self.start + 1
        elif self.last() == "SUB" or (self.last() == "POW" and "e" in text):
            text = re.split(r"(?<=\d)\D", text)[0]
            self.place = self.start + len(text)
        elif text.isdigit() and self.glued and self.last() == "NAME" and self.last(2) not in ("SUB", "POW"):
            if self.text[self.tokens[-1].start] != "\\" and not self.in_script:  # P0 is P_0
                self.emit("SUB", "_")
        elif text.isdigit():
            text = self._with_commas(text)
        self.emit("NUM", text.replace("{,}", "."))

    def _with_commas(self, text: str) -> str:
        """A number that goes on after a comma, unless the comma is that of a list."""
        listed = self.last() == "COMMA" and self.glued
        if (
            not self.decimal_comma
            and not self.open
            and text != "0"
            and (more := self.ahead(r"(,\d{3})+(\.\d+)?(?!\d)"))
        ):
            self.place = more.end()
            return text + more[0].replace(",", "")
        more = self.ahead(r",(\d+)(?!\d|\.\d|\s*,\s*(?:\d|\.\.|…|\\[lc]?dots))")
        if more and not listed and (self.decimal_comma or (text == "0" and len(more[1]) > 1)):
            self.place = more.end()
            return f"{text}.{more[1]}"
        return text

    def _script(self, kind: str, text: str) -> None:
        self.emit(kind, "")
        self.emit("OPEN", "{")
        for piece in re.findall(r"\d+|.", text):
            self.emit(*MARKS.get(piece, ("NUM" if piece.isdigit() else "NAME", piece)))
        self.emit("CLOSE", "}")

    def _raised(self, text: str) -> None:
        self._script("POW", "".join(map(_RAISED.__getitem__, text)))

    def _lowered(self, text: str) -> None:
        self._script("SUB", "".join(map(_LOWERED.__getitem__, text)))

    def _word(self, text: str) -> None:
        alone = not self.in_script and not (self.glued and self.last() in _OPERAND_ENDS) and not self.ahead(r"[_^]")
        if text in LINKS and alone:
            self.emit("TEXT", text)
        elif text == "to" and self.open and not self.glued:
            self.emit("COMMA", ",")
        elif (
            text == "x"
            and not self.ahead(" +(with|if|for|and)\\b")
            and not self.glued
            and self.last() in _OPERAND_ENDS
            and self.ahead(r" +[\w(\[]")
            and not self.latex
        ):
            self.emit("MUL", "*")
        elif text in WORDS and not (self.last() == "SUB" and WORDS[text][0] != "NAME"):
            self.emit(*WORDS[text])
        elif not text.isascii():
            self.emit("NAME" if self.open or self.in_script else "TEXT", text)
        elif (
            text in GREEK_NAMES
            and (len(text) > 2 or not self.latex)
            or re.fullmatch("[A-Za-z][a-z]{3,}|(?<=_)[a-z]{3}", text)
            and not re.search(_GREEK_WITHIN, text)
            or self.last() == "SUB"
            and re.fullmatch("[a-z]{3}", text)
            and not self.latex
        ):
            self.emit("NAME", text)
        else:
            first = re.match(rf"{_GREEK_WITHIN}|(?:exp|ln)$|{'' if self.latex else 'mu|lam|'}.", text)
            assert first
            self.place = self.start + first.end()
            self.emit(*WORDS.get(first[0], ("NAME", first[0])))

    def _mark(self, text: str) -> None:
        text = re.sub(r"\s", "", text)
        text = "..." if text.startswith("...") else "=>" if text.startswith("--") else text
        if text in spellings.IGNORED:
            self.glued = False
        elif text in spellings.SIZES:
            if self.ahead(r"\s*\."):
                self.skip(r"\s*\.")
                if "right" in text:
                    self.emit("CLOSE", ".")
        elif text == "!" and self.ahead("=(?!=)") and not self.glued:
            self.place += 1
            self.emit("REL", "!=")
        elif text in ("Π", r"\Pi") and self.ahead(r"\s*(\\limits)?(_\{[^{}]*=|\(\w ?=)"):
            self.emit("BIG", "prod")
        elif text in MARKS:
            self.emit(*MARKS[text])
            if self.last() == "ROW":
                self.skip(r"\*?\s*\[\s*-?[\d.]+\s*[a-z]{2}\s*\]")
        elif text in _VULGAR:
            for token in (("FRAC", "frac"), *(("NUM", digit) for digit in _VULGAR[text])):
                self.emit(*token)
        elif text in _COMBINING and self.last() == "NAME":
            name = self.tokens.pop()
            self.tokens += [name._replace(kind="ACCENT", text=_COMBINING[text]), name._replace(end=self.place)]
        elif text.startswith("\\") and text[1:].isalpha():
            self._command(text)
        elif re.fullmatch(_LETTER, text):
            base, *accents = list(unicodedata.normalize("NFD", text))
            if accents and accents[0] == "\u0304":
                self.emit("ACCENT", "bar")
            self.emit("NAME", letter_name(base if accents == ["\u0304"] else text))
        else:
            self.emit("UNKNOWN", text)

    def _command(self, command: str) -> None:
        braces = self.argument()
        inside = self.text[braces[0] + 1 : braces[1]] if braces else ""
        if command in spellings.FONTS and not braces:
            return
        if not braces:
            known = command[1:] not in ("int", "lim", "partial", "pm", "mp", "cup", "cap", "begin", "end", "sup", "inf")
            self.emit("NAME" if known else "UNKNOWN", command[1:] if known else command)
        elif command in (r"\begin", r"\end"):
            self.place = braces[1] + 1
            self.emit(command[1:].upper(), inside.rstrip("*"))
            if self.last() == "BEGIN" and inside.startswith(("array", "alignat", "alignedat")):
                self.place = (self.argument() or (0, self.place - 1))[1] + 1
        elif command in spellings.DROPPED or command == r"\hspace":
            self.place = braces[1] + 1
            if command == r"\hspace":
                self.emit("GAP", " ")
            elif command != r"\color" and command.endswith(("set", "rel")) and (shown := self.argument()):
                self._unwrap(*shown)
        elif command in spellings.WRAPPERS:
            self._unwrap(*braces)
        elif command in spellings.BRACES:
            self.place = braces[0]
            if label := re.compile(r"\s*[_^]\s*(\{|\\?\w)").match(self.text, braces[1] + 1):
                end = closing_brace(self.text, label.end() - 1) + 1 if label[1] == "{" else label.end()
                self.skips[braces[1] + 1] = end
        elif command in spellings.FONTS or command in spellings.PROSE:
            self._styled(command, inside, *braces)
        else:
            self.emit("NAME", command[1:])

    def _unwrap(self, opening: int, closing: int) -> None:
        if self.last() in ("SUB", "POW", "ACCENT") or self.in_fraction:
            self.place = opening
        else:
            self.place, self.skips[closing] = opening + 1, closing + 1

    def _styled(self, command: str, inside: str, opening: int, closing: int) -> None:
        """A word in another font is a name, a function or prose."""
        word, prose = inside.strip(), command in spellings.PROSE
        if prose and "$" in inside:
            self.emit("TEXT", inside.partition("$")[0].strip())
            self.place, self.skips[closing] = opening + 1 + inside.index("$"), closing + 1
            return None
        if re.fullmatch(r"[^\W\d]?[\d.]*", word) and word == inside and not (prose and self.last() == "NUM"):
            return self._unwrap(opening, closing)
        if not prose and re.search(r"[\\_^+=(]", re.sub(r"\\[,; ]", "", word)) and word != r"\mathbb{V}ar":
            return self._unwrap(opening, closing)
        self.place, word = closing + 1, "Var" if word == r"\mathbb{V}ar" else word
        nested = len(self.open) > sum(token.kind == "BEGIN" for token in self.tokens) - sum(
            token.kind == "END" for token in self.tokens
        )
        linking = word.lower().split()[:1] and word.lower().split()[0].strip(",") in LINKS
        if word in WORDS and not self.in_script:
            self.emit(*WORDS[word])
        elif self.in_script or (not linking and self.last() != "NUM" and word and (nested or not prose)):
            self.emit("NAME", re.sub(r"\\.|[\s{}]", "", word))
        elif word:
            self.emit("TEXT", word)
        return None


def tokens(text: str, decimal_comma: bool = False) -> list[Token]:
    r"""
    >>> [token.text for token in tokens(r"\left( P₀ \cdot rho \right)")]
    ['(', 'P', '', '{', '0', '}', '*', 'rho', ')']
    """
    if len(text) > MAX_CHARACTERS:
        raise PastLimit(f"a formula may have at most {MAX_CHARACTERS:,} characters", MAX_CHARACTERS)
    return _Lexer(text, decimal_comma).run()
