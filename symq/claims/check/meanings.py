"""What each symbol of a statement may mean, and how much the document has said against each meaning."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import TypeAlias

from sympy import Expr, Symbol

from symq.claims.check.glossary import Gloss, Glossary, phrase_before
from symq.claims.check.statements import Statement
from symq.claims.check.words import sense
from symq.claims.verify import symbol_tables
from symq.core.model import Model
from symq.core.nodes import At
from symq.derive.birth_death import BirthDeath
from symq.library.catalog import family_of
from symq.parse.keys import key_of
from symq.parse.table import HOLE, is_measure
from symq.printing.notations import Notation, load, names
from symq.printing.notations.fitting import fit_of
from symq.symbols import ES, ES2, Cs, K, N, a, c, lam, mu, n, quantity, rho, symbol

Meaning: TypeAlias = Expr | Statement | None  # a statement is a definition
NAMELESS = "?"  # the key of what a bare expression is claimed to be
STATED, HINTED = 2, 1  # how many formulas a definition counts for, and a looser description
FAR = 60  # statements beyond which an equation about another model no longer defines a symbol
MEANS = frozenset(map(symbol, ("L", "Lq", "W", "Wq")))
_AVERAGES = (*MEANS, ES, 1 / lam, symbol("throughput") * ES)
_ANY_HEAD = tuple(map(symbol, ("L", "Lq", "W", "Wq", "p0", "P_wait", "P_block", "throughput", "var_L", "var_W")))
_ANY_LETTER = (a, rho, c, K, N, lam, mu, ES)
_PERCENTILES = tuple(symbol(f"quantile_{x}") for x in ("L", "W", "Wq"))
_NETWORKS = ("laws", "closed", "open")
_RATE = re.compile(r"(lambda|mu|rho)(#|\(#\))")


@dataclass(frozen=True)
class Options:
    """`meanings` come likeliest first. Any but the `favoured` ones goes against `weight` formulas' worth of evidence.

    It is `settled` if the document or common use says what the symbol is. `guesses` are meanings that nothing suggests.
    """

    meanings: tuple[Meaning, ...] = (None,)
    favoured: tuple[Meaning, ...] = ()
    weight: int = 0
    settled: bool = True
    guesses: tuple[Meaning, ...] = ()
    doubt: str = ""

    def against(self, meaning: Meaning) -> int:
        return 0 if meaning in self.favoured else self.weight


@cache
def _known() -> dict[str, tuple[Expr, ...]]:
    """Every meaning that common use or a shipped notation has for each key."""
    found = dict(symbol_tables.common())
    for name in names():
        for key, meaning in symbol_tables.meanings(load(name).symbols).items():
            if meaning not in found.get(key, ()) and not symbol_tables.is_firm(key):
                found[key] = (*found.get(key, ()), meaning)
    return found


@lru_cache(maxsize=256)
def _own(model: Model, notation: Notation | None = None) -> dict[str, Expr]:
    """The names that symq prints, but for those of a class or station, which follow from the name without a number."""
    stems = fit_of(model).stems
    return {
        key: meaning
        for key, meaning in symbol_tables.table_of(load(notation), model).items()
        if not (meaning.is_Symbol and meaning.name.rpartition("_")[0] in stems and meaning.name[-1] in "i123456789")
    }


@lru_cache(maxsize=16384)
def adapted(model: Model, meaning: Expr) -> Expr | None:
    """A meaning in a model's terms. A model with one server has no letter for their number."""
    if meaning in (c, K, N) and meaning.name not in {x.name for x in model.symbols}:
        return None
    found = fit_of(model).adapted(meaning)
    if found == 0:
        return None
    if found == a and c not in model.symbols and fit_of(model).has("rho"):
        return rho
    return found if found is None or c in model.symbols else found.xreplace({c: 1})


def _possible(model: Model, meanings: Iterable[Expr]) -> tuple[Expr, ...]:
    distinct: dict[Expr | None, Expr] = {}
    for meaning in meanings:
        distinct.setdefault(adapted(model, meaning), meaning)
    return tuple(meaning for value, meaning in distinct.items() if value is not None)


@lru_cache(maxsize=8192)
def usual(key: str, model: Model) -> tuple[Expr, ...]:
    inner = key[2:-1] if key.startswith("E(") and key not in _known() else key
    found = _known().get(inner, ()) if inner == key or symbol_tables.is_firm(inner) else ()
    if inner != key:
        found = tuple(x for x in found if x.free_symbols & {*MEANS, ES})
    if "#" in key and key[0] == "S" and fit_of(model).stems:
        found = ()
    if len(key) == 1 and model.name[2:3] in ("M", "D"):
        found = tuple(x for x in found if x != Cs)  # it would be 1 or 0, and so hide a stray letter
    own = _own(model).get(key)
    if re.fullmatch(r"Var\([TQ]\)|sigma[TQ]|E\([TQ]\^\d\)", key):
        own = None  # it follows from what the letter means, and T is a service time to some
    if own is None and quantity(key) and len(key) > 2 and key != "lambda":
        own = symbol(key)
    if family_of(model) in _NETWORKS or (own is not None and not quantity(str(own))):
        return _possible(model, ([own] if own is not None else []) + list(found))
    return _possible(model, (*found, *([own] if own is not None else [])))


