"""Applying each operator to the model's own formulas.

A measure is only a name, so before d/dρ or a limit can act on it, it is written out as far as it depends on the
variable. A variable such as rho, which the model defines by its parameters, varies through one of them: the arrival
rate if it can be. The other parameters are held fixed.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import sympy
from sympy import Basic, Derivative, Dummy, Expr, Integral, Limit, Ne, Piecewise, S, Subs, Symbol
from sympy.core.relational import Relational

from symq.algebra.domain import Domain
from symq.algebra.precision import exclusive
from symq.claims.prove.calculus.integrals import integral
from symq.claims.prove.calculus.limits import limit
from symq.claims.prove.points import solved_for_a_parameter
from symq.claims.prove.scope import ClaimScope, scope_of
from symq.core.model import Model
from symq.core.nodes import At
from symq.errors import NoClosedForm

OPERATORS = (Derivative, Integral, Limit, Subs)
_NOT_SMOOTH = (sympy.floor, sympy.ceiling, sympy.Min, sympy.Max, sympy.Abs, sympy.factorial, sympy.binomial)


@exclusive()
def worked_out(model: Model, expr: Expr, assume: Iterable[Basic] = ()) -> Expr:
    """The expression without derivatives, integrals and limits. `assume` helps to decide signs.

    >>> import symq
    >>> from symq.symbols import rho
    >>> worked_out(symq.model("M/M/1"), Derivative(1 / (1 - rho), rho))
    (1 - rho)**(-2)
    """
    if not expr.has(*OPERATORS):
        return expr
    scope = scope_of(model)
    return _Calculus(scope, tuple(map(scope.adopt, assume)))(scope.adopt(expr))


def held_fixed(model: Model, exprs: Iterable[Expr]) -> list[Symbol]:
    """The real parameters that stay as they are while a measure is differentiated, since the result rests on that."""
    scope = scope_of(model)
    held: set[Symbol] = set()
    for derivative in (node for expr in exprs for node in scope.adopt(expr).atoms(Derivative)):
        for variable in derivative.variables:
            is_parameter = variable in scope.parameters or variable in scope.definitions
            if is_parameter and scope.measures([derivative.expr]):
                function = _Variation.of(scope, variable).applied(derivative.expr)
                held |= {name for name in scope.leaves([function]) & scope.parameters if not name.is_integer}
    return sorted(held, key=str)


@dataclass(frozen=True)
class _Variation:
    """How a quantity varies: as the symbol `varying`, with the parameter `moved` taking the `value` that follows."""

    scope: ClaimScope
    quantity: Symbol
    varying: Dummy
    moved: Symbol
    value: Expr

    @classmethod
    def of(cls, scope: ClaimScope, quantity: Symbol) -> "_Variation":
        """How to vary a quantity. One that is defined, such as rho, varies by moving a parameter that it depends on."""
        varying = Dummy(quantity.name, **quantity.assumptions0)
        if quantity not in scope.definitions:
            return cls(scope, quantity, varying, quantity, varying)
        definition = scope.written_out(quantity).xreplace(scope.fixed)
        parameters = definition.free_symbols & scope.parameters
        if parameters and (root := solved_for_a_parameter(definition - varying, among=parameters)):
            return cls(scope, quantity, varying, *root)
        raise NoClosedForm(f"{quantity} cannot vary in {scope.model.name}", quantity)

    def applied(self, expr: Basic) -> Basic:
        """The expression with every name that depends on the quantity written out, in terms of `varying`."""
        scope = self.scope
        if expr == self.quantity:
            return self.varying
        if expr == self.moved:
            return self.value
        if self.moved not in scope.leaves([expr]):
            return expr
        if expr.is_Symbol:
            return self.applied(scope.definitions[expr])
        if isinstance(expr, At):
            return self.applied(_measure_at(scope, expr))
        return expr.func(*map(self.applied, expr.args))


def _measure_at(scope: ClaimScope, node: At) -> Expr:
    """The formula of a measure at a value of its argument."""
    measure, point = node.args
    variation = _Variation.of(scope, node.argument)
    value = variation.applied(measure).xreplace({variation.varying: point})
    if not node.argument.is_integer or point.is_nonnegative:
        return value
    # A count is never negative, so below 0 its tail probability is 1, and its other measures are 0.
    return Piecewise((value, point >= 0), (1 if measure.name.startswith("tail") else 0, True))


@dataclass(frozen=True)
class _Calculus:
    scope: ClaimScope
    assume: tuple[Basic, ...]

    def __call__(self, expr: Basic) -> Basic:
        """The expression with each derivative, integral, limit and substitution worked out, innermost first."""
        if not expr.has(*OPERATORS):
            return expr
        if isinstance(expr, Derivative):
            function = self(expr.expr)
            for variable in expr.variables:
                function = self._derivative(function, variable)
            return function
        if isinstance(expr, Integral):
            return self._integral(expr)
        if isinstance(expr, Limit):
            function, variable, point, side = expr.args
            return self._limit(self(function), variable, self(point), str(side))
        if isinstance(expr, Subs):
            function = self(expr.expr)
            for variable, point in zip(expr.variables, expr.point, strict=True):
                function = self._value_at(function, variable, self(point))
            return function
        return expr.func(*map(self, expr.args))

    def _requirements(self, function: Expr) -> list[Basic]:
        """What the measures in a function require in order to exist."""
        entries = (entry for formula in self.scope.measures([function]) for entry in formula.requirements)
        return [part for entry in entries for part in sympy.And.make_args(entry.relation)]

    def _in_parameters(self, expr: Basic) -> Basic:
        return self.scope.written_out(expr).xreplace(self.scope.fixed)

    def _domain(self, without: Symbol | None = None) -> Domain:
        """What the model and the assumptions say of the parameters, other than the one that is left out."""
        stated = (*self.assume, *(entry.relation for entry in self.scope.model.requirements))
        relations = [self._in_parameters(part) for relation in stated for part in sympy.And.make_args(relation)]
        return Domain().given(relation for relation in relations if without not in relation.free_symbols)

    def _derivative(self, function: Expr, variable: Symbol) -> Expr:
        """The derivative with respect to a quantity of the model. It has no value at an edge between cases."""
        if variable.is_integer:
            raise NoClosedForm(f"{variable} is a whole number, so there is no derivative with respect to it", variable)
        variation = _Variation.of(self.scope, variable)
        function, varying = variation.applied(function), variation.varying
        is_smooth = not any(node.has(varying) for node in function.atoms(*_NOT_SMOOTH))
        if not is_smooth or (derivative := function.diff(varying)).has(Derivative, Subs):
            raise NoClosedForm(f"symq cannot differentiate this with respect to {variable}", variable)
        # At the edge between two cases, the derivative of a case need not be that of the whole.
        edges = sorted((test for test in function.atoms(Relational) if test.has(varying)), key=str)
        if edges:
            derivative = Piecewise((derivative, sympy.And(*(Ne(*test.args) for test in edges))), evaluate=False)
        return derivative.xreplace({varying: variable})

    def _integral(self, node: Integral) -> Expr:
        """A definite integral, worked out in the model's parameters from the innermost variable outward."""
        function = self(node.function)
        for limits in node.limits:
            if len(limits) != 3:
                raise NoClosedForm("an integral needs both of its limits", node)
            variable, low, high = limits
            variation = _Variation.of(self.scope, variable)
            integrand = self._in_parameters(variation.applied(function))
            low, high = (self._in_parameters(self(end)) for end in (low, high))
            if self.scope.measures([function]) and not low.is_extended_nonnegative:
                raise NoClosedForm("a measure is integrated only from a point that is not negative", node)
            function = integral(integrand, variation.varying, low, high, self._domain(without=variation.moved))
        return function

    def _limit(self, function: Expr, variable: Symbol, point: Expr, side: str) -> Expr:
        """The limit of a function of the model's quantities, taken where the measures in it exist."""
        variation = _Variation.of(self.scope, variable)
        varied = variation.applied(function)
        if self.scope.measures([function]) and variation.moved not in self.scope.leaves([function]):
            # As in lim(t -> inf) p_n, where the author's measure is another one, which depends on time.
            raise NoClosedForm(f"the measure in this limit does not depend on {variable}", variable)
        needs = [self._in_parameters(variation.applied(relation)) for relation in self._requirements(function)]
        return limit(
            self._in_parameters(varied),
            variation.varying,
            self._in_parameters(point),
            side,
            [relation for relation in needs if relation.has(variation.varying)],
            self._domain(without=variation.moved),
        )

    def _value_at(self, function: Expr, variable: Symbol, point: Expr) -> Expr:
        """The function at a point; or its limit there, where it is 0/0, as a z-transform often is at 1."""
        variation = _Variation.of(self.scope, variable)
        at_point = {variation.varying: point}
        value = self._in_parameters(variation.applied(function)).xreplace(at_point)
        if value.has(S.NaN, S.ComplexInfinity):
            return self._limit(function, variable, point, "+-")
        needs = [variation.applied(relation) for relation in self._requirements(function)]
        exists = sympy.And(*(relation.xreplace(at_point) for relation in needs if relation.has(variation.varying)))
        if exists is S.false:
            raise NoClosedForm(f"the measure does not exist at {variable} = {point}", point)
        return Piecewise((value, exists))
