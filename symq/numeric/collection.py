"""The Python for the whole library, which `symq build` writes.

The functions are those that `symq code` writes, with what they have in common said once: a model's checks stand in one
function, a measure calls the measures that it is written in, and a function that another model has too is an alias.
The means and probabilities go in one module. The variances, distributions and transforms, which are most of the text,
go in a second, and the first hands on requests for them.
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
from symq.numeric.export import GIVING_UP, exported_functions, notes_on, prefix, title_of
from symq.numeric.lowering.blocks import identifier
from symq.numeric.lowering.inlining import inlined, only_checks, without_checks
from symq.numeric.targets import python
from symq.numeric.targets.syntax import ExportedFunction

MAIN, DISTRIBUTIONS = "queueing.py", "queueing_distributions.py"
LINE_WIDTH = 120
_OWN_ARGUMENTS = frozenset(symbol.name for symbol in ARGUMENTS)
_NAMED = frozenset(["spare", "rest", "inflow", "log_rho"])  # values whose names say more than their code
_USAGE = f"""Each function takes and returns plain numbers, and raises ValueError for inadmissible ones.
{GIVING_UP}

It needs only Python's standard library. Written by `symq build`; do not edit. To take one formula away with its
conditions and its own checks, use `symq code MODEL MEASURE`."""
_HANDING_ON = f'''@cache
def _distributions() -> dict:
    path = Path(__file__).with_name("{DISTRIBUTIONS}")
    return run_path(str(path)) if path.exists() else {{}}


def __getattr__(name: str) -> object:
    """The functions of {DISTRIBUTIONS} can be imported from here too."""
    if name.startswith("_") or name not in _distributions():
        raise AttributeError(f"{{name}} is not in {MAIN}, nor in a {DISTRIBUTIONS} beside it")
    return _distributions()[name]'''


@dataclass(frozen=True)
class ModelCode:
    """One model's share of the library: a comment, and its functions by measure. It can be sent between processes."""

    heading: str
    prefix: str = ""
    functions: dict[str, ExportedFunction] = field(default_factory=dict)


def model_code(model: Model) -> ModelCode:
    """A model whose classes or branches are chosen by its arguments is written for the smallest usual number."""
    try:
        instance = model.instances(())[0]
        functions, left_out = exported_functions(instance)
    except SymqError as error:
        return ModelCode(f"{title_of(model)}\nLeft out: {error}")
    brief = {name: _with_summary(function, instance[name]) for name, function in functions.items()}
    return ModelCode("\n".join([title_of(instance), *notes_on(left_out)]), prefix(instance), brief)


def _with_summary(function: ExportedFunction, formula: Formula) -> ExportedFunction:
    return replace(function, about=summary(formula))


def _describes_spread(measure: str, function: ExportedFunction) -> bool:
    """Whether the measure is a variance, or has an argument of its own as a distribution or a transform does."""
    return measure.startswith(("var_", "std_", "moment")) or not _OWN_ARGUMENTS.isdisjoint(function.arguments)


def _call(function: ExportedFunction, name: str = "") -> str:
    return f"{name or function.name}({', '.join(function.arguments)})"


def _quantile_by_calls(measure: str, function: ExportedFunction, siblings: dict[str, ExportedFunction]) -> str | None:
    """A body that searches the model's own tail and cdf functions, in place of one with copies of them."""
    search = re.search(r"least_(count|time)", function.body)
    tail, cdf = (siblings.get(measure.replace("quantile_", kind)) for kind in ("tail_", "cdf_"))
    if not (search and tail and cdf and tail.arguments == cdf.arguments):
        return None
    if tail.arguments[:-1] != function.arguments[:-1]:
        return None
    variable, level = tail.arguments[-1], function.arguments[-1]
    return f"    return {search[0]}(lambda {variable}: {_call(tail)}, lambda {variable}: {_call(cdf)}, {level})"


def _with_calls(function: ExportedFunction, siblings: dict[str, ExportedFunction]) -> str:
    """The body without its checks, in which a measure that takes several lines is left to its own function."""
    body = without_checks(function.body)
    for measure, sibling in siblings.items():
        name = identifier(measure)
        if f"    {name} = " in body and sibling is not function and set(sibling.arguments) <= set(function.arguments):
            shorter = without_checks(re.sub(rf"(?m)^    {name} = .*$", f"    {name} = {_call(sibling)}", body))
            if shorter.count("\n") < body.count("\n"):
                body = shorter
    return body


