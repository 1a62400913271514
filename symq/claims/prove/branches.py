"""Where a claim may behave differently: its branches, the edges of its parameters, and its extremes.

Random points miss a formula that is wrong only at n = 0, or only above 20 servers. So each such place is described
here by conditions, and the claim is tried at points that meet them.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import sympy
from sympy import Basic, Eq, Expr, Ge, Gt, Le, Lt, Not, Piecewise, Product, Rational, S, Sum, Symbol
from sympy.core.relational import Relational

from symq.algebra.nodes import Least
from symq.claims.prove.question import Question
from symq.symbols import a, rho, z

Conditions = tuple[Basic, ...]

LARGE_SIZES = (12, 40, 150)
MAX_CONSTANTS = 8  # the largest so many of a claim's numbers are tried
_NUDGE = Rational(1, 10**6)


@dataclass(frozen=True)
class Branch:
    """A part of the parameter space in which the claim takes one form. It is any one of the `alternatives`.

    In the conditions, the index of a sum is one more variable.
    """

    alternatives: tuple[Conditions, ...]


def guarded_nodes(expr: Basic, guard: Conditions = ()) -> Iterator[tuple[Basic, Conditions]]:
    """Each node of an expression, with the conditions under which it is evaluated at all."""
    yield expr, guard
    if isinstance(expr, Piecewise):
        for value, condition in expr.args:
            yield from guarded_nodes(condition, guard)
            yield from guarded_nodes(value, guard if condition is S.true else (*guard, condition))
            guard = (*guard, Not(condition).to_nnf() if isinstance(condition, sympy.And | sympy.Or) else Not(condition))
    elif isinstance(expr, Sum | Product):
        for index, low, high in expr.limits:
            yield from guarded_nodes(low, guard)
            yield from guarded_nodes(high, guard)
            guard = (*guard, Ge(index, low, evaluate=False))
            if high is not S.Infinity:
                guard = (*guard, Le(index, high, evaluate=False))
        yield from guarded_nodes(expr.function, guard)
    elif not isinstance(expr, Least) and not getattr(expr, "bound_symbols", None):
        for part in expr.args:
            yield from guarded_nodes(part, guard)


def _own_nodes(question: Question) -> Iterator[tuple[Basic, Conditions]]:
    """Each node of the claim's two sides, with the conditions under which it is evaluated."""
    for side in (question.left, question.right):
        yield from guarded_nodes(side)


def _thresholds(node: Basic) -> list[Expr]:
    """The expressions at whose zeros a node changes its form."""
    if isinstance(node, Relational):
        return [] if node.has(S.Infinity) else [node.lhs - node.rhs]
    if isinstance(node, sympy.Min | sympy.Max):
        return [one - other for one, other in combinations(node.args, 2)]
    if isinstance(node, sympy.Abs | sympy.factorial | sympy.sign):
        return [node.args[0]]
    if isinstance(node, sympy.binomial):
        return [node.args[0] - node.args[1]]
    if isinstance(node, Sum | Product):
        _, low, high = node.limits[-1]
        return [] if high is S.Infinity else [high - low]
    if isinstance(node, sympy.floor | sympy.ceiling):
        return [node.args[0] - 1]
    if node.is_Pow and node.base == 0:
        return [node.exp]
    return []


def branches(question: Question) -> list[Branch]:
    """The branches of the claim as it is written. It cannot be said to agree until it has been tried in each."""
    found: list[Conditions] = []
    steps: list[Branch] = []
    for node, guard in _own_nodes(question):
        if isinstance(node, Piecewise):
            found += [row_guard for part, row_guard in guarded_nodes(node, guard) if _is_row_of(node, part)]
        elif isinstance(node, sympy.floor | sympy.ceiling):
            steps += _another_step(question, node, guard)
        elif isinstance(node, Relational):  # `c > 20 or n > 30` is two branches in one row
            found.append((*guard, node))
        elif isinstance(node, Sum | Product | sympy.factorial | sympy.binomial):  # these vanish below the threshold
            found += [(*guard, Ge(gap, 0)) for gap in _thresholds(node)]
        else:
            found += [(*guard, side(gap, 0)) for gap in _thresholds(node) for side in (Gt, Le)]
    return [*(Branch((conditions,)) for conditions in dict.fromkeys(found)), *steps]


def _is_row_of(cases: Piecewise, part: Basic) -> bool:
    return any(part is value for value, _ in cases.args)


def _another_step(question: Question, node: Expr, guard: Conditions) -> list[Branch]:
    """A branch in which a floor or a ceiling is above or below its value at one admissible sample point.

    Trying the claim there keeps it from agreeing on a single step of the staircase. The list has that one branch, or is
    empty if the node could not be evaluated. `guard` is the conditions under which the node is reached.
    """
    inside = node.args[0]
    for point in question.points(1, *guard):
        value = question.exact_value(node, point)
        if value is None:
            continue
        if isinstance(node, sympy.floor):
            return [Branch(((*guard, Ge(inside, value + 1)), (*guard, Lt(inside, value))))]
        return [Branch(((*guard, Gt(inside, value)), (*guard, Le(inside, value - 1))))]
    return []


