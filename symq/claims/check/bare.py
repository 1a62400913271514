"""Finding maths that has no delimiters, as in "so that L = ρ/(1 - ρ) customers wait"."""

import re
from collections.abc import Sequence

from symq.claims.check.marks import BARE, CELL, DISPLAY, END, INLINE, unmarked
from symq.parse.spellings import LINKS, WORDS
from symq.parse.spellings import words as split_words
from symq.vocabulary.spellings import GREEK_NAMES

_WORD = re.compile(
    rf"[{DISPLAY}][^{END}]*{END}|[{CELL}\n]|[\u3000-\u9fff\uac00-\ud7af，：；（）]+|-+>|=+>|:(?!=)"
    rf"|(?:{INLINE}[^{END}]*{END}|:=|(?!-+>|=+>)[^\s:{CELL}{DISPLAY}\u3000-\u9fff\uac00-\ud7af，：；（）])+"
)
_RELATION = re.compile(r"[=≈≃≅≠<>≤≥]|\\(?:approx|[lg]eq?|neq?)(?![a-z])")
_SIGNS = "=≈≃≅≠<>≤≥+−–*/×·⋅÷^-"
_COMMAND = r"\\(?:times|cdot|approx|[lg]eq?|neq?)"
_SHORT_WORDS = frozenset(
    split_words(
        "a A I y e o u à é is in of to on or as at by be we it an no so if de la le el en es et du un da do "
        "di il se em um na im zu je te We It In If So As At On La Le El En De "
    )
)
_NAMED = {*GREEK_NAMES, *WORDS, "to"}
_UNIT = re.compile(r"(?:[^\W\d_]|/){1,20}\.?")
_LETTER = r"\\[A-Za-z]+|[A-Za-zµ\u0370-\u03ff][\u0304\u0305]?"
_SYMBOL = rf"(?:E?(?:{_LETTER})|{'|'.join(GREEK_NAMES)}|Var|[A-Zλ][a-z]|[LWTNP][A-Z])[\d₀-ₜ]?(?:\^2|²)?"
MAX_WORDS = 400


def is_symbolic(word: str) -> bool:
    """Whether a word has no letters but those of symbols and functions."""
    text = re.sub(rf"{INLINE}[^{END}]*{END}|\\[A-Za-z]+|_\{{[^{{}}]*\}}|_\w+|(?<=P[(\[])[a-z]+(?=[)\]])", " ", word)
    runs = re.findall(r"[A-Za-zÀ-ÖØ-öø-ž\u0400-\u04ff]+", text)
    named = (x in _NAMED or re.fullmatch(r"[LWTNP](?:sys|wait|block|loss)|eff|c?mu|c?rho", x) for x in runs)
    return (
        DISPLAY not in word
        and word not in (CELL, "\n", ":")
        and not re.match(r"-+>|=+>|[\u3000-\ud7af，：；（）]", word)
        and all(
            known or (len(run) < 3 and run.isascii()) or (len(run) == 3 and run.isascii() and not run[1:].islower())
            for run, known in zip(runs, named, strict=True)
        )
    )


def is_symbol(word: str) -> bool:
    r"""Whether some text looks like one symbol, such as `L_q`, `Wq`, `\bar{N}` or `E[S^2]`."""
    if not 0 < len(word) < 40 or re.search(r"[-+/=<>,]|\\(?:frac|cdot|sum|infty)|^[\d(]|^\W*$", word):
        return False
    letters = re.sub(
        r"_\{.*\}|_\\?\w+|[(\[].*[)\]]|\\(?:bar|overline|hat|tilde|math[a-z]+|text|E)\b|[{}\s'*]", "", word
    )
    return word not in _SHORT_WORDS - {"a", "A"} and bool(re.fullmatch(_SYMBOL, letters))


def _is_clear(word: str) -> bool:
    """Whether a word is maths even with no operator to say so."""
    core = word.strip(".,;()[]")
    tag = re.fullmatch(r"\d+(\.\d+){2,}|\d+[.)]|\(\d+(\.\d+)*[a-z]?\)[.,]?|\([a-z]{1,2}\)|i\.e\.,?|e\.g\.,?", word)
    return is_symbolic(word) and bool(core) and not tag and core not in _SHORT_WORDS and core not in LINKS


def _joins(left: str, right: str) -> bool:
    one, other = unmarked(left).strip(), unmarked(right).strip()
    signs = one[-1:] in _SIGNS or other[:1] in _SIGNS or "x" in (left, right)
    return bool(one and other) and bool(signs or re.search(f"{_COMMAND}$", one) or re.match(_COMMAND, other))


