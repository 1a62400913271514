"""A whole function: it checks its arguments, and returns the measures."""

import ast
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice, product

from sympy import Add, Basic, Expr, Symbol, exp

from symq.algebra.precision import cached_property, exclusive
from symq.core.formula import Definition, Formula
from symq.core.parameters import plan
from symq.numeric.lowering.analysis import NoKernel
from symq.numeric.lowering.blocks import Block, nested, words
from symq.numeric.lowering.chains import STAGES, ChainWriter
from symq.numeric.lowering.checks import CheckWriter
from symq.numeric.lowering.expressions import Writer
from symq.numeric.lowering.forms import FormChoice, cases
from symq.numeric.lowering.measures import is_probability
from symq.numeric.lowering.nodes import HANDLERS
from symq.numeric.targets import syntax
from symq.symbols import quantity

MAX_TRIALS = 16  # combinations of the cases' short forms
_GENERAL_NUMBERS = frozenset(["wide", "rough", "scaled", "unscaled"])

Case = tuple[FormChoice, list[Basic]]  # the forms for some of the parameters' values, and further facts about them


@dataclass(frozen=True)
class Program:
    """The `body` of a function of the `arguments`. `lacking` says why a measure has no code, and so is NaN."""

    arguments: tuple[str, ...]
    body: str
    lacking: dict[str, str]

    @property
    def source(self) -> str:
        return f"def entry({', '.join(self.arguments)}):\n{self.body}\n"

    @cached_property
    def kernels(self) -> list[syntax.KernelSource]:
        """The kernels that it calls, directly or not, other than the primitives."""
        return [kernel for kernel in syntax.needed(syntax.free_names(ast.parse(self.source))) if not kernel.primitive]

    @property
    def is_short(self) -> bool:
        """Whether it needs none of the general kernels."""
        return not self.lacking and all(kernel.is_short for kernel in self.kernels)


def _with_distinct_names(formulas: Sequence[Formula]) -> list[Formula]:
    """The formulas with no name that means one thing in one and something else in another.

    They are to share one function, so a quantity whose definition differs from an earlier one of that name is renamed
    throughout its own formula.
    """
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


