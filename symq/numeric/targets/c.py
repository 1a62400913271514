"""A stand-alone C99 file. A nested function becomes a static one, with a structure of the variables that it sees."""

import ast
import math
from collections.abc import Sequence
from textwrap import indent

from symq.numeric.targets import syntax
from symq.numeric.targets.syntax import CLOSURES, LIST, FunctionTypes

_TYPES = {"float": "double ", "int": "long ", "bool": "int ", "None": "void ", LIST: "double *"}
_NAMES = {
    "abs": "fabs",
    "INF": "INFINITY",
    "int": "(long)",
    "float": "(double)",
    "min": "lesser",
    "max": "greater",
}
_OPERATORS: dict[type, tuple[str, int]] = {
    ast.Or: ("||", 1),
    ast.And: ("&&", 2),
    **{kind: (sign, 3) for kind, sign in ((ast.Lt, "<"), (ast.LtE, "<="), (ast.Gt, ">"), (ast.GtE, ">="))},
    ast.Eq: ("==", 3),
    ast.NotEq: ("!=", 3),
    ast.Add: ("+", 4),
    ast.Sub: ("-", 4),
    ast.Mult: ("*", 5),
    ast.Div: ("/", 5),
}
_UNARY, _ATOM = 6, 7
_HELPERS = {
    "min": "static double lesser(double x, double y) { return y < x ? y : x; }",
    "max": "static double greater(double x, double y) { return y > x ? y : x; }",
    "residual": "static double residual(double x, double y, double close) { return fma(x, y, -close); }",
}


def _type(kind: str) -> str:
    return _TYPES.get(kind, f"{kind} ")


def comment(text: str) -> str:
    safe = (
        syntax.printable(text).replace("*/", "* /").replace("/*", "/ *").replace("??", "? ?").replace("\\\n", "\\ .\n")
    )
    if "\n" not in safe:
        return f"/* {safe} */"
    return "\n".join(["/*", *(f" * {line}".rstrip() for line in safe.split("\n")), " */"])


