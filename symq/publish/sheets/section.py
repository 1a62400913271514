"""The part of a sheet that one model has."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from sympy import Eq

from symq.core.formula import Definition, Formula
from symq.core.model import Model
from symq.core.parameters import Missing, accepted
from symq.errors import InvalidParameter, UnstableQueue
from symq.library.catalog import is_in_library
from symq.printing.escaping import clean
from symq.printing.listing import ListedFormula, Listing, from_the_ground, listing, printable
from symq.printing.notations import names as shipped_notations
from symq.printing.order import size
from symq.printing.story import story
from symq.printing.style import Style
from symq.publish.sheets.algorithms import algorithm_blocks
from symq.publish.sheets.chain import chain_blocks
from symq.publish.sheets.citations import Citations
from symq.publish.sheets.document import Block, CheckComment, Heading, Paragraph, Row, Text
from symq.publish.sheets.legend import LegendTerm, legend, place_of
from symq.publish.sheets.options import SheetOptions
from symq.publish.sheets.prose import capitalised, kendall
from symq.publish.sheets.rows import Setter, slug
from symq.publish.sheets.worked import worked_example
from symq.symbols import quantity
from symq.vocabulary.values import entry_of

# Each group, and the measures in it; the first takes all others.
_GROUPS = (
    ("Measures", ""),
    ("Spread", r"(var|std|moment\d+)_.*"),
    ("Distributions and percentiles", r"(tail|cdf|quantile)_.*|service_level"),
    ("Transforms", r"pgf.*|lst_.*"),
)
_FOR_AN_EXAM, _SHORT = ("tail_W", "tail_Wq"), 8  # further measures on a cheat sheet, if they take so few operations


@dataclass
class ModelSection:
    """`taken` holds the measures and the values, of those asked for, that this model had a use for."""

    name: str
    blocks: list[Block]
    legend: list[LegendTerm]
    sources: dict[str, str]
    taken: set[str]
    refusal: str | None  # why it has no worked example; empty if it has one, and None if no value was meant for it
    written: dict[str, list[str]] = field(default_factory=dict)


def _group(name: str) -> str:
    return next((title for title, pattern in _GROUPS if re.fullmatch(pattern, name)), _GROUPS[0][0])


def _chosen(model: Model, options: SheetOptions) -> list[Formula]:
    """Those asked for. Otherwise the first group and all others that are not just 0 or 1; fewer if room is short."""
    if options.measures:
        return printable(model, (name for name in dict.fromkeys(options.measures) if name in model))
    groups, first = [title for title, _ in _GROUPS], _GROUPS[0][0]
    places = {name: place for place, name in enumerate(model.measures)}
    places["p_n"] = places.get("p0", -1)  # beside it, whichever method found them
    names = sorted(model.measures, key=lambda name: (groups.index(_group(name)), places[name]))
    if options.page.dense:
        formulas = printable(model, (name for name in names if _group(name) == first or name in _FOR_AN_EXAM))
        short = [x for x in formulas if _group(x.name) == first or size(x.body) <= _SHORT]
        return [x for x in short if not x.body.is_Number] or short or printable(model, names)
    return [x for x in printable(model, names) if _group(x.name) == first or not x.body.is_Number]


class _Writer:
    """`named` is the model as it was asked for, before any values chose its size."""

    def __init__(self, model: Model, options: SheetOptions, key: str, named: Model) -> None:
        self.model, self.options, self.key, self.ours = model, options, key, is_in_library(named)
        self.setter = Setter(Style(model, options.notation, options.variables), options.page)
        self.citations, self.fixed = Citations(named), [x for x in model.fixed if x not in named.fixed]

    def _heading(self) -> Text:
        """The words of a user's own model stay just as they are."""
        name, title = clean(self.model.name), clean(self.model.title)
        if not self.ours:
            return (f"{name}: {title}" if title else name,)
        return (*kendall(name), ": ", *self.setter.words(title)) if "/" in name else self.setter.words(title)

    def _directive(self, listed: Listing) -> CheckComment:
        """`symq check` is told the model and the notation; or to look away, if the model has no name to tell it."""
        name, notation = self.model.name, self.options.notation or "symq"
        for x, value in (*self.fixed, *(x.relation.args for x in listed.requirements if isinstance(x.relation, Eq))):
            name, found = re.subn(rf"(?<=[/_]){re.escape(str(x))}\b", str(value), name)
            name *= bool(found)
        if not self.ours or not name:
            return CheckComment("off")
        return CheckComment(f"on; model {name}" + f"; notation {notation}" * (notation in shipped_notations()))

    def _opening(self, listed: Listing) -> Iterator[Block]:
        setter, model = self.setter, self.model
        yield Heading(1, self._heading(), self.key)
        yield self._directive(listed)
        text = list(setter.words(" ".join(model.assumptions))) if not self.options.page.dense else []
        for x, value in self.fixed:
            text += [" " * bool(text) + "Here ", setter.maths(Eq(x, value, evaluate=False)), "."]
        for words, stability in (("Stable if ", True), ("Requires ", False)):
            condition = setter.condition(x for x in listed.requirements if x.stability == stability)
            if condition is not None:
                text += [" " * bool(text) + words, *setter.listed(condition), "."]
            elif stability and not any(x.stability for x in model.requirements) and hasattr(model, "regions"):
                text.append(" " * bool(text) + "Stable at any load.")
        for label in self._approximations(listed):
            text += setter.words(" " * bool(text) + f"The formulas marked as approximate rest on {label}.")
        yield from [Paragraph(tuple(text), leads=True)] * bool(text)

    def _approximations(self, listed: Listing) -> Iterable[str]:
        return dict.fromkeys(x.formula.approximation for x in listed.entries if x.formula.approximate)

    def _named(self, listed: Listing, x: Definition) -> Row:
        entry = quantity(x.symbol.name)
        label = self.setter.words(capitalised(x.meaning or (entry.meaning if entry else "")))
        return self.setter.row(label, (x.symbol, listed.sign(x), x.expr), key=f"{self.key}:{slug(x.symbol.name)}")

    def _measure(self, entry: ListedFormula, labelled: bool) -> Row:
        setter, formula = self.setter, entry.formula
        label = setter.words(capitalised(formula.meaning)) * labelled
        cited = "" if self.options.page.dense else self.citations.of(formula.name)
        return setter.row(
            label,
            (formula.symbol, entry.sign, entry.body),
            where=[(x.symbol, "==", x.expr) for x in entry.where],
            condition=setter.condition(entry.requirements),
            aside=" ".join(filter(None, ("(approximate)" * formula.approximate, cited))),
            key=f"{self.key}:{slug(formula.name)}",
            wide=not labelled,
        )

    def blocks(self, formulas: Sequence[Formula]) -> Iterator[Block]:
        setter, steps, dense = self.setter, self.options.steps, self.options.page.dense
        told = story(formulas) if steps else {formula: [] for formula in formulas}
        others = [x.equation for own in told.values() for x in map(setter.style.step, own) if x.equation is not None]
        listed = listing(setter.style, list(told), others)
        yield from self._opening(listed)
        yield from chain_blocks(setter, equations=not dense and not steps)
        if listed.where and not dense:
            yield Heading(2, ("Named quantities",))
        yield from (
            self._named(listed, x) for x in from_the_ground(sorted(listed.where, key=lambda x: place_of(x.symbol.name)))
        )
        group = None
        for entry, own in zip(listed.entries, told.values(), strict=True):
            title = "Measures" if self.options.measures else _group(entry.formula.name)
            if title != group and not dense and not steps:
                yield Heading(2, (group := title,))
            if steps:
                yield Heading(2, setter.words(capitalised(entry.formula.meaning)))
                # A step may be about another queue, as its sentence says, so it is no claim about this one.
                yield from (CheckComment("off"), *setter.steps(own), self._directive(listed))
            yield self._measure(entry, labelled=not steps)
        yield from algorithm_blocks(self.model, formulas, self.ours)


