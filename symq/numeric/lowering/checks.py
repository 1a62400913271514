"""Writing the checks that a function makes of its arguments."""

import json
from collections.abc import Iterable, Mapping, Sequence

from sympy import Add, Basic, Eq, Expr, Ge, Gt, Lt, Mul, Ne, Pow, S, Symbol
from sympy.core.relational import Relational

from symq.core.formula import Formula, Requirement
from symq.core.parameters import AGREEMENT, ARGUMENTS, describe
from symq.numeric.lowering.blocks import factor, tight
from symq.numeric.lowering.expressions import Writer


def _range_in_words(symbol: Symbol) -> str:
    """The values that a symbol's assumptions allow, to follow "must be" in a message."""
    if symbol.is_integer:
        if symbol.is_positive:
            return "a whole number, at least 1"
        return "a whole number, zero or more" if symbol.is_nonnegative else "a whole number"
    if symbol.is_positive:
        return "positive and finite"
    return "zero or more, and finite" if symbol.is_nonnegative else "finite"


def _range_test(symbol: Symbol, name: str) -> str:
    """The code that tests that `name` is finite, and has the sign and wholeness that the symbol assumes."""
    if symbol.is_positive:
        least = "1 <=" if symbol.is_integer else "0 <"
    else:
        least = "0 <=" if symbol.is_nonnegative else "-INF <"
    return f"{least} {name} < INF" + (f" and floor({name}) == {name}" if symbol.is_integer else "")


def _listed(names: Sequence[str]) -> str:
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else names[0]


def _plainly_holds(relation: Relational, values: Mapping[Symbol, Expr]) -> bool:
    """Whether the relation is a true one between numbers once these values are put in, and so needs no check."""
    sides = [side.xreplace(values) for side in relation.args]
    return all(side.is_number for side in sides) and relation.func(*sides) is S.true


def _sides_without_minus(relation: Relational) -> tuple[Expr, Expr]:
    """The smaller and the larger side, with each negative term moved across, so that neither side cancels."""
    if isinstance(relation, Eq):
        return relation.args
    left, right = relation.args if isinstance(relation, Ne) else (relation.lts, relation.gts)
    if not isinstance(relation, Ne) and 0 in (left, right):  # a positive factor does not change a sign
        left, right = (Mul(*(part for part in Mul.make_args(side) if not part.is_positive)) for side in (left, right))
    low: list[Expr] = []
    high: list[Expr] = []
    for side, own, other in ((left, low, high), (right, high, low)):
        for term in Add.make_args(side):
            if term.could_extract_minus_sign():
                other.append(-term)
            elif term != 0:
                own.append(term)
    return Add(*low, evaluate=False), Add(*high, evaluate=False)


