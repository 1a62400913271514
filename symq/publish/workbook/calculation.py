"""From the formulas of a model to the inputs, the working cells and the results of a workbook."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from sympy import Add, And, Basic, Dummy, Expr, Function, Max, Piecewise, Symbol, ceiling, exp, log

from symq.algebra.domain import Domain
from symq.algebra.nodes import Least
from symq.core.formula import Formula, Requirement, inlined
from symq.core.model import Model
from symq.core.nodes import MissingDistribution
from symq.core.parameters import Missing, Plan, plan
from symq.derive.birth_death import BirthDeath
from symq.derive.birth_death.nodes import Mean, Refused, Seen
from symq.derive.forms import AsInChain
from symq.numeric.export import given_names, reason_left_out
from symq.publish.workbook.cells import Cells, If, NoSpreadsheetForm
from symq.publish.workbook.states import RegionSums
from symq.publish.workbook.syntax import refuse_unless_writable
from symq.symbols import quantity

_MEANS = (Mean, Seen, Refused)
_ANY_MEAN = Dummy("mean", positive=True)


def _outside_means(expr: Expr) -> Expr:
    """The shape of a definition, with one positive symbol for each mean over the states."""
    return expr.replace(lambda node: isinstance(node, _MEANS), lambda _: _ANY_MEAN)


@dataclass(frozen=True)
class Result:
    """A measure as a workbook computes it."""

    formula: Formula
    value: Expr  # a cell, an input or a number
    error: Symbol | None  # the cell that bounds its rounding error, if it rests on a difference
    inputs: frozenset[Symbol]
    requirements: tuple[tuple[Requirement, Basic], ...]  # each with its relation written in the inputs alone


class Calculation:
    """The cells for some formulas of one model. `given` names the inputs, if they are not to be the usual ones.

    Each formula ends up in `results`, or in `left_out` with the reason.
    """

    def __init__(self, formulas: Sequence[Formula], given: Sequence[str] | None) -> None:
        self.model = formulas[0].model
        relations = [need.relation for need in self.model.requirements]
        self.cells = Cells(Domain().given(relations))
        self.results: list[Result] = []
        self.left_out: dict[str, str] = {}
        self.inputs: dict[Symbol, str] = {}  # with the name that the model takes for each

        self._derived: dict[Symbol, Expr] = {}  # parameters that follow from the inputs
        self._values: dict[Formula, Expr] = {}
        self._in_progress: set[Formula] = set()
        self._regions: dict[BirthDeath, list[RegionSums]] = {}
        self._writable: set[Symbol] = set()

        routes = {}
        for formula in formulas:
            try:
                routes[formula] = self._route(formula, given)
            except NoSpreadsheetForm as error:
                self.left_out[formula.name] = str(error)
        for formula, route in routes.items():
            try:
                self.results.append(self._result(formula, route))
            except NoSpreadsheetForm as error:
                self.left_out[formula.name] = str(error)

    def _route(self, formula: Formula, given: Sequence[str] | None) -> Plan:
        """How a formula's parameters follow from the inputs. Its inputs are added to the workbook's."""
        try:
            route = plan(formula, given_names(formula, given))
        except Missing as error:
            raise NoSpreadsheetForm(reason_left_out(error)) from None
        if any(isinstance(parameter, MissingDistribution) for parameter in route.given.values()):
            raise NoSpreadsheetForm("it needs the distribution")
        self.inputs |= {parameter: name for name, parameter in route.given.items()}
        self._derived = route.derived | self._derived
        return route

    def _result(self, formula: Formula, route: Plan) -> Result:
        value = self._measure(formula)
        requirements = tuple((need, self._in_inputs(need.relation, formula)) for need in route.requirements)
        for _, relation in requirements:
            refuse_unless_writable(relation)
        used = value.free_symbols.union(*(cell.expr.free_symbols for cell in self.cells.needed_by([value])))
        inputs = frozenset(route.given.values()) | (used & self.inputs.keys())
        return Result(formula, value, self.cells.errors.get(value), inputs, requirements)

    def _in_inputs(self, expr: Basic, formula: Formula) -> Basic:
        """An expression with every name written out, as a requirement must be tested before any cell is computed."""
        meanings = formula.definitions | self._derived
        names = (expr.free_symbols - self.inputs.keys()) & meanings.keys()
        return expr.xreplace({name: self._in_inputs(meanings[name], formula) for name in names})

    def _measure(self, formula: Formula) -> Expr:
        """The cell of a measure, by the first of its forms that a spreadsheet can compute."""
        if (in_chain := self._in_chain(formula.model, formula.name)) is not None:
            return in_chain
        if formula in self._in_progress:
            raise NoSpreadsheetForm("it is defined by a measure that needs it")
        self._in_progress.add(formula)
        try:
            forms = self._forms(formula)
            while formula not in self._values:
                try:
                    self._values[formula] = self._cell(forms.pop(0), formula, formula.meaning, formula.symbol)
                except NoSpreadsheetForm:
                    if not forms:
                        raise
        finally:
            self._in_progress.remove(formula)
        return self._values[formula]

    def _in_chain(self, model: Model, name: str) -> Expr | None:
        """The cell for a quantity that the model says is a measure of a chain, as Erlang's C is in M/G/c."""
        form = model.numeric_form() if hasattr(model, "numeric_form") else None
        if not isinstance(form, AsInChain) or not form.chain.offers(dict(form.names).get(name, "")):
            return None
        try:
            return self._measure(form.chain[dict(form.names)[name]])
        except NoSpreadsheetForm:
            return None

    def _forms(self, formula: Formula) -> list[Expr]:
        """The printed formula and, for a chain, the sum over its states that defines it. The safer comes first."""
        body, definition = formula.body, formula.definition
        if not isinstance(formula.model, BirthDeath) or definition is None or definition.has(Least):
            return [body]
        is_elementary = {type(part) for part in body.atoms(Function)} <= {exp, log, ceiling, Max}
        cancels_needlessly = self._has_difference(body) and not self._has_difference(definition)
        if is_elementary and not body.has(Piecewise) and not cancels_needlessly:
            return [body, definition]
        return [definition, body]

    def _has_difference(self, expr: Expr) -> bool:
        return any(map(self.cells.may_cancel, _outside_means(expr).atoms(Add)))

    def _cell(self, expr: Expr, formula: Formula, meaning: str, wish: Symbol) -> Expr:
        """A cell for an expression of a formula, made after those for the names in it."""
        names = _outside_means(expr).free_symbols - {_ANY_MEAN}
        if expr.has(*_MEANS):
            expr = self._over_states(expr, formula)
        else:
            refuse_unless_writable(expr)
        cells_by_name = {name: self._named(name, formula) for name in sorted(names, key=str)}
        cell = self.cells.guarded(expr.xreplace(cells_by_name), meaning, wish)
        for needed in self.cells.needed_by([cell, self.cells.errors.get(cell, cell)]):
            if needed.symbol not in self._writable:
                refuse_unless_writable(needed.expr)
                self._writable.add(needed.symbol)
        return cell

    def _named(self, name: Symbol, formula: Formula) -> Expr:
        """The cell or the input that a name in a formula stands for."""
        model = formula.model
        entry = quantity(name.name)
        meaning = entry.meaning if entry else name.name
        if name in self.inputs:
            return name
        if name in self._derived:
            cell = self._cell(self._derived[name], formula, meaning, name)
            # The sums over a chain's states refer to its parameters by their own symbols.
            return self.cells.alias(name, cell, meaning) if name in model.symbols else cell
        if model.offers(name.name):
            return self._measure(model[name.name])
        if (in_chain := self._in_chain(model, name.name)) is not None:
            return in_chain
        for definition in formula.where:
            if definition.symbol == name:
                return self._cell(definition.expr, formula, definition.meaning or meaning, name)
        raise NoSpreadsheetForm(f"it needs {name}")

    def _over_states(self, definition: Expr, formula: Formula) -> Expr:
        """A definition with cells for its means, and a case for each order of the chain's breakpoints."""
        chain = formula.model
        assert isinstance(chain, BirthDeath)
        if chain not in self._regions:
            for parameter in chain.symbols:
                self._named(parameter, formula)
            stability = [inlined(need.relation, formula.definitions) for need in chain.requirements if need.stability]
            # A substitution, even of nothing, clears the denominators of the facts.
            regions = (replace(region, domain=region.domain.given(stability).subs({})) for region in chain.regions)
            self._regions[chain] = [RegionSums(self.cells, region) for region in regions]
        *earlier, last = self._regions[chain]
        written = last.written(definition)
        for sums in reversed(earlier):
            written = If(And(*sums.region.when), sums.written(definition), written)
        return written
