"""From a syntax tree to an expression in the vocabulary."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import sympy
from sympy import Add, And, Basic, Dummy, E, Expr, Mul, Or, Piecewise, Product, S, Sum

from symq.algebra.nodes import Least
from symq.core.nodes import At
from symq.parse import arithmetic, dots
from symq.parse.clauses import Clause, Side
from symq.parse.keys import Factor, bracket, contents, lone_factor, lone_letter
from symq.parse.limits import MAX_DEPTH, MAX_TERMS, PastLimit, Unreadable
from symq.parse.names import NameReader
from symq.parse.syntax import SyntaxNode
from symq.parse.table import SymbolTable, is_measure
from symq.symbols import n, s, t, z

Item = Factor | SyntaxNode  # of a term: a factor, or the sign of an operation
_RELATIONS = {"=": sympy.Eq, "!=": sympy.Ne, "<": sympy.Lt, "<=": sympy.Le, ">": sympy.Gt, ">=": sympy.Ge}
_BRACKETS = {"⌈": "ceil", "⌊": "floor", "|": "abs"}
_FUNCTIONS = {"ln": sympy.log, "log": sympy.log, "floor": sympy.floor, "ceil": sympy.ceiling, "abs": sympy.Abs}


def _kind(item: Item) -> str:
    return item.base.kind if isinstance(item, Factor) else item.kind


def _factors(items: Sequence[Item]) -> list[Factor]:
    """The factors up to the first operation."""
    end = next((place for place, item in enumerate(items) if not isinstance(item, Factor)), len(items))
    return [item for item in items[:end] if isinstance(item, Factor)]


class Builder(NameReader):
    """Reads the sides of one equation. `number` gives the value of a literal, from its text and offset."""

    def __init__(
        self, table: SymbolTable, other_way: bool = False, number: Callable[[str, int], Expr] = arithmetic.number
    ) -> None:
        super().__init__(table, other_way)
        self.number, self.depth = number, 0
        self.sketchy = False  # whether a series was guessed from only two terms

    def read(self, side: Side) -> Expr:
        self.side = side
        try:
            found = self.expression(side.tree)
        except (TypeError, ValueError, ArithmeticError) as error:
            if isinstance(error, Unreadable):
                raise
            raise Unreadable("it has no real value", side.start) from error  # as sympy says of max(1, sqrt(-1))
        except RecursionError:
            raise PastLimit(f"it is nested more than {MAX_DEPTH} deep", side.start) from None
        if found.has(S.NaN, S.ComplexInfinity, S.ImaginaryUnit):
            raise Unreadable("it has no real value", side.start)
        return found

    def condition(self, clauses: Sequence[Clause]) -> Basic:
        """Relations that hold together, unless "or" comes between them."""
        choices: list[list[Basic]] = [[]]
        for clause in clauses:
            if not clause.relations or not set(clause.relations) <= _RELATIONS.keys():
                raise Unreadable("a condition must be a relation, such as n < c", clause.sides[0].start)
            choices += [[]] * (clause.link == "or" and bool(choices[-1]))
            sides = [self.read(side) for side in clause.sides]
            for relation, left, right in zip(clause.relations, sides, sides[1:], strict=False):
                plain = (left.is_Number and right.is_Number) or right.is_infinite
                choices[-1].append(_RELATIONS[relation](left, right, evaluate=bool(plain)))
        return Or(*(And(*choice) for choice in choices))

    def expression(self, node: SyntaxNode) -> Expr:
        self.depth += 1
        try:
            if self.depth > 2 * MAX_DEPTH:
                raise PastLimit(f"it is nested more than {MAX_DEPTH} deep", node.start)
            if node.kind == "sum":
                return self._sum(node)
            return self._product([Factor.of(node) if node.kind == "factor" else Factor(node, node)])
        finally:
            self.depth -= 1

    def _sum(self, node: SyntaxNode) -> Expr:
        terms: list[list[Expr]] = [[]]
        sign = 1
        for part in node.parts:
            if part.kind == "ADD":
                sign = -1 if part.text == "-" else 1
            elif len(part.parts) == 1 and part.parts[0].parts[0].kind == "DOTS":
                terms.append([])
            else:
                term = self._product([Factor.of(x) if x.kind == "factor" else x for x in part.parts])
                terms[-1].append(sign * term)
        while len(terms) > 1:
            self.sketchy |= len(terms[0]) < 3 and not terms[1]
            joined = dots.dotted_sum(terms[0], terms[1]) if terms[0] and len(terms) < 5 else None
            if joined is None:
                raise Unreadable("the terms around the dots show no plain pattern", node.start)
            terms[:2] = [[joined]] if len(terms) == 2 else [list(joined.args)]
        return arithmetic.checked(Add(*terms[0]), node.start)

    def _product(self, items: Sequence[Item]) -> Expr:
        parts: list[list[Expr]] = [[]]
        for operand in self._operands(items):
            parts[-1:] = [parts[-1], []] if operand is None else [[*parts[-1], operand]]
        if len(parts) == 1:
            return Mul(*parts[0])
        if len(parts) > 2 or (found := dots.dotted_product(*parts)) is None:
            raise Unreadable("the factors around the dots show no plain pattern", _start(items[0]))
        return found

    def _operands(self, items: Sequence[Item]) -> list[Expr | None]:
        """What is multiplied together, with None for dots."""
        found: list[Expr | None] = []
        place = 0
        while place < len(items):
            item, dividing = items[place], _kind(items[place]) == "DIV"
            if _kind(item) in ("MUL", "DIV"):
                place += 1
            if isinstance(sign := items[place], SyntaxNode):
                found.append(S(-1 if sign.text == "-" else 1))
                place += 1
            if _kind(items[place]) == "DOTS":
                found.append(None)
                place += 1
                continue
            value, place = self._operand(items, place)
            while dividing and self._stays_below(items, place):
                more, place = self._operand(items, place)
                value *= more
            found.append(arithmetic.power(value, S.NegativeOne, _start(item)) if dividing else value)
        return found

    def _stays_below(self, items: Sequence[Item], place: int) -> bool:
        """Whether the next factor is part of the divisor. Juxtaposition binds tighter than a slash: x/2(1-y)."""
        if place == len(items) or not isinstance(following := items[place], Factor) or _kind(following) == "DOTS":
            return False
        before = items[place - 1]
        counted = isinstance(before, Factor) and before.ending.endswith("!") and not following.node.glued
        apart = _kind(following) in ("BIG", "fraction", "FUNC") or (counted and following.base.text in ("p", "P", "pi"))
        return apart == self.either()

    def _operand(self, items: Sequence[Item], place: int) -> tuple[Expr, int]:
        run = _factors(items[place:])
        first = run[0]
        if first.base.kind == "BIG":
            return self._big(first, items, place + 1)
        if found_inverse := self._inverse(run, items, place):
            return found_inverse
        if first.base.kind == "FUNC":
            value, length = self._function(run)
            return value, place + length
        if first.is_name:
            found = self.name(run)
            return self._applied(found.meaning, found.after), place + found.length
        if first.subscripts or first.primes:
            raise Unreadable("a subscript or prime has no name before it", first.node.start)
        if first.base.kind == "NUM" and first.is_bare and len(run) > 1:
            if run[1].base.kind == "NUM":
                raise Unreadable("two numbers have no sign between them", run[1].node.start)
            whole = all(x.kind != "NAME" and "." not in x.text for factor in run[:2] for x in factor.node.walk())
            if run[1].base.kind == "fraction" and run[1].is_bare and whole and self.either():
                return self._atom(first.base) + self._atom(run[1].base), place + 2
        return self._applied(self._atom(first.base), first.after), place + 1

    def _inverse(self, run: Sequence[Factor], items: Sequence[Item], place: int) -> tuple[Expr, int] | None:
        r"""A transform turned back: `[z^n] f`, `\mathcal{L}^{-1}\{F\}(t)` or `inverse_laplace(F, s, t)`."""
        power = lone_factor(run[0].base) if bracket(run[0].base) == "[" and len(run) > 1 and run[0].is_bare else None
        if power and (power.stem() == "z" or self.look(power.stem()) == z) and len(power.after) == 1:
            from symq.core.nodes import Coefficient, bound_z

            with self.binding(power.stem(), bound_z):
                return Coefficient(bound_z, self._product(items[place + 1 :]), self.expression(power.after[0])), len(
                    items
                )
        if len(run) > 2 and run[0].stem() + run[0].ending == "L^-1" and bracket(run[1].base) == r"\{":
            function, point, length = run[1].base, run[2].base, 3
        elif len(run) > 1 and run[0].stem() == "inverselaplace" and len(parts := contents(run[1].base)) == 5:
            function, point, length = parts[0], parts[4], 2
        else:
            return None
        from symq.core.nodes import InverseLaplace, bound_s

        time = self.expression(point)
        letter = next((x.text for x in function.walk() if x.kind == "NAME" and self.look(x.text) == s), "s")
        with self.binding(letter, bound_s):
            return InverseLaplace(bound_s, self.expression(function), time), place + length

    @contextmanager
    def binding(self, letter: str, variable: Expr) -> Iterator[None]:
        outer = dict(self.letters)
        self.letters[letter], self.depth = variable, self.depth + 1
        try:
            yield
        finally:
            self.letters = {**{x: y for x, y in self.letters.items() if x != letter}, **outer}
            self.depth -= 1

    def _applied(self, value: Expr, after: Sequence[SyntaxNode]) -> Expr:
        """Exponents, factorials and percent signs, in order. A tower of exponents is read from the top."""
        for place, mark in enumerate(after):
            if mark.kind == "BANG":
                value = arithmetic.factorial(value, mark.start)
            elif mark.kind == "PERCENT":
                value /= 100
            elif contents(mark):
                tower = after[place + 1 :] if all(x.kind not in ("BANG", "PERCENT") for x in after[place:]) else ()
                value = arithmetic.power(value, self._applied(self.expression(mark), tower), mark.start)
                if tower:
                    break
        return value

    def _atom(self, node: SyntaxNode) -> Expr:
        if node.kind == "NUM":
            return self.number(node.text, node.start)
        if node.kind == "CASES":
            return self._cases(node)
        if node.kind == "fraction":
            return self._fraction(*node.parts)
        if node.kind == "accent":
            if bracket(node.parts[1]) == "[":
                raise Unreadable("only square roots are read; write a power", node.start)
            return arithmetic.power(self.expression(node.parts[1]), S.Half, node.start)
        parts = contents(node) if node.kind == "group" else ()
        if len(parts) == 3 and parts[1].kind == "OVER":
            return self._fraction(parts[1], parts[0], parts[2])
        if len(parts) != 1:
            fault = parts[1] if parts else node
            raise Unreadable(f"{fault.text} was not expected" if fault.text else "a bracket is empty", fault.start)
        inside = self.expression(parts[0])
        return _FUNCTIONS[_BRACKETS[bracket(node)]](inside) if bracket(node) in _BRACKETS else inside

    def _fraction(self, mark: SyntaxNode, top: SyntaxNode, bottom: SyntaxNode) -> Expr:
        above, below = self.expression(top), self.expression(bottom)
        if mark.text == "binomial":
            return arithmetic.binomial(above, below, mark.start)
        return above * arithmetic.power(below, S.NegativeOne, bottom.start)

    def _function(self, run: Sequence[Factor]) -> tuple[Expr, int]:
        head, name, start = run[0], run[0].base.text, run[0].node.start
        if name == "exp" and head.after:
            return self._applied(E, head.after), 1
        if len(run) == 1:
            raise Unreadable(f"{name} has no argument", start)
        length, after = 2, head.after
        if run[1].base.kind == "group":
            group, after = run[1].base, (*after, *run[1].after)
            while bracket(group) == "{" and (
                inner := lone_factor(contents(group)[0]) if len(contents(group)) == 1 else None
            ):
                if inner.base.kind != "group" or not inner.is_bare:
                    break
                group = inner.base
            parts = contents(group)
            if name == "min" and len(parts) == 5 and parts[1].kind in ("COLON", "BAR") and parts[3].text == ">=":
                return self._applied(self._least(parts[0], parts[2], parts[4]), after), 2
            listed = all(x.kind in ("COMMA", "SEMI") for x in parts[1::2])
            arguments = [self.expression(x) for x in parts[::2]] if listed else [self.expression(group)]
        else:
            while length < len(run) and run[1].base.kind != "fraction" and run[length].is_name and not self.either():
                length += 1
            arguments = [self._product(run[1:length])]
        if name in ("min", "max") and len(arguments) > 1:
            value = (sympy.Min if name == "min" else sympy.Max)(
                *arguments, evaluate=all(x.is_Number for x in arguments)
            )
        elif name == "binomial" and len(arguments) == 2:
            value = arithmetic.binomial(arguments[0], arguments[1], start)
        elif len(arguments) != 1 or name in ("min", "max", "binomial"):
            raise Unreadable(f"{name} cannot take {len(arguments)} argument{'s' * (len(arguments) != 1)}", start)
        elif name in ("exp", "sqrt"):
            value = arithmetic.power(*((E, arguments[0]) if name == "exp" else (arguments[0], S.Half)), start)
        else:
            value = _FUNCTIONS[name](arguments[0])
        if name == "log" and (head.subscripts or (arguments[0].is_number and self.either())):
            value /= sympy.log(self.expression(head.subscripts[0]) if head.subscripts else 10)
        return self._applied(value, after), length

    def _least(self, variable: SyntaxNode, value: SyntaxNode, target: SyntaxNode) -> Expr:
        if not (letter := lone_letter(variable)):
            raise Unreadable("the least value must be that of one letter", variable.start)
        known = (
            self.look(letter)
            if any(x.text in ("P", "Pr") or "cdf" in x.text for x in value.walk()) or letter in "nt"
            else None
        )
        x = known if known in (n, t) else Dummy(letter, dummy_index=199, nonnegative=True)
        with self.binding(letter, x):
            reached, level = self.expression(value), self.expression(target)
        if isinstance(reached, At) and reached.args[1] == x and not level.has(x, reached.argument):
            return Least(reached.argument, reached.args[0], level)  # whatever letter stands for the measure's argument
        if not level.has(x):
            return Least(x, reached, level)
        at_one = level.xreplace({x: S.One}).replace(At, _at_origin)
        if reached != x or x.is_integer or at_one != 1:
            remedy = f"{letter} >= f({letter}) for a transform with f(1) = 1"
            raise Unreadable(f"with {letter} on the right, a least value is read only as {remedy}", target.start)
        from symq.core.nodes import FixedPoint

        return FixedPoint(x, x - level, S.Zero)

    def _limits(self, head: Factor, items: Sequence[Item], place: int) -> tuple[str, Expr, Expr, int]:
        """The index of a sum, its limits, and where its body starts."""
        lower, upper = contents(head.subscripts[0]) if head.subscripts else (), head.after[:1]
        first = items[place] if place < len(items) else None
        if not lower and isinstance(first, Factor) and [x.kind for x in contents(first.base)[1::2]] == ["REL", "COMMA"]:
            lower, upper, place = contents(first.base)[:3], contents(first.base)[4:], place + 1
        relations = [x.text for x in lower[1::2]]
        if relations in (["<=", "<="], ["<=", "<"]) and (letter := lone_letter(lower[2])):
            return letter, self.expression(lower[0]), self.expression(lower[4]) - int(relations[1] == "<"), place
        if not lower:
            body = (x.text for item in items[place:] if isinstance(item, Factor) for x in item.node.walk())
            letter = next((x for x in body if x in ("n", "k", "i", "j")), None)
        else:
            letter = lone_letter(lower[0])
        if not letter or relations not in ([], ["="], [">="], [">"], ["<"], ["<="]):
            raise Unreadable(f"the index of this {head.base.text} is not clear; write it as k=0", head.node.start)
        bound = self.expression(lower[2]) if relations else S.Zero
        if relations in (["<"], ["<="]):
            return letter, S.Zero, bound - int(relations == ["<"]), place
        top = contents(upper[0]) if upper else ()
        top = top[2:] if len(top) == 3 and top[1].text == "=" else upper
        return letter, bound + int(relations == [">"]), self.expression(top[0]) if top else S.Infinity, place

    def _big(self, head: Factor, items: Sequence[Item], place: int) -> tuple[Expr, int]:
        letter, low, high, place = self._limits(head, items, place)
        if (high - low).is_Rational and high - low > MAX_TERMS:
            raise PastLimit(f"a {head.base.text} may have at most {MAX_TERMS:,} terms", head.node.start)
        ratios = (x for x in range(place, len(items) - 1) if (_kind(items[x]), _kind(items[x + 1])) == ("DIV", "BIG"))
        end = next(ratios, len(items))
        if place >= end or low.is_infinite:
            raise Unreadable(f"this {head.base.text} has no terms", head.node.start)
        depth = sum(x.is_Dummy for x in self.letters.values())
        if depth > 4 or self.depth > MAX_DEPTH:
            raise PastLimit("more than 5 sums and products lie within each other", head.node.start)
        sign = {} if low.is_negative else {"nonnegative": True}
        index = Dummy(letter, dummy_index=200 + depth, integer=True, **sign)
        with self.binding(letter, index):
            operands = self._operands(items[place:end])
        inside = [x for x in operands if x is not None]
        if len(inside) < len(operands):
            raise Unreadable("dots within a sum are not read", head.node.start)
        if head.base.text == "sum":
            return Sum(Mul(*inside), (index, low, high)), end
        outside = []  # what follows the last use of the index may belong after the product
        while len(inside) > 1 and not inside[-1].has(index) and (is_measure(inside[-1]) or self.either()):
            outside.append(inside.pop())
        return Mul(Product(Mul(*inside), (index, low, high)), *outside), end

    def _cases(self, node: SyntaxNode) -> Expr:
        side, rows = self.side, []
        for value, *conditions in node.rows:
            stated = [clause for clause in conditions if clause.link != "otherwise"]
            if not conditions and value is not node.rows[-1][0]:
                raise Unreadable("a case has no condition that can be read", value.sides[0].start)
            condition = self.condition(stated) if stated else S.true
            rows.append((self.read(value.sides[-1]), condition))
        self.side = side
        if not rows:
            raise Unreadable("there are no cases", node.start)
        return Piecewise(*rows, evaluate=False)


def _at_origin(measure: Expr, point: Expr) -> Expr:
    return S.One if measure.name.startswith("lst") and point == 0 else At(measure, point)


def _start(item: Item) -> int:
    return item.node.start if isinstance(item, Factor) else item.start