def _rates(key: str, model: BirthDeath) -> tuple[Expr, ...]:
    """The rates of a chain by state, and their ratio, which is numbered from either end of a step."""
    birth, death = (lambda x, rate=rate: rate.xreplace({n: x}) for rate in (model.birth, model.death))
    if key.startswith("rho"):
        return birth(HOLE) / death(HOLE + 1), birth(HOLE - 1) / death(HOLE)
    return (birth(HOLE) if key.startswith("lambda") else death(HOLE),)


def is_state(key: str, statement: Statement) -> bool:
    """Whether a letter is the subscript or the argument of a probability, as k is in `p_k`."""
    pattern = rf"(?:[pP]|\\pi|π)\}}?\s*(?:_\s*\{{?|\(|\\left\()?\s*{key}(?![a-z=])"
    pattern += rf"|(?:[<>≤≥=]|\\[lg]eq?)\s*{key}\s*[)\]}}]"
    return key in ("k", "i", "j", "n") and bool(
        re.search(pattern, statement.sides[0].source if key == "n" else statement.sides[0].text)
    )


def _is_numbered(key: str, model: Model, notation: Notation | None) -> bool:
    """Whether a key is the number of a class or station, or a quantity with such a number, which the reader makes."""
    fit, match = fit_of(model), re.fullmatch(r"(E\()?(.*?),?([ijkpr#]|[1-9]\d*)(\^\d)?\)?", key)
    if not fit.stems or not match:
        return False
    if notation and key in symbol_tables.meanings(notation.symbols) and _own(model, notation).get(key) in MEANS:
        return False
    names = (match[2], f"E({match[2]})")
    stems = [*(x for name in names for x in usual(name, model)), *filter(None, map(_own(model, notation).get, names))]
    return (not match[2] and not match[1]) or any(fit.numbered(x, symbol("n")) is not None for x in stems)


def _is_near(definition: Statement, statement: Statement, model: Model) -> bool:
    """Whether a definition was made for the model that a statement is read for."""
    there = definition.setting
    return there.segment == statement.setting.segment or any(x.title == model.title for x in there.models[:1])


