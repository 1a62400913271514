"""The Python for the whole library, which `symq build` writes.

The functions are those that `symq code` writes, with what they have in common said once: a model's checks stand in one
function, a measure calls the measures that it is written in, and a function that another model has too is an alias.
"""

import ast
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from textwrap import dedent, indent

from symq.core.formula import Formula
from symq.core.model import Model
from symq.core.parameters import ARGUMENTS
from symq.errors import SymqError
from symq.numeric.describing import summary
from symq.numeric.export import GIVING_UP, exported_functions, given_names, notes_on, prefix, title_of
from symq.numeric.lowering.inlining import inlined, only_checks, without_checks
from symq.numeric.lowering.program import lower_with_calls
from symq.numeric.targets import python
from symq.numeric.targets.syntax import ExportedFunction

LINE_WIDTH = 120
_OWN_ARGUMENTS = frozenset(symbol.name for symbol in ARGUMENTS)
_NAMED = frozenset(["spare", "rest", "inflow", "log_rho"])  # values whose names say more than their code
_ABOUT = f"""The formulas of every model in symq's library.

Each function takes and returns plain numbers, and raises ValueError for inadmissible ones.
{GIVING_UP}

It needs only Python's standard library. Written by `symq build`; do not edit. To take one formula away with its
conditions and its own checks, use `symq code MODEL MEASURE`."""


@dataclass(frozen=True)
class ModelCode:
    """One model's share of the library, which can be sent between processes.

    `functions` are those that stand alone, by measure. `bodies` do the same without checks, and may call each other.
    """

    heading: str
    prefix: str = ""
    functions: dict[str, ExportedFunction] = field(default_factory=dict)
    bodies: dict[str, str] = field(default_factory=dict)


def model_code(model: Model) -> ModelCode:
    """The functions for all the measures of one model, as its share of the library's module.

    A model whose classes or branches are chosen by its arguments is written for the smallest usual number. If the model
    cannot be written at all, the result has only a heading that says why.
    """
    try:
        instance = model.instances(())[0]
        functions, left_out = exported_functions(instance)
    except SymqError as error:
        return ModelCode(f"{title_of(model)}\nLeft out: {error}")
    bodies = {name: _shared_body(instance[name], functions) for name in functions}
    brief = {name: replace(function, about=summary(instance[name])) for name, function in functions.items()}
    return ModelCode("\n".join([title_of(instance), *notes_on(left_out)]), prefix(instance), brief, bodies)


def _call(function: ExportedFunction, name: str = "") -> str:
    return f"{name or function.name}({', '.join(function.arguments)})"


def _quantile_by_calls(measure: str, function: ExportedFunction, siblings: dict[str, ExportedFunction]) -> str | None:
    """A body for a quantile that searches the model's own tail and cdf functions, in place of copies of them.

    `siblings` are the model's functions by measure. Return None if the quantile is not found by a search, or if the
    siblings have no tail and cdf with the same parameters.
    """
    search = re.search(r"least_(count|time)", function.body)
    tail, cdf = (siblings.get(measure.replace("quantile_", kind)) for kind in ("tail_", "cdf_"))
    if not (search and tail and cdf and tail.arguments == cdf.arguments):
        return None
    if tail.arguments[:-1] != function.arguments[:-1]:
        return None
    variable, level = tail.arguments[-1], function.arguments[-1]
    return f"    return {search[0]}(lambda {variable}: {_call(tail)}, lambda {variable}: {_call(cdf)}, {level})"


def _shared_body(formula: Formula, siblings: dict[str, ExportedFunction]) -> str:
    """The body without its checks. It calls the model's other functions, if that is accurate and shorter."""
    function = siblings[formula.name]
    if formula.name.startswith("quantile_") and (search := _quantile_by_calls(formula.name, function, siblings)):
        return search
    calls = {}
    for entry in formula.where:
        sibling = siblings.get(entry.symbol.name)
        is_that_measure = sibling is not None and formula.model[entry.symbol.name].body == entry.expr
        if sibling and is_that_measure and set(sibling.arguments) <= set(function.arguments):
            calls[entry.symbol] = _call(sibling)
    bodies = [function.body]
    if calls and (program := lower_with_calls(formula, given_names(formula), calls)):
        bodies.append(program.body)
    tidy = (inlined(without_checks(body), _NAMED, LINE_WIDTH) for body in bodies)
    return min(tidy, key=lambda body: body.count("\n"))