class _CFunction:
    """`text` is the function, after those that it was made to lift out."""

    def __init__(self, name: str, scope: FunctionTypes, about: str = "", role: str = "kernel") -> None:
        self.name, self.scope = name, scope
        self.lifted: list[str] = []
        own, body = syntax.parameters(scope.node), syntax.statements(scope.node)
        self.declared = {*own, *scope.captured}
        listed = ["const void *captured"] * (role == "closure") + [_type(kind) + x for x, kind in own.items()]
        unused = [*["captured"] * (role == "closure" and not scope.captured), *own]
        lines = [f"(void){x};" for x in unused if x not in syntax.names_in(*body)]
        for x, kind in scope.captured.items():
            lines.append(f"{_type(kind)}{x} = ((const struct {name}_sees *)captured)->{x};")
        lines += self.block(body)
        members = " ".join(f"{_type(kind)}{x};" for x, kind in scope.captured.items())
        parts = [f"struct {name}_sees {{ {members} }};"] * bool(members) + [comment(about)] * bool(about)
        parts.append(f"{'static ' * (role != 'entry')}{_type(scope.result)}{name}({', '.join(listed) or 'void'})")
        self.text = "\n\n".join([*self.lifted, "\n".join([*parts, "{", indent("\n".join(lines), "    "), "}"])])

    def block(self, body: list[ast.stmt]) -> list[str]:
        before, lines = set(self.declared), []
        for place, line in enumerate(body):
            if isinstance(line, ast.If | ast.While | ast.For):
                counters = {ast.unparse(x.target) for x in ast.walk(line) if isinstance(x, ast.For)}
                for x in syntax.names_in(*body[place + 1 :]):
                    if x in self.scope.variables and x not in self.declared | counters and x in syntax.bound_in(line):
                        kind = self.scope.variables[x]
                        lines.append(f"{_type(kind)}{x} = {'0' if kind in _TYPES else '{0}'};")
                        self.declared.add(x)
            lines += self.statement(line)
        self.declared = before
        return lines

    def braced(self, head: str, body: list[ast.stmt]) -> list[str]:
        return [f"{head} {{", *(f"    {line}" for line in self.block(body)), "}"]

    def assign(self, target: ast.expr, text: str) -> str:
        fresh = isinstance(target, ast.Name) and target.id not in self.declared
        self.declared.add(name := self.value(target))
        return f"{_type(self.scope.type_of(target)) * fresh}{name} = {text};"

    def statement(self, line: ast.stmt) -> list[str]:
        match line:
            case ast.AugAssign(target, op, value):
                return [f"{self.value(target)} {_OPERATORS[type(op)][0]}= {self.value(value)};"]
            case ast.Assign():
                pairs = syntax.assignments(line)
                # A value that uses an earlier target must be computed before that target changes.
                early = {
                    x: f"next_{ast.unparse(x)}"
                    for place, (x, value) in enumerate(pairs)
                    if {ast.unparse(other) for other, _ in pairs[:place]} & set(syntax.names_in(value))
                }
                first = [f"{_type(self.scope.type_of(x))}{early[x]} = {self.value(y)};" for x, y in pairs if x in early]
                lines = first + [self.assign(x, early.get(x) or self.value(y)) for x, y in pairs]
                return ["{", *(f"    {x}" for x in lines), "}"] if early else lines
            case ast.FunctionDef(name):
                return [self.assign(ast.Name(name), self.closure(line, name))]
            case ast.If(test, body, other):
                lines = self.braced(f"if ({self.value(test)})", body)
                if len(other) == 1 and isinstance(other[0], ast.If):
                    later = self.statement(other[0])
                    return [*lines[:-1], f"}} else {later[0]}", *later[1:]]
                return [*lines[:-1], *self.braced("} else", other)] if other else lines
            case ast.While(test, body):
                return self.braced(f"while ({self.value(test)})", body)
            case ast.For(ast.Name(k), _, body):
                start, stop, step = syntax.bounds(line)
                going, advance = f"{k} {'<' if step > 0 else '>'} {self.value(stop, 4)}", {1: "++", -1: "--"}[step]
                return self.braced(f"for (long {k} = {self.value(start)}; {going}; {k}{advance})", body)
            case ast.Break():
                return ["break;"]
            case ast.Return(ast.expr() as value):
                return [f"return {self.value(value)};"]
            case ast.Expr(ast.Call(ast.Name("require"), [test, ast.Constant(str(message))])):
                return [f"if (!{self.value(test, _ATOM)}) return refuse(); {comment(message)}"]
            case ast.Expr(value):
                return [f"{self.value(value)};"]
        raise NotImplementedError(ast.dump(line))

    def closure(self, node: ast.Lambda | ast.FunctionDef, label: str) -> str:
        inner, name = self.scope.inner(node), f"{self.name}__{label}{len(self.lifted) + 1}"
        self.lifted.append(_CFunction(name, inner, role="closure").text)
        seen = f"&(struct {name}_sees){{{', '.join(inner.captured)}}}" if inner.captured else "0"
        return f"({self.scope.type_of(node)}){{{name}, {seen}}}"

    def value(self, node: ast.expr, least: int = 0) -> str:
        """The expression, in brackets if it binds less tightly than `least`."""
        text, binding = self._value(node)
        return f"({text})" if binding < least else text

    def _value(self, node: ast.expr) -> tuple[str, int]:
        if made := syntax.new_list(node):
            return f"(double[{made[0]}]){{{', '.join(map(self.value, made[1])) or '0'}}}", _ATOM
        match node:
            case ast.Constant(value):
                return repr(int(value) if isinstance(value, bool) else value), _ATOM
            case ast.Name(name):
                return _NAMES.get(name, name), _ATOM
            case ast.Attribute(record, name):
                return f"{self.value(record, _ATOM)}.{name}", _ATOM
            case ast.Subscript(items, place):
                return f"{self.value(items)}[{self.value(place)}]", _ATOM
            case ast.BinOp(left, ast.Pow(), right):
                return f"pow({self.value(left)}, {self.value(right)})", _ATOM
            case ast.BinOp(left, op, right):
                sign, binding = _OPERATORS[type(op)]
                first = self.value(left, binding)
                if sign == "/" and self.scope.type_of(left) == self.scope.type_of(right) == "int":
                    first = f"{first}.0" if first.isdigit() else f"(double){self.value(left, _ATOM)}"
                return f"{first} {sign} {self.value(right, binding + 1)}", binding
            case ast.UnaryOp(op, operand):
                return ("!" if isinstance(op, ast.Not) else "-") + self.value(operand, _ATOM), _UNARY
            case ast.Compare(left, ops, rest):
                sides = [self.value(side, 4) for side in (left, *rest)]
                tests = [f"{a} {_OPERATORS[type(op)][0]} {b}" for a, op, b in zip(sides, ops, sides[1:], strict=False)]
                return " && ".join(tests), 3 if len(tests) == 1 else 2
            case ast.BoolOp(op, values):
                sign, binding = _OPERATORS[type(op)]
                return f" {sign} ".join(self.value(x, 2 if sign == "&&" else 3) for x in values), binding
            case ast.IfExp(test, body, other):
                return f"{self.value(test, 1)} ? {self.value(body, 1)} : {self.value(other)}", 0
            case ast.Lambda():
                return self.closure(node, "f"), _ATOM
            case ast.Call(ast.Name(name), arguments):
                listed = ", ".join(map(self.value, arguments))
                if name in self.scope.variables:
                    return f"{name}.call({name}.captured, {listed})", _ATOM
                if self.scope.signature(name)[1] == name and name not in _TYPES:
                    return f"({name}){{{listed}}}", _ATOM
                return f"{_NAMES.get(name, name)}({listed})", _ATOM
        raise NotImplementedError(ast.dump(node))


