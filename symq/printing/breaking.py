"""Fitting an equation to a line: a sum is broken before a sign, and a part of anything else is given a name."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from sympy import Add, Basic, Expr, Function, Mul, Piecewise, Pow, Symbol

from symq.algebra.nodes import Least
from symq.core.nodes import Coefficient
from symq.printing.base import Printer
from symq.printing.conditions import ordered_cases
from symq.printing.order import ordered_terms
from symq.printing.shapes import OPERATORS, PART_NAME, written_out

_FEW_TERMS = 4  # a sum of more terms than this is named whole, not in parts
_LEAST_SHARE = 1 / 6  # of a line; a smaller part is not worth a name
_FITS_SHARE = 0.78  # of a line; a term up to this wide fits on a "where" line

_Indices = tuple[Symbol, ...]  # the variables of the sums around a part


@dataclass(frozen=True)
class BrokenEquation:
    """An equation over one line or more.

    `lines` follow `left`, and the first of them starts with the relation's sign. With no `left`, they are just stacked.
    """

    left: str
    lines: tuple[str, ...]

    def __str__(self) -> str:
        return " ".join(filter(None, (self.left, *self.lines)))


class Breaker:
    """Breaks equations to the width `room`, in the printer's unit. It never gives one name to two parts."""

    def __init__(self, printer: Printer, room: float) -> None:
        self.printer = printer
        self.room = room
        self.named: dict[Expr, Expr] = {}  # the name that stands for each part that was too wide
        self._indices: _Indices = ()
        self._parts_to_define: list[Expr] = []

    def equations(self, left: Basic, sign: str, right: Basic, room: float | None = None) -> list[BrokenEquation]:
        """The equation, and then one for each part that had to be given a name."""
        room = self.room if room is None else room
        self._indices = ()
        self._parts_to_define = []
        equations = [self._equation(left, sign, right, room)]
        for part in self._parts_to_define:  # the list grows if a part needs names of its own
            name = self.named[part]
            self._indices = name.args
            equations.append(self._equation(name, "==", part, room - self.printer.WHERE))
        return equations

    def _width(self, expr: Basic) -> float:
        return self.printer.width(self.printer(expr))

    def _equation(self, left: Basic, sign: str, right: Basic, room: float) -> BrokenEquation:
        """The right side goes beside the left, or under it if the left side is long."""
        sign = self.printer.RELATIONS.get(sign, sign)
        right = written_out(right)
        sign_width = self.printer.width(f" {sign} ")
        room_beside = room - self._width(left) - sign_width
        goes_under = self._width(left) > room / 3 and self._width(right) > room_beside
        lines = self._lines(right, room - 2 * sign_width if goes_under else room_beside)
        lines[0] = f"{sign} {lines[0]}"
        if goes_under:
            return BrokenEquation("", (*self._lines(left, room - sign_width), *lines))
        return BrokenEquation(self.printer(left), tuple(lines))

    def _case_lines(self, expr: Piecewise, room: float) -> list[str]:
        """A formula with cases, in which each value fits beside the longest condition."""
        printer = self.printer
        cases = [(value, printer.condition(condition)) for value, condition in ordered_cases(expr)]
        widest_condition = max(printer.width(condition) for _, condition in cases)
        room_for_value = max(room - widest_condition - printer.CASES, room / 3)
        rows = []
        for value, condition in cases:
            if printer.SPLITS_CASES and value.is_Add:
                *lines, last_line = self._lines(value, room_for_value)
                rows += [(line, "") for line in lines]
            else:
                last_line = printer(self._shrunk(value, room_for_value, may_name_whole=True))
            rows.append((last_line, condition))
        return printer.cases(rows)

    def _lines(self, expr: Basic, room: float) -> list[str]:
        """The expression in lines that fit. A sum fills each line with as many terms as it holds."""
        printer = self.printer
        if isinstance(expr, Piecewise):
            return self._case_lines(expr, room)
        if self._width(expr) <= room or not expr.is_Add:
            return [printer(self._shrunk(expr, room))]
        room -= printer.width(" + ") * 1.5
        lines: list[str] = []
        filled = room
        for term in printer.terms([self._shrunk(term, room) for term in ordered_terms(expr)]):
            term_width = printer.width(f" {term}")
            if filled + term_width > room:
                lines.append(term)
                filled = term_width
            else:
                lines[-1] += f" {term}"
                filled += term_width
        return lines

    def _shrunk(self, expr: Basic, room: float, may_name_whole: bool = False) -> Basic:
        """The expression with one part after another replaced by a name, until it fits or no part is worth it."""
        while self._width(expr) > room:
            least_width = max(self._width(expr), self.room) * _LEAST_SHARE
            candidates = {
                part: indices
                for part, indices in _nameable_parts(expr, self._indices)
                if (may_name_whole or part != expr) and self._width(part) > least_width
            }
            if not candidates:
                break
            part = max(candidates, key=partial(self._merit, expr, room, candidates))
            expr = _replaced(expr, part, self._name_for(part, candidates[part]))
        return expr

    def _name_for(self, part: Expr, indices: _Indices) -> Expr:
        """Phi_1, or Phi_1(j) for a part that depends on the index of a sum. Its equation is then due."""
        if part not in self.named:
            name = f"{PART_NAME}_{len(self.named) + 1}"
            self.named[part] = Function(name)(*indices) if indices else Symbol(name)
        if part not in self._parts_to_define:
            self._parts_to_define.append(part)
        return self.named[part]

    def _merit(self, expr: Basic, room: float, indices: dict[Expr, _Indices], part: Expr) -> tuple:
        """A sort key. The best part to name needs no more names itself, and leaves the rest short enough."""
        terms = part.args if part.is_Add else [part]
        fits_itself = all(self._width(term) <= self.room * _FITS_SHARE for term in terms)
        is_enough = fits_itself and self._width(_replaced(expr, part, Symbol(f"{PART_NAME}_1"))) <= room
        needs_no_index = is_enough and not indices[part]
        return is_enough, needs_no_index, fits_itself, not part.is_Mul, part != expr, self._width(part)