class CheckWriter:
    """Writes each check once. If `explained`, a check that fails says why."""

    def __init__(self, writer: Writer, formula: Formula, explained: bool) -> None:
        self.writer, self.formula, self.explained = writer, formula, explained
        self._places: dict[str, int] = {}  # where in the block each test stands

    def _require(self, test: str, message: str, *about: Basic, preferred: bool = False) -> None:
        """Write the statement `require(test, message)`, with the expressions in `about` put into the message's braces.

        A test is written only once. If it comes again, only a `preferred` message replaces the one that it has.
        """
        if test == "True" or (test in self._places and not preferred):
            return
        text = message.format(*(describe(self.formula, part) for part in about)) if self.explained else ""
        statement, block = f"require({test}, {json.dumps(text)})", self.writer.block
        if test in self._places:
            block.lines[self._places[test]] = ("", statement)
        else:
            self._places[test] = len(block.lines)
            block.add(statement)

    def _test(self, relation: Basic) -> str:
        """The code for a condition on the arguments, which allows for their rounding."""
        return self.writer.condition(relation, self._allowing_for_rounding)

    def _allowing_for_rounding(self, relation: Relational) -> str:
        """The code for a comparison whose sides are rounded, with an allowance of a few units in the last place.

        The user's decimals have become doubles, so sides that should be equal may not be. They are treated as equal:
        0.3 / (3 * 0.1) < 1 fails, and 0.1^2 <= 0.01 holds.
        """
        writer = self.writer
        smaller, larger = _sides_without_minus(relation)
        above, below = writer.in_inputs(smaller).as_numer_denom()
        is_strict = isinstance(relation, Lt | Gt)
        if is_strict and larger == 1 and below.is_positive and writer.is_exact(above) and writer.is_exact(below):
            return f"{writer.term(above)} < {writer.term(below)}"  # rho < 1 is lam < mu, in which nothing is rounded
        low, high = writer.plain(smaller), writer.plain(larger)
        if isinstance(relation, Eq):
            size = factor(low) if writer.sign(smaller) > 0 else f"abs({low})"
            return f"abs({low} - {factor(high)}) <= {AGREEMENT} * {size}"
        if isinstance(relation, Ne):
            return f"{tight(low)} != {tight(high)}"
        if writer.sign(larger) <= 0:
            return f"clearly_below({low}, {high})" if is_strict else f"not_above({low}, {high})"
        order, allowance = ("<", "1 - 3e-16") if is_strict else ("<=", "1 + 1e-15")
        return f"{factor(low)} {order} {allowance if larger == 1 else f'{factor(high)} * ({allowance})'}"

    def ranges(self, arguments: Mapping[Symbol, str]) -> None:
        """Check that each argument is in its symbol's range. Up to three with one range share a check."""
        groups: dict[tuple[str, bool], list[Symbol]] = {}
        for symbol in arguments:
            groups.setdefault((_range_in_words(symbol), symbol in ARGUMENTS), []).append(symbol)
        for group in groups.values():
            size = 1 if group[0].is_integer else 3
            for start in range(0, len(group), size):
                names = {symbol: arguments[symbol] for symbol in group[start : start + size]}
                test = " and ".join(map(_range_test, names, names.values()))
                self._require(test, f"{_listed(list(names.values()))} must be {_range_in_words(group[0])}")

    def derived(self, derived: Mapping[Symbol, Expr], monomials: Mapping[Symbol, Expr]) -> None:
        """Check that each quantity that follows from the arguments has a value, and that it is in its range.

        `derived` gives each from the arguments and those before it. No divisor may be zero, and nothing under a root
        negative. A check is left out if it is plainly true once the products in `monomials` have been put in.
        """
        in_inputs: dict[Symbol, Expr] = {}  # so that only the rounding of what was given need be allowed for
        for symbol, stated in derived.items():
            expr = stated.xreplace(in_inputs)
            in_inputs[symbol] = symbol if symbol.is_integer else expr
            powers = sorted(expr.atoms(Pow), key=str)
            radicands = [power.base for power in powers if not power.exp.is_integer]
            divisors = [power.base for power in powers if power.exp.is_negative]
            tests = [Ne(base, 0, evaluate=False) for base in divisors if not base.is_nonzero]
            tests += [Ge(base, 0, evaluate=False) for base in radicands if not base.is_nonnegative]
            if symbol.is_positive and not expr.is_positive:
                tests.append(Gt(expr, 0, evaluate=False))
            elif symbol.is_nonnegative and not radicands and not expr.is_nonnegative:
                tests.append(Ge(expr, 0, evaluate=False))
            if symbol.is_integer and not expr.is_integer:
                tests.append(Eq(symbol, expr, evaluate=False))
            for test in tests:
                if not _plainly_holds(test, monomials):
                    self._require(self._test(test), f"{{}} = {{}} must be {_range_in_words(symbol)}", symbol, stated)

    def agreements(self, pairs: Iterable[tuple[Expr, Expr]], monomials: Mapping[Symbol, Expr]) -> None:
        """Check that arguments which were given beyond need agree with the others."""
        for left, right in pairs:
            if left.xreplace(monomials) != right.xreplace(monomials):
                message = "the parameters contradict each other: {} must equal {}"
                self._require(self._test(Eq(left, right, evaluate=False)), message, left, right)

    def requirements(self, requirements: Iterable[Requirement]) -> None:
        """Check the formula's own conditions, with stability last."""
        for requirement in sorted(requirements, key=lambda requirement: requirement.stability):
            message = "the queue is unstable: it needs {}" if requirement.stability else "it needs {}"
            self._require(self._test(requirement.relation), message, requirement.relation, preferred=True)
