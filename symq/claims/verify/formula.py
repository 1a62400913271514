"""`verify`: from a typed formula to a verdict."""

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass

from sympy import Basic, Indexed

from symq.algebra.precision import exclusive
from symq.claims.budget import SENSELESS, OutOfTime, budget
from symq.claims.prove import Verdict
from symq.claims.prove.judging import SECONDS
from symq.claims.prove.question import measure_of
from symq.claims.verify.chain import ChainJudge, verdict_on_all
from symq.claims.verify.equations import TypedEquation, equations, key_of_side, restates
from symq.claims.verify.meanings import FormulaSymbols
from symq.claims.verify.options import checked_options
from symq.core.model import Model
from symq.errors import InvalidParameter, SymqError
from symq.library import catalog
from symq.parse.building import Builder
from symq.parse.clauses import Clause, Side, clauses
from symq.parse.keys import Key
from symq.parse.limits import Unreadable, position
from symq.parse.table import is_measure
from symq.printing.notations import Notation, load

MAX_LINKS = 40
GRACE = 5.0  # seconds beyond those allowed, for deriving the measures that a formula names
OWN_FAULT = "symq failed on it, which is a fault of its own"


@exclusive()
def verify(
    model: "str | os.PathLike[str] | Model",
    formula: str,
    *,
    measure: str | None = None,
    where: Mapping[str, str] | None = None,
    assume: Iterable[str] | str = (),
    notation: "str | os.PathLike[str] | Notation | None" = None,
    seconds: float = SECONDS,
) -> Verdict:
    r"""Whether an equation or an inequality, in LaTeX or plain text, is right for a model.

    `measure` is what a bare expression is claimed to be; without it, the verdict says which measure it is. `where`
    gives the meanings of symbols in the vocabulary, over those of the `notation`. `assume` limits the claim.
    `seconds` is the processor time allowed. Any text gets a verdict; only a bad model or bad options raise.

    >>> verify("M/M/c", r"L_q = C\frac{\rho}{1-\rho}", where={"C": "P_wait"}).status
    'proved'
    >>> print(verify("M/M/1", "Wq = 1/(mu - lambda)").counterexample)
    at lam = 1, mu = 2 it gives 1, but the true value is 1/2 (0.5)
    """
    if not isinstance(formula, str):
        raise InvalidParameter(f"a formula is text, not {type(formula).__name__}; put it in quotes", formula)
    where, assume = checked_options(where, assume, seconds)
    queue = catalog.model(model)
    if measure is not None:
        queue[measure]  # raises if there is no such measure
    symbols = FormulaSymbols(queue, load(notation), formula)
    symbols.state(where)
    assumptions = symbols.assumptions(assume)
    try:
        with budget(seconds + GRACE):
            return _TypedFormula(formula, measure, symbols, assumptions, seconds).verdict()
    except OutOfTime:
        reason = f"it was not settled within {seconds:g} s"
    except Unreadable as error:
        reason = f"it cannot be read {position(formula, error.at)}: {error}"
    except SymqError as error:
        reason = str(error)
    except SENSELESS:
        reason = "it has no value that can be worked out"
    except Exception as error:  # the promise of a verdict for any text holds even then
        reason = f"{OWN_FAULT} ({type(error).__name__})"
    return Verdict("undecided", reason=reason, model=queue.name, measure=measure)


@dataclass(frozen=True)
class _TypedFormula:
    """A formula, and what may follow it: further formulas, definitions of its symbols, and conditions."""

    text: str
    measure: str | None
    symbols: FormulaSymbols
    assume: list[Basic]
    seconds: float

    def verdict(self) -> Verdict:
        """One verdict on all the claims in the text, once the definitions that follow them have been taken in."""
        found = _without_label(equations(clauses(self.text)))
        if not found:
            raise SymqError("there is no formula")
        first_side = found[0].clause.sides[0]
        measure = self.measure or self._measure_named_by(first_side)
        if measure and self.symbols.model.offers(measure):
            self.symbols.add_parts_of(measure)
        claims, definitions = self._sorted(found)
        if not self.symbols.define(definitions):
            raise SymqError("a definition after the formula uses a symbol that is unknown, or uses itself")
        if sum(len(claim.clause.sides) for claim in claims) > MAX_LINKS:
            raise SymqError(f"a formula may have at most {MAX_LINKS} sides")
        verdicts = []
        for claim in claims:
            own_measure = self.measure if claim.clause.sides[0].text == first_side.text else None
            verdicts.append(ChainJudge(claim, own_measure, self.symbols, self.assume, self.seconds).verdict())
        return verdict_on_all(verdicts)

    def _measure_named_by(self, side: Side) -> str | None:
        """The name of the measure that a side consists of, such as "Wq" or "W_i". None if it is anything else."""
        if key_of_side(side):
            with suppress(Unreadable):
                meaning = Builder(self.symbols.table()).read(side)
                return f"{meaning.base.name}_i" if isinstance(meaning, Indexed) else measure_of(meaning)
        return None

    def _sorted(self, found: list[TypedEquation]) -> tuple[list[TypedEquation], list[tuple[Key, Side]]]:
        """Sort the equations into claims, each with its conditions, and definitions, as (symbol's key, value).

        The first is always a claim. A later `name = value` is a claim if the name is a measure, a condition if it is a
        parameter or the user gave its meaning, and otherwise a definition. One that only repeats symq's own is dropped.
        """
        symbols = self.symbols
        claims, definitions = found[:1], []
        for equation in found[1:]:
            clause = equation.clause
            if clause.is_condition and not self._names_a_measure(clause):
                claims[-1].conditions.append(clause)
                continue
            if not clause.is_equation and not clause.is_condition:
                raise Unreadable("a second expression follows the formula", clause.sides[0].start)
            key = key_of_side(clause.sides[0]) if clause.is_equation and len(clause.sides) == 2 else None
            meaning = symbols.sure_meaning(key) if key else None
            if not key or (meaning is not None and is_measure(meaning)):
                claims.append(equation)
                continue
            if meaning in symbols.model.symbols or key.exact in symbols.stated:
                claims[-1].conditions.append(clause)  # it gives a parameter a value
            elif meaning is None or not restates(clause.sides[1], meaning, symbols.table()):
                definitions.append((key, clause.sides[1]))
            claims[-1].conditions += equation.conditions
        return claims, definitions

    def _names_a_measure(self, clause: Clause) -> bool:
        """Whether an inequality after another is a claim of its own. After "if" or "for" it is always a condition."""
        if clause.link in ("if", "where"):
            return False
        builder = Builder(self.symbols.table())
        return any(is_measure(name) for side in clause.sides for name in builder.read(side).free_symbols)


def _without_label(found: list[TypedEquation]) -> list[TypedEquation]:
    """Drop the words before the first equation, as in `Little: L = lam W`."""
    first = next((place for place, equation in enumerate(found) if equation.clause.relations), 0)
    before = (token for equation in found[:first] for token in equation.clause.sides[0].tokens)
    return found[first:] if all(token.kind == "NAME" for token in before) else found
