"""A stand-alone Python module: the kernels that its functions use, then the functions."""

import ast
import json
import re
from collections.abc import Sequence
from textwrap import dedent, indent

from symq.numeric.targets import syntax
from symq.numeric.targets.syntax import ExportedFunction

_IMPORTS = {
    "math": "import math",
    "Callable": "from collections.abc import Callable",
    "Fraction": "from fractions import Fraction",
    "NamedTuple": "from typing import NamedTuple",
}
_IN_MATH = {"INF": "inf", "NAN": "nan"} | {name: name for name in ("exp", "expm1", "floor", "log1p", "pow", "sqrt")}
_REMARK = r"^( *)(?:'(.*)'|\"{3}(.*)\"{3})$"  # a string that stands alone
_WITH_MESSAGE = r"""([^'"]*)(['"].*['"])\)"""
_BRACKETED_COMPARISON = r"(?<= and )\(((?:floor\(\w+\)|[\w.-]+)(?: [<=>]=? [\w.]+)+)\)"  # as `ast.unparse` leaves it


def comment(text: str) -> str:
    return "\n".join(f"# {line}".rstrip() for line in syntax.printable(text).split("\n"))


def docstring(text: str) -> str:
    safe = syntax.printable(text).replace("\\", "\\\\").replace('"', '\\"')
    return f'"""{safe}\n"""' if "\n" in safe else f'"""{safe}"""'


class _Idiomatic(ast.NodeTransformer):
    """Writes out the primitives that Python can say in a line of its own, so that they need no helper."""

    def __init__(self, inline_checks: bool) -> None:
        self.inline_checks = inline_checks

    def visit_Expr(self, node: ast.Expr) -> ast.AST:
        """Turn `require(test, message)` into an `if` that raises ValueError, if checks are to be written inline."""
        match self.generic_visit(node):
            case ast.Expr(ast.Call(ast.Name("require"), [test, message])) if self.inline_checks:
                refusal = ast.Raise(ast.Call(ast.Name("ValueError"), [message], []), None)
                return ast.If(ast.UnaryOp(ast.Not(), test), [refusal], [])
        return node

    def visit_Call(self, node: ast.Call) -> ast.AST:
        """Turn a fused multiply-add that subtracts into exact arithmetic on fractions, which also rounds only once."""
        match self.generic_visit(node):
            case ast.Call(ast.Name("fma"), [ast.UnaryOp(ast.USub(), x), y, z]):
                exact = f"{_fraction(z)} - {_fraction(x)} * {_fraction(y)}"
            case ast.Call(ast.Name("fma"), [x, y, ast.UnaryOp(ast.USub(), z)]):
                exact = f"{_fraction(x)} * {_fraction(y)} - {_fraction(z)}"
            case _:
                return node
        return ast.parse(f"float({exact})", mode="eval").body


def _fraction(node: ast.expr) -> str:
    """The code for the expression as an exact `Fraction`. An integer constant is exact as it is."""
    is_whole = isinstance(node, ast.Constant) and isinstance(node.value, int)
    return ast.unparse(node) if is_whole else f"Fraction({ast.unparse(node)})"


def _tidied(line: str) -> str:
    """A line from `ast.unparse`, with its message in double quotes, and no needless brackets."""
    if remark := re.fullmatch(_REMARK, line):
        return f"{remark[1]}# {remark[2] or remark[3]}"
    code, message = found.groups() if (found := re.fullmatch(_WITH_MESSAGE, line)) else (line, None)
    code = re.sub(_BRACKETED_COMPARISON, r"\1", code)
    if re.fullmatch(r" *(return \(\w+(, \w+)+|\w+(, \w+)+ = \(.*)\)", code):  # a tuple
        code = code.replace("(", "", 1)[:-1]
    return f"{code}{json.dumps(ast.literal_eval(message))})" if message else code


def unparsed(statements: list[ast.stmt], inline_checks: bool = True) -> str:
    """The statements as a person would type them. A check is an `if`, or else a call of the kernel `require`."""
    text = ast.unparse(_Idiomatic(inline_checks).visit(ast.Module(statements, [])))
    return "\n".join(_tidied(line) for line in text.split("\n") if line)


def _function(function: ExportedFunction) -> str:
    """The text of one exported function, which first converts its arguments to Python's floats."""
    body = unparsed(ast.parse(dedent(function.body)).body)
    lines = [docstring(function.about)]
    if names := function.arguments:  # a float32 or an int32 from NumPy would round or overflow
        lines.append(f"{', '.join(names)} = {', '.join(f'float({name})' for name in names)}")
    parameters = ", ".join(f"{name}: float" for name in names)
    return f"def {function.name}({parameters}) -> float:\n" + indent("\n".join([*lines, body]), "    ")


def _with_constants_of_math(code: str) -> str:
    """The code with INF and NAN spelled as the math module spells them, except inside strings."""
    string_or_constant = r'(?s)""".*?(?<!\\)"""|"(?:\\.|[^"\\])*"|\b(INF|NAN)\b'
    return re.sub(string_or_constant, lambda found: _IN_MATH[found[1]] if found[1] else found[0], code)


def with_kernels(about: str, code: str) -> str:
    """A module that holds the code, after the imports and the kernels that it uses.

    The general kernels need an `exp` and a `log` that give infinity or NaN where Python's raise an error. Code that
    uses none of them imports what it needs from the math module.
    """
    used = {name for node in ast.parse(code).body for name in syntax.free_names(node)}
    kernels = syntax.needed(used, exported=True)
    called = used | {name for kernel in kernels if kernel.is_short for name in syntax.free_names(kernel.node)}
    from_math = []
    if all(kernel.name in _IN_MATH or kernel.is_short for kernel in kernels if kernel.name in called):
        from_math = sorted(spelling for name, spelling in _IN_MATH.items() if name in called)
        kernels = [kernel for kernel in kernels if kernel.is_short]
        code = _with_constants_of_math(code)
    used |= {name for kernel in kernels for name in syntax.names_in(kernel.node)}
    imports = [line for name, line in _IMPORTS.items() if name in used]
    if from_math:
        imports.append(f"from math import {', '.join(from_math)}")
    constants = "\n".join(kernel.text for kernel in kernels if kernel.is_constant)
    head = "\n\n".join(filter(None, [docstring(about), "\n".join(imports), constants]))
    return "\n\n\n".join([head, *(kernel.text for kernel in kernels if not kernel.is_constant), code]) + "\n"


def module(title: str, notes: Sequence[str], functions: Sequence[ExportedFunction]) -> str:
    """The text of the module."""
    return with_kernels("\n\n".join([title, *notes]), "\n\n\n".join(map(_function, functions)))
