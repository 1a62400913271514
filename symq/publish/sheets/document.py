"""What a sheet is made of, whatever format it is written in. All mathematics in it is LaTeX."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from symq.errors import UnknownName
from symq.printing.breaking import BrokenEquation


class Math(str):
    """Mathematics within a line of words."""


Text = tuple[str, ...]  # a line of words, some of whose parts are `Math`
Point = tuple[float, float]
PAPERS = {"a4": (210.0, 297.0), "letter": (215.9, 279.4), "a5": (148.0, 210.0), "legal": (215.9, 355.6)}  # mm


def joined(texts: Iterable[Text], separator: str) -> Text:
    """The texts that are not empty, one after another, with the separator between them."""
    parts: list[str] = []
    for text in filter(None, texts):
        parts += [separator, *text] if parts else text
    return tuple(parts)


@dataclass(frozen=True)
class Page:
    """The dimensions of a page. Lengths are in ems of the text, unless they say otherwise."""

    paper: str = "a4"
    dense: bool = False

    def __post_init__(self) -> None:
        if self.paper not in PAPERS:
            raise UnknownName(f"there is no paper size {str(self.paper)[:40]!r}; use {', '.join(PAPERS)}", self.paper)

    @property
    def points(self) -> int:
        """The size of the type."""
        if self.dense:
            return 8
        return 9 if self.paper == "a5" else 10

    @property
    def margin_mm(self) -> int:
        if self.dense:
            return 10
        return 13 if self.paper == "a5" else 20

    @property
    def width(self) -> float:
        """The width of one column. Small sizes of Computer Modern are a little wider for their height."""
        text = PAPERS[self.paper][0] - 2 * self.margin_mm
        column = (text - 6) / 2 if self.dense else text
        return column * 72.27 / 25.4 / (self.points + (10 - self.points) / 4)

    @property
    def label_share(self) -> float:
        """The share of the width for labels. In a narrow column they get more, so that most take a single line."""
        return 0.42 if self.dense else 0.31

    def room(self, wide: bool) -> float:
        """What is left for a formula beside its label, or under it; its number takes the rest."""
        return self.width * (0.96 if wide else 0.98 - self.label_share) - 3.4


@dataclass(frozen=True)
class Heading:
    """Level 1 is a model, level 2 a group of its formulas, and level 3 one derivation."""

    level: int
    text: Text
    key: str = ""


@dataclass(frozen=True)
class Paragraph:
    """`leads` says that an equation follows, which must stay on the same page."""

    text: Text
    leads: bool = False


@dataclass(frozen=True)
class Row:
    """A formula beside its label, or under it if it is `wide`. One with a `key` is numbered and can be referred to."""

    label: Text
    equation: BrokenEquation
    where: tuple[BrokenEquation, ...] = ()
    condition: str = ""
    note: Text = ()
    key: str = ""
    wide: bool = False
    aside: str = ""  # a few words before the number, such as a citation
    leads: bool = False  # the next row belongs with it, on the same page
    sure_to_fit: bool = False  # so that the PDF need not measure it


class State(NamedTuple):
    """A state with no width is a row of dots."""

    label: str
    name: str
    centre: Point
    width: float


class Arrow(NamedTuple):
    """A quadratic curve between two states, which are given by their places."""

    source: int
    target: int
    label: str
    name: str
    start: Point
    control: Point
    end: Point
    label_centre: Point


@dataclass(frozen=True)
class Diagram:
    """In ems, with y downward. Each `label` is LaTeX, and each `name` the same in plain text."""

    width: float
    height: float
    states: tuple[State, ...]
    arrows: tuple[Arrow, ...]

    STATE_HEIGHT = 2.0


@dataclass(frozen=True)
class Algorithm:
    """Lines of mathematics, each with its depth of indentation."""

    lines: tuple[tuple[int, str], ...]


@dataclass(frozen=True)
class TermList:
    """Terms and what they mean: the legend of symbols, in `columns`, or the list of sources."""

    entries: tuple[tuple[Text, Text], ...]
    columns: bool = True


@dataclass(frozen=True)
class Contents:
    """The table of contents."""

    models: tuple[Heading, ...]

    A_PAGE = 30  # with more models than this, it has a page of its own


@dataclass(frozen=True)
class CheckComment:
    """A comment for `symq check`, which is not printed. It holds no words of the user's."""

    words: str


Block = CheckComment | Heading | Paragraph | Row | Diagram | Algorithm | TermList | Contents