class Lexicon:
    def __init__(self, glossary: Glossary) -> None:
        self.glossary = glossary

    def options(self, key: str, statement: Statement, model: Model) -> Options:
        orders = statement.orders
        if key == NAMELESS:
            found = sense(phrase_before(statement.label))
            return Options(
                _possible(model, found.meanings if found else ()) or (None,), settled=bool(found and not found.vague)
            )
        if key in orders.where:
            return Options((orders.where[key],))
        if re.match(r"E?[BC]\(.*,", key):  # Erlang's functions, which the reader knows
            return Options((_own(model).get(key),))
        if (
            key.startswith("E(")
            and key[2:-1] in orders.where
            or re.fullmatch("[ij]", key)
            and not is_state(key, statement)
        ):
            return Options()
        letters = {key_of(letter).exact: symbol(name) for name, letter in model.aliases}
        letters |= {x: symbol(x) for x in "cKN" if x in model.name.split("+")[0].split("/")[2:] and x not in letters}
        if key in letters and (model in statement.setting.models or key != "N"):
            return self._lettered(key, letters[key], statement, model)
        if _RATE.fullmatch(key) and isinstance(model, BirthDeath):
            indexed = re.search(r"(lambda|mu|rho|[λμρ])\s*[_(]\{?[ijkn]", statement.sides[0].source)
            doubt = "" if statement.setting.chain else "its rates depend on the state"
            return Options(_rates(key, model), doubt=doubt) if indexed else Options()
        if _is_numbered(key, model, orders.notation):
            return Options()
        if key in ("s^2", "S^2", "x^2", "X^2") and ES2 in model.symbols:
            return Options((None, ES2))  # a square, or to some the second moment
        if key == "mu" and model.name.startswith("M/E") and "k" in {x.name for x in model.symbols}:
            return Options((mu, symbol("k") * mu))  # the rate of the whole service, or of one stage
        if is_state(key, statement):
            return Options((n,))
        if re.fullmatch("(?:[Pp]|pi)[cmsSkN]", key) and not is_state(key[-1], statement):
            return Options((None, *_possible(model, (symbol("P_wait"), symbol("P_block")))))
        said = self._said(key, statement, model)
        if orders.notation and (given := _own(model, orders.notation).get(key)) is not None:
            if key in symbol_tables.meanings(orders.notation.symbols) or (
                len(key) > 1 and not symbol_tables.is_firm(key)
            ):
                said = Options((given,))
            else:
                said = Options((given, *(x for x in said.meanings if x not in (given, None))), (given,), HINTED)
        return self._defined(key, said, statement, model)

    def _lettered(self, key: str, meaning: Symbol, statement: Statement, model: Model) -> Options:
        """A letter of the model's name. To some, the fourth counts only those who wait."""
        if meaning != K:
            return Options((meaning,))
        glosses = self._glosses(key, statement)
        return Options((K, K - c), (K,), STATED * any(x.sense.meanings == (K,) for x in glosses[:1]))

    def _glosses(self, key: str, statement: Statement) -> list[Gloss]:
        """What is said of a symbol, the weightiest first: its label here, its definitions, and its labels elsewhere."""
        inner = key[2:-1] if key.startswith("E(") else key
        found = [x for name in dict.fromkeys((key, inner)) for x in self.glossary.around(name, statement.index)]
        return sorted(found, key=lambda x: (x.index != statement.index, not x.stated))

    def _said(self, key: str, statement: Statement, model: Model) -> Options:
        """The usual meanings, in the light of what the document says in words."""
        known, inner = usual(key, model), key[2:-1] if key.startswith("E(") else key
        firm = symbol_tables.is_firm(key) or (
            key not in _known() and (symbol_tables.is_firm(inner) or key in _own(model))
        )
        networked = family_of(model) in _NETWORKS and key in _own(model)
        firm |= networked
        glosses = [] if networked else self._glosses(key, statement)
        if key == "lambda" and _may_be_admitted(statement):
            known = _possible(model, (*known, symbol("throughput")))
        stated = next((x for x in glosses if x.stated), None)
        strange = (
            stated
            and not stated.sense.meanings
            and (not firm or MEANS & set(known))
            and not any(x.has(At) or x.name.startswith("pgf") for x in known if x.is_Symbol or x.has(At))
        )
        doubt = "the document gives one of its symbols a meaning that symq does not know" if strange else ""
        values = {adapted(model, x): x for x in known}
        senses: list[tuple[tuple[Expr, ...], Gloss]] = []
        for gloss in glosses:
            found = _possible(model, (x for x in gloss.sense.meanings if inner == key or x in _AVERAGES))
            shared = tuple(x for value, x in values.items() if value in {adapted(model, y) for y in found})
            if shared or (found and not firm and (gloss.stated or not known)):
                senses.append((shared if firm else _possible(model, (*shared, *found)), gloss))
        meant = _possible(model, stated.sense.meanings) if stated and firm and not senses and inner == key else ()
        heading = (
            statement.key
            and statement.key.exact == key
            and _is_telling(statement)
            and not re.match(r"(lambda|mu)\(", key)
        )
        logarithmic = any(x.text in ("ln", "log") for side in statement.sides for x in side.tokens)
        wild = (
            (_PERCENTILES if logarithmic else _ANY_HEAD)
            if heading
            else ((c, K, N) if key in tuple("kmnKMN") else _ANY_LETTER)
            if _is_letter(key) and model in statement.setting.models
            else ()
        )
        meanings = _possible(
            model, (*(senses[0][0] if senses else ()), *known, *(x for y, _ in senses for x in y), *meant)
        )
        guesses = () if firm else tuple(x for x in _possible(model, wild) if x not in meanings)
        if not senses:
            parameter = bool(known) and known[0].is_Symbol and not is_measure(known[0]) and len(key) == 1
            return self._paired(key, Options(meanings or (None,), (), 0, firm or parameter, guesses, doubt))
        (first, gloss), rivals = senses[0], [x for x, other in senses[1:] if other.stated or not senses[0][1].stated]
        weight = 0 if gloss.passing else HINTED if gloss.sense.vague else STATED
        favoured = (*first, *(x for found in rivals if not set(found) & set(first) for x in found))
        settled = (
            firm
            or gloss.stated
            or (not gloss.passing and bool(set(first) & set(known) or (not known and weight == STATED)))
        )
        return self._paired(key, Options(meanings, favoured, weight, settled, guesses, doubt))

    def _paired(self, key: str, options: Options) -> Options:
        """Beside `W_q`, a plain `W` is not the wait in the queue."""
        siblings = {re.sub(r"(?=\)$)|(?<!\))$", letter, key, count=1) for letter in "qQw"}
        whole = tuple(x for x in options.meanings if x in (symbol("L"), symbol("W")))
        if not whole or len(options.meanings) < 2 or not siblings & self.glossary.heads:
            return options
        if not (
            whole[0] in options.favoured if options.favoured else whole[0] == options.meanings[0] or key[:2] == "E("
        ):
            return options
        meanings = (whole[0], *(x for x in options.meanings if x != whole[0]))
        return Options(meanings, whole[:1], STATED, doubt=options.doubt)

    def _defined(self, key: str, said: Options, statement: Statement, model: Model) -> Options:
        """With the equations that define the symbol, unless it is a measure or a rate, which no equation defines."""
        first, is_head = said.meanings[0], statement.key and key == statement.key.exact
        measured = isinstance(first, Expr) and (is_measure(first) or first == ES) and first != symbol("utilization")
        if key in (*"eijntxz", "lambda", "mu") or (said.settled and measured):
            return said
        if (first in (c, K, N) and said.weight) or is_head:
            return said
        around = self.glossary.equations.around(key, statement.index, 8)
        around = [x for x in around if abs(x.index - statement.index) < FAR or _is_near(x, statement, model)]
        around = [x for x in around if x is not statement and not _is_claim(x, model)]
        around = [
            x
            for x in around
            if x.sides[1].tokens[0].text != "inf"
            or (x.setting.sections == statement.setting.sections and x in statement.nearby)
        ]
        general = [x for x in around if not x.sides[-1].is_numeric] or around
        before, after = (
            [x for x in general if x.index < statement.index],
            [x for x in general if x.index > statement.index],
        )
        near = [x for x in after[:1] if x.index - statement.index < 6 and _is_where(x, statement)]
        near += [
            x for x in before[:2] if _is_near(x, statement, model) and x.setting.segment == before[0].setting.segment
        ]
        near = near or [
            x for x in after[:1] if x.setting.sections == statement.setting.sections and _is_near(x, statement, model)
        ]
        known = tuple(x for x in said.meanings if x is not None)
        if near:
            binding = not near[0].sides[-1].is_numeric and (key != "rho" or _is_binding(near[0], statement))
            return Options((*near, *known), tuple(near), STATED * binding, True, doubt=said.doubt * bool(known))
        if not around or key == "rho" or first in (c, K, N):
            return said
        own = next((x for x in general if _is_near(x, statement, model)), None)
        meanings = (own, *known) if own and not said.weight else (*known, own or general[0])
        return replace(said, meanings=meanings, settled=said.settled or meanings[0] not in known)