def _depth(word: str) -> int:
    return sum(map(word.count, "([{")) - sum(map(word.count, ")]}"))


def _ends(word: str) -> bool:
    return word[-1] in ".,;?" and not word.endswith("..")


def _beside(left: str, right: str) -> bool:
    """Whether two words with only a space between them are factors."""
    return _is_clear(left) and _is_clear(right) and END not in left[-1:] and INLINE not in right[:1]


def _start(words: Sequence[str], gaps: Sequence[str], place: int, limit: int) -> int:
    depth = _depth(re.split("[=≈]", words[place])[0])
    while place > limit and is_symbolic(before := words[place - 1]):
        linked = (
            _joins(before, words[place])
            and before not in ("-", "–", "*")
            or (before in ("-", "–", "*") and place > limit + 1 and _is_clear(words[place - 2]))
        )
        near = len(gaps[place]) < 2 and _beside(before, words[place]) and not re.fullmatch(r"[\d.]+", before)
        if depth >= 0 and (_ends(before) or not (linked or near)):
            break
        place, depth = place - 1, depth + _depth(before)
    return place


def _end(words: Sequence[str], gaps: Sequence[str], start: int, place: int) -> int:
    depth = sum(map(_depth, words[start : place + 1]))
    aside = None  # the word before a bracket that may turn out to hold prose
    while place + 1 < min(len(words), start + MAX_WORDS):
        last, word, step = words[place], words[place + 1], 1
        following = words[place + 2] if place + 2 < len(words) else ""
        if word == "\n" and following and (last[-1] in _SIGNS or following[0] in "=≈+" or depth > 0):
            word, step = following, 2
        item = last.endswith(",") and re.fullmatch(r"(\d+|\.\.\.|…)[,.]?|[A-Za-z]([-+−]\d)?[,.]?", word)
        listed = item and (word[0] in "0123456789.…" or last[0] in ".…") and following[:1] not in ("=", "<", "≤")
        unit = last[-1].isdigit() and _UNIT.fullmatch(word) and len(following) == 1 and following in "=≈"
        if unit and word not in LINKS and len(word) > 2:
            place += 2
            continue
        if not is_symbolic(word) or (_ends(last) and not listed and depth <= 0):
            break
        near = len(gaps[place + 1]) < 2 and _beside(last, word) and following[:1] not in ("=", "≈")
        if not (depth > 0 or listed or _joins(last, word) or near):
            break
        aside = place if depth == 0 and word[0] == "(" and not _joins(last, word) else aside
        place, depth = place + step, depth + _depth(word)
    return aside if depth > 0 and aside is not None else place


def with_bare_maths(text: str) -> str:
    r"""The text with each undelimited equation or inequality marked, along with any inline maths that is part of it.

    >>> with_bare_maths("so that L = ρ/(1 - ρ), as a rule").replace(BARE, "«").replace(END, "»")
    'so that «L = ρ/(1 - ρ)», as a rule'
    """
    if not _RELATION.search(text):
        return text
    matches = list(_WORD.finditer(text))
    words = [match[0] for match in matches]
    gaps = [
        text[before.end() if before else 0 : x.start()] for before, x in zip((None, *matches), matches, strict=False)
    ]
    parts, done, place, limit = [], 0, 0, 0
    while place < len(words):
        if not (_RELATION.search(words[place]) and is_symbolic(words[place])):
            place += 1
            continue
        first = _start(words, gaps, place, limit)
        last = _end(words, gaps, first, place)
        start, end = _trimmed(text, matches[first].start(), matches[last].end())
        found = text[start:end]
        if not re.fullmatch(f"{INLINE}[^{END}]*{END}", found) and _RELATION.search(found):
            parts += [text[done:start], BARE, re.sub(f"[{INLINE}{END}]", " ", found).strip(" "), END]
            done = end
        place = limit = last + 1
    return "".join([*parts, text[done:]])


def _trimmed(text: str, start: int, end: int) -> tuple[int, int]:
    """Without the punctuation and the brackets that belong to the sentence."""
    while start < end:
        depth = _depth(text[start:end])
        if (
            text[end - 1] in ",;?"
            or (text[end - 1] == "." and text[end - 3 : end] != "...")
            or text[end - 1] in ")]"
            and depth < 0
        ):
            end -= 1
        elif (
            text[start] in "([" and depth > 0 and not re.search(r"[(\[]", re.split("[=≈<>≤≥]", text[start:end])[0][1:])
        ):
            start += 1
        elif (text[start], text[start + 1 : start + 2], text[end - 2 : end]) == ("(", INLINE, f"{END})"):
            start, end = start + 1, end - 1
        else:
            break
    return start, end
