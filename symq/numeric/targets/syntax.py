"""The part of Python in which kernels and generated functions are written, and the types of its expressions.

Values are `float`, `int`, `bool`, named tuples, lists of floats of a fixed length, and functions of one
float. A variable keeps the type of its first value. The statements are assignment, `if`, `while`, `for` over a
`range`, `break`, `return`, `require(...)` and nested `def`; a nested function sees its outer variables as they were
when it was made. In a function that is only exported, a string that stands alone becomes a comment.
"""

import ast
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache
from pathlib import Path

from symq.algebra.precision import cached_property
from symq.numeric import kernels

FOLDER = Path(kernels.__file__).parent
BORROWED = FOLDER.parents[1] / "derive" / "networks" / "recursions.py"  # for `mva`, which the sheets print too
# Exported code has no ball arithmetic to turn to, so it keeps any value with six certain digits.
LENIENT = "TRUSTED = 1e-6"
LIST = "list[float]"
LANES = "Lanes"  # a vector of eight doubles, which only machine code has
CLOSURES = {"Function": "float", "WideFunction": "Wide"}  # and what each returns
BUILTINS = {"abs": "float", "min": "float", "max": "float", "int": "int", "float": "float"}


@dataclass(frozen=True)
class KernelSource:
    """One top-level definition of the kernels: a constant, a record, a type's name or a function."""

    name: str
    node: ast.stmt
    text: str
    file: str = ""

    @property
    def is_constant(self) -> bool:
        return self.name.isupper()

    @property
    def primitive(self) -> bool:
        """Whether each language provides it in its own way, so that it is not translated."""
        return self.file == "primitives" or self.name in ("lane_numbers", "rotated")

    @property
    def is_short(self) -> bool:
        """Whether it is one of the few helpers that short code may call."""
        return self.file == "short"

    @property
    def about(self) -> str:
        """Its docstring, without the examples."""
        if not isinstance(self.node, ast.FunctionDef | ast.ClassDef):
            return ""
        return (ast.get_docstring(self.node) or "").partition("\n\n>>>")[0]

    @property
    def value(self) -> float | None:
        """The value of a constant."""
        return constant(self.node.value) if isinstance(self.node, ast.Assign) else None


@dataclass(frozen=True)
class ExportedFunction:
    """A function to write out. `meanings` says what each argument is, and `body` is indented."""

    name: str
    arguments: tuple[str, ...]
    meanings: tuple[str, ...]
    about: str
    body: str

    @property
    def source(self) -> str:
        return f"def {self.name}({', '.join(self.arguments)}) -> float:\n{self.body}\n"

    @cached_property
    def node(self) -> ast.FunctionDef:
        (node,) = ast.parse(self.source).body
        assert isinstance(node, ast.FunctionDef)
        return node


@cache
def sources() -> dict[str, str]:
    """The text of each file of kernels, by the file's name."""
    found = {path.stem: path.read_text(encoding="utf-8") for path in sorted(FOLDER.glob("[a-z]*.py"))}
    mva = re.search(r"^def mva\(.*?(?=\n\n\n)", BORROWED.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)
    assert mva
    return found | {BORROWED.stem: mva[0].replace(": Any", f": {LIST}")}


def kernel_names() -> list[str]:
    """The names that the kernels define. They are found without parsing, which a cached program does not need."""
    return re.findall(r"^(?:def |class )?(\w+)(?:\(| =)", "\n".join(sources().values()), re.MULTILINE)


@cache
def library() -> dict[str, KernelSource]:
    """Every kernel, by its name."""
    found = {}
    for file, source in sources().items():
        lines = source.splitlines()
        for node in ast.parse(source).body:
            if isinstance(node, ast.FunctionDef | ast.ClassDef | ast.Assign):
                name = ast.unparse(node.targets[0]) if isinstance(node, ast.Assign) else node.name
                assert name not in found, name
                found[name] = KernelSource(name, node, "\n".join(lines[node.lineno - 1 : node.end_lineno]), file)
    return found


def names_in(*nodes: ast.AST) -> list[str]:
    """Every name in the nodes, once."""
    return list(dict.fromkeys(part.id for node in nodes for part in ast.walk(node) if isinstance(part, ast.Name)))


