"""From text to tokens. Whatever only changes how a formula looks is dropped here."""

import re
import unicodedata
from dataclasses import dataclass
from typing import NamedTuple

from symq.parse import spellings
from symq.parse.limits import MAX_CHARACTERS, MAX_DEPTH, PastLimit
from symq.parse.spellings import CALLED, LINKS, LOWERED, MARKS, RAISED, WORDS
from symq.vocabulary.spellings import GREEK_NAMES, letter_name


class Token(NamedTuple):
    """`glued` says that no space comes before it. `rows` are those of a CASES token."""

    kind: str
    text: str
    start: int
    end: int
    glued: bool = False
    rows: tuple = ()


_LETTER = rf"(?![{''.join(RAISED)}{''.join(LOWERED)}ˆ½¼¾⅓⅔])[^\W\d_]"
_CALLED_WORD = "|".join(map(re.escape, sorted(CALLED, key=len, reverse=True)))
_QUEUE = r"(?:GI|[MGD])/(?:GI|[MGD]|E_?[a-z0-9])(?:/(?:[A-Za-z]|[0-9]+|∞|\\infty)){1,3}"  # in Kendall's notation
# The text is cut into these pieces, and each goes to the lexer's method of the same name.
_PIECE = re.compile(
    rf"""(?P<space>[\s\u200b-\u200d\u2060-\u2062\ufeff]+|\\\s)
    |(?P<label>\(\\?\#eq:[^()\s]*\))
    |(?P<section_number>[0-9]+\.[0-9]+\.[0-9]+)
    |(?P<queue>(?<=[{{(,]){_QUEUE}(?=[}})]))
    |(?P<number>(?:[0-9]+(?:(?:\.|\{{,\}})[0-9]+)?|\.[0-9]+)(?:[eE][-+]?[0-9]+(?![0-9.]))?)
    |(?P<raised>[{"".join(RAISED)}]+)|(?P<lowered>[{"".join(LOWERED)}]+)
    |(?P<module>(?:math|np|numpy|Math)\.(?=[a-z]+\())
    |(?P<called>(?<![A-Za-z_])(?:{_CALLED_WORD})(?=\(|\\left\())
    |(?P<word>[A-Za-z]+(?![à-ÿ])|(?:[A-Za-zÀ-ÖØ-öø-ž]{{2,}}|[\u0400-\u04ff]+|[\u3040-\u9fff\uac00-\ud7af]+))
    |(?P<mark>\\not\s*=|\\[A-Za-z]+|\\.|-+>|<=>|==?>|[<>=~:]=|=:|<>|\*\*|\.\.\.+|\.\.(?=\w)|···|.)""",
    re.VERBOSE | re.DOTALL,
)
_GREEK_WITHIN = "lambda|rho|theta|sigma|alpha|beta|gamma|tau|psi"  # found even inside a run of letters
_OPERAND_ENDS = ("NUM", "NAME", "CLOSE", "BANG", "PRIME", "PERCENT")
_SCRIPT_MARKS = ("SUB", "POW")
_MACRON = "\u0304"


def is_latex(text: str) -> bool:
    """Whether the text has a LaTeX command in it."""
    return bool(re.search(r"\\[A-Za-z]", text))


def closing_brace(text: str, start: int) -> int:
    """The offset of the brace that closes the one at `start`, or the length of the text."""
    depth = 0
    for match in re.compile(r"\\.|[{}]", re.DOTALL).finditer(text, start):
        depth += {"{": 1, "}": -1}.get(match[0], 0)
        if depth == 0:
            return match.start()
    return len(text)


@dataclass
class _UnfinishedFraction:
    r"""A `\frac` whose arguments have not both been seen. They are at this depth of brackets."""

    depth: int
    arguments_missing: int = 2


