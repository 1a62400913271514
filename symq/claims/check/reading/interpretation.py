"""The meanings under which most formulas of a stretch hold, if it is about one given queue."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import combinations, product

from sympy import Expr, Integral, Limit, S, preorder_traversal

from symq.algebra.precision import cached_property
from symq.claims.check.reading.conventions import convention
from symq.claims.check.reading.equations import Equation
from symq.claims.check.reading.names import NameAt, is_name, keys_in, names_in
from symq.claims.check.reading.options import Option, Options
from symq.claims.check.reading.readings import LABORIOUS, OWN, Comparison, Link, Reading, compare
from symq.claims.check.report.findings import Ground
from symq.core.nodes import At
from symq.parse.table import at, is_measure
from symq.symbols import a, rho

MAX_CHANGES = 2  # names whose meanings are changed at once to make a formula hold
MAX_LINKS = 4  # of one chain, for which other meanings are sought
MAX_TRIES = 60  # such changes, for one formula
TERMS_A_TRY = 12  # a try counts once more for each so many terms of its sums
DISTINCTIVE = 4  # the size from which a link is not expected to hold by chance
TIE_BREAK = 0.001  # the support of a formula that at least has a value
EACH_LINK = 0.02  # what each link of a chain that holds adds to its support
DEFINITION = 2.5  # how many formulas a definition of the load outweighs
_QUEUE_SYMBOLS = ("lambda", "mu", "rho")


def size(expr: Expr) -> int:
    """How many names and numbers an expression has. A large one does not match a measure by chance.

    A bracket in a denominator counts once more, and a minus sign does not count.

    >>> from sympy.abc import x
    >>> size(x / (1 - x)), size(-x)
    (4, 1)
    """
    if is_name(expr) or not expr.args:
        return int(expr != -1)
    return sum(map(size, expr.args)) + (expr.is_Pow and expr.exp == -1 and expr.base.is_Add)


def links_of(equation: Equation) -> list[Link]:
    """The links of an equation that say something for all parameters: each later side against the first."""
    sides = [equation.sides[place] for place in equation.formulas] if equation.statement.is_chain else []
    return [Link(equation, sides[0], side) for side in sides[1:]]


def is_telling(link: Link, is_guess: bool) -> bool:
    """Whether a link that holds is evidence. One name for another is not, nor a short formula for a guessed name."""
    if is_guess:
        return size(link.left) + size(link.right) > 3 or len(names_in(link.right)) > 1
    return not (is_name(link.left) and is_name(link.right))


def is_worth_searching(link: Link) -> bool:
    """Whether to try other meanings and queues for a link. Integrals and limits take too long."""
    return not link.left.has(Integral, Limit) and not link.right.has(Integral, Limit)


def is_queue_formula(equation: Equation) -> bool:
    """Whether an equation has symbols that are hardly used together outside queueing theory."""
    firm = [key for key in equation.keys if convention(key).is_firm or key.startswith(_QUEUE_SYMBOLS)]
    has_rate = any(key.startswith(_QUEUE_SYMBOLS) for key in firm)
    if (
        has_rate
        and not equation.cues.isdisjoint({"exponential", "poisson", "arrival"})
        and equation.statement.is_about_queues
    ):
        return True
    is_in_context = equation.statement.stretch.named or equation.statement.is_about_queues and equation.head_key in firm
    return len(firm) > 1 and has_rate or bool(firm and is_in_context)


class Interpretation:
    """The best reading of some equations as being about one queue, with the evidence for it.

    Given `only` one link of an equation, it reads that link and no other.
    """

    def __init__(self, equations: Sequence[Equation], options: Options, only: Link | None = None) -> None:
        self.equations, self.options, self.queue = equations, options, options.queue
        self._compared: dict[tuple, Comparison] = {}
        self._reach: dict[Link, list[str]] = {}
        self.links = {one: [only] if only else list(filter(is_worth_searching, links_of(one))) for one in equations}
        keys = {key for equation in equations for key in self._keys_reached(equation, equation.keys)}
        self.chosen = {key: options[key][0] for key in sorted(keys) if self._starts_with_meaning(key)}
        self._improve()

    def _starts_with_meaning(self, key: str) -> bool:
        """Whether a name takes its first option. One such as P_1 starts with none, so that its family's applies."""
        options = self.options[key]
        if not options or not self.options.family_of(key):
            return bool(options)
        return (
            options[0].weight > 0.5
            or options[0].is_set_by_user
            or options[0].grade == "conventional"
            and self._is_usual(key)
        )

    def _is_usual(self, key: str) -> bool:
        return self.queue.is_network or convention(key).is_firm

    def _keys_reached(self, equation: Equation, keys: frozenset[str]) -> list[str]:
        """Some keys, and those of the author's definitions that they may stand for."""
        reached, pending = set(keys), [(equation, key) for key in keys]
        while pending:
            user, key = pending.pop()
            defining = self.options.definitions.in_force(key, user)
            if defining and any(option.meaning is OWN for option in self.options[key]):
                for inner in keys_in(defining.definition) - reached:
                    reached.add(inner)
                    pending.append((defining, inner))
        return sorted(reached)

    def reach(self, link: Link) -> list[str]:
        """The keys whose meanings may matter to a link."""
        if link not in self._reach:
            self._reach[link] = self._keys_reached(link.equation, link.keys)
        return self._reach[link]

    def reading(self, chosen: Mapping[str, Option] | None = None) -> Reading:
        """The reading that is chosen, or that of other options."""
        chosen = self.chosen if chosen is None else chosen
        return Reading(self.queue, {key: option.meaning for key, option in chosen.items()}, self.options.definitions)

    def head_meaning(self, equation: Equation) -> Expr | None:
        """What an equation's left side means, if it is one name. That of P_0 is p0, rather than p_n."""
        reading = self.reading()
        meaning = None if equation.head is None else reading.meanings.get(reading.key_for(equation.head))
        if isinstance(meaning, At) and isinstance(equation.head, NameAt) and equation.head.args[1] == 0:
            return at(meaning.args[0], S.Zero)
        return meaning

    def compare(self, link: Link, chosen: Mapping[str, Option] | None = None) -> Comparison:
        """Whether a link holds under the options that are chosen, or under others."""
        chosen = self.chosen if chosen is None else chosen
        own = {key: chosen[key] for key in self.reach(link) if key in chosen}
        memo = (link, *link.special.items(), *((key, option.meaning) for key, option in own.items()))
        if memo not in self._compared:
            reading = self.reading(own)
            clash = _clashing_key(link, reading, own)
            self._compared[memo] = Comparison(None, unknown=clash) if clash else compare(link, reading)
        return self._compared[memo]

    def support(self, equation: Equation, chosen: Mapping[str, Option] | None = None) -> float:
        """How much an equation speaks for a reading: about 1 if it holds, and could have failed."""
        chosen = self.chosen if chosen is None else chosen
        head = chosen.get(equation.head_key)
        results = [(link, self.compare(link, chosen).holds) for link in self.links[equation]]
        if head and head.meaning is OWN and equation.definition is not None:
            return 2 * TIE_BREAK if any(holds for _, holds in results) else 0
        is_guess = head is not None and head.grade == "guessed" and head.weight <= 0
        held = [link for link, holds in results if holds and is_telling(link, is_guess)]
        if not held:
            return TIE_BREAK if any(holds is not None for _, holds in results) else 0
        is_load = head is not None and head.meaning in (rho, a)
        return (DEFINITION if is_load else 1) + EACH_LINK * len(held)

    def score(self, chosen: Mapping[str, Option], equations: Sequence[Equation]) -> float:
        """The weights of some options, and the support that they get from the equations."""
        weights = sum(option.weight for option in chosen.values())
        return weights + sum(self.support(equation, chosen) for equation in equations)

    def gain(self, chosen: Mapping[str, Option]) -> float:
        """How much better some options score than the chosen ones."""
        changed = {key for key in {*chosen, *self.chosen} if chosen.get(key) is not self.chosen.get(key)}
        touched = [
            equation
            for equation, links in self.links.items()
            if any(not changed.isdisjoint(self.reach(link)) for link in links)
        ]
        return self.score(chosen, touched) - self.score(self.chosen, touched)

    def alternatives(self, link: Link) -> Iterator[dict[str, Option]]:
        """The other choices of options under which a link holds, with the fewest changes that any needs."""
        if not is_worth_searching(link) or self.compare(link).effort > LABORIOUS:
            return
        if not all(self._may_have_value(side, link.equation) for side in (link.left, link.right)):
            return
        others = {
            key: [option for option in self.options[key] if option is not self.chosen.get(key)]
            for key in self.reach(link)
        }
        keys = sorted((key for key in others if others[key]), key=lambda key: key != link.equation.head_key)
        tries = 0
        for count in range(1, MAX_CHANGES + 1):
            is_found = False
            for changed in combinations(keys, count):
                for options in product(*(others[key] for key in changed)):
                    chosen = self.chosen | dict(zip(changed, options, strict=True))
                    if _is_definition(link, chosen):
                        continue
                    found = self.compare(link, chosen)
                    if found.holds:
                        is_found = True
                        yield chosen
                    tries += 1 + found.effort // TERMS_A_TRY
                    if tries > MAX_TRIES:
                        return
            if is_found:
                return

    def _may_have_value(self, side: Expr, equation: Equation, nesting: int = 0) -> bool:
        """Whether each name of a side has an option that may give it a value."""
        for name in names_in(side):
            keys = (name.exact, name.family) if isinstance(name, NameAt) else (name.name,)
            meanings = {(key, option.meaning) for key in keys if key for option in self.options[key]}
            if all(meaning is OWN for _, meaning in meanings):
                found = (self.options.definitions.in_force(key, equation) for key, _ in meanings if nesting < 3)
                if not any(one and self._may_have_value(one.definition, one, nesting + 1) for one in found):
                    return False
        return True

    def _improve(self) -> None:
        """Change meanings while that makes more formulas hold than it costs."""
        for _ in range(2):
            before = self.chosen
            for links in self.links.values():
                for link in links[:MAX_LINKS]:
                    best = max(self.alternatives(link), key=self.gain, default=None) if self._is_open(link) else None
                    if best and self.gain(best) > 0.01:
                        self.chosen = best
            if self.chosen is before:
                break

    def _is_open(self, link: Link) -> bool:
        """Whether another meaning could do better for a link: it fails, or holds only as a definition does."""
        return not self.compare(link).holds or _is_definition(link, self.chosen)

    @cached_property
    def witnesses(self) -> list[Equation]:
        """The equations that hold under the reading."""
        return [equation for equation in self.equations if self.support(equation) > 0.5]

    def witnesses_of(self, key: str) -> list[Equation]:
        """The equations that hold under the reading, and use a name."""
        return [equation for equation in self.witnesses if key in self._keys_borne_out[equation]]

    @cached_property
    def _keys_borne_out(self) -> dict[Equation, set[str]]:
        """For each witness, the keys that are used in those of its links that hold."""
        reading, used = self.reading(), {}
        for equation in self.witnesses:
            held = [link for link in self.links[equation] if self.compare(link).holds]
            sides = [side for link in held for side in (link.left, link.right)]
            used[equation] = reading.keys_used(equation, *sides, *(equation.conditions or ()))
        return used

    def is_about_model(self, link: Link) -> bool:
        """Whether a link gives a measure in the parameters, unlike Little's law, which holds for nearly any queue."""
        reading = self.reading()
        used = [reading.meanings.get(key) for key in reading.keys_used(link.equation, link.left, link.right)]
        parts = {part for meaning in used if meaning is not None for part in preorder_traversal(meaning)}
        names = {part.name for part in parts if part.is_Symbol and is_measure(part)}
        return bool(names) and len(names - {"p0", "p_n", "P_wait", "P_block"}) <= 1 and size(link.right) > 1

    def ground_for(self, key: str, judged: Equation) -> Ground:
        """How it is known what a name means, leaving aside the equation that is being judged."""
        option = self.chosen[key]
        others = [equation for equation in self.witnesses_of(key) if equation is not judged]
        if option.meaning in (rho, a) and (defining := [other for other in others if other.head_key == key]):
            return Ground(key, "stated", (defining[0].statement.place().line,))
        if option.grade != "stated" and others:
            return Ground(key, "witnessed", tuple(other.statement.place().line for other in others[:3]))
        return Ground(key, option.grade, option.lines[:3])


