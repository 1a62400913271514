"""What a claim needs in order to have a value: a divisor that is not zero, a logarithm of a positive number, a case.

The algebra of a proof cancels ln(x) - ln(x) and x/x without asking, so each such need is listed here, and is then
either proved or printed with the verdict.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import sympy
from sympy import Basic, Eq, Expr, Ge, Gt, Mul, Ne, Not, Or, Piecewise, S

from symq.claims.prove.branches import Conditions, guarded_nodes
from symq.claims.prove.points import solved_for_a_parameter
from symq.claims.prove.question import Question
from symq.claims.prove.scope import ClaimScope

_FLAT_IN_PLACES = (sympy.floor, sympy.ceiling, sympy.Min, sympy.Max, sympy.Abs, sympy.binomial, Piecewise)


@dataclass(frozen=True)
class Need:
    """Where the `guard` holds, the claim has a value only if the `condition` does too.

    A "case" is the author's own limit on the claim. A "divisor" fails only on a thin set, such as rho = 1. A need of
    the kind "domain" can fail on a whole region.
    """

    kind: Literal["case", "divisor", "domain"]
    condition: Basic
    guard: Conditions = ()

    @property
    def failure(self) -> Conditions:
        """The conditions under which the need is not met."""
        if isinstance(self.condition, Ne):
            return (*self.guard, Eq(*self.condition.args, evaluate=False))
        opposite = Not(self.condition)
        return (*self.guard, opposite.to_nnf() if isinstance(opposite, Not) else opposite)

    @property
    def has_index(self) -> bool:
        """Whether it is about the terms of a sum, and so cannot be stated apart from the sum."""
        return any(name.is_Dummy for name in self.condition.free_symbols)


def needs_of(question: Question) -> list[Need]:
    """The needs of the claim as it is written, without those that hold by the ranges of its symbols."""
    found = []
    for part in question.parts:
        nodes = list(guarded_nodes(part))
        reciprocals = {node.base for node, _ in nodes if node.is_Pow and node.exp == -1}
        for node, guard in nodes:
            if isinstance(node, sympy.factorial) and node in reciprocals:  # 1/(-1)! is 0
                continue
            for kind, condition in _needs_of_node(node, question.scope):
                if condition is not S.true:
                    found.append(Need(kind, condition, _without_unused_indices(guard, condition)))
    return list(dict.fromkeys(found))


def _without_unused_indices(guard: Conditions, condition: Basic) -> Conditions:
    """The guard without the ranges of the sums, if the need does not depend on their indices."""
    if any(name.is_Dummy for name in condition.free_symbols):
        return guard
    return tuple(part for part in guard if not any(name.is_Dummy for name in part.free_symbols))


def _needs_of_node(node: Basic, scope: ClaimScope) -> Iterator[tuple[Literal["case", "divisor", "domain"], Basic]]:
    """What one node needs in order to have a value: a case that applies, a nonzero divisor, or its domain."""
    if isinstance(node, Piecewise):
        yield "case", Or(*(condition for _, condition in node.args))
    elif isinstance(node, sympy.log):
        yield "domain", Gt(node.args[0], 0)
    elif isinstance(node, sympy.factorial | sympy.binomial) and node.args[0].is_integer:
        yield "domain", Ge(node.args[0], 0)
    elif node.is_Pow:
        if not node.exp.is_integer:
            yield "domain", Ge(node.base, 0)
        if node.exp.is_negative:
            for gap in _zeros(node.base, scope):
                yield ("domain" if gap.has(*_FLAT_IN_PLACES) else "divisor"), _nonzero(gap, scope)


def _zeros(divisor: Expr, scope: ClaimScope) -> Iterator[Expr]:
    """Simple expressions, of which one is zero wherever the divisor is. For 1 - rho^K, they are rho - 1 and K."""
    if divisor.is_polynomial() and divisor.count_ops() < 40:
        divisor = sympy.factor(divisor)
    for factor in Mul.make_args(sympy.factor_terms(divisor)):
        if factor.is_zero is False or isinstance(factor, sympy.factorial):
            continue
        if factor.is_Pow:
            if not factor.exp.is_negative:
                yield from _zeros(factor.base, scope)
        elif isinstance(factor, sympy.log):
            yield from _zeros(factor.args[0] - 1, scope)
        elif power := _as_one_minus_power(factor) or _as_one_minus_power(scope.written_out(factor)):
            for part in (power[0] - 1, power[1]):
                yield from _zeros(part, scope)
        else:
            yield factor


def _as_one_minus_power(expr: Expr) -> tuple[Expr, Expr] | None:
    """The positive base and the exponent, if the expression is a multiple of 1 - base^exponent."""
    if not expr.is_Add or len(expr.args) != 2:
        return None
    first, second = expr.args
    ratio = -first / second
    powers = [factor for factor in Mul.make_args(ratio) if factor.is_Pow and not factor.exp.is_Number]
    if len(powers) == 1:  # x * x^K is x^(K+1), though sympy does not see that if x is lam/mu
        base, exponent = powers[0].args
        shift = next((shift for shift in range(-2, 3) if ratio == base**shift * powers[0]), None)
        exponent = S.One if shift is None else exponent + shift
    else:
        base, exponent = sympy.powsimp(ratio).as_base_exp()
    is_true_power = not exponent.is_Number or abs(exponent) != 1
    return (base, exponent) if is_true_power and base.is_positive and second.is_zero is False else None


def _nonzero(gap: Expr, scope: ClaimScope) -> Basic:
    """`gap != 0` in its plainest form: solved for a parameter, if it can be."""
    if gap.free_symbols & scope.formulas.keys():
        return Ne(gap, 0, evaluate=False)
    in_parameters = scope.written_out(gap).xreplace(scope.fixed)
    if in_parameters.is_zero is False:
        return S.true
    root = solved_for_a_parameter(in_parameters)
    if root is None or root[1].as_numer_denom()[1].is_zero is not False:
        return Ne(gap, 0, evaluate=False)
    name, value = root
    return Ne(name, sympy.factor(value), evaluate=False)
