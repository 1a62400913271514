"""The models that a piece of prose names or describes."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from symq.claims.check.marks import unmarked
from symq.claims.check.words import concepts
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
_EPONYMS = {
    "lossy": "M/M/c/c",
    "delay": "M/M/c",
    "patience": "M/M/c+M",
    "engset": "engset",
    "general": "M/G/1",
    "kingman": "kingman",
    "allen": "G/G/c",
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
# Each kind of queue, with one server and with several.
_KINDS = {
    "sources": ("M/M/1/N/N", "M/M/c/N/N"),
    "finite": ("M/M/1/K", "M/M/c/K"),
    "unlimited": ("M/M/1", "M/M/c"),
    "ample": ("M/M/inf", "M/M/inf"),
    "constant": ("M/D/1", "M/D/c"),
    "stages": ("M/E_k/1", "M/E_k/1"),
}
_USUAL = "M/M/1 M/M/c M/M/1/K M/G/1 M/M/c/K M/M/c/c M/M/inf M/D/1 M/M/1/N/N M/M/c/N/N laws"


@dataclass(frozen=True)
class Mention:
    """`named` models are in Kendall's notation or go by someone's name. `described` ones are told by their features.

    `foreign` says that the queue may be one that the library lacks. `chain` is for birth-death chains in general.
    """

    named: tuple[Model, ...] = ()
    described: tuple[Model, ...] = ()
    foreign: str = ""
    chain: bool = False


def models(names: Iterable[str]) -> tuple[Model, ...]:
    found = []
    for name in names:
        try:
            found.append(catalog.model(name))
        except SymqError:
            continue
    return tuple(dict.fromkeys(found))


def usual() -> tuple[Model, ...]:
    """The models that a formula is likeliest to be about, when nothing says."""
    return models(_USUAL.split())


def tidied(text: str) -> str:
    """Prose in which a model's name is in one spelling, however it was typeset."""
    text = re.sub(r"\\(?:math[a-z]+|text[a-z]*|rm|it|left|right)\b|\\[,;! ]|[{}]", "", unmarked(text))
    text = re.sub(r"\\(?:mid|vert)\b ?|[|∕⁄]", "/", re.sub(r"\\infty", "∞", text))
    return re.sub("М(?= ?/)|(?<=/)М", "M", text).replace("ₖ", "_k").replace("₂", "_2")


def _spelt(match: re.Match[str]) -> Iterator[str]:
    """The library's names for what a name in Kendall's notation may mean."""
    head, fields = match["head"].replace(" ", ""), re.findall(rf"{_FIELD}|(?<=/)(?=/)", match["tail"])
    order = [x for x in fields if re.fullmatch(_DISCIPLINE, x) and x in ("LCFS", "LIFO", "PS", "SIRO")]
    counts = [re.sub("^inf.*", "∞", x) for x in fields if not re.fullmatch(_DISCIPLINE, x)]
    yield "/".join([head, *counts, *order]) + (match["plus"] or "")
    if len(counts) == 1 and head.startswith("M/M/") and counts[0] != head[4:] and counts[0] in ("N", "M", "m"):
        yield f"{head}/{counts[0]}/{counts[0]}"  # a population, to some


def _variants(found: frozenset[str], known: Sequence[Model]) -> list[str]:
    """The variations that some words describe: of the model being spoken of, if the library has that, or of M/G/1."""
    if "nonpreemptive" in found or "preemptive" in found:
        found -= {"priority", "classes", *(["preemptive"] if "nonpreemptive" in found else [])}
    names = [name for concept, names in _VARIANTS.items() if concept in found for name in names]
    own = models(x.replace("M/G/1", model.name.partition("+")[0]) for model in known[:1] for x in names if "M/G/1" in x)
    return [x.name for x in own] or names


def _described(found: frozenset[str], known: Sequence[Model]) -> list[str]:
    single = "single" in found or (
        "multiple" not in found and any(re.match(r"[^/]+/[^/]+/1\b", x.name) for x in known[:1])
    )
    several = "multiple" in found or (not single and bool(known))
    places = [place for place, wanted in enumerate((single, several)) if wanted] or [0, 1]
    names = [pair[place] for concept, pair in _KINDS.items() if concept in found for place in places]
    if "single" in found or "multiple" in found or ("exponential" in found and known):
        names += [("M/M/1", "M/M/c")[place] for place in places]
    return names + ["laws"] * ("laws" in found) + ["poisson"] * ("poisson" in found and not known)


def mention(text: str, known: Sequence[Model] = ()) -> Mention:
    """What a heading or a sentence says of the model. `known` are the models that were being spoken of.

    >>> mention("La file (M/M/s):(GD/K/∞)").named
    (<Model M/M/s/K>,)
    """
    text = tidied(text)
    found, foreign = concepts(KENDALL.sub(" ", text)), ""
    named: list[Model] = []
    for match in KENDALL.finditer(text):
        meant = models(_spelt(match))
        named += meant
        foreign = foreign or ("" if meant else f"the library has no {match[0]}")
        after = re.split(r"[.,;:]", text[match.end() :])[0].split()
        qualified = any("with" in concepts(word) and len(after) > place + 1 for place, word in enumerate(after[:3]))
        if (
            qualified
            and not found & {"ordinary", "capacity", "service", "arrival", "utilization", "load", *_VARIANTS, *_KINDS}
            and not re.search(r"[=\\λμ\d]", text[match.end() :])
        ):
            foreign = foreign or f"this may be a variation of {match[0]}"
    if not named:
        named += models(name for concept, name in _EPONYMS.items() if concept in found)
    relevant = named or known or found & {"subject", "server", "service", "customer", "laws", "poisson", "sources"}
    variants, described = (
        models(x if relevant else ()) for x in (_variants(found, named or known), _described(found, named or known))
    )
    if named and (variants or found & {"sources", "finite"}):
        if (
            len(named) == 1
            and variants
            and all(x.name.startswith(f"{named[0].name}+") for x in variants)
            and "balking" not in found
        ):
            named = list(variants)
        elif not {x.title for x in named} & {x.title for x in (*variants, *described)}:
            named, described = [], (*variants, *described, *named)
            foreign = foreign or ("this may be a variation that the library lacks" if variants else "")
    if "foreign" in found:
        foreign = foreign or "this may be a variation that the library lacks"
    return Mention(tuple(dict.fromkeys(named)), (*variants, *described), foreign, "chain" in found)