def bound_in(node: ast.AST) -> set[str]:
    """The names that are assigned, or defined as functions, anywhere in the node."""
    parts = list(ast.walk(node))
    assigned = {part.id for part in parts if isinstance(part, ast.Name) and isinstance(part.ctx, ast.Store)}
    return assigned | {part.name for part in parts if isinstance(part, ast.FunctionDef)}


@lru_cache(maxsize=1024)
def free_names(node: ast.AST) -> list[str]:
    """The names that a definition uses and does not bind."""
    used, bound = [], set()
    for part in ast.walk(node):
        if isinstance(part, ast.Name):
            used.append(part.id)
            if isinstance(part.ctx, ast.Store):
                bound.add(part.id)
        elif isinstance(part, ast.FunctionDef | ast.arg):
            bound.add(part.name if isinstance(part, ast.FunctionDef) else part.arg)
    return [name for name in dict.fromkeys(used) if name not in bound]


def is_arithmetic(source: str) -> bool:
    """Whether a program has no loop, and calls only what vector registers can do."""
    called = set(re.findall(r"(\w+)\(", source.partition("\n")[2]))
    return called <= {"require", "abs", "min", "max", "floor", "sqrt", "fma"} and "while " not in source


def printable(text: str) -> str:
    """Text for a comment, with nothing in it that a compiler or an editor would act on."""
    return "".join(letter if letter.isprintable() or letter == "\n" else " " for letter in text)


def needed(names: Iterable[str], exported: bool = False) -> list[KernelSource]:
    """The kernels with these names and all that they use, each after what it uses."""
    found: dict[str, KernelSource] = {}

    def visit(name: str) -> None:
        """Add the kernel with this name, if there is one, after all those that it uses."""
        if name in library() and name not in found:
            for other in free_names(library()[name].node):
                visit(other)
            found[name] = library()[name]

    for name in sorted(set(names)):
        visit(name)
    if exported and "TRUSTED" in found:
        found["TRUSTED"] = KernelSource("TRUSTED", ast.parse(LENIENT).body[0], LENIENT)
    return list(found.values())


def called_by(functions: Sequence[ExportedFunction]) -> tuple[list[KernelSource], set[str]]:
    """The kernels that the functions need, and every outside name that they or the translated kernels use."""
    used = {name for function in functions for name in free_names(function.node)}
    kernels = needed(used, exported=True)
    return kernels, used | {name for kernel in kernels if not kernel.primitive for name in free_names(kernel.node)}


def fields(record: str) -> dict[str, str]:
    """The type of each field of a named tuple."""
    node = library()[record].node
    assert isinstance(node, ast.ClassDef)
    declarations = [line for line in node.body if isinstance(line, ast.AnnAssign)]
    return {ast.unparse(line.target): annotated(line.annotation) for line in declarations}


def constant(node: ast.expr) -> float | None:
    """The value of a number, a named constant, or a sum of them."""
    if isinstance(node, ast.Constant) and isinstance(node.value, int | float):
        return node.value
    if isinstance(node, ast.Name) and (item := library().get(node.id)) and isinstance(item.node, ast.Assign):
        return {"INF": float("inf"), "NAN": float("nan")}.get(node.id) or constant(item.node.value)
    if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
        size = constant(node.operand)
        return None if size is None else -size
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add):
        left, right = constant(node.left), constant(node.right)
        return None if left is None or right is None else left + right
    return None


def parameters(node: ast.FunctionDef | ast.Lambda) -> dict[str, str]:
    """Each parameter's type, which is `float` unless it says otherwise."""
    return {each.arg: annotated(each.annotation) for each in (*node.args.args, *node.args.kwonlyargs)}


def annotated(node: ast.expr | None) -> str:
    """The type that an annotation names; `float` if there is none."""
    return ast.unparse(node) if node else "float"


def statements(node: ast.FunctionDef | ast.Lambda) -> list[ast.stmt]:
    """A function's body, without its docstring."""
    if isinstance(node, ast.Lambda):
        return [ast.Return(node.body)]
    return node.body[1:] if ast.get_docstring(node) else node.body


def assignments(node: ast.stmt) -> list[tuple[ast.expr, ast.expr]]:
    """The targets of an assignment, each with its value. They take place at once."""
    if isinstance(node, ast.AugAssign):
        return [(node.target, ast.BinOp(node.target, node.op, node.value))]
    assert isinstance(node, ast.Assign)
    (target,) = node.targets
    if isinstance(target, ast.Tuple) and isinstance(node.value, ast.Tuple):
        return list(zip(target.elts, node.value.elts, strict=True))
    return [(target, node.value)]


