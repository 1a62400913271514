"""A program in LLVM's intermediate form. entries.py adds the ways to call it.

No operation is fused or reordered, so machine code rounds exactly as the same program does in Python.
"""

import ast
import copy
import math
import sys
from collections.abc import Iterator
from itertools import count

from symq.numeric.targets import entries, syntax
from symq.numeric.targets.syntax import CLOSURES, LANES, LIST, FunctionTypes

_VECTOR = "<8 x double>"
_TYPES = {"float": "double", "int": "i32", "bool": "i1", "None": "void", LIST: "ptr", LANES: _VECTOR}
_ARITHMETIC = {ast.Add: "add", ast.Sub: "sub", ast.Mult: "mul", ast.Div: "div"}
_ORDER = {ast.Lt: "lt", ast.LtE: "le", ast.Gt: "gt", ast.GtE: "ge", ast.Eq: "eq", ast.NotEq: "ne"}
_INTRINSICS = {"abs": "fabs", "sqrt": "sqrt", "floor": "floor", "fma": "fma", "residual": "fma"}
# Kernels for unusual values, which would only lengthen the usual path.
_OUT_OF_LINE = ("normalised", "multiplied_out", "plus_unlike", "power_by_parts", "power_sum", "poisson_leap")
# A loop over `lane` must stay whole to be vectorised. One over vectors is short, and unrolling would add branches.
_LANE_LOOP = '!0 = distinct !{!0, !1}\n!1 = !{!"llvm.loop.unroll.disable"}'
_MANY_CALLS = 400  # a function with more calls than this is not worth the time that inlining them takes


def _type(kind: str) -> str:
    """LLVM's name for a type. A function value is the address of its code, and that of the variables it sees."""
    if kind in CLOSURES:
        return "{ptr, ptr}"
    return _TYPES.get(kind) or "{" + ", ".join(map(_type, syntax.fields(kind).values())) + "}"