class _ProgramWriter:
    """Writes programs for some formulas of one model, as functions of the parameters with these names."""

    def __init__(self, formulas: Sequence[Formula], names: Sequence[str], exported: bool) -> None:
        """Gather the formulas' given symbols, what follows from them, their checks, and the forms to compute."""
        self.formulas, self.exported = formulas, exported
        plans = [plan(formula, names) for formula in formulas]
        self.given = plans[0].given
        self.derived = {symbol: expr for found in plans for symbol, expr in found.derived.items()}
        self.agreements = dict.fromkeys(pair for found in plans for pair in found.agreements)
        self.requirements = dict.fromkeys(need for found in plans for need in found.requirements)
        definitions = {formula.symbol: formula.body for formula in formulas if formula.body != formula.symbol}
        for formula in formulas:
            definitions |= formula.definitions
        definitions |= self.derived
        self.definitions = {symbol: expr for symbol, expr in definitions.items() if symbol not in self.given.values()}
        self.cases = cases(formulas, {*self.given.values(), *self.definitions})

    @cached_property
    def monomials(self) -> dict[Symbol, Expr]:
        """Each derived parameter that involves no sum, in terms of the given ones, such as lam = rho*c*mu.

        Putting these in lets factors cancel, so that lam / (c*mu) becomes rho itself. Counts are left out.
        """
        found: dict[Symbol, Expr] = {}
        for symbol, expr in self.derived.items():
            if not symbol.is_integer and not expr.has(Add):
                found[symbol] = expr.xreplace(found)
        return found

    def _writer(self, case: FormChoice, arguments: dict[Symbol, str], block: Block) -> Writer:
        """A writer into the block, which computes each name by the case's form for it."""
        forms = {symbol: expr for symbol, expr in case.forms.items() if symbol not in arguments}
        handlers = HANDLERS | STAGES | case.handlers
        if case.chain:
            handlers |= ChainWriter(case.chain, self.monomials).handlers
        writer = Writer(self.definitions | forms, arguments, handlers)
        writer.block = block
        return writer

    def _case_writer(self, chosen: Case, arguments: dict[Symbol, str], block: Block) -> Writer:
        """A writer for one case's forms, which may assume the formulas' conditions: they are checked first."""
        case, facts = chosen
        writer = self._writer(case, arguments, block)
        domain = case.chain.domain if case.chain else writer.domain
        writer.domain = domain.given([*(need.relation for need in self.requirements), *facts])
        return writer

    def _value(self, writer: Writer, formula: Formula, case: FormChoice) -> str:
        """The code for a measure, kept within its range where a rounding could take it outside."""
        symbol = formula.symbol
        has_form = symbol in case.forms
        expr = symbol if has_form or self.definitions.get(symbol) == formula.body else formula.body
        meaning = writer.definitions.get(expr, expr)
        text = writer.plain(meaning if len(self.formulas) == 1 else expr)
        entry = quantity(formula.name)
        if entry and entry.is_measure and symbol.is_nonnegative and writer.may_be_negative(meaning):
            text = f"max({text}, 0.0)"
        is_bounded = getattr(meaning, "is_at_most_one", False) or exp in (type(meaning), type(1 - meaning))
        if case.forms and is_probability(formula.name) and not is_bounded:
            text = f"min({text}, 1.0)"
        return text

    def _write_checks(self, writer: Writer) -> None:
        """Write the checks of the arguments, of what follows from them, of their agreement, and of conditions."""
        checks = CheckWriter(writer, self.formulas[0], self.exported)
        checks.ranges(writer.names)
        checks.derived(self.derived, self.monomials)
        checks.agreements(self.agreements, self.monomials)
        checks.requirements(self.requirements)

    def _write_shortcut(self, arguments: dict[Symbol, str], block: Block) -> None:
        """Write a quick first try into the block: code that computes every formula in plain doubles.

        That code returns the values if they are all finite, and otherwise goes on to the general code after it. No such
        return is written if some formula has no form in plain doubles.
        """
        from symq.numeric.lowering.short import short_forms
        from symq.numeric.lowering.shortcuts import PoissonRegion

        (general,) = self.cases
        values = []
        for formula in self.formulas:
            options = short_forms(formula, general, self.definitions, self.monomials, PoissonRegion)
            if general.forms.keys().isdisjoint([formula.symbol, *formula.definitions]):
                options = iter([(FormChoice(), [])])
            for option in options:
                try:
                    text = self._value(self._case_writer(option, arguments, block), formula, option[0])
                except NoKernel:
                    continue
                if _GENERAL_NUMBERS.isdisjoint(words("\n".join(block.ending(f"return {text}")))):
                    values.append(block.let(formula.name, text))
                    break
            else:
                return
        block.add(f"if {' + '.join(f'abs({value})' for value in values)} < INF:\n    return {', '.join(values)}")

    def program(self, chosen: Sequence[Case]) -> Program:
        """The program that computes each case by the forms chosen for it.

        The checks come first, then an `if` for each case but the last, which needs none. A measure for which no code
        can be written is returned as NaN, and the reason is kept in the program's `lacking`.
        """
        top = Block()
        arguments = {symbol: top.fresh(name) for name, symbol in self.given.items()}
        checking = self._writer(FormChoice(), arguments, top)
        lacking: dict[str, str] = {}
        try:
            self._write_checks(checking)
            if not self.exported and len(self.cases) == 1 and self.cases[0].chain:
                self._write_shortcut(arguments, top)
            for place, (case, facts) in enumerate(chosen):
                is_last = place == len(chosen) - 1
                writer = self._case_writer((case, facts), arguments, top if is_last else Block(top))
                test = " and ".join(map(checking.condition, case.when))
                values = []
                for formula in self.formulas:
                    try:
                        values.append(self._value(writer, formula, case))
                    except NoKernel as lack:
                        lacking[formula.name] = str(lack)
                        values.append("NAN")
                lines = writer.block.ending(f"return {', '.join(values)}")
                if not is_last:
                    top.add(f"if {test}:\n{nested(lines)}")
        except NoKernel as lack:  # not even the checks can be written
            lines = [f"return {', '.join('NAN' for _ in self.formulas)}"]
            lacking = {formula.name: str(lack) for formula in self.formulas}
        return Program(tuple(arguments.values()), nested(lines), lacking)

    @cached_property
    def general_program(self) -> Program:
        """The program that computes every case as forms.py chose."""
        return self.program([(case, []) for case in self.cases])

    def short_program(self) -> Program | None:
        """A program for a single formula, in other forms that need no general kernel, if there is one."""
        from symq.numeric.lowering.short import short_forms

        (formula,) = self.formulas
        options = [short_forms(formula, case, self.definitions, self.monomials) for case in self.cases]
        programs = (self.program(chosen) for chosen in product(*options))
        return next((program for program in islice(programs, MAX_TRIALS) if program.is_short), None)


def lower(formulas: Sequence[Formula], names: Iterable[str], exported: bool = False, short: bool = False) -> Program:
    """The program for some formulas of one model, given the parameters with these names.

    If it is `exported`, each check says what is wrong when it fails. `short` asks, for a single formula, for the form
    that a person would write, where one is accurate. That takes a step for each state, so `lambdify` does not ask.
    """
    with exclusive():
        writer = _ProgramWriter(_with_distinct_names(formulas), tuple(names), exported)
        return (writer.short_program() if short else None) or writer.general_program


def lower_with_calls(formula: Formula, names: Iterable[str], calls: Mapping[Symbol, str]) -> Program | None:
    """A program for the printed formula, with the code in `calls` for each of these measures, if that is accurate."""
    from symq.numeric.lowering.short import form_with_calls

    with exclusive():
        writer = _ProgramWriter([formula], tuple(names), exported=True)
        form = form_with_calls(formula, writer.definitions, calls)
        program = form and writer.program([(form, [])])
    return program if program and program.is_short else None
