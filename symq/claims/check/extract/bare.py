"""Finding maths that has no delimiters, as in "so that L = ρ/(1 - ρ) customers wait".

The search starts at each relation, and takes in words to its left and right for as long as they look like maths. In the
text that is searched, maths that does have delimiters begins with INLINE or DISPLAY, and ends with END.
"""

import re
from collections.abc import Iterator

from symq.parse.spellings import CALLED, LINKS, WORDS
from symq.vocabulary.spellings import GREEK_NAMES

INLINE, DISPLAY, END = "\x01", "\x02", "\x04"
MAX_WORDS = 400  # in one formula

_INLINE_MATHS = f"{INLINE}[^{END}]*{END}"
_EAST_ASIAN = "\u3000-\u9fff\uac00-\ud7af，：；（）"
_ARROW = "-+>|=+>"
_EVENT = (
    rf"(?<![A-Za-z])(?:P|Pr|Prob)[(\[][^()\[\]\n{INLINE}{DISPLAY}{END}]{{1,60}}[)\]]"  # as P(wait > 0), words and all
)
_WORD = re.compile(
    rf"{DISPLAY}[^{END}]*{END}|\n|[{_EAST_ASIAN}]+|{_ARROW}|:(?!=)"
    rf"|(?:{_INLINE_MATHS}|{_EVENT}|:=|(?!{_ARROW})[^\s:{DISPLAY}{_EAST_ASIAN}])+"
)
_RELATION = re.compile(r"[=≈≃≅≠<>≤≥]|\\(?:approx|[lg]eq?|neq?)(?![a-z])")
_DELIMITED_EQUATIONS = re.compile(f"{_INLINE_MATHS}|(?:{INLINE}[^{END}=]+=[^{END}]+{END})+")
_SIGNS = "=≈≃≅≠<>≤≥+−–*/×·⋅÷^-"
_SIGN_COMMAND = r"\\(?:times|cdot|approx|[lg]eq?|neq?)"
_DASHES = ("-", "–", "*")  # which may also be bullets or punctuation
_QUOTES = tuple('"`“”„«»')
_SHORT_WORDS = frozenset(
    re.findall(
        r"\w+",
        "a A I y e o u à é is in of to on or as at by be we it an no so if de la le el en es et du un da do "
        "di il se em um na im zu je te We It In If So As At On La Le El En De",
    )
)
_NAMES = {*GREEK_NAMES, *WORDS, "to"}
_CALL = rf"(?<![A-Za-z])(?:{'|'.join(map(re.escape, CALLED))})(?=\()"  # as the POWER of POWER(a,c)
_COMPOUND_NAME = re.compile(r"[LWTNP](?:sys|wait|block|loss)|eff|c?mu|c?rho")
_NUMBERING = re.compile(r"\d+(\.\d+){2,}|\d+[.)]|\([1-9]\d*(\.\d+)*[a-z]?\)[.,]?|\([a-z]{1,2}\)|i\.e\.,?|e\.g\.,?")
_NUMBER = re.compile(r"[\d.,]+%?")
# What may end a formula and be no part of it: a citation, a footnote's mark, or the dash before an explanation.
_REMARK = re.compile(rf"(?:(?<![{re.escape(_SIGNS)}]) \[\d+(?:[,–] ?\d+)*\]|(?<=\))\[\d+\]|\[\^\w+\]|\[fn| [-–])\Z")
_LIST_ITEM = re.compile(r"(\d+|\.\.\.|…)[,.]?|[A-Za-z]([-+−]\d)?[,.]?")
_UNIT = re.compile(r"(?:(?:[^\W\d_]|/){3,20}|[mµμn]?s|hr?|mn)\.?\)?")
_LETTER = r"\\[A-Za-z]+|[A-Za-zµ\u0370-\u03ff][\u0304\u0305]?"
_SYMBOL = rf"(?:E?(?:{_LETTER})|{'|'.join(GREEK_NAMES)}|Var|[A-Zλ][a-z]|[LWTNP][A-Z])[\d₀-ₜ]?(?:\^2|²)?"
_OPERATION = re.compile(r"[ \t]*(?:times|divid|over|plus|minus|mult|squared|fois|por|mal|entre|sur|[-–+*/×·^])", re.I)
_CODE = re.compile(
    r"^\s*(?:def|class|import|from|for|while|if|return|function|let|var|int|double|float|end|set|\$|>>>)\s.*[:;{(=]"
    r"|^\s*(?:import|return)\s|;\s*$|<-|[-+*]=|\b(?:print|printf|np|math|self)[.(]",
    re.MULTILINE,
)