def edges(question: Question) -> list[Conditions]:
    """The least value of each count, the ends of its range, and the exact thresholds of the claim and its measures."""
    found: list[Conditions] = [(special,) for special in question.special_cases()]
    for name in _sorted(question.variables):
        if name.is_nonnegative and (name.is_integer or not name.is_positive):
            found.append((Eq(name, 1 if name.is_positive else 0, evaluate=False),))
    if z in question.variables - question.scope.parameters:  # a z-transform is often 0/0 at 1
        found.append((Eq(z, 1, evaluate=False),))
    for condition in question.conditions:
        bounds = [bound for bound in sympy.And.make_args(condition) if isinstance(bound, Le | Ge)]
        found += [(Eq(*bound.args, evaluate=False),) for bound in bounds if (bound.lhs - bound.rhs).is_integer]
    for node, guard in _own_nodes(question):
        for gap in _thresholds(node):
            if gap.is_Number or any(name.is_Dummy for name in gap.free_symbols):
                continue
            step = 1 if gap.as_numer_denom()[0].is_integer else _NUDGE
            found += [(*guard, Eq(gap.as_numer_denom()[0], offset, evaluate=False)) for offset in (0, step, -step)]
    return list(dict.fromkeys(found))


def numbers_in(expr: Basic) -> set[Rational]:
    """The sizes of the numbers in an expression, other than 0."""
    return {abs(number) for number in expr.atoms(Rational)} - {0}


def constants(question: Question) -> list[Rational]:
    """The sizes of the numbers in the claim, those farthest from 1 first."""
    sizes = numbers_in(question.left) | numbers_in(question.right)
    return sorted(sizes, key=lambda size: (max(size, 1 / size), size), reverse=True)


def around_constants(question: Question) -> list[Conditions]:
    """Conditions that put each count, and the load, at each number in the claim and just on either side of it.

    A formula that changes its form at such a number would otherwise be tried there only by luck.
    """
    found: list[Conditions] = []
    load = load_of(question)
    for number in constants(question)[:MAX_CONSTANTS]:
        size = int(max(number, 1 / number))
        # Counts up to 6 are common among the ordinary points already.
        for count in counts(question) if size > 6 else ():
            found += [(Eq(count, size + offset, evaluate=False),) for offset in (-1, 0, 1)]
        if load is not None and not number.is_Integer:
            found += [(Eq(load, number + offset, evaluate=False),) for offset in (-_NUDGE, 0, _NUDGE)]
    return found


def large_sizes(question: Question, size: int) -> list[Conditions]:
    """For each count, such as c or K, the conditions that put it at this size.

    If that is admissible, rho is set to 7/8 as well: under a light load, the high states are too rare to matter.
    """
    load = load_of(question)
    busy = (Eq(load, Rational(7, 8), evaluate=False),) if load == rho else ()
    found = []
    for count in counts(question):
        large = Eq(count, size, evaluate=False)
        found.append((large, *busy) if question.points(1, large, *busy) else (large,))
    return found


def extremes(question: Question) -> list[Conditions]:
    """Conditions that make the load, or one real variable, tiny, close to 1 or huge.

    The scale goes by the square of the claim's most extreme number, so that no constant in it can hide an error.
    """
    reach = max([10, *(int(max(number, 1 / number)) for number in constants(question))])
    tiny = Rational(1, 100 * min(reach, 10**15) ** 2)
    found: list[Conditions] = []
    if (load := load_of(question)) is not None:
        found += [(Eq(load, value, evaluate=False),) for value in (tiny, Rational(99, 100), 1 - tiny, 1 / tiny)]
    for name in _sorted(question.variables):
        if not name.is_integer:
            values = (tiny, 1 - tiny, 1 / tiny) if name.is_nonnegative else (tiny, 1 - tiny, 1, 0, -S.Half)
            found += [(Eq(name, value, evaluate=False),) for value in values]
    return found


def counts(question: Question) -> list[Symbol]:
    """The claim's variables that are whole numbers."""
    return [name for name in _sorted(question.variables) if name.is_integer]


def load_of(question: Question) -> Symbol | None:
    """The model's measure of load, if it has one that the claim depends on."""
    scope = question.scope
    loads = (load for load in (rho, a) if load in scope.definitions and load not in scope.fixed)
    return next((load for load in loads if scope.leaves([load]) & question.variables), None)


def _sorted(names: set[Symbol]) -> list[Symbol]:
    return sorted(names, key=str)
