"""Several formulas of one model shown together, so that nothing they share is said twice."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from sympy import And, Basic, S
from sympy.core.relational import Relational

from symq.core.formula import Definition, Formula, Requirement, Step, used_definitions
from symq.core.model import Model
from symq.errors import TooLarge
from symq.printing.shapes import size
from symq.printing.style import Style

MAX_OPERATIONS = 100_000
_REPEATS = 5  # times that a condition may be printed beside formulas
_MOMENT = re.compile(r"E[SVXAT]\d*(_\d+)?")


@dataclass(frozen=True)
class ListedFormula:
    """A formula as it is printed, with the named quantities and conditions that are its alone."""

    formula: Formula
    body: Basic
    where: tuple[Definition, ...]
    requirements: tuple[Requirement, ...]

    @property
    def sign(self) -> str:
        return "≈" if self.formula.approximate else "=="


@dataclass(frozen=True)
class Listing:
    """Some formulas, with the named quantities and the conditions that they share.

    `where` holds each quantity before those that it needs, and `approximate` names those of them that are not exact.
    """

    entries: tuple[ListedFormula, ...]
    where: tuple[Definition, ...]
    requirements: tuple[Requirement, ...]
    approximate: frozenset[Basic]

    def sign(self, definition: Definition) -> str:
        return "≈" if definition.symbol in self.approximate else "=="


def printable(model: Model, names: Iterable[str]) -> list[Formula]:
    """The formulas of these measures. It refuses as soon as those derived so far would fill a book."""
    formulas: list[Formula] = []
    sizes: dict[Basic, int] = {}
    for name in names:
        formula = model[name]
        formulas.append(formula)
        for expr in (formula.body, *(definition.expr for definition in formula.where)):
            if expr not in sizes:
                sizes[expr] = size(expr)
        if len(formulas) > 1 and sum(sizes.values()) > MAX_OPERATIONS:
            raise TooLarge(
                f"the formulas of {model.name} have more than {MAX_OPERATIONS:,} operations, too many to print; "
                "name one measure, or give some parameters as numbers in the model",
                model.name,
            )
    return formulas


def all_of(requirements: Iterable[Requirement]) -> Basic:
    """The condition that all the requirements hold."""
    return And(*(requirement.relation for requirement in requirements))


def _is_worth_printing(requirement: Requirement) -> bool:
    """False for a relation between moments, such as E[S]^2 <= E[S^2], since every distribution satisfies it."""
    if requirement.relation is S.true:
        return False
    names = [symbol.name for symbol in requirement.relation.free_symbols]
    is_between_moments = len(names) > 1 and all(map(_MOMENT.fullmatch, names))
    return requirement.stability or not is_between_moments


def _sort_definitions(model: Model, formulas: Sequence[Formula]) -> tuple[dict[Basic, Definition], set[Basic]]:
    """The definitions that the formulas can share, and the names that each formula must define for itself.

    A name is shared only if it means the same wherever it is used, and so do the names that it is made of. The formulas
    themselves are in neither group, as they are printed anyway.
    """
    printed = {formula.symbol for formula in formulas}
    first_meaning: dict[Basic, Definition] = {}
    private = set()
    for definition in (*(definition for formula in formulas for definition in formula.where), *model.definitions):
        first = first_meaning.setdefault(definition.symbol, definition)
        if first.expr != definition.expr and definition.symbol not in printed:
            private.add(definition.symbol)
    shared = {name: definition for name, definition in first_meaning.items() if name not in private | printed}
    while dependent := [name for name, definition in shared.items() if definition.expr.free_symbols & private]:
        private.update(dependent)
        shared = {name: definition for name, definition in shared.items() if name not in private}
    return shared, private


def _common_requirements(needs: Sequence[Sequence[Requirement]]) -> tuple[Requirement, ...]:
    """Of each formula's requirements, those to print once for all.

    One that most formulas need is printed once, even if a bound or two would hold without it.
    """
    counts = Counter(requirement for own in needs for requirement in dict.fromkeys(own))
    return tuple(
        requirement
        for requirement, count in counts.items()
        if count > len(needs) / 2 and (requirement.stability or count == len(needs) or count > _REPEATS)
    )


def listing(style: Style, formulas: Sequence[Formula], derivations: Iterable[Iterable[Step]] = ()) -> Listing:
    """The formulas as they are printed together. The names that the steps in `derivations` use are defined too."""
    model = style.model
    definitions, private = _sort_definitions(model, formulas)
    shared = {name: style.definition(definition) for name, definition in definitions.items()}
    needs = [list(map(style.requirement, filter(_is_worth_printing, formula.requirements))) for formula in formulas]
    common = _common_requirements(needs)

    entries = []
    for formula, requirements in zip(formulas, needs, strict=True):
        body = style.rewritten(formula.body)
        own_names = {definition.symbol: definition for definition in formula.where if definition.symbol in private}
        own_definitions = tuple(map(style.definition, used_definitions([body], own_names.get)))
        own_requirements = tuple(requirement for requirement in requirements if requirement not in common)
        entries.append(ListedFormula(formula, body, own_definitions, own_requirements))

    steps = [style.step(step) for derivation in derivations for step in derivation]
    on_the_page = [step.equation for step in steps if step.equation is not None]
    on_the_page += [requirement.relation for requirements in needs for requirement in requirements]
    for entry in entries:
        on_the_page += [entry.body, *(definition.expr for definition in entry.where)]
    where = used_definitions(on_the_page, shared.get)

    approximate = set()
    if any(formula.approximate for formula in formulas):
        measures = [definition.symbol for definition in where if definition.symbol.name in model]
        approximate = {measure for measure in measures if model[measure.name].approximate}
    return Listing(tuple(entries), where, common, frozenset(approximate))


def in_working_order(definitions: Sequence[Definition]) -> list[Definition]:
    """Each definition after those that it needs, and otherwise in the order given."""
    waiting = list(definitions)
    ordered = []
    while waiting:
        undefined = {definition.symbol for definition in waiting}
        ready = (definition for definition in waiting if not definition.expr.free_symbols & undefined)
        ordered.append(next(ready, waiting[-1]))
        waiting.remove(ordered[-1])
    return ordered


def sides(equation: Basic | None) -> tuple[Basic, str, Basic] | None:
    """The left side, the sign and the right side of a relation, and None for anything else."""
    return (equation.lhs, equation.rel_op, equation.rhs) if isinstance(equation, Relational) else None