def is_code(text: str) -> bool:
    """Whether some text in a typewriter font is part of a program, and not a calculation in plain text."""
    return bool(_CODE.search(text))


def is_symbolic(word: str) -> bool:
    """Whether a word has no letters but those of symbols and functions, as `2μ(1-ρ)` and `exp(-t)` have."""
    if DISPLAY in word or word in ("\n", ":") or re.match(f"{_ARROW}|[{_EAST_ASIAN}]", word):
        return False
    unnamed = re.sub(rf"{_INLINE_MATHS}|{_EVENT}|{_CALL}|\\[A-Za-z]+|_\{{[^{{}}]*\}}|_\w+", " ", word)
    return all(map(_may_be_symbols, re.findall(r"[A-Za-zÀ-ÖØ-öø-ž\u0400-\u04ff]+", unnamed)))


def _may_be_symbols(letters: str) -> bool:
    """Whether a run of letters is a known name, or is too short or too oddly capitalised to be a word."""
    if letters in _NAMES or _COMPOUND_NAME.fullmatch(letters):
        return True
    return letters.isascii() and (len(letters) < 3 or (len(letters) == 3 and not letters[1:].islower()))


def is_symbol(word: str) -> bool:
    r"""Whether some text looks like one symbol, such as `L_q`, `Wq`, `\bar{N}` or `E[S^2]`."""
    if not 0 < len(word) < 40 or re.search(r"[-+/=<>,]|\\(?:frac|cdot|sum|infty)|^[\d(]|^\W*$", word):
        return False
    decoration = r"_\{.*\}|_\\?\w+|[(\[].*[)\]]|\\(?:bar|overline|hat|tilde|math[a-z]+|text|E)\b|[{}\s'*]"
    return word not in _SHORT_WORDS - {"a", "A"} and bool(re.fullmatch(_SYMBOL, re.sub(decoration, "", word)))


def is_ragged(after: str) -> bool:
    """Whether the text `after` a formula without delimiters may be more of that formula, so that it was cut short.

    It may if it begins with an operation, in signs or words. So may a next line with no words and no equals sign, which
    could be the denominator of a fraction.
    """
    if _OPERATION.match(after):
        return True
    below = re.match(r"\s*\n\s*([^\n=≈]+)(?:\n|$)", after)
    if not below or re.fullmatch(r"[\d.()\s]{3,}", below[1]):  # nothing, or an equation's number
        return False
    return not re.search(r"[^\W\d_]{3,}|[\u3040-\u9fff]", below[1])


def may_be_one_chain(first: str, between: str, second: str) -> bool:
    """Whether two formulas without delimiters may be one, as `L = ρ/(1-ρ) P = 2` is if P is a last factor."""
    left_side = re.match(r"(\S+) [=≈]", second)
    if between != " " or not left_side:
        return False
    return not (_NUMBER.fullmatch(first.split()[-1]) and _could_be_left_side(left_side[1]))


def _is_surely_maths(word: str) -> bool:
    """Whether a word is maths even with no operator beside it to say so."""
    core = word.strip(".,;()[]")
    if not core or core in _SHORT_WORDS or core in LINKS or _NUMBERING.fullmatch(word):
        return False
    return is_symbolic(word)


def _has_operator_between(left: str, right: str) -> bool:
    """Whether an operator joins two neighbouring words: a sign where they meet, or an x for times."""
    if "x" in (left, right):
        return True
    left, right = (word.strip(f"{INLINE}{END} \n") for word in (left, right))
    if not left or not right:
        return False
    if left[-1] in _SIGNS or right[0] in _SIGNS:
        return True
    return bool(re.search(f"{_SIGN_COMMAND}$", left) or re.match(_SIGN_COMMAND, right))


