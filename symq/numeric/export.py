"""Stand-alone code for a model's measures: the programs that `lambdify` compiles, with the kernels that they call."""

import re
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from symq.core.formula import Formula
from symq.core.model import Model
from symq.core.nodes import MissingDistribution
from symq.core.parameters import ARGUMENTS, Missing, plan
from symq.errors import InvalidParameter, NoClosedForm, suggestion
from symq.numeric.describing import WIDTH, description, usual_names
from symq.numeric.lowering.blocks import identifier
from symq.numeric.lowering.inlining import inlined
from symq.numeric.lowering.program import lower
from symq.numeric.targets import c, javascript, python, syntax
from symq.numeric.targets.syntax import ExportedFunction
from symq.symbols import quantity

LANGUAGES = {"python": python.module, "c": c.module, "javascript": javascript.module}
SUFFIXES = {".py": "python", ".c": "c", ".js": "javascript", ".mjs": "javascript"}
LINE_WIDTH = 88
GIVING_UP = "Where terms cancel so far that fewer than six digits are certain, the result is NaN."


@dataclass(frozen=True)
class ExportedModule:
    """A module's text, the function for each measure in it, and why each of the other measures has none."""

    text: str
    functions: dict[str, ExportedFunction]
    left_out: dict[str, str]


def prefix(model: Model) -> str:
    """The start of the names of a model's functions: `mmck` for M/M/c/K."""
    kendall, _, variant = model.name.partition("+")
    kendall = re.sub(r"[/_^]", "", kendall) if kendall.count("/") > 1 and "." not in kendall else kendall
    return identifier(f"{kendall}_{variant}".lower()).rstrip("_")


def given_names(formula: Formula, given: Sequence[str] | None = None) -> tuple[str, ...]:
    """The names that a formula's function takes: those `given` and the measure's own argument, or else the usual."""
    names = usual_names([formula])
    if given is None:
        return names
    return (*given, *(symbol.name for symbol in ARGUMENTS if symbol.name in names and symbol.name not in given))


def exported_function(formula: Formula, given: Sequence[str] | None = None, short: bool = True) -> ExportedFunction:
    """The function for a formula, of the parameters named in `given`, or else of the usual ones."""
    names = given_names(formula, given)
    symbols = plan(formula, names).given.values()
    if unknown := [symbol for symbol in symbols if isinstance(symbol, MissingDistribution)]:
        raise NoClosedForm(f"it needs the distribution; add {unknown[0]}=..., as in {unknown[0]}=erlang(2,0.5)")
    program = lower([formula], names, exported=True, short=short)
    if program.lacking:
        raise NoClosedForm(f"it has no stand-alone code for {program.lacking[formula.name]}; use lambdify or symq eval")
    name = identifier(f"{prefix(formula.model)}_{formula.name}")
    meanings = tuple(entry.meaning if (entry := quantity(symbol.name)) else "" for symbol in symbols)
    textbook_names = {identifier(symbol.name) for symbol in formula.definitions} | {"log_rho", "rest", "inflow"}
    if "fma(" in program.body:
        textbook_names.add("spare")
    body = inlined(program.body, textbook_names, LINE_WIDTH)
    return ExportedFunction(name, program.arguments, meanings, description(formula), body)


def reason_left_out(error: NoClosedForm | Missing) -> str:
    """Why a measure has no function, as a clause that can follow "as"."""
    if isinstance(error, Missing):
        return f"it needs {', '.join(error.culprit)}"  # type: ignore[arg-type]
    return str(error).partition(";")[0]


def notes_on(left_out: Mapping[str, str]) -> list[str]:
    """A sentence for each reason, with the measures that are left out for it."""
    measures: dict[str, list[str]] = {}
    for name, reason in left_out.items():
        measures.setdefault(reason, []).append(name)
    return [textwrap.fill(f"Left out, as {why}: {', '.join(names)}.", WIDTH) for why, names in measures.items()]


def title_of(model: Model) -> str:
    return f"{model.name}: {model.title}." if model.title else f"{model.name}."


def _module(model: Model, language: str, functions: Sequence[ExportedFunction], left_out: Mapping[str, str]) -> str:
    """The text of a module in this language, headed by notes on the measures that were left out and on NaN results."""
    notes = notes_on(left_out)
    # Kernels that use this constant give NaN when too few digits are certain.
    if "TRUSTED" in syntax.called_by(functions)[1]:
        notes.insert(0, GIVING_UP)
    return LANGUAGES[language](f"{title_of(model)} Written by symq.", notes, functions)


def exported_functions(
    model: Model, measures: Sequence[str] = (), given: Sequence[str] | None = None, short: bool = True
) -> tuple[dict[str, ExportedFunction], dict[str, str]]:
    """The function of each measure that can be written, and the reason for each that cannot."""
    functions, left_out = {}, {}
    for name in measures or model.measures:
        try:
            functions[name] = exported_function(model[name], given, short)
        except (NoClosedForm, Missing) as error:
            left_out[name] = reason_left_out(error)
    return functions, left_out


def exported_module(
    model: Model,
    measures: Sequence[str] = (),
    language: str = "python",
    given: Sequence[str] | None = None,
    short: bool = True,
) -> ExportedModule:
    """A module with as many of the measures as can be written; of all the model's measures, if none is named.

    Short code takes a step for each state of a chain. With `short=False` it calls the general kernels, which are longer
    to read, and quick at any size.

    >>> import symq
    >>> module = exported_module(symq.model("M/G/1"), ["Wq", "pgf"], "javascript")
    >>> module.functions["Wq"].name, module.functions["Wq"].arguments, module.left_out
    ('mg1_Wq', ('lam', 'ES', 'ES2'), {'pgf': 'it needs the distribution'})
    """
    functions, left_out = exported_functions(model, measures, given, short)
    return ExportedModule(_module(model, language, list(functions.values()), left_out), functions, left_out)


def chosen_model(model: Model, fixed: Mapping[str, Any], given: Sequence[str] | None) -> Model:
    """The model that the fixed values and the names of the parameters choose."""
    if given and not fixed:
        # Names alone can choose a model, as D_3 asks for three stations. The value 1 only holds their place.
        return model.specialise(dict.fromkeys(given, 1))[0]
    return model.given(**fixed) if fixed else model


def export(model: Model, measures: Sequence[str], language: str, given: Iterable[str] | None, fixed: dict) -> str:
    """The text that `symq code` writes. A measure that is named and cannot be written is an error."""
    if not isinstance(language, str) or language not in LANGUAGES:
        remedy = suggestion(str(language), LANGUAGES, f"choose one of {', '.join(LANGUAGES)}")
        raise InvalidParameter(f"there is no code in {str(language)[:20]!r}; {remedy}", language)
    if isinstance(given, str):
        given = re.findall(r"[^\s,]+", given)
    names = None if given is None else list(dict.fromkeys(given))
    model = chosen_model(model, fixed, names)
    if not measures:
        module = exported_module(model, (), language, names)
        if not module.functions:
            reason = next(iter(module.left_out.values()))
            raise NoClosedForm(f"cannot write any measure of {model.name}, as {reason}; see `symq code -h`")
        return module.text
    functions = []
    for name in measures:
        try:
            functions.append(exported_function(model[name], names))
        except NoClosedForm as error:
            raise NoClosedForm(f"cannot write {name} of {model.name}, as {error}", name) from None
    return _module(model, language, functions, {})
