"""A statement with its sides read, in the author's own names."""

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Container, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from sympy import Basic, Expr, Integral, Product, Rational
from sympy.core.relational import Relational

from symq.algebra.precision import cached_property
from symq.claims.budget import SENSELESS, OutOfTime, budget
from symq.claims.check.context.chains import is_measurement
from symq.claims.check.context.statements import Statement
from symq.claims.check.context.words import Sense, concepts, sense
from symq.claims.check.reading.conventions import FIRST, SECOND
from symq.claims.check.reading.glossary import is_own_label, phrase_before
from symq.claims.check.reading.names import (
    AuthorName,
    NameAt,
    NameBuilder,
    PrintedDecimal,
    author_name,
    is_name,
    keys_in,
    names_in,
    run_together,
)
from symq.parse.clauses import Side
from symq.parse.keys import run_of
from symq.parse.limits import PastLimit, Unreadable, position
from symq.parse.names import INDEX_LETTERS

_MEASURE = re.compile(r"[LW](_?\{?[qQs]\}?)?$")  # a left side that is worth reading, whatever the topic
_TO_INFINITY = re.compile(r"(?:\\to|arrow|→|->) *\+?(?:\\infty|∞)")
_MIXED_NUMBER = re.compile(r"(\d+) *\\[dt]?frac *(\d|\{\d+\}) *(\d|\{\d+\}) *(\\?%)?")
WHERE_REACH = 6  # statements within which a symbol may be defined after its use
CANCELS = "its symbols cancel"
IN_WORDS = "«"  # begins the key of a left side that is in words, or is missing


@dataclass(eq=False)
class Equation:
    """`sides` has None for a side that cannot be read, and `faults` says why, by the side's place.

    `other_sides` holds the less usual reading of each side that has two. `conditions` is None if one of them cannot be
    read. `spellings` gives each key as it was typed. `label` is what the words before it say that its left side is.
    """

    statement: Statement
    sides: list[Expr | None] = field(default_factory=list)
    faults: dict[int, str] = field(default_factory=dict)
    other_sides: dict[int, Expr] = field(default_factory=dict)
    conditions: tuple[Basic, ...] | None = ()
    spellings: dict[str, str] = field(default_factory=dict)
    label: Sense | None = None
    is_past_limit: bool = False

    def side(self, place: int) -> Expr:
        """A side that is known to have been read."""
        side = self.sides[place]
        assert side is not None
        return side

    @cached_property
    def head(self) -> Expr | None:
        """The left side, if it is one name."""
        return self.sides[0] if self.sides and is_name(self.sides[0]) and self.statement.is_chain else None

    @cached_property
    def head_key(self) -> str:
        """The key that the equation gives a value to: that of a whole family for C_n, but of one name for P_1."""
        if not isinstance(self.head, NameAt):
            return str(self.head or "")
        is_function = self.head.family.endswith(")") and all(isinstance(x, AuthorName) for x in self.head.args)
        is_family = is_function or any(str(index) in INDEX_LETTERS for index in self.head.args[1:])
        return self.head.family if is_family or not self.head.exact else self.head.exact

    @cached_property
    def symbolic(self) -> list[int]:
        """The places of the sides that have names in them."""
        return [place for place, side in enumerate(self.sides) if side is not None and keys_in(side)]

    @cached_property
    def numeric(self) -> list[int]:
        """The places of the sides that are all numbers."""
        return [place for place, side in enumerate(self.sides) if side is not None and not keys_in(side)]

    @cached_property
    def formulas(self) -> list[int]:
        """The places of the sides that hold for all parameters: the symbolic ones, and a 0 or 1 beside them."""
        is_implicit = self.head is None and self.symbolic
        constants = [place for place in self.numeric if is_implicit and self.sides[place] in (0, 1)]
        return sorted(self.symbolic + constants)

    @cached_property
    def keys(self) -> frozenset[str]:
        """The keys of all its names."""
        parts = (*(self.sides[place] for place in self.symbolic), *(self.conditions or ()))
        return frozenset().union(*map(keys_in, parts))

    @cached_property
    def ranged_indices(self) -> frozenset[str]:
        """The index letters that its conditions or cases compare with another name, as n < c does."""
        parts = (*(self.conditions or ()), *map(self.side, self.symbolic))
        tests = (test for part in parts for test in part.atoms(Relational))
        compared = frozenset(str(test.lhs) for test in tests if test.rel_op != "==" and names_in(test.rhs))
        return compared.intersection(INDEX_LETTERS)

    @cached_property
    def cues(self) -> frozenset[str]:
        """The concepts in its sentence. An arrow to infinity in other maths there counts as "limit"."""
        sentence = self.statement.sentence
        return concepts(sentence) | ({"limit"} if _TO_INFINITY.search(sentence) else set())

    @property
    def is_quoted(self) -> bool:
        """Whether its sentence is a question, or speaks of a mistake."""
        return "denied" in self.cues or self.statement.sentence.endswith("?")

    @property
    def is_asserted(self) -> bool:
        """Whether the text says that it is so, and symq has read all of it."""
        maths = self.statement.maths
        return not (self.is_quoted or maths.ragged or maths.unknown_macros)

    @property
    def missing_macros(self) -> str:
        """A reason that names its commands which are not defined, if it has any."""
        macros = ", ".join(self.statement.maths.unknown_macros[:3])
        return f"it uses {macros}, which is not defined here" if macros else ""

    @cached_property
    def definition(self) -> Expr | None:
        """What it would make its left side mean. In that of a family, the indices are `FIRST` and `SECOND`."""
        values = [self.side(place) for place in self.symbolic[1:]] if self.head is not None else []
        value = next((side for side in values if self.head_key not in keys_in(side) and not side.has(Integral)), None)
        if value is None or self.statement.clause.link == "if" or self.head_key.startswith(IN_WORDS):
            return None
        if "#" not in self.head_key:
            return value
        indices = self.head.args[1:]  # type: ignore[union-attr]
        if len(indices) > 2 or not all(isinstance(index, AuthorName) for index in indices):
            return None
        return value.xreplace(dict(zip(indices, (FIRST, SECOND), strict=False)))

    def has_figures(self, place: int) -> bool:
        """Whether a side has numbers that must come from an example."""
        side = self.sides[place]
        decimals = {decimal.name for decimal in side.atoms(PrintedDecimal)} if side is not None else set()
        return bool(decimals - {"0.5"})