def _may_be_admitted(statement: Statement) -> bool:
    """Whether λ may be the rate of admitted arrivals, as it is in Little's law stated for any queue."""
    return "effective" in statement.cues or (
        "little" in statement.cues and not re.search("frac|/", statement.sides[0].source)
    )


def _is_binding(definition: Statement, statement: Statement) -> bool:
    """Whether a definition of rho was made for the very model of a statement. It changes between models unannounced."""
    return definition.setting.segment == statement.setting.segment or (
        definition.setting.firm and statement.setting.firm
    )


def _is_claim(statement: Statement, model: Model) -> bool:
    """Whether an equation is for a measure at an argument, such as `p_K`, or uses its own left side."""
    assert statement.key
    key, left, right = statement.key, statement.sides[0], statement.sides[1]
    slotted = key.slotted if len(key.letter) == 1 else ""  # a word in a subscript is no argument
    slots = (slotted, re.sub(r"\d+$", "#", key.exact), re.sub(r"\([^()]*\)$", "(#)", key.exact))
    if any("#" in x and usual(x, model) for x in slots):
        return True
    own, texts = [x.text for x in left.tokens], [x.text for x in right.tokens]
    return any(
        texts[x : x + len(own)] == own and texts[x + len(own) : x + len(own) + 1] != ["_"] and texts[x - 1 : x] != ["_"]
        for x in range(len(texts))
    )


def _is_where(definition: Statement, statement: Statement) -> bool:
    same = definition.sides[0].source is statement.sides[0].source
    return (
        same
        or definition in statement.attached
        or definition.setting.segment == statement.setting.segment
        and (len(definition.prose.split()) < 4)
    )


def _is_telling(statement: Statement) -> bool:
    """Whether a right-hand side is long enough that it would not equal a measure by chance."""
    return any(
        sum(x.kind == "NAME" for x in side.tokens) > 1 and any(x.kind in ("ADD", "BIG") for x in side.tokens)
        for side in statement.sides[1:]
    )


def _is_letter(key: str) -> bool:
    return key in ("alpha", "beta", "gamma", "nu", "eta", "chi", "Lambda", "tau", "phi") or (
        len(key) == 1 and key not in "eijP"
    )
