"""Stand-alone code for a model's measures: the programs that `lambdify` compiles, with the kernels that they call."""

import re
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from symq.core.formula import Formula
from symq.core.model import Model
from symq.core.nodes import MissingDistribution
from symq.core.parameters import ARGUMENTS, Missing, plan
from symq.errors import InvalidParameter, NoClosedForm, SymqError, suggestion
from symq.numeric.describing import description, usual_names
from symq.numeric.lowering.blocks import identifier
from symq.numeric.lowering.program import lower
from symq.numeric.targets import c, python

LANGUAGES = ("python", "c")
_ABOUT = {
    "python": "It needs only Python's standard library. Each function takes and returns plain numbers, and raises "
    "ValueError for\ninadmissible ones.",
    "c": "It is C99: compile it without -ffast-math, and link it with -lm. For inadmissible parameters a function sets "
    "errno to\nEDOM and returns NaN.",
}
_GIVING_UP = "Where terms cancel so far that fewer than six digits are certain, the result is NaN."

Function = tuple[str, Sequence[str], str, str]  # its name, arguments, description and body


def prefix(model: Model) -> str:
    """The start of the names of a model's functions: `mmck` for M/M/c/K."""
    kendall, _, variant = model.name.partition("+")
    kendall = re.sub(r"[/_^]", "", kendall) if kendall.count("/") > 1 and "." not in kendall else kendall
    return identifier(f"{kendall}_{variant}".lower()).rstrip("_")


def _function(formula: Formula, given: Sequence[str] | None) -> Function:
    names = usual_names([formula])
    if given is not None:
        arguments = [x.name for x in ARGUMENTS if x.name in names and x.name not in given]
        names = (*given, *arguments)
    if unknown := [x for x in plan(formula, names).given.values() if isinstance(x, MissingDistribution)]:
        raise NoClosedForm(f"it needs the distribution; add {unknown[0]}=..., as in {unknown[0]}=erlang(2,0.5)")
    program = lower([formula], names, exported=True)
    if program.lacking:
        raise NoClosedForm(f"it has no stand-alone code for {program.lacking[formula.name]}; use lambdify or symq eval")
    name = identifier(f"{prefix(formula.model)}_{formula.name}")
    return name, program.arguments, description(formula), program.body


def _functions(model: Model, given: Sequence[str] | None, left_out: dict[str, list[str]]) -> Iterator[Function]:
    """Every measure that can be written. The others are added to `left_out`, under the reason."""
    for name in model.measures:
        try:
            yield _function(model[name], given)
        except (NoClosedForm, Missing) as error:
            reason = f"it needs {', '.join(error.culprit)}" if isinstance(error, Missing) else str(error)  # type: ignore[arg-type]
            left_out.setdefault(reason.partition(";")[0], []).append(name)


def _notes(left_out: Mapping[str, list[str]]) -> list[str]:
    return [textwrap.fill(f"Left out, as {why}: {', '.join(names)}.", 116) for why, names in left_out.items()]


def _title(model: Model) -> str:
    return f"{model.name}: {model.title}." if model.title else f"{model.name}."


def _settled(model: Model, fixed: Mapping[str, Any], given: Sequence[str] | None) -> Model:
    """The model that the fixed values and the names of the parameters choose."""
    if given and not fixed:
        return model.specialise(dict.fromkeys(given, 1))[0]
    return model.given(**fixed) if fixed else model


def export(model: Model, measures: Sequence[str], language: str, given: Iterable[str] | None, fixed: dict) -> str:
    if language not in LANGUAGES:
        remedy = suggestion(str(language), LANGUAGES, "choose python or c")
        raise InvalidParameter(f"there is no code in {str(language)[:20]!r}; {remedy}", language)
    names = (
        None
        if given is None
        else list(dict.fromkeys(re.findall(r"[^\s,]+", given) if isinstance(given, str) else given))
    )
    model = _settled(model, fixed, names)
    left_out: dict[str, list[str]] = {}
    found = []
    for name in measures:
        try:
            found.append(_function(model[name], names))
        except NoClosedForm as error:
            raise NoClosedForm(f"cannot write {name} of {model.name}, as {error}", name) from None
    found = found or list(_functions(model, names, left_out))
    if not found:
        raise NoClosedForm(f"cannot write any measure of {model.name}, as {next(iter(left_out))}; see `symq code -h`")
    about = "\n\n".join([f"{_title(model)} Written by `symq code`.", _about(language), *_notes(left_out)])
    if language == "c":
        return c.module(about, [c.function(*parts) for parts in found])
    return python.module(about, "\n\n\n".join(python.function(*parts) for parts in found))


def _about(language: str) -> str:
    return textwrap.fill(" ".join(f"{_ABOUT[language]} {_GIVING_UP}".split()), 116)


def python_part(model: Model) -> str:
    """A model whose classes or branches are chosen by its arguments is written for the smallest usual number."""
    left_out: dict[str, list[str]] = {}
    try:
        instance = model.instances(())[0]
        found = [python.function(*parts) for parts in _functions(instance, None, left_out)]
    except SymqError as error:
        return python.comment(f"{_title(model)}\nLeft out: {error}")
    return "\n\n\n".join([python.comment("\n".join([_title(instance), *_notes(left_out)])), *found])


def python_library(parts: Iterable[str]) -> str:
    about = (
        f"The formulas of every model in symq's library. Written by `symq build`; do not edit.\n\n{_about('python')}"
    )
    return python.module(about, "\n\n\n".join(parts))
