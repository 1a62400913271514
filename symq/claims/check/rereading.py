"""Looking for another reading of a statement that fails: other conditions, meanings, models or brackets."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from sympy import Basic, Eq, Ge, Gt, Integer, Le, Lt, Piecewise, Rational, S

from symq.claims.check import mentions
from symq.claims.check.figures import CONVERSIONS
from symq.claims.check.glossary import phrase_before
from symq.claims.check.marks import prose
from symq.claims.check.meanings import Meaning
from symq.claims.check.readings import Reading, changes, holds, is_moment, is_quantity
from symq.claims.check.statements import Statement
from symq.claims.check.voting import Ballot
from symq.claims.check.words import is_plain, sense
from symq.claims.verify import showing
from symq.core.nodes import At
from symq.library.catalog import family_of
from symq.symbols import ES, Cs, K, N, a, c, lam, mu, n, rho, symbol


def _shown(reading: Reading, meaning: Meaning) -> str:
    if isinstance(meaning, Statement):
        return meaning.sides[1].text
    return showing.reading(reading.model, [meaning])


class Rereading:
    """Settles on a `reading`, and on what to `assume`. `numbers` are those that the section has mentioned."""

    def __init__(self, ballot: Ballot, statement: Statement, numbers: frozenset[str]) -> None:
        self.ballot, self.reader, self.statement = ballot, ballot.reader, statement
        self.setting, self.numbers = statement.setting, numbers
        self.reading = ballot.reading(statement)
        self.assume: tuple[Basic, ...] = ()
        self.excuse = ""  # why a link that fails is not refuted

    def is_worked(self, place: int) -> bool:
        """Whether a side has the values of an example in it."""
        side, numeric = self.reading.typed[place], any(x.is_numeric for x in self.statement.sides)
        assert side
        tokens = [
            x.text
            for before, x in zip((side.tokens[0], *side.tokens), side.tokens, strict=False)
            if x.kind == "NUM" and before.kind != "SUB"
        ]
        return any(
            ("." in x and x != "0.5") or (x not in ("0", "1", "2", "100") and (numeric or x in self.numbers))
            for x in tokens
        )

    def reconsider(self) -> None:
        base = self.reading
        if len(base.truth) > 1 and not any(x.mends(base) for x in self.reader.variations(base)):
            better = (
                x for x in self.reader.variations(base, False, 12) if x.improves(base) and self._margin(x, base) >= 0
            )
            base = self.reading = max(better, key=lambda x: x.score, default=base)
        failing = [x for x, true in base.truth.items() if true is False and not self.is_worked(x)]
        if base.truth and not failing and (any(base.truth.values()) or False in base.truth.values()):
            return
        if not base.is_claim and not self.statement.key and not any(map(is_moment, base.unknown)):
            return
        if failing and self._with_conditions(base, failing):
            return
        if self._with_meanings(base) or (base.truth and not base.is_claim) or self._with_models(base) or not failing:
            return
        if meant := self._time_average(base, failing):
            self.excuse = f"it is right as {meant}, and wrong as the share of arrivals"
        elif factor := self._converted(base, failing):
            self.excuse = f"it is right but for a factor of {factor}, which may be a change of units"
        elif scaled := self._rescaled(base, failing):
            self.excuse = f"it is right for a queue with {scaled}, which the text may be speaking of"
        elif resized := self._resized(base, failing):
            self.excuse = f"it is right for a queue with {resized}, which the text may be speaking of"
        elif base.ambiguous and (other := self.reader.fresh(self.statement, base.model, base.picked, True)).mends(base):
            right = showing.reading(base.model, [other.subject, other.sides[failing[0]]])
            self.excuse = f"it is ambiguous: wrong as read, but right if it means {right}; add brackets"
        elif special := next(((x,) for x in self._special_cases(base, failing) if self._hold(base, failing, (x,))), ()):
            self.excuse = (
                f"it is right if {showing.reading(base.model, special)} is meant, and otherwise wrong; say so beside it"
            )

    def _time_average(self, base: Reading, failing: list[int]) -> str:
        """Where arrivals are refused, or come from few sources, what they see is often given as a share of the time."""
        model, tail = base.model, symbol("tail_L")
        if base.subject not in (symbol("P_wait"), symbol("P_block")) or not {K, N} & set(model.symbols):
            return ""
        servers = c if c in model.symbols else S.One
        busy, full = At(tail, servers - 1), At(symbol("p_n"), K if K in model.symbols else servers)
        shares = {"all servers are busy": busy, "an arrival would wait": busy - full, "the system is full": full}
        true = (
            x
            for x, share in shares.items()
            if all(holds(model, share, base.sides[y], base.conditions) for y in failing)
        )
        return next((f"the share of the time that {x}" for x in true), "")

    def _is_led_up_to(self) -> bool:
        """Whether the words before a formula say more than which measure it is."""
        lead = prose(self.statement.lead)
        words = re.findall(r"[^\W\d]{2,}", mentions.KENDALL.sub("", lead))
        return len(words) > 2 and not (sense(phrase_before(lead)) and is_plain(lead))

    def _converted(self, base: Reading, failing: list[int]) -> int:
        """The factor, if a formula is a percentage or is in another unit of time."""
        typed = {x.text for side in self.statement.sides for x in side.tokens}
        sizes = (x for x in (100, *CONVERSIONS) if str(x) in typed)
        for size in (y for x in sizes for y in (Integer(x), Rational(1, x))):
            if all(holds(base.model, size * base.subject, base.sides[x], base.conditions) for x in failing):
                return max(size.p, size.q)
        return 0

    def _rescaled(self, base: Reading, failing: list[int]) -> str:
        """A formula that a sentence leads up to may be for a faster server, or for a share of the arrivals."""
        exprs = [base.sides[x] for x in failing]
        if not self._is_led_up_to():
            return ""
        sizes = {Integer(y) for expr in exprs for x in expr.atoms(Rational) for y in (abs(x.p), x.q) if y > 1}
        for size in (y for x in sorted(sizes)[:2] for y in (x, 1 / x)):
            for arrivals, service, what in (
                (size, 1, "arrival rate"),
                (1, size, "service rate"),
                (size, size, "rates"),
            ):
                load = service / arrivals
                back = {lam: lam / arrivals, mu: mu / service, ES: ES * service, rho: rho * load, a: a * load}
                if all(holds(base.model, base.subject, x.xreplace(back), base.conditions) for x in exprs):
                    return f"{size} times the {what}"
        return ""

    def _resized(self, base: Reading, failing: list[int]) -> str:
        """An exercise or a sentence may have limited the room or added a server, in words that were not understood."""
        family, story = family_of(base.model), "example" in self.setting.cues or self._is_led_up_to()
        tokens = (x.text for side in self.statement.sides if not side.is_numeric for x in side.tokens)
        typed = {int(x) - less for x in tokens if re.fullmatch("[1-9][0-9]?", x) for less in (0, 1)}
        told = {int(x) + more for x in self.numbers if re.fullmatch("[1-9][0-9]?", x) for more in (0, 1, 2)}
        rooms = sorted(x for x in typed if x > 1 and (story or x in told))[-4:]
        trials = [(f"{base.model.name}/K", K, x, f"room for only {x}") for x in rooms if family in ("M/M/1", "M/M/c")]
        trials += [("M/M/c", c, x, f"{x} servers") for x in (2, 3) if story and family == "M/M/1"]
        for name, size, value, what in trials:
            for model, picks in product(mentions.models([name]), ({}, {"rho": a})):
                other = self.reader.read(self.statement, model, picks)
                alike = other.is_claim and other.subject == base.subject and set(failing) <= set(other.links)
                if alike and self._hold(other, failing, (Eq(size, value),)):
                    return what
        return ""

    def _hold(self, reading: Reading, places: list[int], extra: tuple[Basic, ...]) -> bool:
        return all(
            holds(reading.model, reading.subject, reading.sides[x], (*reading.conditions, *extra)) for x in places
        )

    def _with_conditions(self, base: Reading, failing: list[int]) -> bool:
        """Try the conditions and values that the prose has stated."""
        found = []
        for other in (*self.statement.attached, *reversed(self.statement.nearby)):
            clause = other.clause
            if other.is_chain:
                value = next((x for x in other.sides[1:] if x.is_numeric), other.sides[-1])
                clause = replace(clause, sides=(other.sides[0], value), relations=("=",))
            relation = self.reader.condition(base, [[clause]])
            if relation is not None and relation is not S.true and not any(map(is_quantity, relation.free_symbols)):
                found.append(relation)
            elif relation is not S.true and other in self.statement.attached and other.clause.is_condition:
                base.doubt = base.doubt or "its condition cannot be followed"
        if "single" in self.setting.cues and "multiple" not in self.setting.cues and c in base.model.symbols:
            found.append(Eq(c, 1))  # as in "the single-server loss system"
        values = [x for x in found if isinstance(x, Eq) and x.rhs.is_number]
        tries = [*((x,) for x in found), *zip(found, found[1:], strict=False), tuple(values)]
        self.assume = next((x for x in dict.fromkeys(tries) if x and self._hold(base, failing, x)), ())
        return bool(self.assume)

    def _margin(self, other: Reading, base: Reading) -> int:
        """The evidence for another reading, this formula included, less that against it."""
        margins = [1]
        for key, meaning in changes(other, base).items():
            against, alike = self.ballot.witnesses(key, base, meaning)
            options = self.reader.options(key, self.statement, base.model)
            guessed = meaning in options.guesses and base.picked[key] is not None
            margins.append(1 + alike - against - options.against(meaning) - guessed * (1 + options.settled))
        return min(margins)

    def _with_meanings(self, base: Reading) -> bool:
        for other in self.reader.variations(base):
            if not other.mends(base):
                continue
            changed, margin = changes(other, base), self._margin(other, base)
            if margin > 0 or not base.truth:
                self.reading = other
                return True
            if margin == 0 and not self.excuse:
                meant = " and ".join(
                    f"{other.used[key] or 'it'} means {_shown(other, x)}" for key, x in changed.items()
                )
                usual = " and ".join(
                    f"{other.used[key] or 'it'} means {_shown(base, base.picked[key])}" for key in changed
                )
                self.excuse = f"it is right if {meant}, and wrong if {usual}; say which in a symq comment"
        return bool(self.excuse)

    def _with_models(self, base: Reading) -> bool:
        setting, cues = self.setting, self.statement.cues
        loose = not setting.firm or bool(cues & {"supposing"}) or not base.truth
        if not base.truth and not (
            base.unknown
            and self.statement.key
            and self.reader.options(self.statement.key.exact, self.statement, base.model).meanings != (None,)
            or base.unknown
            and setting.local
        ):
            return False
        letters = {x.text for side in self.statement.sides[1:] for x in side.tokens if x.kind == "NAME"}
        bounded = base.unknown or letters & {
            *"KNMkmnBPp",
            "pi",
        }  # or else it cannot depend on a capacity or a population
        for model in dict.fromkeys((*setting.models, *(mentions.usual() if loose else ()))):
            if not bounded and model not in setting.models and {K, N} & set(model.symbols):
                continue
            if model is base.model or not self.reader.knows(base, model):
                continue
            first = self.reader.read(self.statement, model)
            varied = self.reader.variations(first, guessing=False, most=8) if first.is_claim else ()
            allowed = (x for x in varied if all(self._is_open(key, first, y) for key, y in changes(x, first).items()))
            other = first if first.mends(base) else next((x for x in allowed if x.mends(base)), None)
            if other is None or not other.is_claim:
                continue
            if model not in setting.models and holds(model, other.subject, S.Zero):
                continue  # where nobody waits, most formulas for the wait come to 0 = 0
            if (
                not base.truth
                or model in setting.local
                or not setting.firm
                or (model in setting.models and not setting.titled)
            ):
                self.reading = other
            else:
                self.excuse = (
                    f"it is right for {model.name}, and wrong for {base.model.name}; say which in a symq comment"
                )
            return True
        return False

    def _is_open(self, key: str, reading: Reading, meaning: Meaning) -> bool:
        against = self.reader.options(key, self.statement, reading.model).against(meaning)
        return not against and not self.ballot.witnesses(key, reading, meaning)[0]

    def _special_cases(self, base: Reading, failing: list[int]) -> Iterator[Basic]:
        """What an author may have assumed in words that were not understood."""
        exprs = [base.sides[x] for x in failing if x is not None]
        named = {x for expr in exprs for x in expr.free_symbols}
        free = set(base.model.symbols) - {x for x, _ in base.model.fixed}
        stated = [*self.statement.conditions, *(x for x in self.statement.attached if x.clause.is_condition)]
        if base.subject is not None and not stated and not any(x.has(Piecewise) for x in exprs):
            if n in named or base.subject.has(n) or base.subject == symbol("p_n"):
                yield from [Ge(n, 1), *([Le(n, c), Lt(n, c), Ge(n, c), Gt(n, c)] if c in base.model.symbols else [])]
            elif c in base.model.symbols and re.search(r"\d", self.statement.sides[0].text):
                yield from (Ge(c, x) for x in range(2, 5) if c in free)
        if K in base.model.symbols and not named & {rho, lam, mu, ES} and not stated:
            yield Eq(rho, 1)
        literals = {x for expr in exprs for x in expr.atoms(Rational) if abs(x) != 1}
        if not any(map(is_quantity, named)) or literals:
            yield from (Eq(x, y) for x in (c, K, N) if x in free - named for y in range(2, 7))
        if "single" in self.statement.cues and c in free - named:
            yield Eq(c, 1)
        if self.ballot.unit_service:
            yield from (Eq(x, 1) for x in (mu, ES) if x in free - named)
        if N in free and c in free and c not in named:
            yield Eq(c, N)
        if self.numbers or any(x.is_numeric for x in self.statement.sides) or "example" in self.setting.cues:
            values = {Integer(x) for y in literals for x in (abs(y.p), y.q)} | {S.One}
            yield from (Eq(x, y) for x in (lam, mu, ES) if x in free - named for y in sorted(values)[:3])
        if base.model.name[2:3] == "G" and not any(x.name.startswith(("ES2", "Cs", "var_S", "std_S")) for x in named):
            spreads = (
                Rational(1, 2),
                Rational(1, 3),
                Rational(1, 4),
                2,
                *[0, 1] * ("supposing" in self.statement.cues),
            )
            yield from (Eq(Cs**2, x) for x in spreads)
