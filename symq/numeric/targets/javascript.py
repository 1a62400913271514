"""A stand-alone ES module, with its types in JSDoc comments. A record is a plain object."""

import ast
import json
from collections.abc import Sequence

from symq.numeric.targets import syntax
from symq.numeric.targets.braces import ATOM, CONDITIONAL, UNARY, Bound, BracedFunction, comment
from symq.numeric.targets.syntax import ExportedFunction, FunctionTypes

_IN_MATH = ("abs", "exp", "expm1", "floor", "log", "log1p", "max", "min", "pow", "sin", "sqrt")
_NAMES = {"INF": "Infinity", "NAN": "NaN", "int": "Math.trunc", "float": "Number"}
_NAMES |= {name: f"Math.{name}" for name in _IN_MATH}
_KEYWORDS = """arguments catch debugger delete eval export extends function implements instanceof interface let new null
package private protected public super this throw typeof undefined var Array Infinity Math NaN Number RangeError"""
_USAGE = "Inadmissible arguments throw a RangeError."

# The primitives that JavaScript lacks.
_FMA = """/** x * y + z, with the product not rounded (Dekker's method: u and v are the upper halves of x and y). */
function fma(x, y, z) {
  const u = 134217729 * x - (134217729 * x - x), v = 134217729 * y - (134217729 * y - y);
  return x * y + z + (u * v - x * y + u * (y - v) + (x - u) * v + (x - u) * (y - v) || 0);
}"""
_RESIDUAL = "const residual = (x, y, close) => fma(x, y, -close);"
_LGAMMA = """/** The logarithm of the gamma function for x > 0, by Stirling's series at 16 or more. */
function lgamma(x) {
  let product = 1;
  for (; x < 16; x++) product *= x;
  const y = 1 / (x * x);
  const series = (1 / 12 - (1 / 360 - (1 / 1260 - (1 / 1680 - y / 1188) * y) * y) * y) / x;
  return (x - 0.5) * Math.log(x) - x + 0.9189385332046728 + series - Math.log(product);
}"""
_PRIMITIVES = {"fma": [_FMA], "residual": [_FMA, _RESIDUAL], "lgamma": [_LGAMMA]}


class _JavaScriptFunction(BracedFunction):
    indentation = "  "
    keywords = frozenset(_KEYWORDS.split())

    @property
    def parameters(self) -> list[str]:
        return [self.variable(name) for name in syntax.parameters(self.scope.node)]

    def lines(self, head: str) -> list[str]:
        """The function, whose first line is `head` with the parameters in place of its `{}`."""
        return self.braced(head.format(", ".join(self.parameters)), syntax.statements(self.scope.node))

    def declaration(self, name: str, kind: str, value: str | None) -> str:
        if value is None:
            return f"let {self.variable(name)};"
        return f"{'let' if self.times_assigned[name] > 1 else 'const'} {self.variable(name)} = {value};"

    def refusal(self, message: str) -> str:
        return f"throw new RangeError({json.dumps(message)});"

    def nested_function(self, node: ast.FunctionDef) -> list[str]:
        """The lines that assign a nested `def` to a variable, as an arrow function."""
        head, *body, _ = _JavaScriptFunction(self.scope.inner(node)).lines("({}) =>")
        return [self.assign(ast.Name(node.name), head).removesuffix(";"), *body, "};"]

    def operator(self, op: ast.AST) -> str:
        sign = super().operator(op)
        return f"{sign}=" if sign in ("==", "!=") else sign

    def comparison(self, left: ast.expr, op: ast.cmpop, right: ast.expr) -> str:
        """The test that an argument is finite also refuses a string, which `+` would join and not add."""
        match left, op, right:
            case ast.Name(name), ast.Lt(), ast.Name("INF") if self._is_exported_argument(name):
                return f"Number.isFinite({self.variable(name)})"
        return super().comparison(left, op, right)

    def _is_exported_argument(self, name: str) -> bool:
        """Whether the name is a parameter of a function that users call, and so may hold a value of any type."""
        return not self.is_kernel and not self.scope.captured and name in syntax.parameters(self.scope.node)

    def special(self, node: ast.expr) -> Bound | None:
        """An expression that JavaScript spells in its own way, and how tightly it binds; None for any other."""
        if made := syntax.new_list(node):
            length, items = made
            return f"[{', '.join(map(self.value, items))}]" if items else f"new Array({length}).fill(0)", ATOM
        match node:
            case ast.Constant(value):
                return json.dumps(value).removesuffix(".0"), ATOM
            case ast.Name(name):
                return _NAMES.get(name) or self.variable(name), ATOM
            case ast.BinOp(left, ast.Pow(), right):
                return f"{self.value(left, ATOM)} ** {self.value(right, ATOM)}", UNARY
            case ast.Lambda(_, body):
                inner = _JavaScriptFunction(self.scope.inner(node))
                return f"({', '.join(inner.parameters)}) => {inner.value(body)}", CONDITIONAL
            case ast.Call(function, arguments):
                return f"{self.value(function)}({', '.join(map(self.value, arguments))})", ATOM
        return None


def _kernel(kernel: syntax.KernelSource) -> str:
    """The kernel's definition. The name of a type of function needs none."""
    if isinstance(kernel.node, ast.ClassDef):
        members = ", ".join(syntax.fields(kernel.name))
        text = f"const {kernel.name} = ({members}) => ({{ {members} }});"
    elif isinstance(kernel.node, ast.FunctionDef):
        text = "\n".join(_JavaScriptFunction(FunctionTypes(kernel.node)).lines(f"function {kernel.name}({{}})"))
    else:
        return f"const {kernel.name} = {kernel.value!r};" if kernel.is_constant else ""
    return f"{comment(kernel.about, '/**')}\n{text}" if kernel.about else text


def _exported(function: ExportedFunction) -> str:
    """The text of an exported function, under a JSDoc comment that describes it and its parameters."""
    translator = _JavaScriptFunction(FunctionTypes(function.node))
    described = zip(translator.parameters, function.meanings, strict=True)
    tags = [*(f"@param {{number}} {name} {meaning}" for name, meaning in described), "@returns {number}"]
    about = function.about.replace("\n\n", "\n").replace("@", "\\@")
    documentation = comment("\n".join([about, *tags]), "/**")
    return "\n".join([documentation, *translator.lines(f"export function {function.name}({{}})")])


def module(title: str, notes: Sequence[str], functions: Sequence[ExportedFunction]) -> str:
    """The text of the module. It has no `</` and no `<!--`, so it can stand in a page's script element."""
    kernels, used = syntax.called_by(functions)
    translated = [kernel for kernel in kernels if not kernel.primitive]
    parts = [
        "\n".join(map(comment, [f"{title} {_USAGE}", *notes])),
        "\n".join(_kernel(kernel) for kernel in translated if kernel.is_constant),
        *dict.fromkeys(text for name, texts in _PRIMITIVES.items() if name in used for text in texts),
        *(_kernel(kernel) for kernel in translated if not kernel.is_constant),
        *map(_exported, functions),
    ]
    text = "\n\n".join(filter(None, parts)) + "\n"
    return text.replace("</", "<\\/").replace("<!--", "<\\x21--")  # these occur only in comments and strings
