"""Shortening a value by writing it over quantities that already have names.

A name whose definition is linear in some generator can stand in for that generator. The search tries small sets of
names and keeps the shortest result whose denominators cannot vanish where the value is finite.
"""

from collections.abc import Iterator, Mapping, Sequence

from sympy import Sum, Symbol

from symq.algebra.layout import Form, Layout, item_key
from symq.algebra.rational import Rat, factored

PLAIN = 23.0  # a closed form this short is clearer than any reference to another formula
BRIEF = 7.0  # and a form this short is not worth trying to beat
NAME_COST = 1.5
MAX_TERMS = 300
SHORTLIST = 3


def shortest(layout: Layout, value: Rat, names: Mapping[Symbol, Rat], hints: Sequence[Rat] = ()) -> Form:
    """The shortest form of `value` over `names`. Each hint is the same value, already written over some of them."""
    field = layout.field
    generators = field.generators(value)
    open_sum = any(isinstance(field.items[v], Sum) for v in generators)
    plain = layout.form(value) if not names or (len(generators) <= 2 and not open_sum) else None
    if plain and plain.cost <= PLAIN and not open_sum and len(generators) <= 1:
        return plain
    variables = {field.index(name): definition for name, definition in names.items()}

    def costed(candidate: Rat) -> Form:
        form = layout.form(candidate)
        return Form(form.cost + NAME_COST * len(candidate.variables & variables.keys()), form.build)

    forms = [*([plain] if plain else []), *map(costed, hints)]
    for depth, good_enough in ((1, BRIEF - 2), (2, BRIEF), (3, 2 * PLAIN))[: 3 if layout.thorough else 2]:
        if value.size > MAX_TERMS or (forms and min(form.cost for form in forms) < good_enough):
            break
        found = dict.fromkeys(_eliminations(layout, value, variables, depth))
        ranked = sorted(found, key=lambda option: option.size + 2 * len(field.generators(option)))
        safe = (option for option in ranked if _is_safe(layout, option, value))
        forms += [costed(option) for _, option in zip(range(SHORTLIST if layout.thorough else 1), safe, strict=False)]
    return min(forms or [layout.form(value)], key=lambda form: form.cost)


def _eliminations(layout: Layout, value: Rat, names: dict[int, Rat], depth: int) -> Iterator[Rat]:
    field = layout.field
    remaining = dict(names)
    for name, definition in names.items():
        del remaining[name]
        if definition.size > MAX_TERMS:
            continue
        shared = sorted(
            set(field.generators(definition)) & value.variables,
            key=lambda v: (not isinstance(field.items[v], Sum), item_key(field.items[v])),
        )
        relation = field.variable(field.items[name]) - definition
        roots = ((v, root) for v in shared if (root := relation.root(v)) is not None)
        for _, (v, root) in zip(range(2), roots, strict=False):
            rewritten = value.subs(v, root)
            if rewritten.size > MAX_TERMS:
                continue
            yield rewritten
            if depth > 1 and field.generators(rewritten):
                later = {other: known.subs(v, root) for other, known in remaining.items() if known.size <= MAX_TERMS}
                yield from _eliminations(layout, rewritten, later, depth - 1)
            if isinstance(field.items[v], Sum):
                break


def _is_safe(layout: Layout, candidate: Rat, value: Rat) -> bool:
    field = layout.field
    pivots = [field(proviso.expr).num for proviso in value.provisos if proviso.kind == "nonzero"]
    return all(
        any((known % part).is_zero() for known in (value.den, *pivots)) or field.domain.sign(field.polynomial(part))
        for part, _ in factored(candidate.den)[1]
    )
