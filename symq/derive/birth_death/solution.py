"""Collecting a measure's regions, ranges of n and singular branches into one formula."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from sympy import Abs, Add, And, Basic, Eq, Expr, Integral, Lt, Ne, Not, Or, Piecewise, Rel, S, Sum

from symq.algebra.domain import Domain
from symq.algebra.layout import length, without_leading_minus
from symq.algebra.naming import PLAIN, shortest
from symq.algebra.rational import Proviso, Rat
from symq.algebra.sums import Divergent
from symq.core.formula import Requirement
from symq.derive.birth_death.case import RegionCase, Unsolvable, Written, throughput
from symq.derive.birth_death.measures import NAMED
from symq.derive.birth_death.regions import at_most, positive_relation
from symq.errors import TooLarge
from symq.symbols import n, quantity, symbol

MAX_DEPTH = 3  # singular values that can hold at once; past it, the sums are left as they are
MAX_TERMS = 150  # so are they when their closed form has more terms than this
INFINITE_SUM_COST = 15


@dataclass(frozen=True)
class Leaf:
    """A measure in one case. `states` says for which n, and `singular` at which special values of the parameters."""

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
        """Regions that give the same formula share a line."""
        by_region: dict[tuple[Rel, ...], list[tuple[Expr, Basic]]] = {}
        for leaf in self.leaves:
            by_region.setdefault(leaf.case.region.when, [])
        for when, rows in by_region.items():
            for states in dict.fromkeys(leaf.states for leaf in self.leaves if leaf.case.region.when == when):
                group = [leaf for leaf in self.leaves if leaf.case.region.when == when and leaf.states == states]
                rows += [(body, And(*states, *conditions)) for body, conditions in _rows(group)]
        alike: dict[tuple[tuple[Expr, Basic], ...], list[Basic]] = {}
        for when, rows in by_region.items():
            alike.setdefault(tuple(rows), []).append(And(*when))
        pieces = [
            (body, And(Or(*regions) if len(alike) > 1 else S.true, condition))
            for rows, regions in alike.items()
            for body, condition in rows
        ]
        return pieces[0][0] if len(pieces) == 1 else Piecewise(*pieces, evaluate=False)


def _rows(group: list[Leaf]) -> list[tuple[Expr, tuple[Rel, ...]]]:
    """The usual case first, as a textbook has it, when there is one exception; otherwise the exceptions first."""
    if len(group) == 2:
        special, usual = group
        return [(usual.body, (Ne(*special.singular[0].args, evaluate=False),)), (special.body, special.singular)]
    return [(leaf.body, leaf.singular) for leaf in group]


def solve(cases: list[RegionCase], name: str) -> MeasureCases:
    leaves: list[Leaf] = []
    extra: dict[Requirement, list[RegionCase]] = {}
    for case in cases:
        for states in _state_ranges(case, name):
            needs: list[Requirement] = []
            try:
                found = _leaves(case, name, states, (), needs)
            except (Unsolvable, TooLarge):
                plain = RegionCase(
                    case.region, case.service, case.abbreviations, telescope=False, by_state=case.by_state
                )
                found = [_leaf(plain, name, states, ())]
            leaves += [
                leaf
                for place, leaf in enumerate(found)
                if not any(set(other.singular) <= set(leaf.singular) for other in found[:place])
            ]
            for need in needs:
                extra.setdefault(need, []).append(case)
    return MeasureCases(tuple(leaves), tuple(_where_needed(need, where, cases) for need, where in extra.items()))


def _where_needed(need: Requirement, where: list[RegionCase], cases: list[RegionCase]) -> Requirement:
    if set(where) == set(cases):
        return need
    elsewhere = And(*(Or(*map(Not, case.region.when)) for case in where))
    return replace(need, relation=Or(elsewhere, need.relation))


def _state_ranges(case: RegionCase, name: str) -> Iterator[tuple[Rel, ...]]:
    """The ranges of the argument n over which the measure has one form."""
    entry, region = quantity(name), case.region
    if not entry or entry.argument != "n":
        yield ()
        return
    for segment in region.segments:
        lower = [] if segment.lo == 0 else [at_most(segment.lo, n)]
        yield *lower, *([] if segment.hi is S.Infinity else [at_most(n, segment.hi)])
    if region.top is not S.Infinity:
        yield (at_most(region.top + 1, n),)


def _within(case: RegionCase, states: tuple[Rel, ...]) -> Domain:
    return case.field.domain.given(relation.xreplace(case.values) for relation in states)


def _leaf(case: RegionCase, name: str, states: tuple[Rel, ...], singular: tuple[Eq, ...]) -> Leaf:
    """The shortest way to write the measure in this case."""
    meaning, within = case.meaning(name), _within(case, states)
    options = []
    for definition in (meaning.definition, *meaning.alternatives):
        written = case.written(definition, within) if name != "p0" else Written(S.NaN, case.measure(name), ())
        if case.telescope and max(written.value.size, case.total.size) > MAX_TERMS:
            raise TooLarge("the closed form is longer than the sums")
        value = case.resolved(written.value)
        body, divisions = _shortest(case, name, written, value)
        endless = any(x.has(n) and x.has(S.Infinity) for x in body.atoms(Sum))
        leaf = Leaf(case, states, singular, definition, written, value, without_leading_minus(body), divisions)
        options.append((length(body) + INFINITE_SUM_COST * endless, leaf))
    return min(options, key=lambda option: option[0])[1]


def _shortest(case: RegionCase, name: str, written: Written, value: Rat) -> tuple[Expr, frozenset[Proviso]]:
    """The body, and the provisos that it rests on: fewer than the value's if named measures take care of them."""
    field, allowed = case.field, case.names_for(name)
    hint = case.resolved(written.value, only_plain=True)
    posed = written.posed
    if posed.has(throughput) and case.is_plain(case.measure("throughput")):
        posed = posed.xreplace({throughput: case.layout(case.measure("throughput"))})
    elif written.posed.has(throughput) and "P_block" in allowed and not case.by_state and name not in ("W", "Wq"):
        admitted = case.layout(case.region.segments[0].birth) * (1 - symbol("P_block"))
        posed, hint = posed.xreplace({throughput: admitted}), hint.subs(field.index(throughput), field(admitted))
    later = {symbol(x) for x in NAMED if x not in allowed}
    usable = name != "p0" and not any(field.items[v] in later for v in hint.variables)
    if any(isinstance(x := field.items[v], Sum) and x.function.has(Sum) for v in hint.variables):
        return case.layout.product(field.expr(hint)) if len(hint.num) == 1 else posed, hint.provisos
    names = {symbol(x): known for x in allowed if not case.is_plain(known := _finite(case, x))}
    if not case.by_state and throughput in names:  # P_block says the same more plainly
        names = {x: known for x, known in names.items() if x.name not in ("throughput", "P_wait")}
    entry = quantity(name)
    argument = entry.argument if entry else None
    # A transform that has cases of its own is kept over p0, so that they do not multiply with those of p0.
    singular = argument in ("z", "s") and (
        symbol(argument) in case.values or any(x.kind == "nonzero" for x in hint.provisos)
    )
    hints = [hint] if usable and names else []
    flow = name in ("throughput", "utilization") and not case.by_state  # which books give through P_block
    body = case.layout(hint) if hints and (singular or flow) else shortest(case.layout, value, names, hints).build()
    if name == "p0" and not (case.is_plain(value) or field.generators(value)):
        summed = 1 / Add(*(entry.posed for entry in case.normalisation))
        return min(body, summed, key=length), value.provisos
    if (
        usable
        and (body.has(Sum) or (singular and argument == "s") or (length(body) > PLAIN and not posed.has(Sum)))
        and not posed.has(*later, Integral)
        and not any(x.function.is_polynomial() for x in posed.atoms(Sum))
        and length(posed) < length(body)
    ):
        return posed, frozenset()
    return body, hint.provisos if hints and body == case.layout(hint) else value.provisos


