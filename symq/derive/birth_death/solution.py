"""Collecting a measure's regions, ranges of n and singular cases into one formula."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from sympy import Abs, And, Basic, Eq, Expr, Lt, Ne, Not, Or, Piecewise, Rel, S, Sum

from symq.algebra.domain import Domain
from symq.algebra.layout import length, without_leading_minus
from symq.algebra.rational import Proviso, Rat
from symq.algebra.sums import Divergent
from symq.core.formula import Requirement
from symq.derive.birth_death.case import RegionCase, Unsolvable, Written
from symq.derive.birth_death.forms import form_of_p0, has_series, shortest_form
from symq.derive.birth_death.regions import at_most, implies
from symq.derive.birth_death.signs import positive_relation
from symq.errors import TooLarge
from symq.symbols import n, quantity

MAX_DEPTH = 3  # singular values that can hold at once; past it, the sums are left as they are
MAX_TERMS = 150  # so are they when their closed form has more terms than this
SPARE_TERMS = 2  # a definition is not laid out if another comes to fewer terms by more than this
INFINITE_SUM_COST = 15  # in the units of `length`


@dataclass(frozen=True)
class Leaf:
    """A measure in one case. `states` says for which n, and `singular` at which special values of the parameters.

    `written` is the `definition` with its sums done, `value` the same in the parameters alone, and `body` the form for
    print, which rests on the `provisos`.
    """

    case: RegionCase
    states: tuple[Rel, ...]
    singular: tuple[Eq, ...]
    definition: Expr
    written: Written
    value: Rat
    body: Expr
    provisos: frozenset[Proviso]


@dataclass(frozen=True)
class MeasureCases:
    """`leaves` are in order of precedence. `extra` is what the measure needs of the parameters to be finite."""

    leaves: tuple[Leaf, ...]
    extra: tuple[Requirement, ...]

    @property
    def body(self) -> Expr:
        """All the cases as one expression. Regions that give the same formulas share their lines."""
        groups: dict[tuple[Rel, ...], dict[tuple[Rel, ...], list[Leaf]]] = {}
        for leaf in self.leaves:
            groups.setdefault(leaf.case.region.when, {}).setdefault(leaf.states, []).append(leaf)
        regions_by_lines: dict[tuple[tuple[Expr, Basic], ...], list[Basic]] = {}
        for when, by_states in groups.items():
            lines = tuple(line for leaves in by_states.values() for line in _lines(leaves))
            regions_by_lines.setdefault(lines, []).append(And(*when))
        pieces = [
            (body, And(Or(*regions) if len(regions_by_lines) > 1 else S.true, condition))
            for lines, regions in regions_by_lines.items()
            for body, condition in lines
        ]
        return pieces[0][0] if len(pieces) == 1 else Piecewise(*pieces, evaluate=False)


def _lines(leaves: list[Leaf]) -> list[tuple[Expr, Basic]]:
    """The pairs (formula, condition) of a Piecewise, for one range of n.

    `leaves` holds the formulas at special values of the parameters, such as rho = 1, and last the usual formula. With
    one exception the usual formula is put first, as a textbook has it. Otherwise the exceptions come first.
    """
    if len(leaves) == 2:
        special, usual = leaves
        not_special = Ne(*special.singular[0].args, evaluate=False)
        return [(usual.body, And(*usual.states, not_special)), (special.body, And(*special.states, *special.singular))]
    return [(leaf.body, And(*leaf.states, *leaf.singular)) for leaf in leaves]


def solve(cases: list[RegionCase], name: str) -> MeasureCases:
    """Derive a measure in every region, for every range of its argument n, and at every singular value.

    A region is one order of the rates' breakpoints, and has one entry in `cases`. A singular value, such as rho = 1, is
    one at which the usual formula divides by zero. Where those values cannot be solved for, or the closed form is too
    large, the sums are left as they are.
    """
    leaves: list[Leaf] = []
    needed_in: dict[Requirement, list[RegionCase]] = {}
    for case in cases:
        for states in _state_ranges(case, name):
            needs: list[Requirement] = []
            try:
                found = _with_singular_cases(case, name, states, (), needs)
            except (Unsolvable, TooLarge):
                found = [_leaf(case.unsummed(), name, states, ())]
            leaves += _without_hidden(found)
            for need in needs:
                needed_in.setdefault(need, []).append(case)
    return MeasureCases(tuple(leaves), tuple(_only_in(need, where, cases) for need, where in needed_in.items()))


def _without_hidden(leaves: list[Leaf]) -> list[Leaf]:
    """Drop each case of a formula that is never reached, because an earlier case applies wherever it does.

    A case applies where all the equations in its `singular` hold, so one with fewer of them covers it.
    """
    return [
        leaf
        for place, leaf in enumerate(leaves)
        if not any(set(earlier.singular) <= set(leaf.singular) for earlier in leaves[:place])
    ]


def _only_in(need: Requirement, where: list[RegionCase], cases: list[RegionCase]) -> Requirement:
    """The requirement, weakened so that it binds only in the regions `where`, out of all the regions in `cases`."""
    if set(where) == set(cases):
        return need
    elsewhere = And(*(Or(*map(Not, case.region.when)) for case in where))
    return replace(need, relation=Or(elsewhere, need.relation))


def _state_ranges(case: RegionCase, name: str) -> Iterator[tuple[Rel, ...]]:
    """The ranges of the argument n over which the measure has one form.

    Each range is a tuple of bounds on n: one range for each segment of the chain, and one beyond its last state. For a
    measure of the queue, n counts those who wait, so the state is n + servers. A measure that has one form for all n
    gives a single empty tuple.
    """
    entry, region = quantity(name), case.region
    if not entry or entry.argument != "n" or (name.endswith("_Lq") and region.servers in (region.top, S.Infinity)):
        yield ()
        return
    state = n + region.servers if name.endswith("_Lq") else n
    ranges = []
    for segment in region.segments:
        lower = [] if segment.lo == 0 else [at_most(segment.lo, state)]
        upper = [] if segment.hi is S.Infinity else [at_most(state, segment.hi)]
        ranges.append([*lower, *upper])
    if region.top is not S.Infinity:
        ranges.append([at_most(region.top + 1, state)])
    for bounds in ranges:
        if state == n:
            yield tuple(bounds)
        elif not region.domain.given(bounds).is_empty:
            yield tuple(bound for bound in bounds if not implies(region.domain, bound))


def _within(case: RegionCase, states: tuple[Rel, ...]) -> Domain:
    """The domain of the parameters, with n confined to one of its ranges."""
    return case.field.domain.given(relation.xreplace(case.values) for relation in states)


def _leaf(case: RegionCase, name: str, states: tuple[Rel, ...], singular: tuple[Eq, ...]) -> Leaf:
    """The measure in one case, by whichever of its definitions gives the shortest formula.

    `states` bounds the measure's argument n, and `singular` lists the special values, such as rho = 1, that have been
    put into `case`. It raises `TooLarge` if the closed form has too many terms to be of use.
    """
    meaning = case.meaning(name)
    case.assume_stable()
    if name == "p0":
        summed_definitions = {meaning.definition: Written(S.NaN, case.measure(name), ())}
    else:
        definitions = (meaning.definition, *meaning.alternatives)
        summed_definitions = {definition: case.written(definition, _within(case, states)) for definition in definitions}
    sizes = [written.value.size for written in summed_definitions.values()]
    if case.telescope and max(*sizes, case.total.size) > MAX_TERMS:
        raise TooLarge("the closed form is longer than the sums")
    options = []
    for definition, written in summed_definitions.items():
        if written.value.size > min(sizes) + SPARE_TERMS:
            continue
        value = case.resolved(written.value)
        form = form_of_p0(case) if name == "p0" else shortest_form(case, name, written, value)
        body = without_leading_minus(form.body)
        options.append(Leaf(case, states, singular, definition, written, value, body, form.provisos))
    return min(options, key=_cost)


def _cost(leaf: Leaf) -> float:
    """The length of a formula. A series that starts at n counts for more, since each n needs a new one."""
    has_series_from_n = any(total.has(n) and total.has(S.Infinity) for total in leaf.body.atoms(Sum))
    return length(leaf.body) + (INFINITE_SUM_COST if has_series_from_n else 0)


def _with_singular_cases(
    case: RegionCase, name: str, states: tuple[Rel, ...], singular: tuple[Eq, ...], needs: list[Requirement]
) -> list[Leaf]:
    """The formulas of a measure at each special value where its derivation divides by zero, and last the usual one.

    For each divisor that may vanish, such as 1 - rho, the measure is derived again with the root put in. That formula
    is kept unless the usual one is right there too. `states` bounds the argument n, and `singular` lists the values put
    in so far. The conditions for the sums to converge are appended to `needs`. It raises `Unsolvable` if there are too
    many divisors, or one has no simple root.
    """
    if len(singular) > MAX_DEPTH:
        raise Unsolvable(singular)
    usual = _leaf(case, name, states, singular)
    divisors = sorted((expr for kind, expr in usual.provisos if kind == "nonzero"), key=str)
    if not singular and len(divisors) > MAX_DEPTH:
        raise Unsolvable(usual.provisos)
    elsewhere = [Not(relation) for relation in singular]
    needs += [replace(need, relation=Or(*elsewhere, need.relation)) for need in _convergence(case, usual.value)]
    leaves = []
    for divisor in divisors:
        if _within(case, states).sign(divisor) or not (special := case.where_zero(divisor)):
            continue
        try:
            there = _with_singular_cases(special.case, name, states, (*singular, special.equation), needs)
        except Divergent:
            not_there = Or(*elsewhere, Not(special.equation))
            needs.append(Requirement(not_there, "the sums diverge there", not _is_stable(special.case)))
            continue
        if not all(_covers(usual.body, leaf) for leaf in there):
            leaves += there
    return [*leaves, usual]


def _is_stable(case: RegionCase) -> bool:
    """Whether the weights have a sum for any values of the parameters."""
    try:
        case.assume_stable()
    except Divergent:
        return False
    return True


def _convergence(case: RegionCase, value: Rat) -> Iterator[Requirement]:
    """The conditions under which the infinite series in a value converge, as requirements on the parameters.

    Each series left a margin that must be positive, such as 1 - rho. Margins 1 - x and 1 + x together are written |x| <
    1. A condition that the sum of the weights needs too is marked as one of stability.
    """
    for proviso in sorted(value.provisos, key=str):
        if proviso.kind != "positive":
            continue
        margin = proviso.expr
        mirror = Proviso("positive", (2 - margin).expand())
        if mirror in value.provisos and mirror != proviso:  # both 1 - x and 1 + x are positive
            relation = Lt(Abs(max(1 - margin, margin - 1, key=str), evaluate=False), 1, evaluate=False)
        else:
            relation = positive_relation(margin, strict=Proviso("nonzero", margin) not in value.provisos)
            sides = (case.layout.expanded(case.field(side)) for side in relation.args)
            relation = relation.func(*sides, evaluate=False)
        is_stability = proviso in case.total.provisos
        yield Requirement(relation, "" if is_stability else "or the sum diverges", is_stability)


def _covers(body: Expr, leaf: Leaf) -> bool:
    """Whether the usual formula `body` is also defined and right at the special values of `leaf`, such as rho = 1."""
    case = leaf.case
    if case.may_be_stable_at_the_limit and has_series(body):  # the series is right there, but far too slow to sum
        return False
    try:
        return bool(case.resolved(case.field(body.xreplace(case.values))) == leaf.value)
    except ZeroDivisionError:
        return False
