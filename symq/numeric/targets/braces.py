"""What C and JavaScript have in common: statements in braces, declared variables, and the same operators."""

import ast
from abc import ABC, abstractmethod
from collections import Counter

from symq.numeric.targets import syntax
from symq.numeric.targets.syntax import FunctionTypes

# How tightly each kind of expression binds. One that binds less tightly than its place needs is put in brackets.
CONDITIONAL, OR, AND, COMPARISON, SUM, PRODUCT, UNARY, ATOM = range(8)
OPERATORS: dict[type, tuple[str, int]] = {
    ast.Or: ("||", OR),
    ast.And: ("&&", AND),
    ast.Lt: ("<", COMPARISON),
    ast.LtE: ("<=", COMPARISON),
    ast.Gt: (">", COMPARISON),
    ast.GtE: (">=", COMPARISON),
    ast.Eq: ("==", COMPARISON),
    ast.NotEq: ("!=", COMPARISON),
    ast.Add: ("+", SUM),
    ast.Sub: ("-", SUM),
    ast.Mult: ("*", PRODUCT),
    ast.Div: ("/", PRODUCT),
}

WIDTH = 112

Bound = tuple[str, int]  # the text of an expression, and how tightly it binds


def comment(text: str, opening: str = "/*") -> str:
    """A comment that no text can end early, by a trigraph or a continued line either."""
    safe = syntax.printable(text).replace("*/", "* /").replace("/*", "/ *")
    safe = safe.replace("??", "? ?").replace("\\\n", "\\ .\n")
    if "\n" not in safe:
        return f"{opening} {safe} */"
    return "\n".join([opening, *(f" * {line}".rstrip() for line in safe.split("\n")), " */"])


def _without_int(node: ast.expr) -> ast.expr:
    """The x of a call `int(x)`, and any other expression as it is."""
    return node.args[0] if isinstance(node, ast.Call) and ast.unparse(node.func) == "int" else node