def _finite(case: RegionCase, name: str) -> Rat:
    """A named measure, if it is finite wherever the chain is stable; else 0, which is never used as a name."""
    try:
        value = case.measure(name)
    except Divergent:
        return case.field.number(0)
    narrower = any(proviso.kind == "positive" for proviso in value.provisos - case.total.provisos)
    return case.field.number(0) if narrower else value


def _leaves(
    case: RegionCase, name: str, states: tuple[Rel, ...], singular: tuple[Eq, ...], needs: list[Requirement]
) -> list[Leaf]:
    """The measure at each value where a step divided by zero, and last the usual case."""
    if len(singular) > MAX_DEPTH:
        raise Unsolvable(singular)
    usual = _leaf(case, name, states, singular)
    if not singular and sum(proviso.kind == "nonzero" for proviso in usual.provisos) > MAX_DEPTH:
        raise Unsolvable(usual.provisos)
    elsewhere = [Not(relation) for relation in singular]
    provisos, within = sorted(usual.value.provisos, key=str), _within(case, states)
    for proviso in provisos:
        if proviso.kind == "positive":
            relation = positive_relation(proviso.expr, strict=Proviso("nonzero", proviso.expr) not in provisos)
            relation = relation.func(*(case.layout.expanded(case.field(x)) for x in relation.args), evaluate=False)
            stability = proviso in case.total.provisos
            if (mirror := Proviso("positive", (2 - proviso.expr).expand())) in provisos and mirror != proviso:
                relation = Lt(Abs(max(1 - proviso.expr, proviso.expr - 1, key=str), evaluate=False), 1, evaluate=False)
            needs.append(Requirement(Or(*elsewhere, relation), "" if stability else "or the sum diverges", stability))
    found = []
    for kind, pivot in sorted(usual.provisos, key=str):
        if kind != "nonzero" or within.sign(pivot) or not (branch := case.branch(pivot)):
            continue
        here = case.equation(*branch[:2])
        try:
            special = _leaves(branch[2], name, states, (*singular, here), needs)
        except Divergent:
            needs.append(Requirement(Or(*elsewhere, Not(here)), "the sums diverge there", True))
            continue
        if not all(_covers(usual.body, leaf) for leaf in special):
            found += special
    return [*found, usual]


def _covers(body: Expr, leaf: Leaf) -> bool:
    """Whether the usual formula is defined, and right, at a singular value too."""
    case = leaf.case
    try:
        return bool(case.resolved(case.field(body.xreplace(case.values))) == leaf.value)
    except ZeroDivisionError:
        return False