def _open_brackets(text: str) -> int:
    """How many more brackets the text opens than it closes, which may be negative."""
    return sum(map(text.count, "([{")) - sum(map(text.count, ")]}"))


def _could_be_left_side(word: str) -> bool:
    """Whether a word begins as a name does, and at most squares outside its brackets, as `σ^2` and `P(N>1)` do."""
    return not re.search(r"^[\d(]|[-+*/!]|\^[^2]", re.sub(r"(?<=.)[({\[].*[)}\]]", "", word))


def _ends_clause(word: str) -> bool:
    return word[-1] in ".,;?" and not word.endswith("..")


class _Words:
    """The words of a text. A formula is a range of their numbers."""

    def __init__(self, text: str) -> None:
        self.matches = list(_WORD.finditer(text))

    def __getitem__(self, number: int) -> str:
        return self.matches[number][0] if number < len(self.matches) else ""

    def are_factors(self, left: int, right: int) -> bool:
        """Whether two words are maths, with only a space between them."""
        is_close = self.matches[left + 1].start() - self.matches[left].end() < 2
        is_delimited = self[left].endswith(END) or self[right].startswith(INLINE)
        return is_close and not is_delimited and _is_surely_maths(self[left]) and _is_surely_maths(self[right])

    def first_of_formula(self, first: int, limit: int) -> int:
        """The word, not before `limit`, at which the formula begins whose relation is in the word `first`.

        Words are given by their numbers. It goes left over symbolic words for as long as an operator or a product joins
        them to the formula, or a bracket that the formula closes is still to be opened.
        """
        brackets = _open_brackets(re.split("[=≈]", self[first])[0])
        while first > limit and is_symbolic(before := self[first - 1]):
            if len(before) > 1 and before in _SHORT_WORDS:
                belongs = False
            elif before in _DASHES:
                belongs = first > limit + 1 and _is_surely_maths(self[first - 2])
            else:
                belongs = _has_operator_between(before, self[first])
            if not re.fullmatch(r"[\d.]+", before):
                belongs = belongs or self.are_factors(first - 1, first)
            if brackets >= 0 and (_ends_clause(before) or not belongs):
                break
            first -= 1
            brackets += _open_brackets(before)
        return first

    def last_of_formula(self, first: int, last: int) -> int:
        """The word at which a formula ends, given that it runs at least from `first` to `last`."""
        brackets = sum(_open_brackets(self[number]) for number in range(first, last + 1))
        before_aside = None  # the word before a bracket that may turn out to hold prose
        while last + 1 < min(len(self.matches), first + MAX_WORDS):
            if self._has_unit_then_relation(last):
                brackets += _open_brackets(self[last + 1])
                last += 2
                continue
            following = last + 2 if self._goes_on_in_next_line(last, brackets) else last + 1
            if not self._continues(last, following, brackets):
                break
            if brackets == 0 and self[following][0] == "(" and not _has_operator_between(self[last], self[following]):
                before_aside = last
            last = following
            brackets += _open_brackets(self[last])
        return before_aside if brackets > 0 and before_aside is not None else last

    def _has_unit_then_relation(self, last: int) -> bool:
        """Whether the words go on as in "0.25 hours = 15" or "1/(3 minutes) = 20"."""
        unit = self[last + 1]
        is_unit = bool(_UNIT.fullmatch(unit)) and unit not in LINKS
        return self[last][-1].isdigit() and is_unit and self[last + 2] in ("=", "≈")

    def _goes_on_in_next_line(self, last: int, brackets: int) -> bool:
        """Whether the line ends after the word `last`, and a sign or one of the open `brackets` carries on."""
        if self[last + 1] != "\n" or not self[last + 2]:
            return False
        return self[last][-1] in _SIGNS or self[last + 2][0] in "=≈+" or brackets > 0

    def _continues(self, last: int, following: int, brackets: int) -> bool:
        """Whether the word `following` belongs to the formula that has come as far as `last`."""
        previous, word, next_sign = self[last], self[following], self[last + 2][:1]
        if not is_symbolic(word):
            return False
        if brackets > 0:
            return True
        is_item = previous.endswith(",") and _LIST_ITEM.fullmatch(word) and next_sign not in ("=", "<", "≤")
        if is_item and (word[0] in "0123456789.…" or previous[0] in ".…"):  # as in "n = 0, 1, ..., K"
            return True
        if _ends_clause(previous):
            return False
        if _has_operator_between(previous, word):
            return True
        return self.are_factors(last, following) and not (next_sign in ("=", "≈") and self._may_end_at(last))

    def _may_end_at(self, last: int) -> bool:
        """Whether a formula may end at the word `last`, if the next word stands before an equals sign.

        That word may be the left side of another equation, as in `λ = 2 μ = 5`. It is a last factor in
        `L = λ W = 2`, `W = 1 + 0.1 T = 2`, `L = 4 (0.5) = 2` and `p = (1-ρ) ρ^n = 0.1`.
        """
        word, following = self[last], self[last + 1]
        begins_term = self[last - 1] in ("+", "-", "−") and bool(_NUMBER.fullmatch(word) or is_symbol(word))
        if _NUMBER.fullmatch(word) and not begins_term:
            return following[0] not in "(0123456789"
        is_first_factor = begins_term or (self[last - 1] in ("=", "≈") and is_symbol(word))
        return _could_be_left_side(following) and not is_first_factor