def _meant_for_others(model: Model, values: Mapping[str, object]) -> set[str]:
    """Names that this model settles by itself, as M/M/1 does c."""
    complete = values.keys() >= set(model.parameters)
    settled = {eq.lhs for eq in model.relations if complete or eq.rhs.is_Atom} - set(model.symbols)
    return {str(x) for x in (*settled, *dict(model.fixed))}


def _is_size(model: Model, name: str) -> bool:
    entry = entry_of(name, model.letters)
    return name == "stations" or bool(entry and entry.range == "count")


def _sized(model: Model, options: SheetOptions) -> tuple[Model, dict[str, object], set[str]]:
    """The model that the values select, those left for an example, and the names of those that are used up.

    Counts alone, as c=2 or stations=3, make no example: they fix the model. Some values may be meant for other models.
    """
    if all(_is_size(model, name) for name in options.values):
        taken: set[str] = set()
        for name, value in options.values.items():
            with suppress(*[InvalidParameter] * (not options.alone)):
                model, taken = model.given(**{name: value}), {*taken, name}
        return model, {}, taken
    with suppress(*[InvalidParameter] * (not options.alone)):
        model, values = model.specialise(options.values)
        return model, values, set(options.values.keys() - values.keys())
    return model, {}, set()


def section(model: Model, options: SheetOptions, key: str = "") -> ModelSection:
    """`key` starts each label; by default it is made from the model's name."""
    key = key or f"symq:{slug(model.name)}"
    named, (model, values, used) = model, _sized(model, options)
    writer, formulas = _Writer(model, options, key, named), _chosen(model, options)
    blocks = list(writer.blocks(formulas))
    names = {name for formula in formulas for name in accepted(formula)} if values else set()
    if not options.alone:
        names -= _meant_for_others(model, values)
    refusal = None
    if own := {name: value for name, value in values.items() if name in names}:
        main = [x for x in formulas if _group(x.name) == _GROUPS[0][0] or getattr(quantity(x.name), "argument", None)]
        try:
            blocks += list(worked_example(writer.setter, formulas if options.measures else main or formulas, own))
            refusal = ""
        except (UnstableQueue, Missing) as error:
            if options.alone:
                raise
            refusal, why = (
                str(error),
                "make it unstable" if isinstance(error, UnstableQueue) else "are not enough for it",
            )
            blocks.append(Paragraph((f"This model has no worked example, as the values given {why}.",)))
    taken = {*(formula.name for formula in formulas), *own, *used}
    terms = [x for x in legend(writer.setter) if not (options.page.dense and x.place[2] in model.measures)]
    return ModelSection(model.name, blocks, terms, writer.citations.sources, taken, refusal)