class _LLVMFunction:
    """Translates one function, and puts its text in `module`. Its `role` is "entry", "kernel" or "closure".

    Each variable gets a slot on the stack, which LLVM later turns into a register. The entry stores its results through
    `%out`, and returns whether its requirements hold.
    """

    def __init__(
        self, name: str, scope: FunctionTypes, module: dict[str, str], role: str = "kernel", fallback: str = ""
    ) -> None:
        """Translate the function whose syntax and types are in `scope`, and store its text in `module[name]`.

        The arguments, and any outer variables that it uses, are first copied into slots on the stack.
        """
        self.fallback = fallback  # the entry that takes over if this one reaches its end without returning
        self.name, self.scope, self.module, self.role = name, scope, module, role
        self.lines: list[str] = []
        self.slots = [f"%v.{variable} = alloca {_type(kind)}" for variable, kind in scope.variables.items()]
        self.numbers = count()
        self.exits: list[str] = []  # the label after each loop that is open, for `break`
        self.is_huge = sum(isinstance(node, ast.Call) for node in ast.walk(scope.node)) > _MANY_CALLS
        own = syntax.parameters(scope.node)
        for variable, kind in own.items():
            self.lines.append(f"store {_type(kind)} %a.{variable}, ptr %v.{variable}")
        for place, (variable, kind) in enumerate(scope.captured.items()):
            value = self.put(f"load {_type(kind)}, ptr {self.member(scope, '%captured', place)}")
            self.lines.append(f"store {_type(kind)} {value}, ptr %v.{variable}")
        self.block(syntax.statements(scope.node))
        if fallback:
            arguments = "".join(f", double %a.{variable}" for variable in own)
            self.lines.append(f"ret i1 {self.put(f'call i1 @k.{fallback}(ptr %out{arguments})')}")
        else:
            self.lines.append("ret void" if scope.result == "None" else "unreachable")
        extra = {"kernel": [], "closure": ["ptr %captured"], "entry": ["ptr %out"]}[role]
        listed = ", ".join([*extra, *(f"{_type(kind)} %a.{variable}" for variable, kind in own.items())])
        result = "i1" if role == "entry" else _type(scope.result)
        body = "\n".join([*self.slots, *self.lines])
        module[name] = f"define internal {result} @k.{name}({listed}) nounwind {self.inlining()} {{\n{body}\n}}"

    def inlining(self) -> str:
        """The attribute that tells LLVM to inline this function always or never; an empty string leaves it free.

        What lets a loop be vectorised is always inlined: a quick first try, an entry of plain arithmetic, and code on
        vectors. So are closures and the kernels that take them, so that no call goes through a pointer.
        """
        if self.fallback:
            return "alwaysinline"
        if self.role == "entry":
            return "alwaysinline" if syntax.is_arithmetic(ast.unparse(self.scope.node)) else "noinline"
        if self.role == "closure" or not CLOSURES.keys().isdisjoint(syntax.parameters(self.scope.node).values()):
            return "alwaysinline"
        if LANES in self.scope.variables.values():
            return "alwaysinline"
        return "noinline" if self.name in _OUT_OF_LINE else ""

    def put(self, instruction: str) -> str:
        """Add an instruction, and return the name of its result."""
        name = f"%t{next(self.numbers)}"
        self.lines.append(f"{name} = {instruction}")
        return name

    def slot(self, kind: str) -> str:
        """Make room on the stack for a value of this LLVM type, and return its address."""
        name = f"%s{next(self.numbers)}"
        self.slots.append(f"{name} = alloca {kind}")
        return name

    def labels(self, number: int) -> list[str]:
        """So many new labels."""
        return [f"b{next(self.numbers)}" for _ in range(number)]

    def jump(self, to: str, then: str) -> None:
        """End the current basic block with a jump, and begin the one labelled `then`."""
        self.lines += [f"br label %{to}", f"{then}:"]

    def fork(self, condition: str, yes: str, no: str) -> None:
        """End the current basic block with a branch, and begin the one labelled `yes`."""
        self.lines += [f"br i1 {condition}, label %{yes}, label %{no}", f"{yes}:"]

    def member(self, inner: FunctionTypes, pointer: str, place: int) -> str:
        """The address of one of the variables that a nested function sees."""
        layout = ", ".join(map(_type, inner.captured.values()))
        return self.put(f"getelementptr {{{layout}}}, ptr {pointer}, i32 0, i32 {place}")

    def address(self, target: ast.expr) -> str:
        """The address of a variable, or of an item of a list."""
        if isinstance(target, ast.Subscript):
            return self.put(f"getelementptr double, ptr {self.value(target.value)}, i32 {self.value(target.slice)}")
        return f"%v.{ast.unparse(target)}"

    # Statements.

    def block(self, body: list[ast.stmt]) -> None:
        for line in body:
            self.statement(line)

    def statement(self, line: ast.stmt) -> None:
        """Append the instructions for one statement. An entry function stores its results, and returns success."""
        match line:
            case ast.Assign() | ast.AugAssign():
                computed = []  # every value is computed before any target changes
                for target, value in syntax.assignments(line):
                    kind = self.scope.type_of(target)
                    computed.append((target, kind, self.value(value, kind)))
                for target, kind, text in computed:
                    self.lines.append(f"store {_type(kind)} {text}, ptr {self.address(target)}")
            case ast.FunctionDef(name):
                self.lines.append(f"store {{ptr, ptr}} {self.closure(line)}, ptr %v.{name}")
            case ast.If(test, body, other):
                yes, no, end = self.labels(3)
                self.fork(self.value(test), yes, no)
                self.block(body)
                self.jump(end, no)
                self.block(other)
                self.jump(end, end)
            case ast.While(test, body):
                head, inside, end = self.labels(3)
                self.jump(head, head)
                self.fork(self.value(test), inside, end)
                self.exits.append(end)
                self.block(body)
                self.jump(head, self.exits.pop())
            case ast.For(target, _, body):
                first, stop, step = syntax.bounds(line)
                test = ast.Compare(target, [ast.Lt() if step > 0 else ast.Gt()], [stop])
                advance = ast.AugAssign(target, ast.Add(), ast.Constant(step))  # type: ignore[arg-type]
                self.block([ast.Assign([target], first), ast.While(test, [*body, advance], [])])
                in_lanes = LANES in self.scope.variables.values() and syntax.constant(stop) is None
                if in_lanes or ast.unparse(target) == "lane":
                    # Mark the jump back to the loop's head, so that LLVM does not unroll it.
                    self.lines[-2] += ", !llvm.loop !0"
            case ast.Break():
                self.jump(self.exits[-1], *self.labels(1))
            case ast.Return(ast.expr() as value) if self.role == "entry":
                for place, part in enumerate(value.elts if isinstance(value, ast.Tuple) else [value]):
                    found, slot = self.value(part, "float"), self.put(f"getelementptr double, ptr %out, i64 {place}")
                    self.lines.append(f"store double {found}, ptr {slot}")
                self.lines += ["ret i1 true", f"{self.labels(1)[0]}:"]
            case ast.Return(ast.expr() as value):
                found = self.value(value, self.scope.result)
                self.lines += [f"ret {_type(self.scope.result)} {found}", f"{self.labels(1)[0]}:"]
            case ast.Expr(ast.Call(ast.Name("require"), [test, _])):
                failed, held = self.labels(2)
                self.fork(self.put(f"xor i1 {self.value(test)}, true"), failed, held)
                self.lines += ["ret i1 false", f"{held}:"]
            case ast.Expr(value):
                self.value(value)
            case _:
                raise NotImplementedError(ast.dump(line))

    # Expressions.

    def value(self, node: ast.expr, wanted: str = "") -> str:
        """An operand with the expression's value, converted to the `wanted` type if one is named."""
        kind = self.scope.type_of(node)
        # A single number is copied into all eight lanes of a vector.
        if wanted == LANES != kind:
            first = self.put(f"insertelement {_VECTOR} poison, double {self.value(node, 'float')}, i32 0")
            return self.shuffled(first, [0] * 8)
        known = None if isinstance(node, ast.Name) and node.id in self.scope.variables else syntax.constant(node)
        if known is not None:
            return entries.double(known) if (wanted or kind) == "float" else str(known).lower()
        found = self._value(node, kind)
        return self.put(f"sitofp i32 {found} to double") if (kind, wanted) == ("int", "float") else found

    def _value(self, node: ast.expr, kind: str) -> str:
        """An operand for an expression of this type that is not a constant."""
        if made := syntax.new_list(node):
            length, first_items = made
            items = self.slot(f"[{length} x double]")
            self.lines.append(f"call void @llvm.memset.p0.i64(ptr {items}, i8 0, i64 {8 * length}, i1 false)")
            for place, item in enumerate(first_items):
                found = self.value(item, "float")
                slot = self.put(f"getelementptr double, ptr {items}, i64 {place}")
                self.lines.append(f"store double {found}, ptr {slot}")
            return items
        match node:
            case ast.Subscript(vector, lane) if self.scope.type_of(vector) == LANES:
                return self.put(f"extractelement {_VECTOR} {self.value(vector)}, i32 {self.value(lane)}")
            case ast.Call(ast.Name("lane_numbers")):
                return f"<{', '.join(f'double {number}.0' for number in range(8))}>"
            case ast.Call(ast.Name("rotated"), [values, ast.Constant(int(places))]):
                return self.shuffled(self.value(values), [(number + places) % 8 for number in range(8)])
            case ast.Name() | ast.Subscript():
                return self.put(f"load {_type(kind)}, ptr {self.address(node)}")
            case ast.Attribute(record, name):
                holder = self.scope.type_of(record)
                position = list(syntax.fields(holder)).index(name)
                return self.put(f"extractvalue {_type(holder)} {self.value(record)}, {position}")
            case ast.BinOp(left, ast.Pow(), right):
                base, power = self.value(left, "float"), syntax.constant(right)
                if power == 2:
                    return self.put(f"fmul double {base}, {base}")
                return self.external("pow", [base, self.value(right, "float")])
            case ast.BinOp(left, op, right):
                name = f"{_ARITHMETIC[type(op)]} nsw" if kind == "int" else f"f{_ARITHMETIC[type(op)]}"
                return self.put(f"{name} {_type(kind)} {self.value(left, kind)}, {self.value(right, kind)}")
            case ast.UnaryOp(_, operand):
                forms = {"bool": "xor i1 true, ", "int": "sub i32 0, ", "float": "fneg double "}
                return self.put(forms[kind] + self.value(operand))
            case ast.Compare(left, ops, rest):
                tests = list(self.comparisons([left, *rest], ops))
                while len(tests) > 1:
                    tests.append(self.put(f"and i1 {tests.pop()}, {tests.pop()}"))
                return tests[0]
            case ast.BoolOp(op, [first, *others]):
                later = others[0] if len(others) == 1 else ast.BoolOp(op, others)
                if isinstance(op, ast.And):
                    return self.value(ast.IfExp(first, later, ast.Constant(False)))
                return self.value(ast.IfExp(first, ast.Constant(True), later))
            case ast.IfExp(test, body, other):
                result, (yes, no, end) = self.slot(_type(kind)), self.labels(3)
                self.fork(self.value(test), yes, no)
                for branch, then in ((body, no), (other, end)):
                    self.lines.append(f"store {_type(kind)} {self.value(branch, kind)}, ptr {result}")
                    self.jump(end, then)
                return self.put(f"load {_type(kind)}, ptr {result}")
            case ast.Lambda():
                return self.closure(node)
            case ast.Call(ast.Name(name), arguments):
                return self.call(name, arguments)
        raise NotImplementedError(ast.dump(node))

    def shuffled(self, vector: str, lanes: list[int]) -> str:
        """A vector whose values come from these lanes of another."""
        order = ", ".join(f"i32 {lane}" for lane in lanes)
        return self.put(f"shufflevector {_VECTOR} {vector}, {_VECTOR} poison, <8 x i32> <{order}>")

    def comparisons(self, sides: list[ast.expr], ops: list[ast.cmpop]) -> Iterator[str]:
        """The result of each link in a chain of comparisons. As in Python, only != holds for NaN."""
        kind = "int" if all(self.scope.type_of(side) == "int" for side in sides) else "float"
        values = [self.value(side, kind) for side in sides]
        for left, op, right in zip(values, ops, values[1:], strict=False):
            order = _ORDER[type(op)]
            if order == "lt" and right == entries.double(math.inf):  # LLVM would make a test that it cannot vectorise
                order, right = "le", entries.double(sys.float_info.max)
            if kind == "int":
                yield self.put(f"icmp {order if order in ('eq', 'ne') else 's' + order} i32 {left}, {right}")
            else:
                yield self.put(f"fcmp {'une' if order == 'ne' else 'o' + order} double {left}, {right}")

    def record(self, kind: str, parts: list[str]) -> str:
        """A structure of this LLVM type, built from typed operands."""
        found = "undef"
        for place, part in enumerate(parts):
            found = self.put(f"insertvalue {kind} {found}, {part}, {place}")
        return found

    def closure(self, node: ast.Lambda | ast.FunctionDef) -> str:
        """Translate a nested function, and return it as a value, with a copy of the variables that it sees."""
        inner, name = self.scope.inner(node), f"{self.name}.{next(self.numbers)}"
        _LLVMFunction(name, inner, self.module, "closure")
        held = self.slot("{" + ", ".join(map(_type, inner.captured.values())) + "}")
        for place, (variable, kind) in enumerate(inner.captured.items()):
            found = self.put(f"load {_type(kind)}, ptr %v.{variable}")
            self.lines.append(f"store {_type(kind)} {found}, ptr {self.member(inner, held, place)}")
        return self.record("{ptr, ptr}", [f"ptr @k.{name}", f"ptr {held}"])

    def external(self, name: str, values: list[str]) -> str:
        """Call a function of doubles that LLVM or the C library provides."""
        if name in _INTRINSICS:
            name = f"llvm.{_INTRINSICS[name]}.f64"
        types, typed = ", ".join("double" for _ in values), ", ".join(f"double {value}" for value in values)
        self.module[f"@{name}"] = f"declare double @{name}({types}) nounwind willreturn memory(none)"
        return self.put(f"call double @{name}({typed})")

    def call(self, name: str, arguments: list[ast.expr]) -> str:
        """Call a function value, a built-in, a primitive, a record's constructor or a kernel."""
        kinds, result = self.scope.signature(name)
        values = [self.value(argument, kind) for argument, kind in zip(arguments, kinds, strict=True)]
        typed = [f"{_type(kind)} {value}" for kind, value in zip(kinds, values, strict=True)]
        if name in self.scope.variables:
            pair = self.put(f"load {{ptr, ptr}}, ptr %v.{name}")
            code, held = (self.put(f"extractvalue {{ptr, ptr}} {pair}, {place}") for place in (0, 1))
            return self.put(f"call {_type(result)} {code}(ptr {held}, {typed[0]})")
        if name in ("int", "float"):
            return self.put(f"fptosi {typed[0]} to i32") if name == "int" else values[0]
        if name in ("min", "max"):  # as in Python, a NaN in the first place is kept
            better = self.put(f"fcmp {'olt' if name == 'min' else 'ogt'} {typed[1]}, {values[0]}")
            return self.put(f"select i1 {better}, {typed[1]}, {typed[0]}")
        if name == "residual":
            values[2] = self.put(f"fneg {typed[2]}")
        if name == "abs" or syntax.library()[name].primitive:
            return self.external(name, values)
        if name == result:
            return self.record(_type(name), typed)
        call = f"call {_type(result)} @k.{name}({', '.join(typed)}){' noinline' if self.is_huge else ''}"
        if result != "None":
            return self.put(call)
        self.lines.append(call)
        return ""


