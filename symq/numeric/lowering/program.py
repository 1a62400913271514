"""A whole function: it checks its arguments, and returns the measures."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from sympy import Add, Basic, Eq, Expr, Ge, Gt, Le, Lt, Mul, Ne, Pow, S, Symbol
from sympy.core.relational import Relational

from symq.core.formula import Definition, Formula
from symq.core.parameters import AGREEMENT, describe, plan
from symq.numeric.lowering.analysis import NoKernel
from symq.numeric.lowering.blocks import Block, nested, tight
from symq.numeric.lowering.chains import STAGES, ChainWriter
from symq.numeric.lowering.expressions import Writer
from symq.numeric.lowering.forms import FormChoice, cases
from symq.numeric.lowering.nodes import HANDLERS
from symq.symbols import quantity

_PROBABILITIES = ("p0", "p_n", "P_", "tail_", "cdf_", "service_level")


@dataclass(frozen=True)
class Program:
    """The `body` of a function of the `arguments`. `lacking` says why a measure has no code, and so is NaN."""

    arguments: tuple[str, ...]
    body: str
    lacking: dict[str, str]

    @property
    def source(self) -> str:
        return f"def entry({', '.join(self.arguments)}):\n{self.body}\n"


def _apart(formulas: Sequence[Formula]) -> list[Formula]:
    """The formulas with no name that means one thing in one and something else in another."""
    found, meanings = [], {formula.symbol: formula.body for formula in formulas}
    for place, formula in enumerate(formulas):
        renamed: dict[Symbol, Symbol] = {}
        where = []
        for entry in reversed(formula.where):
            expr = entry.expr.xreplace(renamed)
            if meanings.setdefault(entry.symbol, expr) != expr and len(formulas) > 1:
                renamed[entry.symbol] = Symbol(f"{entry.symbol} of {place}", **entry.symbol.assumptions0)
            where.append(Definition(entry.symbol.xreplace(renamed), expr))
        needs = tuple(replace(need, relation=need.relation.xreplace(renamed)) for need in formula.requirements)
        changed = replace(formula, body=formula.body.xreplace(renamed), where=tuple(where[::-1]), requirements=needs)
        found.append(changed if renamed else formula)
    return found


class _Builder:
    def __init__(self, formulas: Sequence[Formula], names: Sequence[str], exported: bool) -> None:
        self.formulas, self.exported = formulas, exported
        plans = [plan(formula, names) for formula in formulas]
        self.given = plans[0].given
        self.derived = {x: expr for found in plans for x, expr in found.derived.items()}
        self.agreements = dict.fromkeys(pair for found in plans for pair in found.agreements)
        self.requirements = dict.fromkeys(need for found in plans for need in found.requirements)
        definitions = {formula.symbol: formula.body for formula in formulas if formula.body != formula.symbol}
        definitions |= {x: expr for formula in formulas for x, expr in formula.definitions.items()} | self.derived
        self.definitions = {x: expr for x, expr in definitions.items() if x not in self.given.values()}
        self.block = Block()
        self.arguments = {x: self.block.fresh(name) for name, x in self.given.items()}
        self.checked = {"True"}
        self.lacking: dict[str, str] = {}

    def writer(self, case: FormChoice, block: Block) -> Writer:
        forms = {x: expr for x, expr in case.forms.items() if x not in self.arguments}
        handlers = (
            HANDLERS
            | STAGES
            | case.handlers
            | (ChainWriter(case.chain, self._monomials()).handlers if case.chain else {})
        )
        found = Writer(self.definitions | forms, self.arguments, handlers)
        found.block = block
        return found

    def _monomials(self) -> dict[Symbol, Expr]:
        """The rates in terms of what was given, so that lam / (c mu) is rho itself where that was."""
        found: dict[Symbol, Expr] = {}
        for x, expr in self.derived.items():
            if not x.is_integer and not expr.has(Add):
                found[x] = expr.xreplace(found)
        return found

    def require(self, test: str, message: str, *about: Basic) -> None:
        if test not in self.checked:
            self.checked.add(test)
            text = message.format(*(describe(self.formulas[0], x) for x in about)) if self.exported else ""
            self.block.add(f"require({test}, {json.dumps(text)})")

    def check(self, w: Writer) -> list[Basic]:
        """Write the checks, and return what they establish."""
        for x, name in self.arguments.items():
            low = (
                "1 <="
                if x.is_positive and x.is_integer
                else "0 <"
                if x.is_positive
                else "0 <="
                if x.is_nonnegative
                else "-INF <"
            )
            whole = f" and floor({name}) == {name}" * bool(x.is_integer)
            self.require(f"{low} {name} < INF{whole}", f"{name} must be {_range(x)}")

        stated = self._monomials()

        def nearly(relation: Relational) -> str:
            return _nearly(w, relation)

        written: dict[Symbol, Expr] = {}  # in what was given, whose rounding is all that need be allowed for
        for x, stated_as in self.derived.items():
            expr = stated_as.xreplace(written)
            written[x] = x if x.is_integer else expr
            roots = [part.base for part in sorted(expr.atoms(Pow), key=str) if not part.exp.is_integer]
            divisors = [part.base for part in sorted(expr.atoms(Pow), key=str) if part.exp.is_negative]
            tests = [Ne(base, 0, evaluate=False) for base in divisors if not base.is_nonzero]
            tests += [Ge(base, 0, evaluate=False) for base in roots if not base.is_nonnegative]
            if (x.is_positive and not expr.is_positive) or (x.is_nonnegative and not roots and not expr.is_nonnegative):
                tests.append((Gt if x.is_positive else Ge)(expr, 0, evaluate=False))
            if x.is_integer and not expr.is_integer:
                tests.append(Eq(x, expr, evaluate=False))
            for test in (test for test in tests if not _plainly_holds(test, stated)):
                self.require(w.condition(test, nearly), f"{{}} = {{}} must be {_range(x)}", x, stated_as)
        for left, right in self.agreements:
            if left.xreplace(stated) == right.xreplace(stated):
                continue
            test = w.condition(Eq(left, right, evaluate=False), nearly)
            self.require(test, "the parameters contradict each other: {} must equal {}", left, right)
        for need in sorted(self.requirements, key=lambda need: need.stability):
            message = "the queue is unstable: it needs {}" if need.stability else "it needs {}"
            self.require(w.condition(need.relation, nearly), message, need.relation)
        return [need.relation for need in self.requirements]

    def value(self, w: Writer, formula: Formula, case: FormChoice) -> str:
        x = formula.symbol
        expr = x if x in case.forms or self.definitions.get(x) == formula.body else formula.body
        try:
            text = w.plain(w.definitions.get(expr, expr) if len(self.formulas) == 1 else expr)
        except NoKernel as lack:
            self.lacking[formula.name] = str(lack)
            return "NAN"
        entry = quantity(formula.name)
        if entry and entry.is_measure and x.is_nonnegative and w.sign(w.definitions.get(expr, expr)) <= 0:
            text = f"max({text}, 0.0)"
        return f"min({text}, 1.0)" if x in case.forms and formula.name.startswith(_PROBABILITIES) else text

    def program(self) -> Program:
        first = self.writer(FormChoice(), self.block)
        facts = self.check(first)
        found = cases(self.formulas, {*self.arguments, *self.definitions})
        for case in found:
            block = self.block if case is found[-1] else Block(self.block)
            w = self.writer(case, block)
            w.domain = (case.chain.domain if case.chain else w.domain).given(facts)
            test = " and ".join(first.condition(relation) for relation in case.when)
            lines = block.ending(f"return {', '.join(self.value(w, formula, case) for formula in self.formulas)}")
            if case is not found[-1]:
                self.block.add(f"if {test}:\n{nested(lines)}")
        return Program(tuple(self.arguments.values()), nested(lines), self.lacking)


def _plainly_holds(relation: Relational, values: dict[Symbol, Expr]) -> bool:
    sides = [side.xreplace(values) for side in relation.args]
    return all(side.is_number for side in sides) and relation.func(*sides) is S.true


def _range(x: Symbol) -> str:
    if x.is_integer:
        return "a whole number" + (", at least 1" if x.is_positive else ", zero or more" if x.is_nonnegative else "")
    return "positive and finite" if x.is_positive else "zero or more, and finite" if x.is_nonnegative else "finite"


def _nearly(w: Writer, relation: Relational) -> str:
    """A relation between decimals that were rounded to doubles: 0.3 / (3 * 0.1) < 1 fails, and 0.1^2 <= 0.01 holds."""
    left, right = (relation.lts, relation.gts) if isinstance(relation, Lt | Le | Gt | Ge) else relation.args
    if isinstance(relation, Lt | Le | Gt | Ge) and 0 in (left, right):  # the sign of a product is that of one factor
        left, right = (Mul(*(x for x in Mul.make_args(side) if not x.is_positive)) for side in (left, right))
    sides: list[list[Expr]] = [[], []]
    for side, expr in enumerate((left, right)):
        for term in Add.make_args(expr):
            minus = term.could_extract_minus_sign() and not isinstance(relation, Eq)
            sides[side != minus].append(-term if minus else term)
    low, high = (w.plain(Add(*(x for x in terms if x != 0), evaluate=False)) for terms in sides)
    if isinstance(relation, Eq):
        return f"agrees({low}, {high}, {AGREEMENT})"
    if isinstance(relation, Ne):
        return f"{tight(low)} != {tight(high)}"
    return f"clearly_below({low}, {high})" if isinstance(relation, Lt | Gt) else f"not_above({low}, {high})"


def lower(formulas: Sequence[Formula], names: Iterable[str], exported: bool = False) -> Program:
    """The program for some formulas of one model, given the parameters with these names.

    If it is `exported`, each check says what is wrong when it fails.
    """
    builder = _Builder(_apart(formulas), tuple(names), exported)
    try:
        return builder.program()
    except NoKernel as lack:  # not even the checks can be written
        body = nested([f"return {', '.join(['NAN'] * len(formulas))}"])
        return Program(tuple(builder.arguments.values()), body, {formula.name: str(lack) for formula in formulas})
