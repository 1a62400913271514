"""What a document says that its symbols mean, in words and in equations."""

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from symq.claims.check import marks
from symq.claims.check.bare import is_symbol
from symq.claims.check.marks import END
from symq.claims.check.mentions import KENDALL, tidied
from symq.claims.check.statements import Statement
from symq.claims.check.words import Sense, concepts, sense
from symq.parse.keys import Key, key_of
from symq.parse.limits import Unreadable
from symq.parse.spellings import LINKS

T = TypeVar("T")
REACH = 3  # how many of a symbol's definitions count on each side of a formula
_SYMBOL = re.compile(
    rf"[\x01-\x03]([^{END}]*){END}|(?<![\w/'’\\-])([^\s\x01-\x04,;:.()=—–]{{1,12}}(?:\(\w\))?)(?![\w/'’])"
)
_COPULA = re.compile(
    r"\s*(?:[:=—–→]|-+\s|,?\s*(?:is|are|be|denotes?|represents?|stands for|means|est|désigne|représente|es|sea|denota|"
    r"representa|é|seja|è|indica|ist|sei|bezeichnet|adalah|to|oznacza)\b|表示|为|是|：|は)"
)
_CLAUSE_END = re.compile(r"[.;,，。；]|\n\n|\s(?:and|et|y|und|e|while|where)\s*(?:the\s*)?¤|¤\s*(?:[:=—–]|is\b|be\b)")
_INTRODUCES = re.compile(r"(?:\b(?:by|as|par|por|mit)|[(,])\s*$")


@dataclass(frozen=True)
class Gloss:
    """It is `stated` if it is a definition, and `passing` if it is only the words before a symbol in a sentence.

    Otherwise it is the label of the statement with that `index`.
    """

    sense: Sense
    index: float
    stated: bool = False
    passing: bool = False


class Dated(Generic[T]):
    """Entries by key, in the order of the document."""

    def __init__(self) -> None:
        self.entries: defaultdict[str, list[tuple[float, T]]] = defaultdict(list)

    def add(self, key: str, index: float, entry: T) -> None:
        self.entries[key].append((index, entry))

    def sort(self) -> None:
        for entries in self.entries.values():
            entries.sort(key=lambda entry: entry[0])

    def around(self, key: str, index: float, reach: int = REACH) -> list[T]:
        """The entries nearest before a statement, and then those nearest after."""
        entries = self.entries.get(key, [])
        place = bisect_right(entries, index, key=lambda entry: entry[0])
        return [
            entry for _, entry in (*reversed(entries[max(place - reach, 0) : place]), *entries[place : place + reach])
        ]


def _key(text: str) -> Key | None:
    try:
        return key_of(text) if is_symbol(text) else None
    except Unreadable:
        return None


def _words(text: str) -> str:
    """Prose with ¤ for its maths, and without the names of models, which describe no quantity."""
    text = marks.MATHS.sub(lambda x: tidied(x[2]) if KENDALL.search(tidied(x[2])) else " ¤ ", text)
    return re.sub(rf"(?:{KENDALL.pattern})\s*(?:queue\w*|system)?", " ", text)


def phrase_before(text: str) -> str:
    """The last clause of some prose, but for a few words such as "is given by"."""
    parts = re.split(
        r"[.;:¤，。：]|,|\b(?:and|et|und|y)\b(?= (?:the|le|la|el|die|der|a|an|mean|average)\b)", _words(text)
    )
    parts = [x for x in parts if re.search(r"\w", x)]
    linking = bool(parts) and len(parts[-1].split()) < 5 and not concepts(parts[-1]) - {"wanted", "with", "little"}
    return "".join(parts[-1 - linking : len(parts) - linking])


def _phrase_after(text: str) -> str:
    return _CLAUSE_END.split(re.sub(r"\([^()]*\)", " ", _words(text)) if text.strip()[:1] != "(" else _words(text))[0]


def _glosses(text: str, index: float) -> Iterator[tuple[Key, Gloss]]:
    if not concepts(marks.prose(text)):
        return
    for match in _SYMBOL.finditer(text):
        typed, after = (match[1] or match[2] or "").strip(), text[match.end() : match.end() + 200]
        head, equals, _ = typed.partition("=")
        copula, opens = _COPULA.match(after), match.start() == 0
        wordlike = match[2] and (
            re.fullmatch("[aAIyeoà]|[A-Z][a-z]", typed) and not re.fullmatch("[LWTNP][qswr]", typed)
        )
        if (wordlike and not re.match(r"\s*[:=—–-]", after)) or not (key := _key(head.strip())):
            continue
        aside = re.match(r"\s*\(([^()]*)\)", after)
        phrase = _phrase_after(after[copula.end() :]) if copula else aside[1] if aside else ""
        phrase = phrase or (_phrase_after(after) if opens and match[1] and not equals else "")
        if phrase and (found := sense(phrase)):
            yield key, Gloss(found, index, stated=True)
        elif not equals:
            before = text[max(match.start() - 200, 0) : match.start()]
            adjacent = _INTRODUCES.search(before) or concepts("".join(marks.prose(before).split()[-1:])) - {
                "with",
                "supposing",
            }
            if adjacent and (found := sense(phrase_before(before))) and found.meanings:
                yield key, Gloss(found, index, passing=True)


def _is_own(label: str, key: Key) -> bool:
    """Whether the words before an equation are about its left side, and not about some symbol among them."""
    last = re.split(r"[.;,]\s", label)[-1]
    named = {found.exact for match in marks.MATHS.finditer(last) if (found := _key(match[2].partition("=")[0].strip()))}
    defined = {other.exact for other, gloss in _glosses(last.strip(), 0) if gloss.stated}
    return (
        (named | defined) <= {key.exact}
        or (key.exact in named and not defined)
        or not re.search(r"[\x04][^\w\x01]*\w*\W*$", last)
        and not defined
    )


class Glossary:
    """`definitions` and `labels` give meanings in words, and `equations` the statements that may define a symbol."""

    def __init__(self, statements: Sequence[Statement], texts: Sequence[tuple[int, str]]) -> None:
        self.definitions: Dated[Gloss] = Dated()
        self.labels: Dated[Gloss] = Dated()
        self.equations: Dated[Statement] = Dated()
        self.heads = {x.key.exact for x in statements if x.key}
        for index, text in texts:
            for key, gloss in _glosses(text, index - 0.5):
                (self.definitions if gloss.stated else self.labels).add(key.exact, gloss.index, gloss)
        for statement in (x for x in statements if x.key and x.is_chain):
            assert statement.key
            key, value = statement.key, statement.sides[1]
            if (found := sense(phrase_before(statement.label))) and found.meanings and _is_own(statement.label, key):
                self.labels.add(key.exact, statement.index, Gloss(found, statement.index))
            linked = [statement.clause.link, *(LINKS.get(x) for x in re.findall(r"\w+", statement.label.lower())[-1:])]
            if not value.is_numeric and value.tokens and "if" not in linked:
                function = key.letter in tuple("ijhknmpr") and any(x.text == key.letter for x in value.tokens)
                for name in (key.exact, *[key.slotted] * function):
                    self.equations.add(name, statement.index, statement)
        self.labels.sort()

    def around(self, key: str, index: int) -> list[Gloss]:
        """The definition in force, or else the next one, and the labels that are near."""
        labels = sorted(self.labels.around(key, index), key=lambda gloss: gloss.passing)
        return [*self.definitions.around(key, index, 1), *(x for x in labels if not x.passing or x is labels[0])]
