"""A stand-alone file that is both C99 and C++.

A nested function becomes a static one, with a structure of the variables that it sees. C++ has no compound literals,
so each record has a function that makes it.
"""

import ast
import math
from collections.abc import Sequence

from symq.numeric.targets import syntax
from symq.numeric.targets.braces import ATOM, PRODUCT, UNARY, Bound, BracedFunction, comment
from symq.numeric.targets.syntax import CLOSURES, LIST, ExportedFunction, FunctionTypes

_TYPES = {"float": "double ", "int": "long ", "bool": "int ", "None": "void ", LIST: "double *"}
_NAMES = {"abs": "fabs", "INF": "INFINITY", "min": "lesser", "max": "greater"}
_CPP_KEYWORDS = """alignas alignof and_eq bitand bitor catch char8_t char16_t char32_t co_await co_return co_yield compl
concept const_cast consteval constexpr constinit decltype delete dynamic_cast explicit export friend mutable namespace
new noexcept not_eq nullptr operator or_eq private protected public reinterpret_cast requires static_assert static_cast
template this thread_local throw typeid typename typeof using virtual wchar_t xor xor_eq"""
# Unlike fmin and fmax, lesser and greater keep a NaN in the first place.
_HELPERS = {
    "min": "static double lesser(double x, double y) { return y < x ? y : x; }",
    "max": "static double greater(double x, double y) { return y > x ? y : x; }",
    "residual": "static double residual(double x, double y, double close) { return fma(x, y, -close); }",
    "require": "static double refuse(void) { errno = EDOM; return NAN; }",
}
_USAGE = "Link with -lm. Inadmissible arguments give NaN, and set errno to EDOM."
_NO_FAST_MATH = """#ifdef __FAST_MATH__
#error "this code depends on exact rounding; compile it without -ffast-math"
#endif"""


def _type(kind: str) -> str:
    """The C for a Python type's name, ready to stand before a variable. A record keeps its own name."""
    return _TYPES.get(kind, f"{kind} ")


def _zero(kind: str) -> str:
    """The C for a zero of this type, with which to initialise a variable. A record has a zero in each field."""
    if kind in _TYPES:
        return "0"
    parts = ["0", "0"] if kind in CLOSURES else map(_zero, syntax.fields(kind).values())
    return f"make_{kind}({', '.join(parts)})"