def _nameable_parts(expr: Basic, indices: _Indices) -> Iterator[tuple[Expr, _Indices]]:
    """The parts that could be given a name, each with those of the surrounding indices that it depends on."""

    def with_indices(part: Expr, around: _Indices) -> tuple[Expr, _Indices]:
        return part, tuple(index for index in around if index in part.free_symbols)

    expr = written_out(expr)
    is_power_of_compound = expr.is_Pow and not expr.base.is_Atom and expr.exp.is_positive
    if isinstance(expr, (Add, Piecewise, Coefficient, *OPERATORS)) or is_power_of_compound:
        yield with_indices(expr, indices)
    if isinstance(expr, Coefficient):
        indices = (*indices, expr.args[0])
    if isinstance(expr, (*OPERATORS, Least)):
        body = expr.args[1] if isinstance(expr, Least) else expr.args[0]
        indices = (*indices, *expr.bound_symbols)
        if body.is_Mul:
            yield with_indices(body, indices)
        yield from _nameable_parts(body, indices)
        return
    if isinstance(expr, Piecewise) or (expr.is_Add and len(expr.args) > _FEW_TERMS):
        return
    for part in expr.args:
        if isinstance(part, Expr):
            yield from _nameable_parts(part, indices)


def _replaced(expr: Basic, old: Basic, new: Basic) -> Basic:
    """As sympy's `xreplace`, but nothing is multiplied out or reordered."""
    expr = written_out(expr)
    if expr == old:
        return new
    parts = [_replaced(part, old, new) for part in expr.args]
    if all(part is before for part, before in zip(parts, expr.args, strict=True)):
        return expr
    if isinstance(expr, Add | Mul | Pow):
        return expr.func(*parts, evaluate=False)
    return expr.func(*parts)
