"""Writing an expression as code that loses no accuracy.

Products, quotients and sums of terms of one sign are safe in plain doubles. Whatever feeds a sum that may cancel is
computed in `Wide` numbers, and whatever may leave the range of a double in `Scaled` ones.
"""

import re
from collections import ChainMap
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from fractions import Fraction
from functools import partial
from typing import Any

import sympy
from sympy import Abs, Add, Basic, Expr, Max, Min, Mul, Piecewise, Rational, S, Symbol, exp, factorial, log
from sympy.core.relational import Relational

from symq.numeric.lowering.analysis import Analysis, Difference, Kernel, Margin, MildSum, NoKernel, Rounded
from symq.numeric.lowering.blocks import Block, factor, is_product, nested, tight, without_sign
from symq.numeric.lowering.differences import exact_factors, without_cancellation

Handler = tuple[str, Callable[["Writer", Any], str]]  # the kind of number that it gives, and how
_CONVERSIONS = {
    ("plain", "wide"): "rough({})",
    ("plain", "scaled"): "scaled({})",
    ("wide", "plain"): "narrow({})",
    ("wide", "scaled"): "scaled(narrow({}))",
    ("scaled", "plain"): "unscaled({})",
    ("scaled", "wide"): "rough(unscaled({}))",
}
_LONG = 160  # characters, past which a value gets a line of its own


def converted(text: str, kind: str, wanted: str) -> str:
    """The code for a number of one kind, as a number of another. The kinds are plain, wide and scaled."""
    return text if kind == wanted else _CONVERSIONS[kind, wanted].format(text)


def _split(factors: Iterable[Expr]) -> tuple[list[Expr], list[Expr]]:
    """The factors of a product's numerator, and those of its denominator with their exponents made positive."""
    above, below = [], []
    for part in factors:
        if part.is_Rational:
            if part.p != 1:
                above.append(S(part.p))
            if part.q != 1:
                below.append(S(part.q))
        elif part.is_Pow and part.exp.is_Rational and part.exp < 0:
            below.append(part.base if part.exp == -1 else sympy.Pow(part.base, -part.exp, evaluate=False))
        else:
            above.append(part)
    return above, below


def _signed(expr: Add) -> list[tuple[bool, Expr]]:
    """Whether each term is subtracted, and the term without its sign. Those added come first, and numbers last."""
    terms = []
    for term in expr.args:
        is_subtracted = bool(term.as_coeff_Mul()[0] < 0)
        terms.append((is_subtracted, -term if is_subtracted else term))
    return sorted(terms, key=lambda pair: (pair[0], bool(pair[1].is_Number)))


def _is_quotient(expr: Expr) -> bool:
    """Whether it is a product, or a power that belongs below the line."""
    return bool(expr.is_Mul or (expr.is_Pow and expr.exp.is_Rational and expr.exp < 0))