class _ModuleWriter:
    """Collects the definitions of one module, and writes no function twice."""

    def __init__(self) -> None:
        self.definitions: list[str] = []
        self._names: dict[tuple[tuple[str, ...], str], str] = {}  # of the functions written, by arguments and body

    def _define(self, name: str, arguments: Sequence[str], body: str, about: str = "", result: str = "float") -> None:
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
        """A line that checks the model's parameters and makes them floats, and one for the measure's own argument."""
        own = tuple(name for name in function.arguments if name in _OWN_ARGUMENTS)
        parameters = tuple(name for name in function.arguments if name not in own)
        groups = [(model_prefix, parameters, only_checks(function.body, parameters))]
        groups.append(("_".join(own), own, only_checks(function.body, own)))
        if sum(checks.count("require(") for _, _, checks in groups) != function.body.count("require("):
            groups = [(model_prefix, function.arguments, only_checks(function.body, function.arguments))]
        lines = []
        for hint, names, checks in (group for group in groups if group[1]):
            listed = ", ".join(names)
            body = f"    {listed} = {', '.join(f'float({name})' for name in names)}\n{checks}\n    return {listed}"
            helper = self._helper(f"checked_{hint}", names, body, "float" if len(names) == 1 else "tuple")
            lines.append(f"    {listed} = {helper}({listed})")
        return lines

    def _variance_by_helper(self, measure: str, functions: dict[str, ExportedFunction]) -> str | None:
        """A variance and its root share one sum, which keeps its own exponent: the root may be in range alone."""
        variance = functions.get(measure.replace("std_", "var_"))
        if not measure.startswith(("var_", "std_")) or not variance or variance.body.count("\n        return"):
            return None
        *lines, last = without_checks(variance.body).split("\n")
        whole = re.fullmatch(r"    return (unscaled\((.*)\))", last)
        if not whole or not isinstance(ast.parse(whole[1], mode="eval").body, ast.Call):
            return None
        if variance.arguments != functions[measure].arguments:
            return None
        body = inlined("\n".join([*lines, f"    return {whole[2]}"]), (), LINE_WIDTH)
        call = _call(variance, self._helper(variance.name, variance.arguments, body, "Scaled"))
        return f"    return unscaled({call if measure.startswith('var_') else f'root({call})'})"

    def add(self, code: ModelCode, functions: dict[str, ExportedFunction]) -> None:
        """Write these functions of one model."""
        self.definitions.append(python.comment(code.heading))
        aliases = []
        for measure, function in functions.items():
            key = function.arguments, f"{function.about}\n{function.body}"
            if key in self._names:
                aliases.append(f"{function.name} = {self._names[key]}")
                continue
            self._names[key] = function.name
            body = self._variance_by_helper(measure, functions)
            if measure.startswith("quantile_"):
                body = _quantile_by_calls(measure, function, functions)
            body = inlined(body or _with_calls(function, functions), _NAMED, LINE_WIDTH)
            body = "\n".join([*self._checking_lines(function, code.prefix), body])
            self._define(function.name, function.arguments, body, function.about)
        if aliases:
            self.definitions.append("\n".join(aliases))

    def text(self, about: str, *more: str) -> str:
        return python.with_kernels(f"{about}\n\n{_USAGE}", "\n\n\n".join([*self.definitions, *more]))


def library_files(models: Iterable[ModelCode]) -> dict[str, str]:
    """The text of each of the two modules, by its file's name."""
    main, distributions = _ModuleWriter(), _ModuleWriter()
    for code in models:
        spread = {name: function for name, function in code.functions.items() if _describes_spread(name, function)}
        main.add(code, {name: function for name, function in code.functions.items() if name not in spread})
        if spread:
            distributions.add(code, spread)
    about_main = f"The means and probabilities of every model in symq's library. The rest is in {DISTRIBUTIONS}."
    about_rest = "The variances, distributions, quantiles and transforms of every model in symq's library."
    return {MAIN: main.text(about_main, _HANDING_ON), DISTRIBUTIONS: distributions.text(about_rest)}


def single_file(models: Iterable[ModelCode]) -> str:
    """All the functions in one module."""
    module = _ModuleWriter()
    for code in models:
        module.add(code, code.functions)
    return module.text("The formulas of every model in symq's library.")
