"""Which queue the words say that each stretch of a document is about."""

import math
import re
from dataclasses import dataclass, field, replace

from symq.claims.check.context.mentions import Mention, mention
from symq.claims.check.context.words import MATHS, WORD, concepts, without_maths
from symq.claims.check.extract.blocks import MINOR_HEADING
from symq.core.model import Model

TOPIC_LASTS = 250  # words for which queues stay the topic, after a word or a formula that is about them
_QUEUE_FORMULA = re.compile(r"(?=.*(?:lambda|λ))(?=.*(?:\\mu|\bmu\b|μ))|.*1 *[-−] *(?:\\?rho|ρ)", re.DOTALL)
_ABOUT_QUEUES = {"server", "customer", "waiting", "service", "arrival", "utilization", "throughput", "response"}


@dataclass(frozen=True)
class Section:
    """The text under a heading, with what its title and its sentences have said of the model, and where."""

    level: int
    title: Mention = field(default_factory=Mention)
    title_line: int = 0
    said: Mention = field(default_factory=Mention)
    said_line: int = 0
    cues: frozenset[str] = frozenset()  # the concepts in its title


@dataclass(frozen=True, eq=False)
class Stretch:
    """A run of equations that share one reading.

    `named` are the models that the words name for it, the nearest mention first, and `line` is where. `likely` ones are
    only described, or were named for an earlier section. It `is_set_by_user` if a comment or a flag sets the model, and
    `titled` if the nearest heading names it and nothing since has named another. `variation` says why the queue may be
    one that the library lacks. `sole` has the model that the document has named so far, if it has named just one.
    """

    named: tuple[Model, ...] = ()
    likely: tuple[Model, ...] = ()
    line: int = 0
    is_set_by_user: bool = False
    titled: bool = False
    variation: str = ""
    cues: frozenset[str] = frozenset()
    sole: tuple[Model, ...] = ()


class SectionTracker:
    """Follows the headings and sentences of a document, and says which stretch is in force."""

    def __init__(self) -> None:
        self.sections = [Section(0)]
        self.earlier: tuple[Model, ...] = ()  # the models that were named last, in any section
        self.earlier_line = 0
        self.first_named: set[str] = set()  # the title of the first model of each mention so far
        self.words_off_topic = math.inf
        self._stretch: Stretch | None = None

    @property
    def is_about_queues(self) -> bool:
        """Whether the section names a queue, or queues were spoken of lately."""
        is_titled = any(part.title.named or part.said.named or "subject" in part.cues for part in self.sections)
        return is_titled or self.words_off_topic < TOPIC_LASTS

    def note_topic(self, text: str) -> None:
        """Take note of whether a block speaks of queues. Once they have come up, their usual symbols are enough."""
        found = concepts(text)
        is_in_words = found & {"subject", "little", "laws", "chain"} or len(found & _ABOUT_QUEUES) > 2
        is_in_symbols = self.words_off_topic < TOPIC_LASTS and any(map(_QUEUE_FORMULA.match, MATHS.findall(text)))
        self.words_off_topic = (
            0 if is_in_words or is_in_symbols else self.words_off_topic + len(WORD.findall(without_maths(text)))
        )

    def enter(self, level: int, text: str, line: int) -> Mention:
        """Begin a section, and return what its title says."""
        found, cues = self._mention(text), concepts(text)
        if level == MINOR_HEADING and not found and "example" not in cues:
            level += 1  # a label such as "Solution" does not end the example that it is in
        self.sections = [section for section in self.sections if section.level < level]
        self.sections.append(Section(level, found, line, cues=cues))
        self._note_names(found, line)
        self.cut()
        return found

    def hear(self, text: str, line: int) -> None:
        """Take note of what a sentence says of the model."""
        found, section = self._mention(text), self.sections[-1]
        is_said_again = not found.named and not found.variation and set(self.earlier[:1]) & set(found.described)
        if not found or is_said_again and any(part.said.named or part.title.named for part in self.sections):
            return
        if found.named:
            said = found
            self._note_names(found, line)
        else:
            described = tuple(dict.fromkeys((*found.described, *section.said.described)))
            said = Mention(section.said.named, described, found.variation or section.said.variation)
        if said != section.said:
            self.sections[-1] = replace(section, said=said, said_line=line if found.named else section.said_line)
            self.cut()

    def _note_names(self, found: Mention, line: int) -> None:
        if found.named:
            self.earlier, self.earlier_line = found.named, line
            self.first_named.add(found.named[0].title)

    def _mention(self, text: str) -> Mention:
        return mention(text, self.earlier if self.is_about_queues else ())

    def cut(self) -> None:
        """End the stretch, so that what follows may be read in another way."""
        self._stretch = None

    def stretch(self, ordered: Model | None, ordered_line: int) -> Stretch:
        """The stretch in force. `ordered` is a model that a comment or a flag has set."""
        if self._stretch is None:
            cues = frozenset().union(*(section.cues for section in self.sections[-2:]))
            self._stretch = Stretch((ordered,), (), ordered_line, True, True, "", cues) if ordered else self._read(cues)
        return self._stretch

    def _read(self, cues: frozenset[str]) -> Stretch:
        """Gather the mentions from the innermost section outwards, as far as the first title that names a model."""
        named: list[Model] = []
        likely: list[Model] = []
        line, variation, is_redescribed = 0, "", False
        for section in reversed(self.sections):
            for found, found_line in ((section.said, section.said_line), (section.title, section.title_line)):
                is_rival = bool(named) and found is section.said  # the mentions of an outer section give way
                if not named:
                    variation = variation or found.variation
                    line = found_line if found.named else 0
                    likely += found.described
                if not is_rival:
                    (likely if is_redescribed else named).extend(found.named)
            is_redescribed = is_redescribed or bool(section.title.described) and not named
            if section.title.named:
                break
        if not named:
            named = [model for model in self.earlier if model in likely]
            line = self.earlier_line
            likely = [] if named else [*likely, *self.earlier]
        variation = variation or next((part.title.variation for part in self.sections[-2:] if part.title.variation), "")
        titles = next(
            (part.title for part in reversed(self.sections) if part.level <= MINOR_HEADING or part.title), Mention()
        )
        titled = bool(named) and set(named) == set(titles.named)
        sole = self.earlier if len(self.first_named) == 1 else ()
        named, likely = list(dict.fromkeys(named)), list(dict.fromkeys(likely))
        return Stretch(tuple(named), tuple(likely), line, titled=titled, variation=variation, cues=cues, sole=sole)