class Writer(Analysis):
    """Turns expressions into code. `plain`, `wide` and `scaled` each return the text of a value of that kind.

    Any statements that the value needs go into `block`. `names` holds the code for each given or bound symbol, and
    `handlers` say how to write each `Kernel` node, by the name of its class.
    """

    def __init__(
        self, definitions: Mapping[Symbol, Expr], names: Mapping[Symbol, str], handlers: Mapping[str, Handler]
    ) -> None:
        super().__init__(definitions)
        self.block, self.names, self.handlers = Block(), dict(names), dict(handlers)
        self.memo: ChainMap[tuple[Basic, str], str] = ChainMap()

    @contextmanager
    def within(
        self, block: Block | None = None, names: Mapping[Symbol, str] | None = None, facts: Iterable[Basic] = ()
    ) -> Iterator[Block]:
        """Write into another block, with some symbols bound, or where some inequalities hold."""
        before = self.block, self.names, self.memo, self.domain
        self.block, self.names = block or self.block, {**self.names, **(names or {})}
        self.memo, self.domain = ChainMap() if names else self.memo.new_child(), self.domain.given(facts)
        try:
            yield self.block
        finally:
            self.block, self.names, self.memo, self.domain = before

    def function(self, x: Symbol, expr: Expr, hint: str, kind: str = "plain", facts: Iterable[Basic] = ()) -> str:
        """The code for `expr` as a function of x: a lambda if it is short, and else the name of a nested `def`.

        What does not depend on x is computed once, before the function. `hint` suggests its name, `kind` is the kind of
        number that it returns, and `facts` are inequalities that hold wherever it is called.
        """
        argument = self.block.argument(x.name)
        with self.within(Block(self.block, True, {argument}), {x: argument}, facts) as inner:
            result = self.write(expr, kind)
        lines = inner.ending(f"return {result}")
        if len(lines) == 1 and len(lines[0]) < 48:
            return f"lambda {argument}: {lines[0].removeprefix('return ')}"
        return self.block.let(hint, f"({argument}):\n{nested(lines)}", "def {name}{text}")

    def choice(self, cases: Sequence[tuple[Basic, Callable[[], str]]], otherwise: str) -> str:
        """The code for the value of the first case whose condition holds, or for `otherwise` if none does.

        Each case is a condition, and a function that writes its value. That is written in a branch of its own, so the
        generated code computes no other case.
        """
        branches: list[tuple[str, Block, str]] = []
        for condition, value in cases:
            test = self.condition(condition)
            with self.within(Block(self.block), facts=sympy.And.make_args(condition)) as inner:
                branches.append((test, inner, value()))
            if test == "True":
                break
        else:
            branches.append(("True", Block(self.block), otherwise))
        bodies = [inner.ending(f"return {text}") for _, inner, text in branches]
        if all(len(lines) == 1 for lines in bodies):  # no case needs a statement, so one conditional expression will do
            *earlier, last = (lines[0].removeprefix("return ") for lines in bodies)
            tests = (test for test, _, _ in branches)
            text = "".join(f"{factor(value)} if {test} else " for value, test in zip(earlier, tests, strict=False))
            return self.block.let("value", text + last) if earlier else last
        name, lines = self.block.fresh("value"), []
        for place, (test, inner, text) in enumerate(branches):
            if place == 0:
                lines.append(f"if {test}:")
            else:
                lines.append("else:" if test == "True" else f"elif {test}:")
            lines.append(nested(inner.ending(f"{name} = {text}")))
        self.block.add("\n".join(lines), name)
        return name

    def condition(self, relation: Basic, compare: Callable[[Relational], str] | None = None) -> str:
        """The code for a condition. Sides that are rounded are compared by `compare`, or else in wide numbers."""
        if isinstance(relation, sympy.And | sympy.Or):
            parts = sorted(self.condition(part, compare) for part in relation.args)
            return " and ".join(parts) if isinstance(relation, sympy.And) else f"({' or '.join(parts)})"
        if isinstance(relation, sympy.Not):
            return f"not ({self.condition(relation.args[0], compare)})"
        if isinstance(relation, sympy.ITE):
            return self.condition(relation.to_nnf(), compare)
        if not isinstance(relation, Relational):
            return str(bool(relation))
        left, right = relation.args
        if self.is_exact(left) and self.is_exact(right):
            if left.is_Number and right.is_Number:
                return str(bool(relation.doit()))
            one, other = self.term(left), self.term(right)
            if left.is_Number or (re.fullmatch(r"[A-Z\d_]+", one) and not re.fullmatch(r"[A-Z\d_.]+", other)):
                return f"{other} {relation.reversed.rel_op} {one}"  # as linters like it
            return f"{one} {relation.rel_op} {other}"
        if compare:
            return compare(relation)
        return f"settled(subtract({self.wide(left)}, {self.wide(right)})) {relation.rel_op} 0"

    def plain(self, expr: Expr) -> str:
        """The code for the value as a double."""
        return self.write(expr, "plain")

    def wide(self, expr: Expr) -> str:
        """The code for the value as a `Wide` number, of about 32 digits."""
        return self.write(expr, "wide")

    def scaled(self, expr: Expr) -> str:
        """The code for the value as a `Scaled` number, which has an exponent of its own."""
        return self.write(expr, "scaled")

    def term(self, expr: Expr) -> str:
        """The same as `plain`, for an operand, where a whole number needs no point."""
        return str(expr) if expr.is_Integer and abs(expr) < 2**31 else self.plain(expr)

    def write(self, expr: Expr, kind: str) -> str:
        """The code for the value as a number of this kind. Each is written once."""
        if (expr, kind) not in self.memo:
            text = self._write(expr, kind)
            self.memo[expr, kind] = self.block.let("part", text) if len(text) > _LONG else text
        return self.memo[expr, kind]

    def _write(self, expr: Expr, kind: str) -> str:
        """Choose the kind of number in which to compute the expression, and convert from that to the one wanted."""
        if kind == "wide" and self.is_exact(expr):
            return f"wide({self.term(expr)})"
        if expr in self.names:
            return converted(self.names[expr], "plain", kind)
        if handler := self.handlers.get(type(expr).__name__):
            return converted(handler[1](self, expr), handler[0], kind)
        if isinstance(expr, Rounded):
            return converted(self.block.let("centre", self.plain(expr.args[0])), "plain", kind)
        may_leave_range = self.may_leave_range(expr)
        if kind == "scaled" and not may_leave_range:
            return f"scaled({self.plain(expr)})"
        if expr.is_Symbol:
            return self._symbol(expr, kind, may_leave_range)
        if isinstance(expr, Piecewise):
            cases = [(case.cond, partial(self.write, case.expr, kind)) for case in expr.args]
            return self.choice(cases, converted("NAN", "plain", kind))
        if kind == "wide" and isinstance(expr, Difference | MildSum):
            return self.wide(expr.args[0] - expr.args[1] if isinstance(expr, Difference) else expr.args[0])
        if kind == "wide":
            return f"rough({self.plain(expr)})" if self._is_rough(expr) else self._wide(expr)
        if may_leave_range and not (expr.is_Add and self.cancels(expr)):
            return converted(self._scaled(expr), "scaled", kind)
        return converted(self._plain(expr), "plain", kind)

    def _is_rough(self, expr: Expr) -> bool:
        """Whether the expression is to be computed in doubles even where 32 digits are asked for.

        That is so if it is no sum and contains a scaled result of a kernel. Such a result has only a double's digits,
        and may be out of a double's range until it has been multiplied by the other factors.
        """
        return not expr.is_Add and any(node.kind == "scaled" for node in expr.atoms(Kernel))

    def _symbol(self, symbol: Symbol, kind: str, may_leave_range: bool) -> str:
        """The code for a defined quantity such as rho, as a number of this kind, held in a variable named after it.

        In plain doubles, a count is rounded to the nearest whole number, and a quantity that cannot be negative is kept
        at zero or above. A symbol with no definition raises `NoKernel`.
        """
        if symbol not in self.definitions:
            raise NoKernel(f"{symbol} has no value")
        meaning = self.definitions[symbol]
        if kind != "plain":
            return self.block.let(f"{symbol.name}_{kind}", self.write(meaning, kind))
        if may_leave_range and not isinstance(meaning, Piecewise):
            return f"unscaled({self.scaled(symbol)})"
        text = self.plain(meaning)
        if symbol.is_integer and not self.is_whole(meaning):
            text = f"floor({text} + 0.5)"
        elif symbol.is_nonnegative and self.may_be_negative(meaning):
            text = f"max({text}, 0.0)"  # parameters on a boundary may be a rounding past it
        return self.block.let(symbol.name, text)

    def may_be_negative(self, expr: Expr) -> bool:
        """Whether the code for the expression might give a value below zero."""
        return self.sign(expr) <= 0 and self.sign(without_cancellation(self, expr)) <= 0

    def _fold(self, name: str, parts: list[str]) -> str:
        """The parts combined by a function of two, in a balanced tree so that the code does not nest deeply."""
        if len(parts) == 1:
            return parts[0]
        half = (len(parts) + 1) // 2
        text = f"{name}({self._fold(name, parts[:half])}, {self._fold(name, parts[half:])})"
        return self.block.let("part", text) if len(text) > _LONG else text

    def _chain(self, parts: list[str]) -> str:
        """The sum of terms that each begin with "+ " or "- ", cut into lines if it is long."""
        while len(parts) > 16:
            runs = (self._chain(parts[start : start + 16]) for start in range(0, len(parts), 16))
            parts = [f"+ {self.block.let('part', run)}" for run in runs]
        sign, _, first = parts[0].partition(" ")
        return " ".join([first if sign == "+" else f"-{tight(first)}", *parts[1:]])

    # Plain doubles.

    def _plain(self, expr: Expr) -> str:
        """The expression in plain doubles, in a form that loses no digits if differences.py knows one."""
        if expr.is_Number or expr.is_NumberSymbol:
            if not expr.is_extended_real:
                return "NAN"
            return repr(float(expr) if not expr.is_Rational else expr.p / expr.q).replace("inf", "INF")
        if (safer := without_cancellation(self, expr)) != expr:
            return self.plain(safer)
        if expr.is_Add:
            return self._sum(expr)
        if isinstance(expr, MildSum):
            return self._added(_signed(expr.args[0]))
        if isinstance(expr, Difference):
            return self._difference(expr)
        if _is_quotient(expr):
            return self._quotient(expr)
        if expr.is_Pow and expr.exp == S.Half:
            return f"sqrt({self.plain(expr.base)})"
        if expr.is_Pow:
            base = self.block.let("base", self.plain(expr.base))
            return " * ".join([base] * expr.exp) if expr.exp in (2, 3) else f"pow({base}, {self.term(expr.exp)})"
        if isinstance(expr, exp) and self.sign(expr.args[0]) >= 0:  # Python's exp raises an error if it overflows
            return f"unscaled(exponential({self.plain(expr.args[0])}))"
        if isinstance(expr, exp | Abs):
            return f"{type(expr).__name__.lower()}({self.plain(expr.args[0])})"
        if isinstance(expr, log) and expr.args[0].is_Add and self.is_exact(excess := expr.args[0] - 1):
            return f"log1p({self.plain(excess)})"
        if isinstance(expr, log):
            return f"logarithm({self.wide(expr.args[0])})"
        if isinstance(expr, Min | Max):
            parts = sorted(expr.args, key=lambda part: bool(part.is_Number))  # only a NaN in the first place is kept
            return self._fold(type(expr).__name__.lower(), list(map(self.plain, parts)))
        if isinstance(expr, sympy.floor):
            return f"wide_floor({self.wide(expr.args[0])})"
        if isinstance(expr, sympy.ceiling):
            return f"0 - wide_floor({self.wide(-expr.args[0])})"
        return f"narrow({self.wide(expr)})"

    def _place_in_product(self, part: Expr) -> tuple[int, int]:
        """Numbers come first, then counts, then the arguments in their order, as in 2 * c * mu."""
        base = part.base if part.is_Pow else part
        if base.is_Number or base.is_integer:
            return (0 if base.is_Number else 1), 0
        return (2, list(self.names).index(base)) if base in self.names else (3, int(not base.is_Symbol))

    def _quotient(self, expr: Expr) -> str:
        """A product of doubles, with one division and at most one minus sign."""
        coefficient, rest = expr.as_coeff_Mul()
        is_negative = bool(coefficient < 0)
        sides = []
        for parts in _split([abs(coefficient), *Mul.make_args(rest)]):
            texts = []
            for part in sorted(parts, key=self._place_in_product):
                minus, text = without_sign(self.term(part))
                is_negative ^= minus
                texts.append(text if is_product(text) else tight(text))
            sides.append(" * ".join(texts))
        top, bottom = sides
        return ("-" if is_negative else "") + (top or "1") + (f" / {tight(bottom)}" if bottom else "")

    def _added(self, terms: list[tuple[bool, Expr]]) -> str:
        """The terms that `_signed` gives, added in plain doubles and in that order."""
        parts = []
        for minus, term in terms:
            own_minus, text = without_sign(self.term(term))
            parts.append(f"{'+' if minus == own_minus else '-'} {factor(text)}")
        return self._chain(parts)

    def _at_least_zero(self, text: str, expr: Expr) -> str:
        """The code `text` for `expr`, inside `max(..., 0.0)` unless `expr` is known to be strictly positive.

        The check of a condition such as ES^2 <= ES2 allows for rounding, so it may let through a difference just below
        zero.
        """
        strict = self.domain.positive(expr) or any(
            is_strict and (self.in_inputs(fact).as_numer_denom()[0] - expr).is_zero
            for fact, is_strict in self.domain.facts
        )
        return text if strict else f"max({text}, 0.0)"

    def _difference(self, expr: Difference) -> str:
        """A subtraction of exact numbers, by a fused multiply-add if one side is a product."""
        if isinstance(expr.args[1], exp):
            return self.plain(1 - expr.args[1])
        gain, loss = (
            [self.term(part) for part in sorted(exact_factors(self, side) or (), key=self._place_in_product)]
            for side in expr.args
        )
        if len(gain) == len(loss):
            text = f"{gain[0]} - {factor(loss[0])}"
        elif len(gain) == 2:
            text = f"fma({gain[0]}, {gain[1]}, -{tight(loss[0])})"
        else:
            text = f"fma(-{tight(loss[0])}, {loss[1]}, {gain[0]})"
        if not isinstance(expr, Margin):
            return self.block.let("gap", text)
        clamped = self._at_least_zero(text, expr.args[0] - expr.args[1])
        return self.block.let("spare" if clamped == text else "surplus", clamped)

    def _sum(self, expr: Add) -> str:
        """A sum for which differences.py found no better form. If it may cancel, it is taken in wide numbers."""
        terms = _signed(expr)
        if self.loses_digits(expr):
            text = f"narrow({self.wide(expr)})"
            if self.sign(expr) > 0:
                text = self._at_least_zero(text, expr)
            # The kernel `bounded` gives NaN for a value so extreme that a part of it may have left a double's range.
            return f"bounded({text})" if self.may_leave_range(expr) and self.degree(expr) < float("inf") else text
        if len(terms) == 2 and isinstance(decay := 1 - expr, exp):
            return f"-expm1({self.plain(decay.args[0])})"
        if len(terms) > 2 and self.cancels(expr):  # the whole numbers are added first, which is exact
            terms.sort(key=lambda term: not self.is_whole(term[1]))
        return self._added(terms)

    # Numbers with an exponent of their own.

    def _by_range(self, parts: Sequence[Expr]) -> tuple[list[Expr], list[Expr]]:
        """The parts that may leave the range of a double, and the others."""
        extreme = [part for part in parts if self.may_leave_range(part)]
        return extreme, [part for part in parts if part not in extreme]

    def _fraction(self, kind: str, above: list[Expr], below: list[Expr]) -> str:
        """One product over another, in wide or scaled numbers."""
        multiply, divide = ("multiply", "divide") if kind == "wide" else ("times", "over")
        top = self._fold(multiply, [self.write(part, kind) for part in above or [S.One]])
        if not below:
            return top
        return f"{divide}({top}, {self._fold(multiply, [self.write(part, kind) for part in below])})"

    def _scaled(self, expr: Expr) -> str:
        """The code for the expression as a `Scaled` number, which has its own exponent and so cannot overflow.

        The terms or factors that stay in a double's range are first combined in plain doubles.
        """
        if expr.is_Add:
            terms, moderate = self._by_range(expr.args)
            if moderate:
                terms.append(Add(*moderate))
            return self.block.let("total", self._fold("plus", list(map(self.scaled, terms))))
        if _is_quotient(expr):
            extreme, moderate = self._by_range(Mul.make_args(expr))
            if self.may_leave_range(rest := Mul(*moderate)):
                return self._fraction("scaled", *_split(Mul.make_args(expr)))
            above, below = _split(extreme)
            return self._fraction("scaled", above if rest == 1 else [*above, rest], below)
        if expr.is_Pow and expr.exp == S.Half:
            return f"root({self.scaled(expr.base)})"
        if expr.is_Pow and expr.exp.is_Integer:
            return f"raised({self.scaled(expr.base)}, {expr.exp})"
        if expr.is_Pow:
            return f"power({self.wide(expr.base)}, {self.plain(expr.exp)})"
        if expr.is_Rational:
            # A scaled number's exponent counts powers of 2^256.
            scale = (abs(expr.p).bit_length() - expr.q.bit_length()) // 256
            return f"rescaled({float(Fraction(expr.p, expr.q) / Fraction(2) ** (256 * scale))!r}, {scale})"
        return f"scaled(narrow({self.wide(expr)}))"

    # Numbers of 32 digits.

    def _wide(self, expr: Expr) -> str:
        """The code for the expression as a `Wide` number: a pair of doubles, of about 32 digits.

        It raises `NoKernel` for what has no such code, such as an infinite series.
        """
        if expr.is_Number or expr.is_NumberSymbol:
            return _wide_constant(expr)
        if expr.is_Add:
            added = [self.wide(term) for minus, term in _signed(expr) if not minus]
            subtracted = [self.wide(term) for minus, term in _signed(expr) if minus]
            gain = self._fold("add", added or ["wide(0)"])
            return f"subtract({gain}, {self._fold('add', subtracted)})" if subtracted else gain
        if _is_quotient(expr):
            return self._fraction("wide", *_split(Mul.make_args(expr)))
        if expr.is_Pow and expr.exp == S.Half:
            return f"wide_sqrt({self.wide(expr.base)})"
        if expr.is_Pow and expr.exp == 2:
            base = self.wide(expr.base)
            base = base if base.startswith("wide(") else self.block.let("base", base)
            return f"multiply({base}, {base})"
        if expr.is_Pow:
            return f"wide_power({self.wide(expr.base)}, {self.wide(expr.exp)})"
        if isinstance(expr, exp | log):
            return f"wide_{type(expr).__name__}({self.wide(expr.args[0])})"
        if isinstance(expr, Abs | Min | Max):
            parts = (expr.args[0], -expr.args[0]) if isinstance(expr, Abs) else expr.args
            return self._fold("wide_min" if isinstance(expr, Min) else "wide_max", list(map(self.wide, parts)))
        if isinstance(expr, factorial | sympy.gamma) and (whole := expr.rewrite(factorial).args[0]).is_integer:
            return f"wide_factorial({self.plain(whole)})"
        if isinstance(expr, sympy.binomial):
            return self.wide(expr.rewrite(factorial).replace(sympy.gamma, lambda x: factorial(x - 1)))
        if isinstance(expr, sympy.Sum | sympy.Product) and not expr.limits[-1][2].is_infinite:
            *inner, (index, first, last) = expr.limits
            term = self.function(index, expr.func(expr.function, *inner) if inner else expr.function, "term", "wide")
            return f"wide_{type(expr).__name__.lower()}({term}, {self.plain(first)}, {self.plain(last)})"
        raise NoKernel("an infinite series" if isinstance(expr, sympy.Sum) else type(expr).__name__)


def _wide_constant(number: Expr) -> str:
    """A constant as the nearest double, the remainder, and a bound on the error. NaN if it is out of range."""
    if not number.is_finite:
        return "wide(NAN)"
    value = Rational(number if number.is_Number else number.evalf(40))
    if not 1e-280 < abs(value) < 1e280:
        return "wide(NAN)"
    high = value.p / value.q
    low = float(Fraction(value.p, value.q) - Fraction(high))
    return f"Wide({high!r}, {low!r}, {abs(low) * 2e-16:.1e})"
