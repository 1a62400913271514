"""Several formulas of one model shown together, so that nothing they share is said twice."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from sympy import Basic, S
from sympy.core.relational import Relational

from symq.core.formula import Definition, Formula, Requirement, used_definitions
from symq.core.model import Model
from symq.errors import TooLarge
from symq.printing.order import size
from symq.printing.style import Style

MAX_OPERATIONS = 100_000
_REPEATS = 5  # times that a condition may be printed beside formulas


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
    """`where` holds each quantity before those that it needs; `approximate` names those of them that are not exact."""

    entries: tuple[ListedFormula, ...]
    where: tuple[Definition, ...]
    requirements: tuple[Requirement, ...]
    approximate: frozenset[Basic]

    def sign(self, definition: Definition) -> str:
        return "≈" if definition.symbol in self.approximate else "=="


def printable(model: Model, names: Iterable[str]) -> list[Formula]:
    """The formulas of these measures, unless together they would fill a book: that is found out as they are derived."""
    formulas: list[Formula] = []
    sizes: dict[Basic, int] = {}
    for name in names:
        formulas.append(formula := model[name])
        sizes |= {x: size(x) for x in (formula.body, *(x.expr for x in formula.where)) if x not in sizes}
        if sum(sizes.values()) > MAX_OPERATIONS and formulas[1:]:
            raise TooLarge(
                f"the formulas of {model.name} have more than {MAX_OPERATIONS:,} operations, too many to print; "
                "name one measure, or give some parameters as numbers in the model",
                model.name,
            )
    return formulas


def _is_telling(requirement: Requirement) -> bool:
    """Not so a relation between moments, such as E[S]^2 <= E[S^2]: every distribution satisfies it."""
    names = [x.name for x in requirement.relation.free_symbols]
    moments = len(names) > 1 and all(re.fullmatch(r"E[SVXA]\d*(_\d+)?", name) for name in names)
    return requirement.relation is not S.true and (requirement.stability or not moments)


def listing(style: Style, formulas: Sequence[Formula], others: Iterable[Basic] = ()) -> Listing:
    """`others` are further expressions on the same page, whose named quantities are wanted too."""
    model, shown = style.model, {formula.symbol for formula in formulas}
    meanings: dict[Basic, dict[Definition, None]] = {}
    for definition in (*(x for formula in formulas for x in formula.where), *model.definitions):
        known = meanings.setdefault(definition.symbol, {})
        if all(definition.expr != other.expr for other in known):
            known[definition] = None
    # A name is shared only if it means the same wherever it is used, and so do the names that it is made of.
    private = {name for name, known in meanings.items() if len(known) > 1} - shown
    while (
        more := {x for x, known in meanings.items() if next(iter(known)).expr.free_symbols & private} - private - shown
    ):
        private |= more
    shared = {
        name: style.definition(next(iter(known))) for name, known in meanings.items() if name not in private | shown
    }

    needs = [[style.requirement(x) for x in formula.requirements if _is_telling(x)] for formula in formulas]
    counts = Counter(x for own in needs for x in dict.fromkeys(own))
    # A condition that most formulas need is said once, even if a bound or two would hold without it.
    most = [x for x, count in counts.items() if count > len(needs) / 2]
    common = tuple(x for x in most if x.stability or counts[x] == len(needs) or counts[x] > _REPEATS)
    entries = []
    for formula, own in zip(formulas, needs, strict=True):
        body, local = style.rewritten(formula.body), {x.symbol: x for x in formula.where if x.symbol in private}
        where = tuple(map(style.definition, used_definitions([body], local.get)))
        entries.append(ListedFormula(formula, body, where, tuple(x for x in own if x not in common)))
    used = [*others, *(x.relation for own in needs for x in own)]
    used += [expr for entry in entries for expr in (entry.body, *(x.expr for x in entry.where))]
    where = used_definitions(used, shared.get)
    inexact = any(formula.approximate for formula in formulas)
    approximate = {x.symbol for x in where if inexact and x.symbol.name in model and model[x.symbol.name].approximate}
    return Listing(tuple(entries), where, common, frozenset(approximate))


def from_the_ground(definitions: Sequence[Definition]) -> list[Definition]:
    """Each after those that it needs, and otherwise in the order given."""
    waiting, ordered = list(definitions), []
    while waiting:
        names = {x.symbol for x in waiting}
        ordered.append(next((x for x in waiting if not x.expr.free_symbols & names), waiting[-1]))
        waiting.remove(ordered[-1])
    return ordered


def sides(equation: Basic | None) -> tuple[Basic, str, Basic] | None:
    return (equation.lhs, equation.rel_op, equation.rhs) if isinstance(equation, Relational) else None