def _is_definition(link: Link, chosen: Mapping[str, Option]) -> bool:
    """Whether a link's left side means just what its own equation makes it mean."""
    head = chosen.get(link.equation.head_key)
    return link.left == link.equation.head and head is not None and head.meaning is OWN


@lru_cache(maxsize=1024)
def _of_several_queues(left: Expr, right: Expr) -> str:
    """A numbered name beside its like, as in W = W_1 + W_2. The numbers must be those of several queues."""
    names = (*names_in(left), *names_in(right))
    numbered = [name for name in names if isinstance(name, NameAt) and name.args[1].is_Integer and name.args[1] > 0]
    numbered = [name for name in numbered if re.fullmatch("(E.)?([LWTN].?|lambda|mu|rho)#.?", name.family)]
    plain = {name.name for name in names if name.is_Symbol}
    numbers = {name.args[1] for name in numbered if not name.family.startswith(("lambda", "mu"))}
    return next(
        (name.exact or "" for name in numbered if len(numbers) > 1 or name.family.replace("#", "") in plain), ""
    )


def _clashing_key(link: Link, reading: Reading, chosen: Mapping[str, Option]) -> str:
    """A name that is taken to mean what another in the same link does, as λ_1 and λ_2 cannot both be lam."""
    if not reading.queue.members and (key := _of_several_queues(link.left, link.right)):
        return key
    is_other_name = is_name(link.left) and is_name(link.right)
    seen: dict[Expr, str] = {}
    for key in map(reading.key_for, () if is_other_name else (*names_in(link.left), *names_in(link.right))):
        option = chosen.get(key)
        if option and option.meaning.is_Symbol and option.meaning is not OWN:
            other = seen.setdefault(option.meaning, key)
            is_in_chain = len(link.equation.formulas) > 2  # whose other sides can show what its left side means
            is_defined_by_it = other == link.equation.head_key and (is_in_chain or not is_measure(option.meaning))
            are_usual = all(chosen[one].is_set_by_user or convention(one).is_firm for one in (key, other))
            if other != key and not are_usual and not is_defined_by_it:
                return key
    return ""