def read_equations(statements: Sequence[Statement], glossed: Iterable[str], seconds: float) -> list[Equation]:
    """The statements with their sides read. `glossed` are the keys that the document defines in words."""
    introduced = set(glossed)
    for statement in statements:
        with suppress(Unreadable):
            if statement.is_about_queues and 1 < len(statement.sides[0].tokens) < 12 and len(statement.sides) > 1:
                introduced.add(run_together(run_of(statement.sides[0].tree) or []) or "")
    equations = []
    for statement in statements:
        equation = Equation(statement)
        if not statement.fault and (statement.is_about_queues or _MEASURE.match(statement.sides[0].text)):
            _read(equation, introduced, seconds)
        equations.append(equation)
    return equations


def _read(equation: Equation, introduced: Container[str], seconds: float) -> None:
    """Fill in an equation's sides, conditions and label."""
    statement = equation.statement
    for place, side in enumerate(statement.sides):
        try:
            with budget(seconds):
                equation.sides.append(_read_side(equation, place, side, introduced))
        except Unreadable as error:
            equation.sides.append(None)
            equation.faults[place] = f"it cannot be read {position(side.source, error.at)}: {error}"
            if is_measurement(side):
                equation.faults[place] = "it is a measurement, with a margin of error"
            equation.is_past_limit |= isinstance(error, PastLimit)
        except (OutOfTime, *SENSELESS):
            equation.sides.append(None)
            equation.faults[place] = "it has no value that can be worked out"
    try:
        stated = [clause for clause in statement.conditions if clause.link not in ("otherwise", "so")]
        equation.conditions = (NameBuilder(introduced).condition(stated),) if stated else ()
    except (Unreadable, *SENSELESS):
        equation.conditions = None
    if equation.head is not None and is_own_label(statement.label, equation.head_key):
        own, before = sense(_words_of_head(equation)), sense(phrase_before(statement.label))
        is_clearer = own and before and before.precise and set(own.meanings) & set(before.meanings)
        equation.label = own if _words_of_head(equation) and not is_clearer else before