class BracedFunction(ABC):
    """Translates the body of one function. A language says how it spells the abstract parts."""

    indentation: str
    keywords: frozenset[str]  # names that are free in Python, and not in this language

    def __init__(self, scope: FunctionTypes) -> None:
        self.scope = scope
        self.declared = {*syntax.parameters(scope.node), *scope.captured}
        self.preparations: list[str] = []  # statements that must come before the one being translated
        stored = (node for node in ast.walk(scope.node) if isinstance(node, ast.Name))
        self.times_assigned = Counter(node.id for node in stored if isinstance(node.ctx, ast.Store))

    @property
    def is_kernel(self) -> bool:
        """Whether the function is one of the library's numeric routines, and not one generated for a formula."""
        return getattr(self.scope.node, "name", "") in syntax.library()

    @abstractmethod
    def declaration(self, name: str, kind: str, value: str | None) -> str:
        """The statement that declares a variable of this type. With no value, it is assigned later."""

    @abstractmethod
    def refusal(self, message: str) -> str:
        """The statement that refuses the arguments."""

    @abstractmethod
    def nested_function(self, node: ast.FunctionDef) -> list[str]:
        """The statements for a `def` inside a function."""

    @abstractmethod
    def special(self, node: ast.expr) -> Bound | None:
        """An expression that the language spells in its own way: at least names, lists, powers, lambdas and calls."""

    def variable(self, name: str) -> str:
        """The name of a variable in this language."""
        if name not in self.keywords:
            return name
        while name in self.keywords or name in self.scope.variables:
            name += "_"
        return name

    def operator(self, op: ast.AST) -> str:
        return OPERATORS[type(op)][0]

    def indented(self, lines: list[str]) -> list[str]:
        return [self.indentation + line for line in lines]

    # Statements.

    def block(self, body: list[ast.stmt]) -> list[str]:
        """The statements, whose own variables are forgotten at their end."""
        declared_outside, prepared_outside = set(self.declared), self.preparations
        lines = []
        for place, statement in enumerate(body):
            if isinstance(statement, ast.If | ast.While | ast.For):
                lines += self._early_declarations(statement, body[place + 1 :])
            self.preparations = []
            translated = self.statement(statement)
            lines += [*self.preparations, *translated]
        self.declared, self.preparations = declared_outside, prepared_outside
        return lines

    def _early_declarations(self, compound: ast.stmt, later: list[ast.stmt]) -> list[str]:
        """Declare the variables that are first assigned inside braces, and used after them."""
        counters = {ast.unparse(node.target) for node in ast.walk(compound) if isinstance(node, ast.For)}
        outliving = syntax.bound_in(compound) - counters - self.declared
        names = [name for name in syntax.names_in(*later) if name in outliving and name in self.scope.variables]
        self.declared.update(names)
        return [self.declaration(name, self.scope.variables[name], None) for name in names]

    def braced(self, head: str, body: list[ast.stmt]) -> list[str]:
        return [f"{head} {{", *self.indented(self.block(body)), "}"]

    def assign(self, target: ast.expr, value: str) -> str:
        """The statement that gives a target this value. The first assignment to a variable also declares it."""
        if isinstance(target, ast.Name) and target.id not in self.declared:
            self.declared.add(target.id)
            return self.declaration(target.id, self.scope.type_of(target), value)
        return f"{self.value(target)} = {value};"

    def _assignments(self, pairs: list[tuple[ast.expr, ast.expr]]) -> list[str]:
        """The lines for a simultaneous assignment, such as `a, b = b, a + b`, given as pairs of target and value.

        These languages assign one at a time, so a value that reads an earlier target is first put in a temporary.
        """
        temporaries, before = {}, []
        for place, (target, value) in enumerate(pairs):
            earlier = {ast.unparse(other) for other, _ in pairs[:place]}
            if not earlier.isdisjoint(syntax.names_in(value)):
                temporaries[target] = f"next_{ast.unparse(target)}"
                before.append(self.declaration(temporaries[target], self.scope.type_of(target), self.value(value)))
        lines = before + [self.assign(target, temporaries.get(target) or self.value(value)) for target, value in pairs]
        return ["{", *self.indented(lines), "}"] if temporaries else lines

    def _branches(self, node: ast.If) -> list[str]:
        """The lines for an `if` statement, with each `elif` written as `} else if`."""
        lines = self.braced(f"if ({self.value(node.test)})", node.body)
        if len(node.orelse) == 1 and isinstance(node.orelse[0], ast.If):
            head, *rest = self._branches(node.orelse[0])
            return [*lines[:-1], f"}} else {head}", *rest]
        return [*lines[:-1], *self.braced("} else", node.orelse)] if node.orelse else lines

    def _counted_loop(self, node: ast.For) -> list[str]:
        """A loop over a range as `for (...; ...; ...)`. A range that ends at last + 1 is written with `<= last`."""
        start, stop, step = syntax.bounds(node)
        name = ast.unparse(node.target)
        counter = self.variable(name)
        kind = "int"
        match stop:
            case ast.BinOp(last, ast.Add(), ast.Constant(1)) if step > 0:
                if not self.is_kernel:  # the bounds are whole already, and may be too large for an integer type
                    kind, start, last = "float", _without_int(start), _without_int(last)
                going = f"{counter} <= {self.value(last, SUM)}"
            case _:
                going = f"{counter} {'<' if step > 0 else '>'} {self.value(stop, SUM)}"
        self.times_assigned[name] += 1  # by its step
        first = self.declaration(name, kind, self.value(start))
        return self.braced(f"for ({first} {going}; {counter}{'++' if step > 0 else '--'})", node.body)

    def statement(self, node: ast.stmt) -> list[str]:
        """The lines for one statement. A bare string becomes a comment."""
        match node:
            case ast.AugAssign(target, op, value):
                return [f"{self.value(target)} {self.operator(op)}= {self.value(value)};"]
            case ast.Assign():
                return self._assignments(syntax.assignments(node))
            case ast.FunctionDef():
                return self.nested_function(node)
            case ast.If():
                return self._branches(node)
            case ast.While(test, body):
                return self.braced(f"while ({self.value(test)})", body)
            case ast.For():
                return self._counted_loop(node)
            case ast.Break():
                return ["break;"]
            case ast.Return(ast.expr() as value):
                return [f"return {self.value(value)};"]
            case ast.Expr(ast.Call(ast.Name("require"), [test, ast.Constant(str(message))])):
                head, refusal = f"if (!{self.value(test, ATOM)})", self.refusal(message)
                return [f"{head} {refusal}"] if len(head + refusal) < WIDTH else [head, *self.indented([refusal])]
            case ast.Expr(ast.Constant(str(remark))):
                return [comment(remark)]
            case ast.Expr(value):
                return [f"{self.value(value)};"]
        raise NotImplementedError(ast.dump(node))

    # Expressions.

    def value(self, node: ast.expr, least: int = CONDITIONAL) -> str:
        """The expression, in brackets if it binds less tightly than `least`."""
        text, binding = self.special(node) or self._common(node)
        return f"({text})" if binding < least else text

    def comparison(self, left: ast.expr, op: ast.cmpop, right: ast.expr) -> str:
        return f"{self.value(left, SUM)} {self.operator(op)} {self.value(right, SUM)}"

    def _common(self, node: ast.expr) -> Bound:
        """An expression that C and JavaScript spell alike, with how tightly it binds."""
        match node:
            case ast.Constant(value):
                return repr(value), ATOM
            case ast.Attribute(record, name):
                return f"{self.value(record, ATOM)}.{name}", ATOM
            case ast.Subscript(items, place):
                return f"{self.value(items)}[{self.value(place)}]", ATOM
            case ast.BinOp(left, op, right):
                sign, binding = OPERATORS[type(op)]
                return f"{self.value(left, binding)} {sign} {self.value(right, binding + 1)}", binding
            case ast.UnaryOp(op, operand):
                return ("!" if isinstance(op, ast.Not) else "-") + self.value(operand, ATOM), UNARY
            case ast.Compare(left, ops, rest):
                tests = list(map(self.comparison, [left, *rest], ops, rest))
                return " && ".join(tests), COMPARISON if len(tests) == 1 else AND
            case ast.BoolOp(op, operands):
                sign, binding = OPERATORS[type(op)]
                least = AND if binding == AND else COMPARISON  # compilers ask for brackets round && inside ||
                return f" {sign} ".join(self.value(operand, least) for operand in operands), binding
            case ast.IfExp(test, body, other):
                return f"{self.value(test, OR)} ? {self.value(body, OR)} : {self.value(other)}", CONDITIONAL
        raise NotImplementedError(ast.dump(node))