def _kernel(item: syntax.Item) -> str:
    node = item.node
    if item.name in CLOSURES:
        members = f"{_type(CLOSURES[item.name])}(*call)(const void *, double); const void *captured;"
        return f"typedef struct {{ {members} }} {item.name};"
    if isinstance(node, ast.ClassDef):
        members = " ".join(f"{_type(kind)}{name};" for name, kind in syntax.fields(item.name).items())
        about = ast.get_docstring(node)
        return f"{comment(about or '')}\n" * bool(about) + f"typedef struct {{ {members} }} {item.name};"
    if isinstance(node, ast.FunctionDef):
        return _CFunction(item.name, FunctionTypes(node), (ast.get_docstring(node) or "").partition("\n\n>>>")[0]).text
    value = syntax.constant(node.value)  # type: ignore[attr-defined]
    assert value is not None and math.isfinite(value)
    return f"#define {item.name} {value!r}"


def function(name: str, arguments: Sequence[str], about: str, body: str) -> tuple[str, list[str]]:
    """The function, and the names that it uses."""
    (node,) = ast.parse(f"def {name}({', '.join(arguments)}) -> float:\n{body}").body
    assert isinstance(node, ast.FunctionDef)
    return _CFunction(name, FunctionTypes(node), about, "entry").text, syntax.free_names(node)


def module(about: str, functions: Sequence[tuple[str, list[str]]]) -> str:
    used = {name for _, names in functions for name in names}
    items = syntax.needed(used, exported=True)
    used |= {name for item in items if not item.primitive for name in syntax.names_in(item.node)}
    helpers = [text for name, text in _HELPERS.items() if name in used]
    helpers += ["static double refuse(void) { errno = EDOM; return NAN; }"] * ("require" in used)
    guard = '#ifdef __FAST_MATH__\n#error "this code depends on exact rounding; compile it without -ffast-math"\n#endif'
    kernels = [_kernel(item) for item in items if not item.primitive]
    constants = "\n".join(text for text in kernels if text.startswith("#define"))
    parts = [comment(about), "#include <errno.h>\n#include <math.h>", guard, constants, "\n".join(helpers)]
    parts += [*(text for text in kernels if not text.startswith("#define")), *(text for text, _ in functions)]
    return "\n\n".join(filter(None, parts)) + "\n"
