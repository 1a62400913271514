"""Shortening a value by writing it over quantities that already have names.

A name whose definition is linear in some generator can stand in for that generator. The search tries small sets of
names and keeps the shortest result whose denominators cannot vanish where the value is finite.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from operator import attrgetter

from sympy import Sum, Symbol

from symq.algebra.field import Field
from symq.algebra.layout import Form, Layout
from symq.algebra.rational import Rat, factored
from symq.algebra.typical import item_key

PLAIN = 23.0  # a closed form this short is clearer than any reference to another formula
BRIEF = 7.0  # and a form this short is not worth trying to beat
NAME_COST = 1.5
MAX_TERMS = 300
SHORTLIST = 3  # so many candidates with each number of names are laid out
FEW_TERMS = 10  # a candidate with more is laid out only if no other has far fewer
FAR_FEWER = 0.8

# How many names may be used at once, and the cost below which a form already found makes that search needless.
_ROUNDS = ((1, BRIEF - 2), (2, BRIEF), (3, 2 * PLAIN))


def shortest(layout: Layout, value: Rat, names: Mapping[Symbol, Rat], hints: Sequence[Rat] = ()) -> Form:
    """The shortest way found to write `value`, using the named quantities in `names` where they help.

    For example, W may be shortest as L/lam. `names` maps each symbol to its value, and each hint is the same value
    already written with some of them. Forms with one, two and three names are tried in turn, until one is short enough.
    """
    field = layout.field
    generators = field.generators(value)
    has_sum = any(isinstance(field.items[index], Sum) for index in generators)
    forms = [layout.form(value)] if not names or (len(generators) <= 2 and not has_sum) else []
    if forms and forms[0].cost <= PLAIN and not has_sum and len(generators) <= 1:
        return forms[0]
    definitions = {field.index(name): definition for name, definition in names.items()}
    search = _NameSearch(layout, value, definitions)

    def with_its_names(candidate: Rat) -> Form:
        form = layout.form(candidate)
        return Form(form.cost + NAME_COST * len(candidate.variables & definitions.keys()), form.build)

    def is_promising(candidate: Rat) -> bool:
        """Whether a candidate is worth laying out, which is slow: it is small, or no other is far smaller."""
        if candidate.size <= FEW_TERMS:
            return True
        return all(other.size > FAR_FEWER * candidate.size for other in (*hints, *search.shortlist(2)))

    forms += [with_its_names(hint) for hint in hints if is_promising(hint)]
    for most_names, good_enough in _ROUNDS if layout.thorough else _ROUNDS[:2]:
        if forms and min(form.cost for form in forms) < good_enough:
            break
        forms += [with_its_names(candidate) for candidate in search.shortlist(most_names) if is_promising(candidate)]
    return min(forms or [layout.form(value)], key=lambda form: form.cost)


class _NameSearch:
    """The ways to write one value over names. `definitions` gives the value of each name, by its variable's index."""

    def __init__(self, layout: Layout, value: Rat, definitions: dict[int, Rat]) -> None:
        self.field, self.value = layout.field, value
        self.length = SHORTLIST if layout.thorough else 1
        self._by_names = [[_Rewriting(value, definitions)]]  # the ways with no name, with one, and so on
        self._shortlists: dict[int, list[Rat]] = {}

    def shortlist(self, most_names: int) -> list[Rat]:
        """The few smallest ways to write the value with at most so many names."""
        if self.value.size > MAX_TERMS:
            return []
        if most_names not in self._shortlists:
            while len(self._by_names) <= most_names:
                self._by_names.append([after for way in self._by_names[-1] for after in way.with_one_more(self.field)])
            ways = sorted(
                (way for level in self._by_names[1 : most_names + 1] for way in level), key=attrgetter("path")
            )
            candidates = dict.fromkeys(way.value for way in ways)
            ranked = sorted(candidates, key=lambda option: option.size + 2 * len(self.field.generators(option)))
            self._shortlists[most_names] = list(islice(filter(self._is_safe, ranked), self.length))
        return self._shortlists[most_names]

    def _is_safe(self, candidate: Rat) -> bool:
        """Whether the candidate divides by zero nowhere that the original value is finite.

        Each factor of its denominator must have a strict sign, or be one that the value divides by anyway.
        """
        field = self.field
        divisors = [field(proviso.expr).num for proviso in self.value.provisos if proviso.kind == "nonzero"]
        return all(
            any((divisor % factor).is_zero() for divisor in (self.value.den, *divisors))
            or field.domain.sign(field.polynomial(factor))
            for factor, _ in factored(candidate.den)[1]
        )


@dataclass(frozen=True)
class _Rewriting:
    """A value in which some generators have been replaced by names.

    `later` defines the names that may still be used. The `last` replacement, of a generator by its index, has yet to be
    made in those definitions. `path` puts the rewritings in a fixed order.
    """

    value: Rat
    later: dict[int, Rat]
    last: tuple[int, Rat] | None = None
    path: tuple[int, ...] = ()

    def with_one_more(self, field: Field) -> Iterator["_Rewriting"]:
        """Each way to replace one more generator by one of the later names."""
        if not field.generators(self.value):
            return
        later = {name: definition for name, definition in self.later.items() if definition.size <= MAX_TERMS}
        if self.last:
            later = {name: definition.subs(*self.last) for name, definition in later.items()}
        for name, definition in list(later.items()):
            del later[name]
            if definition.size > MAX_TERMS:
                continue
            for choice, solved in enumerate(islice(_solved_for_generators(field, self.value, name, definition), 2)):
                rewritten = self.value.subs(*solved)
                if rewritten.size > MAX_TERMS:
                    continue
                yield _Rewriting(rewritten, dict(later), solved, (*self.path, -len(later), choice))
                if isinstance(field.items[solved[0]], Sum):  # a sum is the best thing to be rid of
                    break


def _solved_for_generators(field: Field, value: Rat, name: int, definition: Rat) -> Iterator[tuple[int, Rat]]:
    """Solve `name = definition` for each generator (a power, sum or the like) that it shares with the value.

    `name` is the index of the name's variable in the field. Each result is a generator's index and its value in terms
    of the name. Sums come first, and a generator in which the equation is not linear is passed over.
    """
    shared = set(field.generators(definition)) & value.variables
    relation = field.variable(field.items[name]) - definition
    for index in sorted(
        shared, key=lambda index: (not isinstance(field.items[index], Sum), item_key(field.items[index]))
    ):
        if (solution := relation.root(index)) is not None:
            yield index, solution
