"""The part of a sheet that one model has."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from sympy import Eq, S

from symq.core.formula import Definition, Formula, equation, joined_labels
from symq.core.model import Model
from symq.core.parameters import Missing, accepted
from symq.derive.birth_death import BirthDeath
from symq.errors import UnstableQueue
from symq.library.catalog import is_in_library
from symq.printing.escaping import clean
from symq.printing.listing import ListedFormula, Listing, all_of, in_working_order, listing
from symq.printing.notations import names as shipped_notations
from symq.printing.story import story
from symq.printing.style import Style
from symq.publish.sheets.algorithms import algorithm_blocks, code_blocks
from symq.publish.sheets.chain import chain_blocks
from symq.publish.sheets.citations import Citations
from symq.publish.sheets.document import Block, CheckComment, Heading, Paragraph, Row, Text, joined
from symq.publish.sheets.example import worked_example
from symq.publish.sheets.legend import LegendTerm, legend, place_of
from symq.publish.sheets.options import SheetOptions
from symq.publish.sheets.prose import capitalised, kendall
from symq.publish.sheets.rows import Typesetter, slug
from symq.publish.sheets.selection import MAIN_GROUP, apply_values, chosen_formulas, group_of, meant_for_other_models
from symq.symbols import quantity


@dataclass
class ModelSection:
    """The blocks of one model, and what the whole sheet must know of them."""

    name: str
    blocks: list[Block]
    legend: list[LegendTerm]
    sources: dict[str, str]  # the sources that it cites, by key
    taken: set[str]  # of the measures and values that were asked for, those that this model had a use for
    refusal: str | None  # why it has no worked example; empty if it has one, and None if no value was meant for it
    written: dict[str, list[str]] = field(default_factory=dict)  # its blocks, in the formats that are ready


class _SectionWriter:
    """Makes the blocks of one model. `as_named` is the model as it was asked for, before any values chose its size."""

    def __init__(self, model: Model, options: SheetOptions, key: str, as_named: Model) -> None:
        self.model = model
        self.options = options
        self.key = key
        self.in_library = is_in_library(as_named)
        self.typesetter = Typesetter(Style(model, options.notation, options.variables), options.page)
        self.citations = Citations(as_named)
        self.fixed_by_values = [pair for pair in model.fixed if pair not in as_named.fixed]

    def _heading(self) -> Text:
        """The model's name and title. The words of a user's own model stay just as they are."""
        name, title = clean(self.model.name), clean(self.model.title)
        if not self.in_library:
            return (f"{name}: {title}" if title else name,)
        if "/" in name:
            return (*kendall(name), ": ", *self.typesetter.words(title))
        return self.typesetter.words(title)

    def _check_comment(self, listed: Listing) -> CheckComment:
        """Tells `symq check` the model and the notation, or to look away if no name says which model this is."""
        if not self.in_library:
            return CheckComment("off")
        name = self.model.name
        required_values = [need.relation.args for need in listed.requirements if isinstance(need.relation, Eq)]
        for parameter, value in (*self.fixed_by_values, *required_values):
            name, replacements = re.subn(rf"(?<=[/_]){re.escape(str(parameter))}\b", str(value), name)
            if not replacements:
                return CheckComment("off")
        notation = self.options.notation or "symq"
        if notation in shipped_notations():
            return CheckComment(f"on; model {name}; notation {notation}")
        return CheckComment(f"on; model {name}")

    def _opening_sentences(self, listed: Listing) -> Iterator[Text]:
        """What the model assumes, and what its formulas require and rest on."""
        typesetter, model = self.typesetter, self.model
        if not self.options.page.dense:
            yield typesetter.words(" ".join(model.assumptions))
        for parameter, value in self.fixed_by_values:
            yield "Here ", typesetter.maths(equation(parameter, value)), "."
        stability = all_of(need for need in listed.requirements if need.stability)
        if stability is not S.true:
            yield "Stable if ", *typesetter.conditions(stability), "."
        elif isinstance(model, BirthDeath) and not any(need.stability for need in model.requirements):
            yield ("Stable at any load.",)
        others = all_of(need for need in listed.requirements if not need.stability)
        if others is not S.true:
            yield "Requires ", *typesetter.conditions(others), "."
        if approximations := joined_labels(entry.formula.approximation for entry in listed.entries):
            yield typesetter.words(f"The formulas marked as approximate rest on {approximations}.")

    def _definition_row(self, listed: Listing, definition: Definition) -> Row:
        entry = quantity(definition.symbol.name)
        meaning = definition.meaning or (entry.meaning if entry else "")
        return self.typesetter.row(
            self.typesetter.words(capitalised(meaning)),
            (definition.symbol, listed.sign(definition), definition.expr),
            key=f"{self.key}:{slug(definition.symbol.name)}",
        )

    def _formula_row(self, entry: ListedFormula, labelled: bool) -> Row:
        formula = entry.formula
        asides = ["(approximate)"] if formula.approximate else []
        if not self.options.page.dense and (citation := self.citations.of(formula.name)):
            asides.append(citation)
        return self.typesetter.row(
            self.typesetter.words(capitalised(formula.meaning)) if labelled else (),
            (formula.symbol, entry.sign, entry.body),
            where=[(definition.symbol, "==", definition.expr) for definition in entry.where],
            condition=all_of(entry.requirements) if entry.requirements else None,
            aside=" ".join(asides),
            key=f"{self.key}:{slug(formula.name)}",
            wide=not labelled,
        )

    def blocks(self, formulas: Sequence[Formula]) -> Iterator[Block]:
        """The heading and assumptions, the chain, the named quantities, the formulas, and any algorithm."""
        typesetter, steps, dense = self.typesetter, self.options.steps, self.options.page.dense
        derivations = story(formulas) if steps else {formula: [] for formula in formulas}
        listed = listing(typesetter.style, list(derivations), derivations.values())

        yield Heading(1, self._heading(), self.key)
        yield self._check_comment(listed)
        if opening := joined(self._opening_sentences(listed), " "):
            yield Paragraph(opening, leads=True)
        yield from chain_blocks(typesetter, equations=not dense and not steps)

        if listed.where and not dense:
            yield Heading(2, ("Named quantities",))
        by_vocabulary = sorted(listed.where, key=lambda definition: place_of(definition.symbol.name))
        for definition in in_working_order(by_vocabulary):
            yield self._definition_row(listed, definition)

        current_group = None
        for entry in listed.entries:
            group = MAIN_GROUP if self.options.measures else group_of(entry.formula.name)
            if steps:
                yield Heading(2, typesetter.words(capitalised(entry.formula.meaning)))
                # A step may be about another queue, as its sentence says, so it is no claim about this one.
                yield CheckComment("off")
                yield from typesetter.steps(derivations[entry.formula])
                yield self._check_comment(listed)
            elif group != current_group and not dense:
                yield Heading(2, (group,))
                current_group = group
            yield self._formula_row(entry, labelled=not steps)
            if self.options.code:
                yield CheckComment("off")
                yield from code_blocks(entry.formula)
                yield self._check_comment(listed)
        yield from algorithm_blocks(self.model, formulas, self.in_library)


def _for_example(formulas: Sequence[Formula], options: SheetOptions) -> Sequence[Formula]:
    """The formulas to work out: those asked for, or else the main ones and those that take an argument, such as t."""
    if options.measures:
        return formulas
    main = [
        formula
        for formula in formulas
        if group_of(formula.name) == MAIN_GROUP or getattr(quantity(formula.name), "argument", None)
    ]
    return main or formulas


def _example_blocks(
    typesetter: Typesetter, formulas: Sequence[Formula], values: Mapping[str, object], options: SheetOptions
) -> tuple[list[Block], str]:
    """A worked example and "", or on a sheet of several models a sentence in its place and the error behind it."""
    try:
        return list(worked_example(typesetter, _for_example(formulas, options), values)), ""
    except (UnstableQueue, Missing) as error:
        if options.alone:
            raise
        why = "make it unstable" if isinstance(error, UnstableQueue) else "are not enough for it"
        return [Paragraph((f"This model has no worked example, as the values given {why}.",))], str(error)


def section(as_named: Model, options: SheetOptions, key: str = "") -> ModelSection:
    """The section of a model. `key` starts each of its labels; by default it is made from the model's name."""
    model, values, used_up = apply_values(as_named, options)
    writer = _SectionWriter(model, options, key or f"symq:{slug(as_named.name)}", as_named)
    formulas = chosen_formulas(model, options)
    blocks = list(writer.blocks(formulas))

    usable = {name for formula in formulas for name in accepted(formula)} if values else set()
    if not options.alone:
        usable -= meant_for_other_models(model, values)
    own_values = {name: value for name, value in values.items() if name in usable}
    refusal = None
    if own_values:
        example, refusal = _example_blocks(writer.typesetter, formulas, own_values, options)
        blocks += example

    terms = list(legend(writer.typesetter))
    if options.page.dense:  # there each measure has its meaning beside it
        terms = [term for term in terms if term.name not in model.measures]
    taken = {*(formula.name for formula in formulas), *own_values, *used_up}
    return ModelSection(model.name, blocks, terms, writer.citations.sources, taken, refusal)