class _CFunction(BracedFunction):
    """One function, whose `role` is "entry", "kernel" or "closure"."""

    indentation = "    "
    keywords = frozenset(_CPP_KEYWORDS.split())

    def __init__(self, name: str, scope: FunctionTypes, role: str) -> None:
        super().__init__(scope)
        self.name = name
        self.role = role  # an "entry" is called by users; a "kernel" or a "closure" is static
        self.lifted: list[str] = []  # the text of its nested functions, which C needs at the top level
        self.lists = 0  # how many arrays it has declared, to number their names

    def text(self, about: str = "") -> str:
        """The function, after the nested ones that were lifted out of it.

        `about` becomes a comment above it. Unused parameters are cast to void, to quieten compilers. A closure begins
        by copying the outer variables that it uses from the structure that `captured` points to.
        """
        own, body = syntax.parameters(self.scope.node), syntax.statements(self.scope.node)
        parameters = [_type(kind) + self.variable(name) for name, kind in own.items()]
        lines = [f"(void){self.variable(name)};" for name in own if name not in syntax.names_in(*body)]
        head = []
        if self.role == "closure":
            parameters.insert(0, "const void *captured")
            if not self.scope.captured:
                lines.append("(void)captured;")
        if self.scope.captured:
            seen = {self.variable(name): _type(kind) for name, kind in self.scope.captured.items()}
            head.append(f"struct {self.name}_sees {{ {' '.join(f'{kind}{name};' for name, kind in seen.items())} }};")
            lines += [f"{seen[name]}{name} = ((const struct {self.name}_sees *)captured)->{name};" for name in seen]
        lines += self.block(body)
        if about:
            head.append(comment(about))
        storage = "" if self.role == "entry" else "static "
        head.append(f"{storage}{_type(self.scope.result)}{self.name}({', '.join(parameters) or 'void'})")
        return "\n\n".join([*self.lifted, "\n".join([*head, "{", *self.indented(lines), "}"])])

    def declaration(self, name: str, kind: str, value: str | None) -> str:
        return f"{_type(kind)}{self.variable(name)} = {value or _zero(kind)};"

    def refusal(self, message: str) -> str:
        return f"return refuse(); {comment(message)}"

    def nested_function(self, node: ast.FunctionDef) -> list[str]:
        return [self.assign(ast.Name(node.name), self._closure(node, node.name))]

    def _closure(self, node: ast.Lambda | ast.FunctionDef, label: str) -> str:
        """The C for a nested function as a value: a pair of its code and the outer variables that it uses.

        C has no nested functions, so its text is added to `lifted`, under a name made from `label`. A structure with
        copies of those variables is declared before the current statement.
        """
        inner, label = self.scope.inner(node), f"{label}{len(self.lifted) + 1}"
        name = f"{self.name}__{label}"
        self.lifted.append(_CFunction(name, inner, "closure").text())
        if not inner.captured:
            return f"make_{self.scope.type_of(node)}({name}, 0)"
        seen = ", ".join(map(self.variable, inner.captured))
        self.preparations.append(f"struct {name}_sees {label}__sees = {{{seen}}};")
        return f"make_{self.scope.type_of(node)}({name}, &{label}__sees)"

    def _list(self, length: int, items: list[ast.expr]) -> str:
        """Declare an array of these items and then zeros, before the current statement, and return its name."""
        self.lists += 1
        name, values = f"list__{self.lists}", ", ".join(map(self.value, items))
        self.preparations.append(f"double {name}[{length}] = {{{values or '0'}}};")
        return name

    def _call(self, name: str, arguments: list[ast.expr]) -> Bound:
        """The C for a call, and how tightly it binds: a cast, a closure, a record's maker, or a plain call."""
        if name in ("int", "float"):
            return f"({_type(name).strip()}){self.value(arguments[0], ATOM)}", UNARY
        listed = ", ".join(map(self.value, arguments))
        if name in self.scope.variables:
            return f"{self.variable(name)}.call({self.variable(name)}.captured, {listed})", ATOM
        if self.scope.signature(name)[1] == name:
            return f"make_{name}({listed})", ATOM
        return f"{_NAMES.get(name, name)}({listed})", ATOM

    def special(self, node: ast.expr) -> Bound | None:
        """The C for an expression that C spells in its own way, and how tightly it binds; None for any other."""
        if made := syntax.new_list(node):
            return self._list(*made), ATOM
        match node:
            case ast.Constant(bool(value)):
                return str(int(value)), ATOM
            case ast.Name(name):
                return _NAMES.get(name) or self.variable(name), ATOM
            case ast.BinOp(left, ast.Pow(), right):
                return f"pow({self.value(left)}, {self.value(right)})", ATOM
            case ast.BinOp(left, ast.Div(), right) if self.scope.type_of(left) == self.scope.type_of(right) == "int":
                # C would truncate the quotient of two integers, and Python does not.
                above = self.value(left, ATOM)
                above = f"{above}.0" if above.isdigit() else f"(double){above}"
                return f"{above} / {self.value(right, UNARY)}", PRODUCT
            case ast.Lambda():
                return self._closure(node, "f"), ATOM
            case ast.Call(ast.Name(name), arguments):
                return self._call(name, arguments)
        return None


def _record(name: str, members: dict[str, str]) -> str:
    """A structure, and the function that makes one. `members` gives the declaration of each."""
    fields = " ".join(f"{declaration};" for declaration in members.values())
    body = f"{name} made = {{{', '.join(members)}}}; return made;"
    maker = f"static inline {name} make_{name}({', '.join(members.values())}) {{ {body} }}"
    return f"typedef struct {{ {fields} }} {name};\n{maker}"


def _kernel(kernel: syntax.KernelSource) -> str:
    """The C for one name of the kernels: a closure's type, a record, a function or a constant."""
    node = kernel.node
    if kernel.name in CLOSURES:
        call = f"{_type(CLOSURES[kernel.name])}(*call)(const void *, double)"
        return _record(kernel.name, {"call": call, "captured": "const void *captured"})
    if isinstance(node, ast.ClassDef):
        members = {name: _type(kind) + name for name, kind in syntax.fields(kernel.name).items()}
        text = _record(kernel.name, members)
        return f"{comment(kernel.about)}\n{text}" if kernel.about else text
    if isinstance(node, ast.FunctionDef):
        return _CFunction(kernel.name, FunctionTypes(node), "kernel").text(kernel.about)
    assert kernel.value is not None and math.isfinite(kernel.value)
    return f"#define {kernel.name} {kernel.value!r}"


def module(title: str, notes: Sequence[str], functions: Sequence[ExportedFunction]) -> str:
    """The text of the file."""
    kernels, used = syntax.called_by(functions)
    translated = [kernel for kernel in kernels if not kernel.primitive]
    parts = [
        "\n".join(map(comment, [title, _USAGE, *notes])) + "\n#include <errno.h>\n#include <math.h>",
        _NO_FAST_MATH if "Wide" in used or "Scaled" in used else "",
        "\n".join(_kernel(kernel) for kernel in translated if kernel.is_constant),
        "\n".join(text for name, text in _HELPERS.items() if name in used),
        *(_kernel(kernel) for kernel in translated if not kernel.is_constant),
        *(_CFunction(each.name, FunctionTypes(each.node), "entry").text(each.about) for each in functions),
    ]
    return "\n\n".join(filter(None, parts)) + "\n"
