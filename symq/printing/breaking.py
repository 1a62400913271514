"""Fitting an equation to a line: a sum is broken before a sign, and a part of anything else gets a name."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from sympy import Add, Basic, Expr, Function, Mul, Piecewise, Pow, Symbol

from symq.algebra.nodes import Least
from symq.printing.base import Printer, written_out
from symq.printing.order import NAME, OPERATORS, branches, ordered_terms

_FEW = 4  # a sum of more terms than this is named whole, not in parts


@dataclass(frozen=True)
class BrokenEquation:
    """`lines` follow `left`; the first starts with the relation's sign. With no `left`, they are simply stacked."""

    left: str
    lines: tuple[str, ...]

    def __str__(self) -> str:
        return " ".join(filter(None, (self.left, *self.lines)))


class Breaker:
    """Breaks equations to `room`, in the printer's unit of width. It never gives one name to two parts."""

    def __init__(self, printer: Printer, room: float) -> None:
        self.printer, self.room = printer, room
        self.named: dict[Expr, Expr] = {}
        self._indices: tuple[Symbol, ...] = ()
        self._used: list[Expr] = []

    def equations(self, left: Basic, sign: str, right: Basic, room: float | None = None) -> list[BrokenEquation]:
        """The equation, and then one for each part that had to be given a name."""
        room = self.room if room is None else room
        self._indices, self._used = (), []
        found = [self._equation(left, sign, right, room)]
        for part in self._used:  # which grows, if a part needs names of its own
            self._indices = self.named[part].args
            found.append(self._equation(self.named[part], "==", part, room - self.printer.WHERE))
        return found

    def _width(self, expr: Basic) -> float:
        return self.printer.width(self.printer(expr))

    def _equation(self, left: Basic, sign: str, right: Basic, room: float) -> BrokenEquation:
        printer, sign = self.printer, self.printer.RELATIONS.get(sign, sign)
        head, gap, right = printer(left), printer.width(f" {sign} "), written_out(right)
        rest = room - printer.width(head) - gap
        stacked = printer.width(head) > room / 3 and self._width(right) > rest
        lines = self._lines(right, room - 2 * gap if stacked else rest)
        lines[0] = f"{sign} {lines[0]}"
        return (
            BrokenEquation("", (*self._lines(left, room - gap), *lines))
            if stacked
            else BrokenEquation(head, tuple(lines))
        )

    def _cases(self, expr: Piecewise, room: float) -> list[str]:
        printer, rows = self.printer, []
        conditions = [printer.condition(condition) for _, condition in branches(expr)]
        left = max(room - max(map(printer.width, conditions)) - printer.CASES, room / 3)
        for (value, _), condition in zip(branches(expr), conditions, strict=True):
            split = printer.SPLITS_CASES and value.is_Add
            *lines, last = self._lines(value, left) if split else [printer(self._shrunk(value, left, whole=True))]
            rows += [*((line, "") for line in lines), (last, condition)]
        return printer.cases(rows)

    def _lines(self, expr: Basic, room: float) -> list[str]:
        printer = self.printer
        if isinstance(expr, Piecewise):
            return self._cases(expr, room)
        if self._width(expr) <= room or not expr.is_Add:
            return [printer(self._shrunk(expr, room))]
        room -= printer.width(" + ") * 1.5
        lines, used = [], room
        for term in printer.terms([self._shrunk(term, room) for term in ordered_terms(expr)]):
            size = printer.width(f" {term}")
            if used + size > room:
                lines.append(term)
                used = size
            else:
                lines[-1] += f" {term}"
                used += size
        return lines

    def _shrunk(self, expr: Basic, room: float, whole: bool = False) -> Basic:
        """The expression with parts named until it fits. With `whole`, the part may be all of it."""
        while (size := self._width(expr)) > room:
            parts = {
                part: bound
                for part, bound in _parts(expr, self._indices)
                if (whole or part != expr) and self._width(part) > max(size, self.room) / 6
            }
            if not parts:
                break
            part = max(parts, key=partial(self._merit, expr, room, parts))
            if part not in self.named:
                name = f"{NAME}_{len(self.named) + 1}"
                self.named[part] = Function(name)(*parts[part]) if parts[part] else Symbol(name)
            self._used += [part] * (part not in self._used)
            expr = _replaced(expr, part, self.named[part])
        return expr

    def _merit(self, expr: Basic, room: float, bound: dict[Expr, tuple], part: Expr) -> tuple:
        """Best is a part that needs no more names itself, and leaves the rest short enough."""
        pieces = part.args if part.is_Add else [part]
        final = all(self._width(piece) <= self.room * 0.78 for piece in pieces)
        enough = final and self._width(_replaced(expr, part, Symbol(f"{NAME}_1"))) <= room
        return enough, enough and not bound[part], final, not part.is_Mul, part != expr, self._width(part)


def _parts(expr: Basic, bound: tuple[Symbol, ...]) -> Iterator[tuple[Expr, tuple[Symbol, ...]]]:
    """The parts that are worth a name, each with the indices that it depends on."""
    expr = written_out(expr)
    if type(expr).__name__ == "Coefficient":
        yield expr, tuple(x for x in bound if x in expr.free_symbols)
        bound = (*bound, expr.args[0])
    if isinstance(expr, (Add, Piecewise, *OPERATORS)) or (
        expr.is_Pow and not expr.base.is_Atom and expr.exp.is_positive
    ):
        yield expr, tuple(x for x in bound if x in expr.free_symbols)
    if isinstance(expr, (*OPERATORS, Least)):
        body, bound = expr.args[isinstance(expr, Least)], (*bound, *expr.bound_symbols)
        if body.is_Mul:
            yield body, tuple(x for x in bound if x in body.free_symbols)
        yield from _parts(body, bound)
    elif not isinstance(expr, Piecewise) and not (expr.is_Add and len(expr.args) > _FEW):
        for part in expr.args:
            yield from _parts(part, bound) if isinstance(part, Expr) else ()


def _replaced(expr: Basic, old: Basic, new: Basic) -> Basic:
    """As `xreplace`, but nothing is multiplied out or reordered."""
    expr = written_out(expr)
    if expr == old:
        return new
    parts = [_replaced(part, old, new) for part in expr.args]
    if all(part is before for part, before in zip(parts, expr.args, strict=True)):
        return expr
    return expr.func(*parts, evaluate=False) if isinstance(expr, Add | Mul | Pow) else expr.func(*parts)