def _scaled_body(body: str) -> str | None:
    """The body rewritten to return a `Scaled` number, which has its own exponent, in place of a double.

    That is done by dropping the `unscaled(...)` around each returned value. Return None if the body has no such call,
    or if it returns anything else than such a call or 0.0.
    """
    tree = ast.parse(dedent(body))
    nested = {part for node in ast.walk(tree) if isinstance(node, ast.FunctionDef) for part in ast.walk(node)}
    for statement in ast.walk(tree):
        if isinstance(statement, ast.Return) and statement not in nested:
            match statement.value:
                case ast.Call(ast.Name("unscaled"), [value]):
                    statement.value = value
                case ast.Constant(0.0):
                    statement.value = ast.parse("scaled(0.0)", mode="eval").body
                case _:
                    return None
    return inlined(ast.unparse(tree), _NAMED, LINE_WIDTH) if "unscaled(" in body else None


class _ModuleWriter:
    """Collects the definitions of one module, and writes no function twice."""

    def __init__(self) -> None:
        self.definitions: list[str] = []
        self._names: dict[tuple[tuple[str, ...], str], str] = {}  # of the functions written, by arguments and body

    def _define(self, name: str, arguments: Sequence[str], body: str, about: str = "", result: str = "float") -> None:
        """Add a function of floats to the module. `about` is its docstring, and `result` names the type it returns."""
        parameters = ", ".join(f"{argument}: float" for argument in arguments)
        lines = [python.docstring(about)] if about else []
        lines.append(python.unparsed(ast.parse(dedent(body)).body, inline_checks=False))
        self.definitions.append(f"def {name}({parameters}) -> {result}:\n" + indent("\n".join(lines), "    "))

    def _helper(self, hint: str, arguments: tuple[str, ...], body: str, result: str) -> str:
        """The name of a private function with this body, which is written if it is new."""
        if (arguments, body) not in self._names:
            name, number = f"_{hint}", 1
            while name in self._names.values():
                number += 1
                name = f"_{hint}_{number}"
            self._names[arguments, body] = name
            self._define(name, arguments, body, result=result)
        return self._names[arguments, body]

    def _checking_lines(self, function: ExportedFunction, model_prefix: str) -> list[str]:
        """A line that checks the model's parameters and makes them floats, and one for the measure's own argument.

        Each line calls a private helper, which is written here if it is new. The measure's own argument is one such as
        t or n, which is no parameter of the model.
        """
        own = tuple(name for name in function.arguments if name in _OWN_ARGUMENTS)
        parameters = tuple(name for name in function.arguments if name not in own)
        groups = [(model_prefix, parameters, only_checks(function.body, parameters))]
        groups.append(("_".join(own), own, only_checks(function.body, own)))
        # A check that involves both groups is in neither, so one helper must then check all the arguments.
        if sum(checks.count("require(") for _, _, checks in groups) != function.body.count("require("):
            groups = [(model_prefix, function.arguments, only_checks(function.body, function.arguments))]
        lines = []
        for hint, names, checks in (group for group in groups if group[1]):
            listed = ", ".join(names)
            body = f"    {listed} = {', '.join(f'float({name})' for name in names)}\n{checks}\n    return {listed}"
            helper = self._helper(f"checked_{hint}", names, body, "float" if len(names) == 1 else "tuple")
            lines.append(f"    {listed} = {helper}({listed})")
        return lines

    def _variance_by_helper(self, measure: str, code: ModelCode) -> str | None:
        """A body for a variance or a standard deviation that calls a helper, which the two share.

        The helper returns the variance with an exponent of its own, since the root may fit a double when the variance
        does not. Return None for any other measure, or if the variance is not computed in that way.
        """
        name = measure.replace("std_", "var_")
        if not name.startswith("var_") or name not in code.functions:
            return None
        variance, body = code.functions[name], _scaled_body(code.bodies[name])
        if body is None or variance.arguments != code.functions[measure].arguments:
            return None
        call = _call(variance, self._helper(variance.name, variance.arguments, body, "Scaled"))
        return f"    return unscaled({call if measure == name else f'root({call})'})"

    def add(self, code: ModelCode) -> None:
        """Write the functions of one model."""
        self.definitions.append(python.comment(code.heading))
        aliases = []
        for measure, function in code.functions.items():
            key = function.arguments, f"{function.about}\n{function.body}"
            if key in self._names:
                aliases.append(f"{function.name} = {self._names[key]}")
                continue
            self._names[key] = function.name
            body = self._variance_by_helper(measure, code) or code.bodies[measure]
            checks = self._checking_lines(function, code.prefix)
            # A measure that only returns its one argument can return what the checking helper does.
            if len(checks) == 1 and body == f"    return {', '.join(function.arguments)}":
                checks, body = [], checks[0].replace(f"{function.arguments[0]} =", "return", 1)
            self._define(function.name, function.arguments, "\n".join([*checks, body]), function.about)
        if aliases:
            self.definitions.append("\n".join(aliases))


def library_text(models: Iterable[ModelCode]) -> str:
    """The text of the module."""
    module = _ModuleWriter()
    for code in models:
        module.add(code)
    return python.with_kernels(_ABOUT, "\n\n\n".join(module.definitions))
