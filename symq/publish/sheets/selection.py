"""Choosing what a model's section shows: which measures, in which groups, and at which of the values given."""

import re
from collections.abc import Mapping

from symq.core.formula import Formula
from symq.core.model import Model
from symq.errors import InvalidParameter
from symq.printing.listing import printable
from symq.printing.shapes import size
from symq.publish.sheets.options import SheetOptions
from symq.vocabulary.values import entry_of

MAIN_GROUP = "Measures"
# The other groups, in the order in which they follow it, and the names of the measures in each.
_GROUPS = {
    "Spread": r"(var|std|moment\d+)_.*",
    "Distributions and percentiles": r"(tail|cdf|pdf|quantile)_.*|service_level",
    "Transforms": r"pgf.*|(lst|laplace)_.*",
}
_FOR_AN_EXAM = ("tail_W", "tail_Wq")  # further measures on a cheat sheet, if they are short
_SHORT = 8  # operations


def group_of(measure: str) -> str:
    """The heading under which a measure stands."""
    return next((title for title, pattern in _GROUPS.items() if re.fullmatch(pattern, measure)), MAIN_GROUP)


def _in_sheet_order(model: Model) -> list[str]:
    groups = [MAIN_GROUP, *_GROUPS]
    places = {name: place for place, name in enumerate(model.measures)}
    places["p_n"] = places.get("p0", -1)  # beside it, whichever method found them
    return sorted(model.measures, key=lambda name: (groups.index(group_of(name)), places[name]))


def chosen_formulas(model: Model, options: SheetOptions) -> list[Formula]:
    """The formulas that were asked for, or else the main ones and all others that are more than a number.

    A cheat sheet has the main ones, and a few short others.
    """
    if options.measures:
        return printable(model, (name for name in dict.fromkeys(options.measures) if name in model))
    names = _in_sheet_order(model)
    main = {name for name in names if group_of(name) == MAIN_GROUP}
    if not options.page.dense:
        return [formula for formula in printable(model, names) if formula.name in main or not formula.body.is_Number]
    candidates = printable(model, (name for name in names if name in main or name in _FOR_AN_EXAM))
    short = [formula for formula in candidates if formula.name in main or size(formula.body) <= _SHORT]
    telling = [formula for formula in short if not formula.body.is_Number]
    return telling or short or printable(model, names)


def meant_for_other_models(model: Model, values: Mapping[str, object]) -> set[str]:
    """The names that this model settles by itself, as M/M/1 does c. A value for one of them is for another model."""
    all_given = values.keys() >= set(model.parameters)
    settled = {relation.lhs for relation in model.relations if all_given or relation.rhs.is_Atom}
    settled -= set(model.symbols)
    return {str(name) for name in (*settled, *dict(model.fixed))}


def _is_size(model: Model, name: str) -> bool:
    entry = entry_of(name, model.letters)
    return name == "stations" or bool(entry and entry.range == "count")


def apply_values(model: Model, options: SheetOptions) -> tuple[Model, dict[str, object], set[str]]:
    """The model that the values select, the values left for a worked example, and the names of those that are used up.

    Counts alone, such as c=2 or stations=3, make no example: they fix the model. On a sheet of several models, a value
    that this one refuses may be meant for another, and is passed over.
    """
    if all(_is_size(model, name) for name in options.values):
        used = set()
        for name, value in options.values.items():
            try:
                model = model.given(**{name: value})
                used.add(name)
            except InvalidParameter:
                if options.alone:
                    raise
        return model, {}, used
    try:
        selected, left_over = model.specialise(options.values)
    except InvalidParameter:
        if options.alone:
            raise
        return model, {}, set()
    return selected, left_over, set(options.values.keys() - left_over.keys())
