"""What a document says in words that its symbols mean."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

from symq.claims.check.context.mentions import without_model_names
from symq.claims.check.context.words import CLOSE, MATHS, OPEN, Sense, concepts, sense, without_maths
from symq.claims.check.extract.bare import is_symbol
from symq.claims.check.reading.names import NameAt, NameBuilder, is_name, run_together
from symq.parse.clauses import clauses
from symq.parse.keys import run_of
from symq.parse.limits import Unreadable
from symq.parse.names import INDEX_LETTERS
from symq.parse.table import is_measure

_SYMBOL = re.compile(
    rf"{OPEN}([^{CLOSE}]*){CLOSE}|(?<![\w/'’\\-])([^\s{OPEN}{CLOSE},;:.()=—–]{{1,12}}(?:\(\w\))?)(?![\w/'’])"
)
_EAST_ASIAN = re.compile("[\u3000-\u9fff，：（）]+")
_REMARK = re.compile(r"\([^()]*\)")
_COPULA = re.compile(
    r"\s*(?:[:=—–→]|-+\s|,?\s*(?:is|are|be|denotes?|represents?|stands for|means|est|désigne|représente|es|sea|denota|"
    r"representa|é|seja|è|indica|ist|sei|bezeichnet|adalah|to|oznacza)\b|表示|为|是|：|は)"
)
_CLAUSE_END = re.compile(r"[.;,，。；]|\n\n|\s(?:and|et|y|und|e|while|where)\s*(?:the\s*)?¤|¤\s*(?:[:=—–]|is\b|be\b)")
_PHRASE_START = re.compile(r"[.;:¤，。：,和]|\b(?:and|et|und|y)\b(?= (?:the|le|la|el|die|der|a|an|mean|average)\b)")


@dataclass(frozen=True)
class Gloss:
    """Words that say what a symbol is, just before the statement with this `index`."""

    sense: Sense
    index: int
    line: int


@lru_cache(maxsize=4096)
def key_of_symbol(text: str) -> str | None:
    r"""The key of some text that is one symbol. That of a symbol with a free index has a slot.

    >>> key_of_symbol(r"\bar{L}_q"), key_of_symbol("P_0"), key_of_symbol("P_n")
    ('E(Lq)', 'P0', 'P#')
    """
    try:
        found = clauses(text) if is_symbol(text) else []
        if len(found) != 1 or found[0].relations:
            return None
        side = found[0].sides[0]
        name = NameBuilder({run_together(run_of(side.tree) or []) or ""}).read(side) if run_of(side.tree) else None
    except Unreadable:
        return None
    if not is_name(name):
        return None
    if isinstance(name, NameAt):
        return name.family if str(name.args[1]) in (*INDEX_LETTERS, "t") else name.exact
    return str(name)


def phrase_before(text: str) -> str:
    """The last clause of some marked text, but for a few linking words such as "is given by"."""
    text = re.sub(rf"\(?{OPEN}[^{CLOSE}=]{{1,14}}{CLOSE}\)?(?=\W*$)", "", text)  # the symbol, said once more
    text = re.sub(r"\((?:i\.e|not|excluding)\b[^()]*\)", " ", text)  # which would turn the sense about
    text = re.sub(r", (?=(?:in|ex)cluding |not (?:counting|including) )", " ", text)  # which completes the clause
    parts = [part for part in _PHRASE_START.split(without_maths(without_model_names(text))) if re.search(r"\w", part)]
    if parts and len(parts[-1].split()) < 5 and not concepts(parts[-1]) - {"wanted", "little", "filler"}:
        parts.pop()
    return parts[-1] if parts else ""


def _sense_after(text: str) -> Sense | None:
    """What the first clause of some text says. Its remarks in brackets count only if it names nothing without them."""
    words = without_maths(without_model_names(text))
    brief, full = (sense(_CLAUSE_END.split(one)[0]) for one in (_REMARK.sub(" ", words), words))
    return full if full and full.meanings and not (brief and brief.meanings) else brief


def _glosses(text: str) -> Iterator[tuple[str, Sense]]:
    """Each symbol that some marked text defines: "W is the ...", "W: ...", "W (the ...)" or "the mean wait W"."""
    text = re.sub(r"\b(?:i\.e|e\.g)\.", " ", text)
    text = _EAST_ASIAN.sub(r" \g<0> ", text)  # so that a symbol among such words stands by itself
    for match in _SYMBOL.finditer(text):
        typed, after = (match[1] or match[2] or "").strip(), text[match.end() : match.end() + 200]
        symbol, equals, _ = typed.partition("=")
        is_word = match[2] and re.fullmatch("[aAIyeoà]|(?![LWTNP][qswr])[A-Z][a-z]", typed)
        if is_word and not re.match(r"\s*[:=—–-]", after) or not (key := key_of_symbol(symbol.strip())):
            continue
        found = None
        if copula := _COPULA.match(after):
            found = _sense_after(after[copula.end() :])
        elif aside := re.match(r"\s*\(([^()]*)\)", after):
            found = sense(aside[1])
        elif match.start() == 0 and match[1] and not equals:
            found = _sense_after(after)
        if found:
            yield key, found
            continue
        before = text[max(match.start() - 200, 0) : match.start()]
        last_word = "".join(without_maths(before).split()[-1:])
        is_adjacent = re.search(r"(?:\b(?:by|as|par|por|mit)|[(,:])\s*$", before) or concepts(last_word) - {"supposing"}
        if not equals and is_adjacent and (found := sense(phrase_before(before))) and found.meanings:
            is_apposed = re.search(r"[(:]\s*$", before) or not any(map(is_measure, found.meanings))
            yield key, Sense(found.meanings, found.precise and bool(is_apposed))


class Glossary:
    """The glosses of a document, from the marked text of each block with its index and line."""

    def __init__(self, texts: Sequence[tuple[int, str, int]]) -> None:
        self.glosses: defaultdict[str, list[Gloss]] = defaultdict(list)
        for index, text, line in texts:
            if concepts(text) & {"number", "length", "time", "rate", "probability", *_OTHER_QUANTITIES}:
                for key, found in _glosses(text):
                    self.glosses[key].append(Gloss(found, index, line))

    def in_force(self, key: str, index: int) -> list[Gloss]:
        """The last few glosses of a symbol up to a statement, the latest first; or else the next one."""
        glosses = self.glosses.get(key, [])
        return [gloss for gloss in glosses if gloss.index <= index][:-4:-1] or glosses[:1]


_OTHER_QUANTITIES = (
    "throughput",
    "capacity",
    "population",
    "utilization",
    "load",
    "variance",
    "deviation",
    "variation",
)


def is_own_label(label: str, key: str) -> bool:
    """Whether the words before an equation are about its left side, and not about some other symbol among them."""
    last = re.split(r"[.;,]\s", label)[-1]
    return all(key_of_symbol(maths[1].strip()) in (key, None) for maths in MATHS.finditer(last))
