"""From a syntax tree to an expression in the vocabulary: sums, products, powers, fractions and cases.

Names are looked up by `names`. Functions are read by `functions`, sums over an index by `series`, and derivatives,
integrals and limits by `calculus`.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import sympy
from sympy import Add, And, Basic, Dummy, Expr, Mul, Or, Piecewise, Pow, S

from symq.parse import arithmetic, calculus, dots, functions, series
from symq.parse.arithmetic import cancelled
from symq.parse.clauses import Clause, Side
from symq.parse.keys import Factor, Item, bracket, contents, kind_of, leading_factors, start_of
from symq.parse.limits import MAX_DEPTH, PastLimit, Unreadable
from symq.parse.names import NameReader
from symq.parse.syntax import SyntaxNode
from symq.parse.table import SymbolTable

_RELATIONS = {"=": sympy.Eq, "!=": sympy.Ne, "<": sympy.Lt, "<=": sympy.Le, ">": sympy.Gt, ">=": sympy.Ge}
_FUNCTION_BRACKETS = {"⌈": sympy.ceiling, "⌊": sympy.floor, "|": sympy.Abs}
_READERS = (calculus.read_operator, series.read_sum_or_product, series.read_inverse_transform, functions.read_indicator)
_MAX_DOTS = 3  # in one sum
_TOO_DEEP = f"it is nested more than {MAX_DEPTH} deep"


class Builder(NameReader):
    """Reads the sides of one equation. `number` gives the value of a literal, from its text and offset.

    `provisos` collects the parts of the text that may lack a value, such as a logarithm. The expression alone would
    not show them all, because sympy cancels `ln(x) - ln(x)` and `x/x` as it builds them.
    """

    def __init__(
        self, table: SymbolTable, other_way: bool = False, number: Callable[[str, int], Expr] = arithmetic.number
    ) -> None:
        super().__init__(table, other_way)
        self.number = number
        self.depth = 0
        self.sketchy = False  # whether a series was guessed from only two terms
        self.provisos: list[Expr] = []

    def read(self, side: Side) -> Expr:
        """The expression that one side of an equation stands for."""
        self.side = side
        earlier = len(self.provisos)
        try:
            found = self.expression(side.tree)
        except Unreadable:
            raise
        except (TypeError, ValueError, ArithmeticError) as error:
            raise Unreadable("it has no real value", side.start) from error  # as sympy says of max(1, sqrt(-1))
        except RecursionError:
            raise PastLimit(_TOO_DEEP, side.start) from None
        if found.has(S.NaN, S.ComplexInfinity, S.ImaginaryUnit):
            raise Unreadable("it has no real value", side.start)
        self.provisos[earlier:] = cancelled(self.provisos[earlier:], found)
        return found

    def condition(self, clauses: Sequence[Clause]) -> Basic:
        """The relations of these clauses. They hold together, unless "or" comes between them."""
        alternatives: list[list[Basic]] = [[]]
        for clause in clauses:
            if not clause.relations or not set(clause.relations) <= _RELATIONS.keys():
                raise Unreadable("a condition must be a relation, such as n < c", clause.sides[0].start)
            if clause.link == "or" and alternatives[-1]:
                alternatives.append([])
            with self.provisos_apart():
                sides = [self.read(side) for side in clause.sides]
            alternatives[-1] += map(self.relation, sides, clause.relations, sides[1:])
        return Or(*(And(*relations) for relations in alternatives))

    def relation(self, left: Expr, sign: str, right: Expr) -> Basic:
        """The relation as typed. Only one between numbers, or with infinity, is decided here."""
        if sign not in _RELATIONS:
            raise Unreadable("a condition must be a relation, such as n < c", self.side.start)
        is_evident = (left.is_Number and right.is_Number) or right.is_infinite
        return _RELATIONS[sign](left, right, evaluate=bool(is_evident))

    def expression(self, node: SyntaxNode) -> Expr:
        """The expression that any node of the tree stands for."""
        self.depth += 1
        try:
            if self.depth > 2 * MAX_DEPTH:
                raise PastLimit(_TOO_DEEP, node.start)
            if node.kind == "sum":
                return self._sum(node)
            return self.product([Factor.of(node) if node.kind == "factor" else Factor(node, node)])
        finally:
            self.depth -= 1

    @contextmanager
    def binding(self, letter: str, variable: Expr) -> Iterator[list[Expr]]:
        """Within the block, the letter stands for a bound variable, as in a sum. It yields the block's provisos."""
        outer = dict(self.letters)
        self.letters[letter] = variable
        self.depth += 1
        try:
            with self.provisos_apart() as provisos:
                yield provisos
        finally:
            self.letters.pop(letter, None)
            self.letters.update(outer)
            self.depth -= 1

    @contextmanager
    def provisos_apart(self) -> Iterator[list[Expr]]:
        """Within the block, collect in a separate list the parts that may lack a value, such as logarithms.

        That list is yielded and is not added to the formula's own, since these parts may matter only in one case, or
        for one value of an index.
        """
        outer, self.provisos = self.provisos, []
        try:
            yield self.provisos
        finally:
            self.provisos = outer

    def bound_variable(self, letter: str, at: int, **assumptions: bool) -> Dummy:
        """A variable for a sum or an integral to bind. Its identity is fixed, so that every run is alike."""
        depth = sum(meaning.is_Dummy for meaning in self.letters.values())
        if depth > 4 or self.depth > MAX_DEPTH:
            raise PastLimit("more than 5 sums and products lie within each other", at)
        return Dummy(letter, dummy_index=200 + depth, **assumptions)

    def power(self, base: Expr, exponent: Expr, at: int) -> Expr:
        """A power. If it may divide by zero or take the root of a negative number, it is noted in `provisos`."""
        is_safe = base.is_positive or (exponent.is_integer and not exponent.is_negative)
        if not is_safe:
            self.provisos.append(Pow(base, exponent, evaluate=False))
        return arithmetic.power(base, exponent, at)

    def factorial(self, value: Expr, at: int) -> Expr:
        """A factorial. If its argument may be negative, it is noted in `provisos`, as a part that may lack a value."""
        found = arithmetic.factorial(value, at)
        if not value.is_nonnegative:
            self.provisos.append(found)
        return found

    def _sum(self, node: SyntaxNode) -> Expr:
        """A sum of signed terms. Dots, as in 1 + a + ... + a^K, are filled in from the terms around them."""
        runs: list[list[Expr]] = [[]]  # the terms between one set of dots and the next
        sign = 1
        for part in calculus.with_limits_extended(node.parts):
            if part.kind == "ADD":
                sign = -1 if part.text == "-" else 1
            elif len(part.parts) == 1 and part.parts[0].parts[0].kind == "DOTS":
                runs.append([])
            else:
                items = [Factor.of(item) if item.kind == "factor" else item for item in part.parts]
                runs[-1].append(sign * self.product(items))
        terms, *later_runs = runs
        for after in later_runs:
            self.sketchy |= len(terms) < 3 and not after
            joined = dots.dotted_sum(terms, after) if terms and len(later_runs) <= _MAX_DOTS else None
            if joined is None:
                raise Unreadable("the terms around the dots show no plain pattern", node.start)
            terms = list(Add.make_args(joined))
        return arithmetic.checked(Add(*terms), node.start)

    def product(self, items: Sequence[Item]) -> Expr:
        """The value of one term, from its factors and the signs between them."""
        runs: list[list[Expr]] = [[]]  # the operands before and after any dots
        for operand in self.operands(items):
            if operand is None:
                runs.append([])
            else:
                runs[-1].append(operand)
        if len(runs) == 1:
            return Mul(*runs[0])
        if len(runs) > 2 or (found := dots.dotted_product(*runs)) is None:
            raise Unreadable("the factors around the dots show no plain pattern", start_of(items[0]))
        return found

    def operands(self, items: Sequence[Item]) -> list[Expr | None]:
        """What is multiplied together, with None for dots. A divisor is given as its reciprocal."""
        found: list[Expr | None] = []
        place = 0
        if evaluated := calculus.read_evaluation_bar(self, items):
            value, place = evaluated
            found.append(value)
        while place < len(items):
            item = items[place]
            dividing = kind_of(item) == "DIV"
            if kind_of(item) in ("MUL", "DIV"):
                place += 1
            if place < len(items) and isinstance(sign := items[place], SyntaxNode):
                found.append(S(-1 if sign.text == "-" else 1))
                place += 1
            if place == len(items):
                raise Unreadable("something is missing after this sign", start_of(item))
            if kind_of(items[place]) == "DOTS":
                found.append(None)
                place += 1
                continue
            value, place = self._operand(items, place)
            while dividing and self._continues_divisor(items, place):
                more, place = self._operand(items, place)
                value *= more
            found.append(self.power(value, S.NegativeOne, start_of(item)) if dividing else value)
        return found

    def _continues_divisor(self, items: Sequence[Item], place: int) -> bool:
        """Whether the next factor is part of the divisor. Juxtaposition binds tighter than a slash: x/2(1-y).

        A sum, a fraction or a function usually stands apart, and so does the probability in `a^n/n! p_0`.
        """
        if place == len(items) or not isinstance(following := items[place], Factor) or kind_of(following) == "DOTS":
            return False
        before = items[place - 1]
        follows_factorial = isinstance(before, Factor) and before.ending.endswith("!") and not following.node.glued
        is_probability = following.base.text in ("p", "P", "pi")
        usually_apart = kind_of(following) in ("BIG", "fraction", "FUNC") or (follows_factorial and is_probability)
        # The text is ambiguous here, and `either` is true when the less usual reading is being tried.
        return usually_apart if self.either() else not usually_apart

    def _operand(self, items: Sequence[Item], place: int) -> tuple[Expr, int]:
        """The operand that starts at this place, and the place after it."""
        run = leading_factors(items[place:])
        first = run[0]
        for read in _READERS:
            if found := read(self, items, place):
                return found
        if first.base.kind == "FUNC":
            value, length = self.call(run)
            return value, place + length
        if first.is_name:
            name = self.name(run)
            return self.with_endings(name.meaning, name.after), place + name.length
        if first.primes == "+" and not first.subscripts and bracket(first.base) in ("(", "["):
            positive_part = sympy.Max(self._atom(first.base), 0, evaluate=False)
            return self.with_endings(positive_part, first.after), place + 1
        if first.subscripts or first.primes:
            raise Unreadable("a subscript or prime has no name before it", first.node.start)
        if first.base.kind == "NUM" and first.is_bare and len(run) > 1:
            if run[1].base.kind == "NUM":
                raise Unreadable("two numbers have no sign between them", run[1].node.start)
            if _could_be_mixed_number(first, run[1]) and self.either():
                return self._atom(first.base) + self._atom(run[1].base), place + 2
        return self.with_endings(self._atom(first.base), first.after), place + 1

    def call(self, run: Sequence[Factor]) -> tuple[Expr, int]:
        """The value of the function, such as exp or max, that some factors start with, and how many it takes."""
        return functions.read_call(self, run)

    def with_endings(self, value: Expr, endings: Sequence[SyntaxNode]) -> Expr:
        """Apply exponents, factorial signs and percent signs, in order. A tower of exponents is read from the top."""
        for place, ending in enumerate(endings):
            if ending.kind == "BANG":
                value = self.factorial(value, ending.start)
            elif ending.kind == "PERCENT":
                value /= 100
            elif contents(ending):
                higher = endings[place + 1 :]
                if higher and all(mark.kind not in ("BANG", "PERCENT") for mark in higher):
                    return self.power(value, self.with_endings(self.expression(ending), higher), ending.start)
                value = self.power(value, self.expression(ending), ending.start)
        return value

    def _atom(self, node: SyntaxNode) -> Expr:
        """A number, a list of cases, a fraction, a root or a bracket."""
        if node.kind == "NUM":
            return self.number(node.text, node.start)
        if node.kind == "CASES":
            return self._cases(node)
        if node.kind == "fraction":
            return self._fraction(*node.parts)
        if node.kind == "accent":  # any other accent makes a name, so this is a root
            if bracket(node.parts[1]) == "[":
                raise Unreadable("only square roots are read; write a power", node.start)
            return self.power(self.expression(node.parts[1]), S.Half, node.start)
        parts = contents(node) if node.kind == "group" else ()
        if len(parts) == 3 and parts[1].kind == "OVER":
            return self._fraction(parts[1], parts[0], parts[2])
        if (root := functions.read_root(self, parts)) is not None:
            return root
        if len(parts) != 1:
            fault = parts[1] if parts else node
            raise Unreadable(f"{fault.text} was not expected" if fault.text else "a bracket is empty", fault.start)
        inside = self.expression(parts[0])
        return _FUNCTION_BRACKETS[bracket(node)](inside) if bracket(node) in _FUNCTION_BRACKETS else inside

    def _fraction(self, mark: SyntaxNode, top: SyntaxNode, bottom: SyntaxNode) -> Expr:
        above, below = self.expression(top), self.expression(bottom)
        if mark.text == "binomial":
            return arithmetic.binomial(above, below, mark.start)
        return above * self.power(below, S.NegativeOne, bottom.start)

    def _cases(self, node: SyntaxNode) -> Expr:
        """A definition by cases, as a `Piecewise` in the author's order."""
        whole_side = self.side
        rows: list[tuple[Expr, Basic]] = []
        for value, *conditions in node.rows:
            if not conditions and value is not node.rows[-1][0]:
                raise Unreadable("a case has no condition that can be read", value.sides[0].start)
            stated = [clause for clause in conditions if clause.link != "otherwise"]
            condition = self.condition(stated) if stated else S.true
            with self.provisos_apart() as provisos:
                row = self.read(value.sides[-1])
            # A row needs a value only where it is the first that applies.
            earlier = [(S.Zero, when) for _, when in rows]
            self.provisos += [Piecewise(*earlier, (part, condition), (0, True), evaluate=False) for part in provisos]
            rows.append((row, condition))
        self.side = whole_side
        if not rows:
            raise Unreadable("there are no cases", node.start)
        return Piecewise(*rows, evaluate=False)


def _could_be_mixed_number(whole: Factor, fraction: Factor) -> bool:
    r"""Whether `2\frac{1}{3}` could be two and a third: it has whole numbers only."""
    nodes = (*whole.node.walk(), *fraction.node.walk())
    only_whole_numbers = all(node.kind != "NAME" and "." not in node.text for node in nodes)
    return fraction.base.kind == "fraction" and fraction.is_bare and only_whole_numbers
