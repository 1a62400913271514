"""The models that a piece of prose names or describes."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from symq.claims.check.context.words import MATHS, concepts, unmarked
from symq.core.model import Model
from symq.errors import SymqError
from symq.library import catalog

_LAW = r"(?:GI|PH|MAP|BMAP|MMPP|Geo[m]?|[MGDEH])(?:_?[a-z\d]|_[A-Z]|\^\[?\(?\w\)?\]?|\[\w\]|\([a-z]\))?"
_DISCIPLINE = "FCFS|FIFO|LCFS|LIFO|SIRO|GD|DG|PS|PEPS|PAPS|PLPS|NPRP|PRP"
_FIELD = rf"(?:(?:{_DISCIPLINE}|∞|inf(?:inity|inito|ini)?|\d+|[A-Za-z])(?![A-Za-z\d]))"
KENDALL = re.compile(
    rf"(?<![A-Za-z/\d])(?P<head>{_LAW} ?/ ?{_LAW} ?/ ?{_FIELD})"
    rf"(?P<tail>(?:(?: ?/ ?/? ?|\) ?: ?\( ?| ?: ?(?={_FIELD} ?/)|-(?={_DISCIPLINE})){_FIELD})*)"
    r"(?P<plus>\+[A-Za-z]+(?:-[a-z]+)?)?"
)
# The keys of these three tables are concepts of words.toml.
_EPONYMS = {
    "lossy": "M/M/c/c",
    "delay": "M/M/c",
    "patience": "M/M/c+M",
    "engset": "engset",
    "general": "M/G/1",
    "kingman": "kingman",
    "allen": "G/G/c",
    "laws": "laws",
}
_VARIANTS = {
    "vacations": ("M/G/1+vacations",),
    "nonpreemptive": ("M/G/1+priority",),
    "preemptive": ("M/G/1+preemptive", "M/G/1+lcfs-pr"),
    "priority": ("M/G/1+priority", "M/G/1+preemptive"),
    "classes": ("M/G/1+classes",),
    "sharing": ("M/G/1+ps",),
    "lcfs": ("M/G/1+lcfs", "M/G/1+lcfs-pr"),
    "balking": ("balking",),
    "impatience": ("M/M/c+M",),
}
_WITH_ONE_OR_SEVERAL_SERVERS = {
    "sources": ("M/M/1/N/N", "M/M/c/N/N"),
    "finite": ("M/M/1/K", "M/M/c/K"),
    "ample": ("M/M/inf", "M/M/inf"),
    "constant": ("M/D/1", "M/D/c"),
    "stages": ("M/E_k/1", "M/E_k/1"),
}


@dataclass(frozen=True)
class Mention:
    """`named` models are in Kendall's notation or go by someone's name. `described` ones are told by their features.

    `variation` says that the queue may be one that the library lacks, and why.
    """

    named: tuple[Model, ...] = ()
    described: tuple[Model, ...] = ()
    variation: str = ""

    def __bool__(self) -> bool:
        return bool(self.named or self.described or self.variation)


def models(names: Iterable[str]) -> tuple[Model, ...]:
    """The library's models of these names, leaving out those that it lacks."""
    found = []
    for name in names:
        try:
            found.append(catalog.model(name))
        except SymqError:
            continue
    return tuple(dict.fromkeys(found))


def tidied(text: str) -> str:
    """Marked text in which a model's name is in one spelling, however it was typeset."""
    text = re.sub(r"\\(?:math[a-z]+|text[a-z]*|rm|it|left|right)\b|\\[,;! ]|[{}]", "", unmarked(text))
    text = re.sub(r"\\(?:mid|vert)\b ?|[|∕⁄]", "/", re.sub(r"\\infty", "∞", text))
    return text.replace("ₖ", "_k").replace("₂", "_2")