def _read_side(equation: Equation, place: int, side: Side, introduced: Container[str]) -> Expr:
    """One side as an expression. A left side that is in words, or missing, gets a name of its own."""
    if place == 0 and all(token.kind == "TEXT" for token in side.tokens):
        return author_name(f"{IN_WORDS}{equation.statement.index}")
    if doubt := _typographical_doubt(side):
        raise Unreadable(doubt, side.start)
    if mixed := _MIXED_NUMBER.fullmatch(side.text.strip()):
        whole, fraction = int(mixed[1]), Rational(mixed[2].strip("{}"), mixed[3].strip("{}"))
        if fraction.is_finite and fraction < 1:
            equation.other_sides[place] = whole * fraction
            return (whole + fraction) / (100 if mixed[4] else 1)
    builder = NameBuilder(introduced)
    expr = builder.read(side)
    if builder.sketchy:
        raise Unreadable("two terms before the dots do not show the pattern", side.start)
    if expr.is_Number and builder.spellings:
        raise Unreadable(CANCELS, side.start)
    equation.spellings = builder.spellings | equation.spellings
    if builder.ambiguous:
        with suppress(Unreadable):
            equation.other_sides[place] = NameBuilder(introduced, other_way=True).read(side)
        if expr.has(Product) and "/" not in side.text and place in equation.other_sides:
            expr, equation.other_sides[place] = equation.other_sides[place], expr  # as in a product and then p_0
    return expr


def _typographical_doubt(side: Side) -> str:
    """Why a side may not mean what it says as arithmetic, if it may not."""
    if not side.latex and re.search(r"[A-Zp][nki][-+−]\d", side.text):
        return "it is not clear where a subscript ends"
    if re.fullmatch(r"[\d.,]+ *[×x*·] *10[-−]\d+", side.text):
        return "its exponent may have lost its raising"
    if re.fullmatch(r"\d+[.,]\d{0,2}\(\d{1,2}\)", side.text.replace("{,}", ",")):
        return "it may be a recurring decimal"
    ends = re.fullmatch(r"(\d+(?:\.\d+)?) *[-–] *(\d+(?:\.\d+)?)", side.text)
    return "it may be a range" if ends and float(ends[1]) < float(ends[2]) else ""


def _words_of_head(equation: Equation) -> str:
    r"""The words that a left side is made of, or "" if it is an ordinary symbol such as `L_q`.

    `Throughput` gives "Throughput", and `P(\text{the system is empty})` gives "probability the system is empty".
    """
    typed = re.sub(r"\\[A-Za-z]+", " ", equation.statement.sides[0].text)  # without LaTeX's commands
    words = " ".join(re.findall(r"[^\W\d_]{2,}", typed))
    is_probability = re.match(r"\s*(P|Pr)\W*[(\[]", typed)
    if is_probability and len(words) > 3:
        return f"probability {words}"
    begins_with_word = re.fullmatch(r"[\s{}\"]*[^\W\d_]{4}[\w\s{}\"]*", typed)
    has_subscript = "_" in typed
    return words if begins_with_word and not has_subscript else ""


def families_in(sides: Iterable[Expr]) -> dict[str | None, str]:
    """The family of each name such as λ_1 in some sides, by the name's own key."""
    return {name.exact: name.family for side in sides for name in names_in(side) if not name.is_Symbol}


class OwnDefinitions:
    """The author's equations, as definitions of their left sides."""

    def __init__(self, equations: Sequence[Equation]) -> None:
        self.by_key: defaultdict[str, list[Equation]] = defaultdict(list)
        for equation in equations:
            if equation.definition is not None:
                self.by_key[equation.head_key].append(equation)
        self.families = families_in(one.definition for found in self.by_key.values() for one in found)

    def in_force(self, key: str, user: Equation) -> Equation | None:
        """The equation that defines a name where `user` stands: the last one before, or a "where" just after."""
        found, index = self.by_key.get(key, []), user.statement.index
        place = bisect_right(found, index, key=lambda equation: equation.statement.index)
        before, after = found[place - 1] if place else None, found[place] if place < len(found) else None
        return after if after and _is_explained_by(user, after, before) else before


def _is_explained_by(user: Equation, after: Equation, before: Equation | None) -> bool:
    """Whether a definition just after an equation is the one meant, rather than the last one before it."""
    here, there = user.statement, after.statement
    would_define_each_other = user.head_key in after.keys
    if there.index > here.index + WHERE_REACH or there.scene != here.scene or would_define_each_other:
        return False
    if before is None or before is not user and before.statement.stretch is not here.stretch:
        return True
    is_attached = there.maths is here.maths or there.index == here.index + 1
    return is_attached and before is not user and there.clause.link == "where"