def new_list(node: ast.expr) -> tuple[int, list[ast.expr]] | None:
    """The length and the first items of `[x, y]` or `[0.0] * n`. The items not given are zero."""
    if isinstance(node, ast.List):
        return len(node.elts), node.elts
    if isinstance(node, ast.BinOp) and isinstance(node.left, ast.List):
        return int(constant(node.right) or 0), []
    return None


def bounds(node: ast.For) -> tuple[ast.expr, ast.expr, int]:
    """The start, the stop and the step of a loop over a `range`."""
    assert isinstance(node.iter, ast.Call)
    given = node.iter.args if len(node.iter.args) > 1 else [ast.Constant(0), *node.iter.args]
    return given[0], given[1], int(constant(given[2]) or 0) if len(given) > 2 else 1


@dataclass
class FunctionTypes:
    """The types of a function's variables and of its result."""

    node: ast.FunctionDef | ast.Lambda
    captured: dict[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        """Infer the type of each variable from its first value, and that of the result if it is not annotated."""
        self.variables = self.captured | parameters(self.node)
        self.result = annotated(self.node.returns) if getattr(self.node, "returns", None) else ""  # type: ignore[union-attr]
        self._inner: dict[ast.AST, FunctionTypes] = {}
        for line in self._lines(statements(self.node)):
            if isinstance(line, ast.Assign):
                for target, value in assignments(line):
                    if isinstance(target, ast.Name):
                        self.variables.setdefault(target.id, self.type_of(value))
            elif isinstance(line, ast.For):
                self.variables[ast.unparse(line.target)] = "int"
            elif isinstance(line, ast.FunctionDef):
                self.variables[line.name] = self.type_of(line)
            elif isinstance(line, ast.Return) and line.value and not self.result:
                self.result = self.type_of(line.value).replace("int", "float")

    def _lines(self, body: list[ast.stmt]) -> Iterator[ast.stmt]:
        """Every statement, those inside branches and loops too, but not those of nested functions."""
        for line in body:
            yield line
            if isinstance(line, ast.If | ast.While | ast.For):
                yield from self._lines([*line.body, *line.orelse])

    def inner(self, node: ast.FunctionDef | ast.Lambda) -> "FunctionTypes":
        """The types of a nested function, which sees the outer variables that it uses."""
        if node not in self._inner:
            captured = {name: self.variables[name] for name in free_names(node) if name in self.variables}
            self._inner[node] = FunctionTypes(node, captured)
        return self._inner[node]

    def signature(self, name: str) -> tuple[list[str], str]:
        """The types that a call takes and gives."""
        if name in self.variables:
            return ["float"], CLOSURES[self.variables[name]]
        if name in BUILTINS:
            return ["float"] * (2 if name in ("min", "max") else 1), BUILTINS[name]
        node = library()[name].node
        if isinstance(node, ast.ClassDef):
            return list(fields(name).values()), name
        assert isinstance(node, ast.FunctionDef)
        return list(parameters(node).values()), annotated(node.returns)

    def type_of(self, node: ast.AST) -> str:
        """The name of an expression's type."""
        match node:
            case ast.Name(name) if name in self.variables:
                return self.variables[name]
            case ast.Constant() | ast.Name():
                return type(constant(node)).__name__
            case ast.List() | ast.BinOp(left=ast.List()):
                return LIST
            case ast.BinOp(left, op, right):
                kinds = {self.type_of(left), self.type_of(right)}
                if LANES in kinds:
                    return LANES
                return "int" if kinds == {"int"} and not isinstance(op, ast.Div | ast.Pow) else "float"
            case ast.Compare() | ast.BoolOp() | ast.UnaryOp(ast.Not()):
                return "bool"
            case ast.UnaryOp(_, operand):
                return self.type_of(operand)
            case ast.IfExp(_, body, other):
                return kind if (kind := self.type_of(body)) == self.type_of(other) else "float"
            case ast.Call(ast.Name(name)):
                return self.signature(name)[1]
            case ast.Lambda() | ast.FunctionDef():
                return next(kind for kind, result in CLOSURES.items() if result == self.inner(node).result)
            case ast.Attribute(record, name):
                return fields(self.type_of(record))[name]
            case ast.Subscript() | ast.Tuple():
                return "float"
        raise NotImplementedError(ast.dump(node))
