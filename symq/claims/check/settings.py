"""Following which model a document is speaking of."""

import re
from dataclasses import dataclass, field, replace

from symq.claims.check.marks import MINOR
from symq.claims.check.mentions import Mention, mention, models
from symq.claims.check.words import concepts
from symq.core.model import Model

MAX_MODELS = 7
NEAR = 4  # passages of prose after which a model named in passing is no longer taken for granted
SENTENCE_END = re.compile(
    r"(?<=[^\W\d_]{2})[.?!]\s|(?<=[\x04)\d])[.?!]\s+(?=[^\Wa-z\d])|[。？]"
    r"|(?<=\x04)[ \t]*\n\s*(?=[A-Z\x01])"
)
_NUMBERED = re.compile(r"[\W_]{0,4}([^\W\d_]+) ?\d+(?:\.\d+)*\s*[.:)(—–]")


@dataclass(frozen=True)
class Setting:
    """What is known of the model at one place.

    `models` are those that the text allows, the likeliest first, and `local` those that it has only just named. It is
    `firm` if one is named outright, and `titled` if a heading names the only one. `foreign` is a reason to
    refute nothing. It is `continued` unless a new section has begun since a model was named.
    Formulas with one `segment` have one setting. `sections` numbers the headings above, and `cues` are their concepts.
    """

    models: tuple[Model, ...] = ()
    local: tuple[Model, ...] = ()
    firm: bool = False
    titled: bool = False
    foreign: str = ""
    chain: bool = False
    continued: bool = False
    segment: int = 0
    sections: tuple[int, ...] = ()
    cues: frozenset[str] = frozenset()


@dataclass(frozen=True)
class _Heading:
    level: int
    number: int
    mention: Mention
    cues: frozenset[str]


@dataclass
class Tracker:
    """Is told the headings and the prose in order. `ordered` is the model that a directive or a flag has set."""

    ordered: Model | None = None
    lasting: Model | None = None
    headings: tuple[_Heading, ...] = ()
    recent: tuple[Model, ...] = ()
    earlier: tuple[Model, ...] = ()
    described: tuple[Model, ...] = ()
    just: tuple[Model, ...] = ()  # those described in the last sentence
    inherited: tuple[Model, ...] = ()
    shared: tuple[Model, ...] | None = None  # those that were `recent` when the last problem began
    foreign: str = ""
    shaken: bool = False  # the prose has spoken of some variation
    mixed: bool = False  # it has named other models than the heading's
    chain: bool = False
    age: int = 0
    used: bool = False
    count: list[int] = field(default_factory=lambda: [0])  # shared with copies, so that no number comes twice

    def _advance(self) -> int:
        self.count[0] += 1
        return self.count[0]

    def aside(self) -> "Tracker":
        """A copy for a table's row or column, whose model does not outlast it."""
        return replace(self)

    def heading(self, level: int, text: str) -> None:
        before_headings = self.headings
        found = mention(text, self.recent or self._title().named or self.inherited)
        kept = tuple(x for x in self.headings if x.level < level)
        minor = level == MINOR and not found.named and not found.described and not found.foreign
        if minor and self.headings and self.headings[-1].level == MINOR and self.headings[-1].mention.foreign:
            found = replace(found, foreign=self.headings[-1].mention.foreign)
        self.headings = (*kept, _Heading(level, self._advance(), found, concepts(text)))
        spoken = (*self.recent, *self._title(kept=before_headings).named, *self._title(kept=before_headings).described)
        queues = tuple(x for x in dict.fromkeys(spoken) if x.name != "poisson")
        self.inherited = () if found.named else (queues or self.inherited)[:2]
        self.mixed = self.mixed and minor and any(x.mention.named for x in kept)
        self.recent = self.earlier = self.described = self.just = ()
        self.foreign, self.shaken, self.chain = self.foreign * minor, False, False
        self.shared = None
        self.ordered = self.lasting if found.named else self.ordered

    def opening(self, text: str) -> None:
        """A paragraph that begins "Problem 2." is a new section, unless its model was named for all the problems."""
        if (match := _NUMBERED.match(text)) and "example" in concepts(match[1]):
            if not self.recent or self.shared not in (None, self.recent):
                self.heading(MINOR, match[0])
            self.shared = self.recent

    def order(self, model: Model | None) -> None:
        self.ordered = model
        self._advance()

    def passage(self) -> None:
        self.age += 1

    def prose(self, text: str) -> None:
        for sentence in SENTENCE_END.split(text):
            if len(sentence) > 4:
                self._sentence(mention(sentence, self.recent or self._title().named or self.inherited))

    def _sentence(self, found: Mention) -> None:
        before = (self.recent, self.described, self.foreign, self.shaken, self.chain)
        if found.named:
            if self.used and set(found.named) != set(self.recent):
                self.earlier, self.recent, self.described = self.recent, (), ()
            self.recent = tuple(dict.fromkeys((*found.named, *self.recent)))[:MAX_MODELS]
            self.mixed |= not set(found.named) <= set(self._title().named)
            self.foreign, self.shaken, self.chain, self.age, self.used = found.foreign, False, False, 0, False
        elif found.foreign:
            self.shaken = True
            self.foreign = found.foreign if "has no" in found.foreign else self.foreign
        self.described = tuple(dict.fromkeys((*found.described, *self.described)))[:MAX_MODELS]
        self.chain, self.just = self.chain or found.chain, found.described
        if before != (self.recent, self.described, self.foreign, self.shaken, self.chain):
            self._advance()

    def _title(self, kept: tuple[_Heading, ...] | None = None) -> Mention:
        """What the headings say together. One that describes a queue overrides one above it that names another."""
        found = Mention()
        for own in (x.mention for x in (self.headings if kept is None else kept)):
            if own.named:
                found = own
            elif own.described and not set(own.described) & set(found.named) and own.described != models(["poisson"]):
                variants = {*found.named, *found.described} & set(own.described)
                named = own.described[:1] if variants and found.named else ()
                found = Mention(named, (*own.described, *found.named, *found.described), own.foreign or found.foreign)
            else:
                described = found.described or own.described
                found = Mention(found.named, described, own.foreign or found.foreign, own.chain or found.chain)
        return found

    def setting(self) -> Setting:
        cues = frozenset().union(*(x.cues for x in self.headings[-1:]))
        place = Setting(segment=self.count[0], sections=tuple(x.number for x in self.headings), cues=cues)
        if self.ordered:
            return replace(place, models=(self.ordered,), firm=True, titled=True)
        title, chain = self._title(), self.chain or self._title().chain
        titled = bool(title.named) and not self.mixed
        near = self.recent if self.age <= NEAR else ()
        found = (*title.named * titled, *self.recent, *title.named, *title.described, *self.earlier)
        agreed = {x.title for x in near} & {x.title for x in title.described}
        afresh = agreed or (near and "example" in cues and title.described)  # the section has a model of its own
        inherited = () if afresh else self.inherited
        found += (*inherited, *self.described) if found or not self.described else (*self.described, *inherited)
        found = (*models(["M/M/1"] * (chain and not title.named and not self.recent)), *found)
        shaken = self.shaken or ("network" in cues and not title.named)
        return replace(
            place,
            models=tuple(dict.fromkeys(found))[:MAX_MODELS],
            local=(*(self.recent if self.age <= 1 else ()), *self.just, *title.named, *title.described),
            firm=bool(titled or near or (title.named and self.headings[-1].mention.named)) and not shaken,
            titled=titled,
            foreign=self.foreign or title.foreign,
            chain=chain,
            continued=not self.headings or self.headings[-1].level == MINOR or bool(self.recent or title.named),
        )
