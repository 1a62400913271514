"""What each name may mean in a stretch of text, and how much speaks for each meaning before any formula is tried.

Weights are in formulas: a meaning of weight 1.5 gives way to one under which two more formulas hold, but not to one
under which one more does.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache

from sympy import Expr, Mul, exp

from symq.claims.check.context.mentions import models
from symq.claims.check.context.words import Sense
from symq.claims.check.reading import conventions
from symq.claims.check.reading.conventions import BUSY, MEANS, Convention, convention, network_convention, of_member
from symq.claims.check.reading.equations import IN_WORDS, Equation, OwnDefinitions, families_in
from symq.claims.check.reading.glossary import Glossary
from symq.claims.check.reading.names import NameAt, author_name, counts_in
from symq.claims.check.reading.readings import GRADES, OWN, Grade
from symq.claims.check.reading.samples import EA, LINE_RATE, Ca2, Cs2, OfQueue, SampledQueue
from symq.core.model import Model
from symq.errors import SymqError
from symq.parse.keys import key_of
from symq.parse.table import argument_of, at, is_measure
from symq.printing.notations.meanings import meanings
from symq.symbols import ES, K, N, c, k, lam, mu, n, symbol
from symq.vocabulary import queues

PRECISE_WORDS = 1.5
DEFINED = 0.9  # just short of a formula, so that a definition which is a known measure is recognised as one
VAGUE_WORDS = 0.3
ONE_WITNESS = 0.8  # in an earlier stretch
WELL_WITNESSED = 1.45  # by two or more, or by a definition; new words outweigh it
UNLIKELY = -0.05  # words that go against a firm convention
LAST_RESORT = -0.1  # a meaning for which nothing speaks, but that a formula may bear out
_WELL_KNOWN = re.compile(r"lambda|mu|rho|sigma|theta|E\((?![LNWT][^)])")  # decorated or not
_MU_TIMES_C = {author_name("mu"), author_name("C")}


@dataclass(frozen=True)
class Option:
    """A meaning that a name may have, with its weight, its grade and the lines that it comes from."""

    meaning: Expr
    weight: float
    grade: Grade
    lines: tuple[int, ...] = ()
    is_set_by_user: bool = False  # by a comment, a flag or a notation


@dataclass(frozen=True)
class Precedent:
    """A meaning under which the formulas on some lines of an earlier stretch held."""

    meaning: Expr
    model: str
    lines: tuple[int, ...]
    is_defined: bool


@cache
def _own_names(model: Model) -> dict[str, str]:
    """The names that a model has beyond those of every queue, by the key of each as typed and as symq prints it."""
    from symq.printing.latex import name_latex

    common = {entry.name for entry in queues.QUANTITIES} if not model.name.endswith((".py", ".toml")) else set()
    found = {}
    for name in (*model.parameters, *model.measures, *(line.symbol.name for line in model.definitions)):
        for typed in (name, name_latex(name)) if name not in common else ():
            with suppress(SymqError):
                found[key_of(typed).exact] = name
    return found


class Options:
    """The meanings that the names of one stretch may have, if it is about one queue."""

    def __init__(
        self,
        equations: Sequence[Equation],
        queue: SampledQueue,
        glossary: Glossary,
        definitions: OwnDefinitions,
        precedents: dict[str, Precedent],
    ) -> None:
        self.equations, self.queue = equations, queue
        self.glossary, self.definitions, self.precedents = glossary, definitions, precedents
        sides = [side for equation in equations for side in equation.sides if side is not None]
        self._families = definitions.families | families_in(sides)
        self._counts = frozenset().union(*map(counts_in, sides))
        self._states = {key for equation in equations for key in equation.ranged_indices}
        products = (set(product.args) for side in sides for product in side.atoms(Mul))
        self._has_line_rate = "c" not in queue.parameters and any(factors >= _MU_TIMES_C for factors in products)
        self._options: dict[str, list[Option]] = {}

    def __getitem__(self, key: str) -> list[Option]:
        """The options for a key, the weightiest first."""
        if key not in self._options:
            self._options[key] = self._set_by_user(key) or self._merged(key)
        return self._options[key]

    def _set_by_user(self, key: str) -> list[Option]:
        """The one meaning that a comment, a flag or a notation gives."""
        instructions = self.equations[0].statement.instructions
        meaning = instructions.where.get(key)
        if meaning is None and instructions.notation:
            meaning = meanings(instructions.notation.symbols).get(key)
            meaning = meaning if meaning is not None and self.queue.has(meaning) else None
        if meaning is None:
            return []
        line = instructions.lines.get(key)
        return [Option(meaning, 0, "stated", (line,) if line else (), is_set_by_user=True)]

    def _defining(self, key: str) -> Equation | None:
        """The author's equation for a name that is in force where the stretch uses it."""
        users = [equation for equation in self.equations if key in equation.keys] or self.equations
        return self.definitions.in_force(key, users[-1]) or self.definitions.in_force(key, users[0])

    def _merged(self, key: str) -> list[Option]:
        """The options that the queue has, each meaning once, with its greatest weight and its best grade."""
        best: dict[Expr, Option] = {}
        for rank, option in enumerate(self._gathered(key)):
            if key in self._counts and (is_measure(option.meaning) or option.meaning == BUSY):
                continue
            if key in self._states and option.meaning in (c, K, N):
                continue
            if option.meaning is OWN or self.queue.has(option.meaning):
                option = replace(option, weight=option.weight - rank / 1000)  # the earlier wins a tie
                known = best.setdefault(option.meaning, option)
                weightier = option if option.weight > known.weight else known
                best[option.meaning] = replace(weightier, grade=min(option.grade, known.grade, key=GRADES.index))
        return sorted(best.values(), key=lambda option: -option.weight)

    def _gathered(self, key: str) -> Iterator[Option]:
        """Every option for a key, from the model, the words, earlier stretches, its own equation and convention.

        Of two with the same weight, the earlier wins.
        """
        usual = network_convention(key) if self.queue.is_network else convention(key)
        is_member = self.queue.members > 0 and not self.queue.is_network and "#" in key
        if is_member:
            usual = Convention((), convention(re.sub(",?#", "", key)).is_firm)
        if self.queue.members and key == "W0" and not self.queue.is_network:
            yield Option(conventions.W0, ONE_WITNESS, "conventional")
        if self.queue.members and self.family_of(key) and not (self.queue.is_network and usual.meanings):
            return  # λ_1 is whatever λ_i is, for the first class
        yield from self._from_model(key)
        yield from self._believable(key, usual, self._from_words(key, is_member))
        yield from self._from_precedent(key)
        if not usual.is_firm and (defining := self._defining(key)):
            yield self._own(key, defining, bool(usual.meanings))
        if is_member and key != "sigma#":  # which is likelier to be the load of several classes than a deviation
            yield from self._from_whole_queue(key)
        yield from self._from_convention(key, usual)
        if not self.queue.is_network:
            yield from self._from_random_variable(key)
        if not usual.is_firm and not self.queue.members:
            yield from self._by_right_side(key)

    def _believable(self, key: str, usual: Convention, heard: Iterable[Option]) -> Iterator[Option]:
        """What words say of a name, as far as convention allows: P_0 is a probability, whatever stands before it."""
        is_probability = convention(self._families.get(key) or "").is_firm
        for option in heard:
            if is_probability and not is_measure(option.meaning):
                continue
            if not (usual.is_firm and usual.meanings) or option.meaning in usual.meanings:
                yield option
            elif len(usual.meanings) > 1 or option.grade == "stated" and option.meaning in (ES, EA, Cs2, Ca2):
                yield replace(option, weight=UNLIKELY, grade="guessed")

    def _from_precedent(self, key: str) -> Iterator[Option]:
        """The meaning that an earlier stretch bore out."""
        if precedent := self.precedents.get(key):
            weight = WELL_WITNESSED if precedent.is_defined or len(precedent.lines) > 1 else ONE_WITNESS
            if precedent.model != self.queue.model.title and precedent.meaning not in MEANS:
                weight = VAGUE_WORDS  # a load or a count is often written otherwise for another queue
            yield Option(precedent.meaning, weight, "stated" if precedent.is_defined else "witnessed", precedent.lines)

    def _from_whole_queue(self, key: str) -> Iterator[Option]:
        """For a class's name such as W_i, what W may mean, taken for that class."""
        for option in self[re.sub(",?#", "", key)]:
            if option.meaning is not OWN and option.meaning.free_symbols.isdisjoint({n, conventions.FIRST}):
                yield Option(of_member(option.meaning), 0.05, max(option.grade, "conventional", key=GRADES.index))

    def _from_convention(self, key: str, usual: Convention) -> Iterator[Option]:
        """A name's usual meanings. One is only a guess, unless nearly every text would mean that."""
        for meaning in usual.meanings:
            is_first_choice = _WELL_KNOWN.match(key) and meaning == usual.meanings[0]
            is_own_letter = meaning.is_Symbol and meaning.name in (key, "n")
            is_natural = usual.is_firm or is_first_choice or is_own_letter or "(#,#)" in key
            if key == "rho" and meaning == conventions.utilization:
                is_natural = False  # or p_0 = 1 - ρ would pass for every queue with one server
            is_of_this_queue = isinstance(meaning, OfQueue) and models([meaning.args[1].name]) == (self.queue.model,)
            yield Option(
                meaning.args[0] if is_of_this_queue else meaning, 0, "conventional" if is_natural else "guessed"
            )

    def _by_right_side(self, key: str) -> Iterator[Option]:
        """The measures that a left side may turn out to be, unless it is words that say which."""
        defining = [equation for equation in self.equations if equation.head_key == key and len(equation.symbolic) > 1]
        is_spelt_out = key.startswith(IN_WORDS) and any(one.label and one.label.meanings for one in defining)
        if defining and not is_spelt_out:
            has_exponential = any(one.side(one.symbolic[-1]).has(exp) for one in defining)
            for meaning in conventions.recognisable(key, has_exponential):
                yield Option(meaning, LAST_RESORT, "guessed")

    def _own(self, key: str, defining: Equation, has_usual_meaning: bool) -> Option:
        """The author's own equation for a name. With `:=` it binds; otherwise it may be a claim."""
        lines = (defining.statement.place().line,)
        if defining.statement.clause.relations[0] == ":=":
            return Option(OWN, DEFINED, "stated", lines)
        if not self.family_of(key) and (defining in self.equations or not has_usual_meaning):
            return Option(OWN, 0.1, "stated", lines)
        return Option(OWN, LAST_RESORT, "guessed", lines)

    def family_of(self, key: str) -> str | None:
        """The family of a name such as P_1, if the family has a usual meaning."""
        family = self._families.get(key)
        return family if family and any(option.grade != "guessed" for option in self[family]) else None

    def _from_model(self, key: str) -> Iterator[Option]:
        """The letters in the model's name, and the model's own symbols if a comment or a flag has set it."""
        model = self.queue.model
        for name, letter in model.aliases:
            if letter == key:
                yield Option(symbol(name), PRECISE_WORDS, "stated")
                if name == K.name:  # some count only the places to wait
                    yield Option(K - c, PRECISE_WORDS - 0.5, "stated")
        if "k" in self.queue.parameters and key in ("k", "mu"):  # to some, μ is the rate of one of the k stages
            yield Option(k, VAGUE_WORDS, "conventional") if key == "k" else Option(k * mu, -0.02, "conventional")
        if key in ("mu", "C") and self._has_line_rate:  # to Kleinrock, 1/μ is a length in bits, and C the bits a second
            yield Option(mu / LINE_RATE if key == "mu" else LINE_RATE, 0.02, "conventional")
        if model.name == "poisson" and key == "mu":  # any exponential time has the law of that between arrivals
            yield Option(lam, 0, "conventional")
        if model.name == "poisson" and re.fullmatch(r"E\([STX]\w*\)", key):
            yield Option(EA, -0.02, "conventional")
        if self.equations[0].statement.stretch.is_set_by_user and key in _own_names(model):
            yield Option(symbol(_own_names(model)[key]), PRECISE_WORDS, "stated")

    def _from_words(self, key: str, is_member: bool) -> Iterator[Option]:
        """The labels of the stretch's equations for a name, and the document's glosses of it.

        They are heard from the nearest to the furthest, and only the first that is precise counts as stated.
        """
        heard: list[tuple[Sense, int]] = []
        for equation in self.equations:
            is_of_family = is_member and isinstance(equation.head, NameAt) and equation.head.family == key
            if equation.label and (equation.head_key == key or is_of_family):
                heard.append((equation.label, equation.statement.place().line))
        if not key.startswith(IN_WORDS):
            glosses = self.glossary.in_force(key, self.equations[-1].statement.index)
            heard += [(gloss.sense, gloss.line) for gloss in glosses]
        is_latest = True
        for found, line in heard:
            is_precise = found.precise and is_latest
            is_latest = is_latest and not found.precise
            for meaning in found.meanings:
                if is_member:
                    meaning = of_member(meaning)
                elif meaning in (conventions.W, conventions.Wq) and key.startswith("P(") and "#" in key:
                    meaning = conventions.statistic(key, meaning)  # as in "the sojourn time has P(T > t) = ..."
                    if meaning is None:
                        continue
                elif "#" in key and argument_of(meaning):
                    meaning = at(meaning, conventions.FIRST)
                elif "#" in key or self.family_of(key) and str(meaning) == "p0":
                    continue  # a family is no single measure, and P_0 is already p0 as one of its family
                yield Option(meaning, *((PRECISE_WORDS, "stated") if is_precise else (VAGUE_WORDS, "guessed")), (line,))

    def _from_random_variable(self, key: str) -> Iterator[Option]:
        """What follows for E[X] from what X may mean, and for E[X²], Var[X] or P(X > t) from what E[X] may."""
        if mean_key := conventions.random_variable_in(key):
            for option in self[mean_key] if "#" not in mean_key else ():
                if (meaning := conventions.statistic(key, option.meaning)) is not None:
                    yield replace(
                        option, meaning=meaning, weight=min(option.weight, WELL_WITNESSED), is_set_by_user=False
                    )
        elif inner := re.fullmatch(r"E\((.+)\)", key):
            for option in self[inner[1]]:
                if option.meaning in MEANS and (option.weight > 0.2 or option.is_set_by_user):
                    yield replace(option, weight=2.5 if option.is_set_by_user else option.weight, is_set_by_user=False)