def without_model_names(text: str) -> str:
    """Marked text without its names in Kendall's notation, which describe no quantity."""
    text = MATHS.sub(lambda maths: tidied(maths[1]) if KENDALL.search(tidied(maths[1])) else maths[0], text)
    return re.sub(rf"(?:{KENDALL.pattern})\s*(?:queue\w*|system)?", " ", text)


def _library_names(match: re.Match[str]) -> Iterator[str]:
    """What a name in Kendall's notation may mean, as the library spells it."""
    head, fields = match["head"].replace(" ", ""), re.findall(rf"{_FIELD}|(?<=/)(?=/)", match["tail"])
    order = [field for field in fields if field in ("LCFS", "LIFO", "PS", "SIRO")]
    counts = [re.sub("^inf.*", "∞", field) for field in fields if not re.fullmatch(_DISCIPLINE, field)]
    yield "/".join([head, *counts, *order]) + (match["plus"] or "")
    if len(counts) == 1 and head.startswith("M/M/") and counts[0] != head[4:] and counts[0] in ("N", "M", "m"):
        yield f"{head}/{counts[0]}/{counts[0]}"  # to some authors, the fourth place is the population


def _variants(found: frozenset[str]) -> list[str]:
    """The disciplines and habits of customers that some concepts describe."""
    if "nonpreemptive" in found:
        found -= {"priority", "classes", "preemptive"}
    elif "preemptive" in found:
        found -= {"priority", "classes"}
    return [name for concept, names in _VARIANTS.items() if concept in found for name in names]


def _features(found: frozenset[str], known: Sequence[Model]) -> list[str]:
    """The queues whose features some concepts describe. They have as many servers as the `known` one, unless said."""
    sizes = [size for size, concept in enumerate(("single", "multiple")) if concept in found]
    plain = [("M/M/1", "M/M/c")[size] for size in sizes]
    if not sizes and known:
        sizes = [0 if re.match(r"[^/]+/[^/]+/1\b", known[0].name) else 1]
    if known and ("unlimited" in found or "exponential" in found and not known[0].name.startswith("M/M/")):
        plain += [("M/M/1", "M/M/c")[size] for size in sizes]
    pairs = [pair for concept, pair in _WITH_ONE_OR_SEVERAL_SERVERS.items() if concept in found]
    return [pair[size] for pair in pairs for size in sizes or (0, 1)] + plain


def mention(text: str, known: Sequence[Model] = ()) -> Mention:
    """What a heading or a sentence says of the model. `known` are the models that were being spoken of.

    >>> mention("La file (M/M/s):(GD/K/∞)").named
    (<Model M/M/s/K>,)
    """
    found = concepts(text)
    variation = "this may be a variation that the library lacks" if "foreign" in found else ""
    named: list[Model] = []
    for match in KENDALL.finditer(tidied(text)):
        meant = models(_library_names(match))
        named += meant
        if not meant:
            variation = f"the library has no {match[0]}"
    if not named:
        eponyms = [name for concept, name in _EPONYMS.items() if concept in found]
        named += models(name.replace("/c", "/1") if "single" in found else name for name in eponyms)
    if not (named or known or found & {"subject", "server", "service", "customer", "sources"}):
        return Mention(variation=variation)
    variants = models(_variants(found))
    is_compared = "nonpreemptive" in found and len(re.findall("(?i)pre-?empt", text)) > 1
    if found & {"preemptive", "nonpreemptive", "vacations"} and not is_compared:
        named.insert(0, variants[0])
    if is_compared:
        variants += models(["M/G/1+preemptive"])
    if any(model.name == "G/G/1" for model in named):
        named += models(["kingman"])
    described = (*variants, *models(_features(found, named or known)))
    is_changed = variants or found & {"sources", "finite"}
    if named and is_changed and not {model.title for model in named} & {model.title for model in described}:
        return Mention((), (*described, *named), variation)  # as in "M/M/1 with a finite buffer"
    return Mention(tuple(dict.fromkeys(named)), described, variation)