def bare_maths(text: str) -> Iterator[tuple[int, int]]:
    """The offsets of each undelimited equation or inequality, along with any inline maths that is part of it.

    >>> text = "so that L = ρ/(1 - ρ), as a rule"
    >>> [text[start:end] for start, end in bare_maths(text)]
    ['L = ρ/(1 - ρ)']
    """
    if not _RELATION.search(text):
        return
    words = _Words(text)
    limit = 0  # the first word that is in no formula yet
    for number, match in enumerate(words.matches):
        if number < limit or not _RELATION.search(match[0]) or not is_symbolic(match[0]):
            continue
        first = words.first_of_formula(number, limit)
        last = words.last_of_formula(first, number)
        start, end = _trimmed(text, words.matches[first].start(), words.matches[last].end())
        if not _DELIMITED_EQUATIONS.fullmatch(text, start, end) and _RELATION.search(text, start, end):
            yield start, end
        limit = last + 1


def _trimmed(text: str, start: int, end: int) -> tuple[int, int]:
    """The offsets of a formula without the punctuation, remarks and brackets that belong to its sentence."""
    for _ in range(MAX_WORDS):
        formula = text[start:end]
        if remark := _REMARK.search(formula[-40:]):
            end -= len(remark[0])
        elif _ends_in_punctuation(formula):
            end -= 1
        elif _begins_with_punctuation(formula):
            start += 1
        elif formula.startswith(f"({INLINE}") and formula.endswith(f"{END})"):  # an aside in brackets
            start, end = start + 1, end - 1
        else:
            break
    return start, end


def _ends_in_punctuation(formula: str) -> bool:
    """Whether the last character is a stop, a quotation mark, or a bracket that the formula did not open."""
    if formula.endswith((")", "]")):
        return _open_brackets(formula) < 0
    return formula.endswith((",", ";", "?", ".", f"{END}'", "\"'", *_QUOTES)) and not formula.endswith("...")


def _begins_with_punctuation(formula: str) -> bool:
    """Whether the first character is a quotation mark, or a bracket that the formula does not close.

    If the left side opens another bracket, it is not clear which of the two is unclosed, and both are kept.
    """
    if not formula.startswith(("(", "[")):
        return formula.startswith(_QUOTES)
    left_side = re.split("[=≈<>≤≥]", formula)[0]
    opens_another = re.search(r"[(\[]", left_side[1:]) and formula[1:2] != INLINE
    return _open_brackets(formula) > 0 and not opens_another