def _shortcut(entry: ast.FunctionDef) -> ast.FunctionDef | None:
    """The program as far as a first try that returns its values if they are finite; None if it makes no such try."""
    for place, statement in enumerate(entry.body):
        match statement:
            case ast.If(ast.Compare(_, [ast.Lt()], [ast.Name("INF")]), [ast.Return()], []):
                start = copy.copy(entry)
                start.body = entry.body[: place + 1]
                return start
    return None


def translate(source: str, outputs: int) -> str:
    """The module for the text of one function that returns this many floats."""
    (entry,) = ast.parse(source).body
    assert isinstance(entry, ast.FunctionDef)
    module = {"@llvm.fabs.f64": "declare double @llvm.fabs.f64(double)"}
    for kernel in syntax.needed(syntax.free_names(entry)):
        if isinstance(kernel.node, ast.FunctionDef) and not kernel.primitive:
            _LLVMFunction(kernel.name, FunctionTypes(kernel.node), module)
    if shortcut := _shortcut(entry):  # it goes into the loop over the points, and the rest stays out of its way
        _LLVMFunction("whole.entry", FunctionTypes(entry), module, "entry")
        _LLVMFunction("entry", FunctionTypes(shortcut), module, "entry", fallback="whole.entry")
    else:
        _LLVMFunction("entry", FunctionTypes(entry), module, "entry")
    inputs = len(syntax.parameters(entry))
    ways_in = entries.loop(inputs, outputs), entries.builtin(inputs, outputs)
    return "\n\n".join([entries.DECLARATIONS, *module.values(), *ways_in, _LANE_LOOP])
