"""What the browser must know of one model: its inputs, and a function for each formula on its part of the sheet."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from sympy import Symbol

from symq.core.formula import Formula
from symq.core.model import Model
from symq.core.parameters import ARGUMENTS, Missing, accepted, plan, time_power
from symq.errors import InvalidParameter, NoClosedForm
from symq.numeric.describing import usual_names
from symq.numeric.export import exported_function, reason_left_out
from symq.numeric.targets.syntax import ExportedFunction
from symq.publish.samples import sample_values
from symq.publish.sheets.rows import slug
from symq.vocabulary.values import SECONDS, entry_of, read_value, time_unit

_FIRST_PLOTTED = ("Wq", "P_block", "W", "X", "R", "L")  # the first of these that is more than a number is plotted


@dataclass(frozen=True)
class LiveModel:
    """`data` goes to the browser as JSON. `left_out` gives the reason for each formula that has no function."""

    data: dict[str, Any]
    functions: list[ExportedFunction]
    left_out: dict[str, str]


def _names_for(formula: Formula, typed: Sequence[str]) -> list[str]:
    """The inputs of a formula: the names that the user gave a value, and as many of the usual ones as it still needs.

    So a user who gives ES gets a box for ES, and none for mu.
    """
    usual = usual_names([formula])
    own = [name for name in typed if name in accepted(formula)]
    names = [*own, *(name for name in usual if name not in own)]
    # Drop the usual names first, and then any of the user's that this formula can do without.
    for name in reversed(names):
        fewer = [other for other in names if other != name]
        if accepted(formula)[name] not in ARGUMENTS and (own or name not in usual) and _suffice(formula, fewer, usual):
            names = fewer
    return names


def _suffice(formula: Formula, names: Sequence[str], usual: Sequence[str]) -> bool:
    """Whether these names give every usual parameter a value, with no unit of time taken for granted."""
    try:
        route = plan(formula, names)
    except InvalidParameter:
        return False
    known = {*route.given.values(), *route.derived}
    is_assumed = any(value == 1 and getattr(entry_of(name.name), "time", 0) for name, value in route.derived.items())
    return not is_assumed and all(accepted(formula)[name] in known for name in usual)


def _named_quantities(model: Model, formulas: Sequence[Formula]) -> list[Formula]:
    """The loads, such as rho, as formulas with no requirement. They keep their values when the queue is unstable."""
    used = {definition.symbol for formula in formulas for definition in formula.where}
    return [
        model.formula(definition.symbol.name, definition.expr, (), requirements=(), label=definition.meaning)
        for definition in model.abbreviations
        if definition.symbol in used and definition.expr.free_symbols
    ]


def _shared_definitions(formulas: Sequence[Formula]) -> list[Formula]:
    """The other named quantities, each as a formula with the requirements of the first formula that uses it."""
    model = formulas[0].model
    done = {formula.symbol for formula in formulas} | {definition.symbol for definition in model.definitions}
    found = []
    for formula in formulas:
        for definition in formula.where:
            name = definition.symbol
            if name not in done and name.is_Symbol and not name.is_Dummy:
                done.add(name)
                if model.offers(name.name):
                    found.append(model[name.name])
                    continue
                others = [other for other in formula.where if other.symbol != name]
                found.append(
                    model.formula(
                        name.name,
                        definition.expr,
                        (),
                        where=others,
                        requirements=formula.requirements,
                        approximation=formula.approximation,
                        label=definition.meaning,
                    )
                )
    return found


def _starting_texts(
    formulas: Sequence[Formula], names: Sequence[str], values: Mapping[str, object], letters: Mapping[str, str]
) -> dict[str, str]:
    """What each box holds at first. If the user's values have a unit, the others are given the same one."""
    unit = time_unit(values, letters)

    def with_unit(number: object, power: int) -> str:
        if not unit or not power:
            return str(number)
        if power == -1:
            return f"{number}/{unit}"
        return f"{number}{unit}" if power == 1 else f"{number}{unit}^{power}"

    read = {name: read_value(name, value, letters) for name, value in values.items()}
    plain = {
        name: str(value.number / SECONDS[unit] ** value.time if unit else value.number) for name, value in read.items()
    }
    texts = {}
    for name, number in sample_values(formulas, names, plain).items():
        entry = entry_of(name, letters)
        power_of_time = entry.time if entry else 0
        texts[name] = str(values[name]) if name in values else with_unit(number, power_of_time)
    return texts


def _input_boxes(
    model: Model, formulas: Sequence[Formula], parameters: Mapping[str, Symbol], values: Mapping[str, object]
) -> list[dict[str, Any]]:
    """What the browser needs to draw a box for each parameter. The boxes follow the model's own order."""
    order = [*model.symbols, *ARGUMENTS]

    def place(name: str) -> float:
        """A parameter that the model does not list, such as ES for mu, comes between its first and its second."""
        return order.index(parameters[name]) if parameters[name] in order else 0.5

    names = sorted(parameters, key=place)
    own_values = {name: value for name, value in values.items() if name in parameters}
    texts = _starting_texts(formulas, names, own_values, model.letters) if formulas else {}
    return [
        {
            "name": name,
            "meaning": entry.meaning if (entry := entry_of(name, model.letters)) else "",
            "time": entry.time if entry else None,
            "whole": bool(parameters[name].is_integer),
            "start": texts[name],
        }
        for name in names
    ]


def _described(formula: Formula, key: str, function: str, inputs: list[str], is_measure: bool) -> dict[str, Any]:
    """What the browser needs to compute a formula, and to show the result in its row of the sheet."""
    return {
        "name": formula.name,
        "meaning": formula.meaning,
        "row": f"{key}:{slug(formula.name)}",
        "function": function,
        "inputs": inputs,
        "time": time_power(formula),
        "approximate": formula.approximate,
        "plotted": is_measure and not formula.body.is_Number,
    }


def live_model(formulas: Sequence[Formula], key: str, values: Mapping[str, object], number: int) -> LiveModel:
    """The calculator for some formulas of one model. Its functions are named by its `number` on the page."""
    model = formulas[0].model
    named = [*_named_quantities(model, formulas), *_shared_definitions(formulas)]
    functions: list[ExportedFunction] = []
    described: list[dict[str, Any]] = []
    left_out = {}
    parameters: dict[str, Symbol] = {}
    for formula in (*formulas, *named):
        is_measure = formula in formulas
        names = _names_for(formula, list(values))
        if not is_measure and not parameters.keys() >= set(names):
            continue  # a named quantity with an argument of its own, such as the index of a sum
        try:
            function = exported_function(formula, names, short=False)
        except (NoClosedForm, Missing) as error:
            if is_measure:
                left_out[formula.name] = reason_left_out(error)
            continue
        functions.append(replace(function, name=f"model{number}_formula{len(functions)}"))
        parameters |= {name: accepted(formula)[name] for name in names}
        described.append(_described(formula, key, functions[-1].name, names, is_measure))

    computed = [formula for formula in formulas if formula.name not in left_out]
    inputs = _input_boxes(model, computed, parameters, values)
    plotted = [entry["name"] for entry in described if entry["plotted"]]
    first = next((name for name in (*_FIRST_PLOTTED, *plotted) if name in plotted), None)
    return LiveModel({"key": key, "inputs": inputs, "formulas": described, "measure": first}, functions, left_out)