class _Lexer:
    """Goes through the text once. The piece in hand runs from `start` to `place`."""

    def __init__(self, text: str, decimal_comma: bool) -> None:
        self.text = text
        self.latex = is_latex(text)
        self.decimal_comma = decimal_comma
        self.tokens: list[Token] = []
        self.start = 0
        self.place = 0
        self.glued = False  # whether the next token follows the last with no space between
        self.skips: dict[int, int] = {}  # where text that is to be passed over starts, and where it ends
        self.open_brackets: list[bool] = []  # for each, whether it lies within a script
        self.fractions: list[_UnfinishedFraction] = []
        self.lefts: list[int | None] = []  # for each open \left, the number of tokens before it if it is `\left.`

    def run(self) -> list[Token]:
        """All the tokens. Each piece of text goes to the method that is named after its group in `_PIECE`."""
        while self.place < len(self.text):
            if self.place in self.skips:
                self.place = self.skips.pop(self.place)
                continue
            match = _PIECE.match(self.text, self.place)
            assert match and match.lastgroup
            self.start, self.place = match.span()
            getattr(self, f"_{match.lastgroup}")(match[0])
        return self.tokens

    def last_kind(self, back: int = 1) -> str:
        """The kind of the last token, or of the one so many `back` from the end. It is empty if there is none."""
        return self.tokens[-back].kind if len(self.tokens) >= back else ""

    def ahead(self, pattern: str) -> re.Match[str] | None:
        """The match of a pattern at the text that comes next, which is not consumed."""
        return re.compile(pattern).match(self.text, self.place)

    def skip(self, pattern: str) -> bool:
        """Pass over the pattern if it comes next, and say whether it did."""
        if match := self.ahead(pattern):
            self.place = match.end()
        return bool(match)

    @property
    def in_script(self) -> bool:
        """Whether the next token is within a subscript or a superscript."""
        return self.last_kind() in _SCRIPT_MARKS or any(self.open_brackets[-1:])

    @property
    def in_fraction(self) -> bool:
        r"""Whether the next token is an argument of a `\frac` by itself, as each digit of `\frac12` is."""
        return bool(self.fractions) and self.fractions[-1].depth == len(self.open_brackets)

    def emit(self, kind: str, text: str) -> None:
        """Add a token for the current piece of text, and keep count of the open brackets and fractions."""
        if self.in_fraction:
            self.fractions[-1].arguments_missing -= 1
            if not self.fractions[-1].arguments_missing:
                self.fractions.pop()
        if kind == "FRAC":
            self.fractions.append(_UnfinishedFraction(len(self.open_brackets)))
        elif kind in ("OPEN", "BEGIN"):
            self.open_brackets.append(self.in_script)
            if len(self.open_brackets) > MAX_DEPTH:
                raise PastLimit(f"brackets are nested more than {MAX_DEPTH} deep", self.start)
        elif kind in ("CLOSE", "END") and self.open_brackets:
            self.open_brackets.pop()
        self.tokens.append(Token(kind, text, self.start, self.place, self.glued))
        self.glued = True

    def next_braces(self) -> tuple[int, int] | None:
        """The offsets of the two braces of the argument that comes next."""
        match = self.ahead(r"\*?\s*\{")
        return (match.end() - 1, closing_brace(self.text, match.end() - 1)) if match else None

    # One method for each kind of piece.

    def _space(self, text: str) -> None:
        """White space parts two tokens. In plain text, a wide space outside brackets is also a token, a gap."""
        is_wide = "\n" in text or "\t" in text or len(text) > 2
        if is_wide and not self.latex and not self.open_brackets:
            self.emit("GAP", " ")
        ends_command = re.search(r"\\[A-Za-z]+$", self.text[max(self.start - 12, 0) : self.start])
        self.glued = self.glued and bool(ends_command) and self.last_kind() == "OPERATOR"  # as in \E S

    def _label(self, text: str) -> None:
        r"""R Markdown's `(\#eq:name)` says nothing."""

    def _section_number(self, text: str) -> None:
        """A number such as 2.3.1 is a reference and no value, so it is emitted as prose."""
        self.emit("TEXT", text)

    def _queue(self, text: str) -> None:
        """Emit the name of a queue where it may label a symbol, as in `W_{M/M/1}` and `W(M/M/1)`."""
        is_argument = self.last_kind() == "OPEN" and self.tokens[-1].text == "(" and self.tokens[-1].glued
        if self.in_script or is_argument:
            self.emit("QUEUE", text.replace(r"\infty", "inf").replace("∞", "inf").replace("_", ""))
        else:  # it is a quotient
            self.place = self.start + 1
            self.emit("NAME", text[0])

    def _module(self, text: str) -> None:
        """The `math.` of `math.exp(x)` says nothing."""

    def _called(self, text: str) -> None:
        """Emit a word that is a function only because a bracket follows it, such as a spreadsheet's POWER."""
        self.emit(*CALLED[text])

    def _number(self, text: str) -> None:
        r"""Emit a number. It is one digit in \frac12, and a subscript where it is run on to a name."""
        last = self.last_kind()
        if self.in_fraction and text[0].isdigit():
            text = text[0]
            self.place = self.start + 1
        elif last == "SUB" or (last == "POW" and "e" in text):  # x_1.5 and x^2e^y end with their digits
            text = re.split(r"(?<=\d)\D", text)[0]
            self.place = self.start + len(text)
        elif text.isdigit() and self.glued and last == "NAME" and self.last_kind(2) not in _SCRIPT_MARKS:
            if self.text[self.tokens[-1].start] != "\\" and not self.in_script:  # P0 is P_0
                self.emit("SUB", "_")
        elif text == "0" and self.skip(r"[.,]\(\d+\)"):
            self.emit("UNKNOWN", "a repeating decimal")
            return
        elif self._is_times_power_of_ten(text):
            if text != ".10":
                self.emit("NUM", text.removesuffix(".10"))
            self.emit("MUL", "*")
            text = "10"
        elif text.isdigit():
            text = self._with_decimal_comma(self._with_thousands(text))
        self.emit("NUM", text.replace("{,}", "."))

    def _is_times_power_of_ten(self, number: str) -> bool:
        """Whether the point in a number multiplies, as in `5.10^3` and `2,5.10^-3`. It does not in `1.10^2`."""
        whole, _, decimals = number.partition(".")
        if decimals != "10" or whole == "0" or (not whole and self.last_kind() != "NUM"):
            return False
        return bool(self.ahead(r"\^\{?[-−]|⁻" if whole == "1" else r"[\^⁻²³⁴-⁹]"))

    def _with_thousands(self, digits: str) -> str:
        r"""The number that starts with these digits, with the groups of three that follow, as in `1,000` and `1\,000`.

        The lexer moves past what it takes. A comma parts thousands only where it cannot part the items of a list.
        """
        if digits == "0" or len(digits) > 3 or self.last_kind() == "POW":
            return digits
        separator = r"\\[, ]|[~ \u00a0\u202f]"
        if not self.decimal_comma and self.ahead(",") and not self._may_be_in_list():
            separator += "|,"
        groups = self.ahead(rf"((?:{separator})\d{{3}})+(?P<decimals>(\.|\{{,\}})\d+)?(?!\d)")
        if not groups:
            return digits
        self.place = groups.end()
        decimals = groups["decimals"] or ""
        return digits + re.sub(r"\D", "", groups[0].removesuffix(decimals)) + decimals

    def _may_be_in_list(self) -> bool:
        """Whether the innermost open bracket may hold a list, as those of `x_{1,200}` and `B(2,100)` do.

        The braces of a fraction cannot, and nor can a round bracket after a sign of arithmetic.
        """
        depth = 0
        for place in range(len(self.tokens) - 1, -1, -1) if self.open_brackets else ():
            depth += {"OPEN": -1, "CLOSE": 1}.get(self.tokens[place].kind, 0)
            if depth < 0:
                before = self.tokens[place - 1].kind if place else ""
                only_groups = ("FRAC", "CLOSE") if self.tokens[place].text == "{" else ("ADD", "MUL", "DIV")
                return self.in_script or before not in only_groups
        return bool(self.open_brackets)

    def _with_decimal_comma(self, digits: str) -> str:
        """The number that starts with these digits, with the decimals after a comma: `0,25` gives "0.25".

        The lexer moves past what it takes. A comma that separates the items of a list is left alone.
        """
        is_in_list = self.last_kind() == "COMMA" and self.glued
        decimals = self.ahead(r",(\d+)(?!\d|\.(?!10[\^⁻])\d|\s*,\s*(?:\d|\.\.|…|\\[lc]?dots))")
        if not decimals or is_in_list or not digits.isdigit():
            return digits
        if self.decimal_comma or (digits == "0" and len(decimals[1]) > 1):
            self.place = decimals.end()
            return f"{digits}.{decimals[1]}"
        return digits

    def _raised(self, text: str) -> None:
        self._script("POW", "".join(RAISED[character] for character in text))

    def _lowered(self, text: str) -> None:
        self._script("SUB", "".join(LOWERED[character] for character in text))

    def _script(self, kind: str, text: str) -> None:
        """Emit Unicode raised or lowered characters as `^{text}` or `_{text}`. `kind` is "POW" or "SUB"."""
        self.emit(kind, "")
        self.emit("OPEN", "{")
        for piece in re.findall(r"\d+|.", text):
            self.emit(*MARKS.get(piece, ("NUM" if piece.isdigit() else "NAME", piece)))
        self.emit("CLOSE", "}")

    def _word(self, text: str) -> None:
        """Emit a run of letters: a linking word, an operator in words, one name, or the first factor of a product."""
        follows_operand = self.last_kind() in _OPERAND_ENDS
        stands_alone = not self.in_script and not (self.glued and follows_operand) and not self.ahead(r"[_^]")
        if text in LINKS and stands_alone:
            self.emit("TEXT", text)
        elif text == "to" and self.open_brackets and not self.glued:
            self.emit("COMMA", ",")
        elif text == "in" and self.open_brackets and self.ahead(r" \(0, ?1\)"):
            self.emit("REL", "in")
        elif text == "x" and follows_operand and self._is_times_sign():
            self.emit("MUL", "*")
        elif text in WORDS and (self.last_kind() != "SUB" or WORDS[text][0] == "NAME"):
            self.emit(*WORDS[text])
        elif not text.isascii():
            self.emit("NAME" if self.open_brackets or self.in_script else "TEXT", text)
        elif self._is_one_name(text):
            self.emit("NAME", text)
        else:  # a run of letters is a product: take its first, and come back for the rest
            plain_greek = "" if self.latex else "mu|lam|"
            first = re.match(rf"{_GREEK_WITHIN}|(?:exp|ln)$|{plain_greek}.", text)
            assert first
            self.place = self.start + first.end()
            self.emit(*WORDS.get(first[0], ("NAME", first[0])))

    def _is_times_sign(self) -> bool:
        """Whether an x after an operand is the one of `3 x 4`."""
        before_operand = self.ahead(r" +[\w(\[]") and not self.ahead(r" +(with|if|for|and|d[a-z])\b")
        return not self.latex and not self.glued and bool(before_operand)

    def _is_one_name(self, word: str) -> bool:
        """Whether a run of letters is a Greek letter or a word, and not a product of single letters."""
        if word in GREEK_NAMES and (len(word) > 2 or not self.latex):
            return True
        if re.fullmatch("[A-Za-z][a-z]{3,}", word) and not re.search(_GREEK_WITHIN, word) and word != "dlam":
            return True
        return self.last_kind() == "SUB" and not self.latex and bool(re.fullmatch("[a-z]{3}", word))

    def _mark(self, text: str) -> None:
        """Emit the tokens for a sign or a LaTeX command."""
        text = re.sub(r"\s", "", text)
        if text.startswith(".."):
            text = "..."
        elif text.startswith("--"):
            text = "=>"
        if text in spellings.IGNORED:
            self.glued = False
        elif text in spellings.SIZES:
            self._sized_bracket(text)
        elif text == "!" and not self.glued and self.skip("=(?!=)"):
            self.emit("REL", "!=")
        elif text in ("Π", r"\Pi") and self.ahead(r"\s*(\\limits)?(_\{[^{}]*=|\(\w ?=)"):
            self.emit("BIG", "prod")
        elif text in MARKS:
            self.emit(*MARKS[text])
            if self.last_kind() == "ROW":
                self.skip(r"\*?\s*\[\s*-?[\d.]+\s*[a-z]{2}\s*\]")  # the height in \\[2ex]
        elif text in spellings.VULGAR_FRACTIONS:
            self.emit("FRAC", "frac")
            for digit in spellings.VULGAR_FRACTIONS[text]:
                self.emit("NUM", digit)
        elif text in spellings.COMBINING_ACCENTS and self.last_kind() == "NAME":
            name = self.tokens.pop()
            self.tokens.append(name._replace(kind="ACCENT", text=spellings.COMBINING_ACCENTS[text]))
            self.tokens.append(name._replace(end=self.place))
        elif text.startswith("\\") and text[1:].isalpha():
            self._command(text)
        elif re.fullmatch(_LETTER, text):
            self._letter(text)
        else:
            self.emit("UNKNOWN", text)

    def _letter(self, text: str) -> None:
        """Emit a single Unicode letter as a name, after a bar accent if it has a macron."""
        base, *accents = list(unicodedata.normalize("NFD", text))
        if accents[:1] == [_MACRON]:
            self.emit("ACCENT", "bar")
        self.emit("NAME", letter_name(base if accents == [_MACRON] else text))

    def _sized_bracket(self, command: str) -> None:
        r"""The size of a bracket is dropped. Only the invisible brackets, `\left.` and `\right.`, matter."""
        is_invisible = self.skip(r"\s*\.")
        if "left" in command:
            self.lefts.append(len(self.tokens) if is_invisible else None)
        elif "right" in command:
            opened_at = self.lefts.pop() if self.lefts else None
            if is_invisible:
                self.emit("CLOSE", ".")
            elif opened_at is not None and opened_at < len(self.tokens) and self.ahead(r"\s*(\||\\r?vert)\s*[_^]"):
                # In `\left. a + b \right|_{z=1}` the bar applies to all that lies between.
                self.tokens.insert(opened_at, self.tokens[opened_at]._replace(kind="OPEN", text="{"))
                self.tokens.append(Token("CLOSE", "}", self.start, self.place))

    def _command(self, command: str) -> None:
        """Handle a LaTeX command that is not a plain sign: an environment, a font, a label and the like.

        A command that is not known becomes a name, as a user's macro for a symbol should.
        """
        braces = self.next_braces()
        if not braces:
            if command in spellings.NOT_READ:
                self.emit("UNKNOWN", command)
            elif command not in spellings.FONTS and command not in spellings.WRAPPERS:
                self.emit("NAME", command[1:])
            return
        opening, closing = braces
        if command in (r"\begin", r"\end"):
            self._environment(command, opening, closing)
        elif command == r"\hspace":
            self.place = closing + 1
            self.emit("GAP", " ")
        elif command in spellings.DROPPED:
            self.place = closing + 1
            if command.endswith(("set", "rel")) and (shown := self.next_braces()):  # \overset{def}{=} is =
                self._unwrap(*shown)
        elif command in spellings.WRAPPERS:
            self._unwrap(opening, closing)
        elif command in spellings.BRACES:
            self._labelled_brace(opening, closing)
        elif command in spellings.FONTS or command in spellings.PROSE:
            self._styled(command in spellings.PROSE, opening, closing)
        else:
            self.emit("NAME", command[1:])

    def _environment(self, command: str, opening: int, closing: int) -> None:
        r"""Emit a \begin or an \end, whose name lies between two braces, and pass over an array's columns."""
        name = self.text[opening + 1 : closing]
        self.place = closing + 1
        self.emit(command[1:].upper(), name.rstrip("*"))
        has_columns = command == r"\begin" and name.startswith(("array", "alignat", "alignedat"))
        if has_columns and (columns := self.next_braces()):
            self.place = columns[1] + 1

    def _labelled_brace(self, opening: int, closing: int) -> None:
        r"""`\underbrace{x}_{label}` is `{x}`."""
        self.place = opening
        if label := re.compile(r"\s*[_^]\s*(\{|\\?\w)").match(self.text, closing + 1):
            end = closing_brace(self.text, label.end() - 1) + 1 if label[1] == "{" else label.end()
            self.skips[closing + 1] = end

    def _unwrap(self, opening: int, closing: int) -> None:
        """Go on lexing inside the braces at these offsets, and drop the braces themselves.

        They are kept after `^`, `_` or an accent, and in a fraction, where they group their contents as one argument.
        """
        if self.last_kind() in (*_SCRIPT_MARKS, "ACCENT") or self.in_fraction:
            self.place = opening
        else:
            self.place = opening + 1
            self.skips[closing] = closing + 1

    def _styled(self, is_prose: bool, opening: int, closing: int) -> None:
        r"""Lex the argument of a font command such as `\mathrm{..}`, which lies between braces at these offsets.

        It may be ordinary maths, a function, one name, or prose. `is_prose` says that the command is one like `\text`.
        """
        inside = self.text[opening + 1 : closing]
        word = inside.strip()
        if is_prose and "$" in inside:  # the prose ends where the maths within it begins
            self.emit("TEXT", inside.partition("$")[0].strip())
            self.place = opening + 1 + inside.index("$")
            self.skips[closing] = closing + 1
            return
        if word == r"\mathbb{V}ar":
            word = "Var"
        may_be_unit = is_prose and self.last_kind() == "NUM" and word != "d"
        is_letter_or_number = word == inside and re.fullmatch(r"[^\W\d]?[\d.]*", word) and not may_be_unit
        is_maths = not is_prose and re.search(r"[\\_^+=(]", re.sub(r"\\[,; ]", "", word))
        is_differential = re.fullmatch("d[txuy]", word) and any(token.text == "int" for token in self.tokens)
        is_result = self.last_kind() == "REL" and re.fullmatch(r"[\d.,]+ ?(\\%|[^\W\d_]+)", word)  # with its unit
        is_queue = self.in_script and re.fullmatch(_QUEUE, inside)
        if is_letter_or_number or is_maths or is_differential or is_result or is_queue or word == r"\%":
            self._unwrap(opening, closing)
            return
        self.place = closing + 1
        if word in WORDS and not self.in_script:
            self.emit(*WORDS[word])
        elif word in CALLED and not self.in_script and self.ahead(r"\s*(\\left)?\("):
            self.emit(*CALLED[word])
        elif self.in_script or self._is_styled_name(word, is_prose):
            self.emit("NAME", re.sub(r"\\.|[\s{}]", "", word))
        elif word:
            self.emit("TEXT", word)

    def _is_styled_name(self, word: str, is_prose: bool) -> bool:
        r"""Whether a word in another font is the name of a quantity, and not prose.

        It is not if it follows a number, as a unit does, or links clauses, as "if" does. In a font for prose, such as
        `\text`, it is a name only within brackets.
        """
        if not word or self.last_kind() == "NUM" or word.lower().split()[0].strip(",") in LINKS:
            return False
        kinds = [token.kind for token in self.tokens]
        open_environments = kinds.count("BEGIN") - kinds.count("END")
        return not is_prose or len(self.open_brackets) > open_environments


def _with_variants_apart(found: list[Token], text: str) -> list[Token]:
    r"""`\varrho` is usually the author's ρ. In a formula that has `\rho` too, it is a symbol of its own, "varrho"."""
    if r"\var" not in text and "ϱ" not in text:
        return found
    greek = [token for token in found if token.kind == "NAME" and token.text in GREEK_NAMES]
    variants = {token for token in greek if text.startswith((r"\var", "ϱ"), token.start)}
    plain = {token.text for token in greek if token not in variants}
    apart = {token for token in variants if token.text in plain}
    return [token._replace(text=f"var{token.text}") if token in apart else token for token in found]


def tokens(text: str, decimal_comma: bool = False) -> list[Token]:
    r"""The tokens of a formula. With `decimal_comma`, 1,5 is one and a half.

    >>> [token.text for token in tokens(r"\left( P₀ \cdot rho \right)")]
    ['(', 'P', '', '{', '0', '}', '*', 'rho', ')']
    """
    if len(text) > MAX_CHARACTERS:
        raise PastLimit(f"a formula may have at most {MAX_CHARACTERS:,} characters", MAX_CHARACTERS)
    return _with_variants_apart(_Lexer(text, decimal_comma).run(), text)
