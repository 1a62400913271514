"""Handing a link to the prover, once its reading is settled: for a proof, or for an exact counterexample."""

from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

from sympy import And, Basic, Expr, Float, Integer, Product, Rational, Sum, Symbol

from symq.claims.budget import SENSELESS
from symq.claims.check.reading.conventions import FIRST, SECOND
from symq.claims.check.reading.equations import Equation
from symq.claims.check.reading.floats import CALCULUS, NoMeaning, NoValue
from symq.claims.check.reading.names import AuthorName, NameAt, PrintedDecimal
from symq.claims.check.reading.readings import MAX_NESTING, OWN, Comparison, Link, Reading
from symq.claims.check.reading.samples import BIRTH, DEATH, ERLANG_B, ERLANG_C, OfMember, Varied
from symq.claims.check.verdicts.judgements import measure_named, spelling
from symq.claims.prove import Verdict, judge
from symq.claims.prove.verdict import Counterexample
from symq.claims.verify import showing
from symq.core.model import Model
from symq.core.nodes import At
from symq.errors import SymqError
from symq.parse.table import at
from symq.printing.notations import load
from symq.symbols import symbol

PROOF_SHARE = 0.05  # of the time for a formula, for turning a match at the sample points into a proof


def translated(expr: Basic, reading: Reading, equation: Equation, nesting: int = 0) -> Basic:
    """An expression in symq's vocabulary. It raises `NoMeaning` if one of its names has none there."""
    if nesting > MAX_NESTING:
        raise NoMeaning("")
    if isinstance(expr, PrintedDecimal):
        return Rational(expr.name)
    if not isinstance(expr, AuthorName | NameAt):
        parts = [translated(part, reading, equation, nesting) for part in expr.args]
        return expr.func(*parts) if parts != list(expr.args) else expr
    key = reading.key_for(expr)
    meaning = reading.meanings.get(key)
    if meaning is OWN and (defining := reading.definitions.in_force(key, equation)):
        meaning = translated(defining.definition, reading, defining, nesting + 1)
    if meaning is None or meaning is OWN:
        raise NoMeaning(key)
    indices = [translated(index, reading, equation, nesting) for index in expr.args[1:]] if "#" in key else []
    return meaning.xreplace(dict(zip((FIRST, SECOND), indices, strict=False))).replace(At, at)


def as_read(link: Link, reading: Reading) -> str:
    """A link in the vocabulary, which leaves no doubt about what each symbol was taken to mean."""
    try:
        sides = [translated(side, reading, link.equation) for side in (link.left, link.right)]
    except (NoMeaning, SymqError, *SENSELESS):
        return ""
    return showing.reading(reading.queue.model, sides, link.relation) if all(map(_is_provable, sides)) else ""


def _is_provable(expr: Basic) -> bool:
    return not expr.has(OfMember, Varied, BIRTH, DEATH, ERLANG_B, ERLANG_C)


def confirmed(link: Link, reading: Reading, found: Comparison, seconds: float) -> Verdict:
    """The verdict on a link that holds at the sample points. A closed form is proved, if that takes only a moment."""
    ranges = [f"{name} = {value:g}" for name, value in link.special.items()]
    ranges += [] if found.holds_when is None else [" and ".join(map(str, And.make_args(found.holds_when)))]
    reason = f"the two sides match at {found.points} sample points"
    verdict = Verdict("agrees", as_read(link, reading), holds_when=" and ".join(ranges), reason=reason)
    is_quick = not reading.queue.parameters & {"K", "N", "theta"}  # the formulas of the others are slow to derive
    if not is_quick or any(side.has(Sum, Product, *CALCULUS) for side in (link.left, link.right)):
        return verdict
    proof = provers_verdict(link, reading, found.holds_when, seconds * PROOF_SHARE)
    if proof and proof.counterexample and proof.counterexample.claimed is not None:
        return Verdict(
            "undecided", verdict.reading, reason=f"it holds at the sample points, but {proof.counterexample}"
        )
    if proof is None or proof.status != "proved":
        return verdict
    holds_when = "; ".join(filter(None, (verdict.holds_when, proof.holds_when)))
    return replace(verdict, status="proved", reason=proof.reason, holds_when=holds_when)


def sample_counterexample(found: Comparison) -> Counterexample | None:
    """The sample point at which two sides differ."""
    if found.point is None:
        return None
    parameters = {}
    for name in sorted(found.point.queue.parameters):
        with suppress(NoValue):
            value = found.point.value(name)
            parameters[name] = Integer(int(value)) if value == int(value) else Float(f"{value:.6g}", "")
    parameters |= {} if found.index is None else {"n": Integer(found.index)}
    return Counterexample(parameters=parameters, actual=Float(found.values[0]), claimed=Float(found.values[1]))


def provers_verdict(link: Link, reading: Reading, within: Basic | None, seconds: float) -> Verdict | None:
    """What the prover makes of a link for the states `within` a range, if it can be put in the vocabulary."""
    equation, queue = link.equation, reading.queue
    conditions = [*(equation.conditions or ()), *equation.statement.instructions.assume]
    conditions += [] if within is None else [within]
    if queue.rates or queue.members or reading.free or link.special:
        return None
    try:
        left, right, *assume = (translated(part, reading, equation) for part in (link.left, link.right, *conditions))
        if not all(map(_is_provable, (left, right, *assume))):
            return None
        return _judged(queue.model, left, right, tuple(assume), seconds, link.relation)
    except (NoMeaning, SymqError, *SENSELESS):
        return None


@lru_cache(maxsize=1024)
def _judged(model: Model, left: Expr, right: Expr, assume: tuple[Basic, ...], seconds: float, relation: str) -> Verdict:
    return judge(model, left, right, relation=relation, assume=assume, seconds=seconds, diagnose=False)


def library_formula(link: Link, reading: Reading) -> str:
    """The right formula for a link's left side, in the author's symbols as far as they go."""
    equation, queue = link.equation, reading.queue
    try:
        left = translated(link.left, reading, equation)
        name = measure_named(left)
        if not name or queue.rates or link.relation != "=" or not _is_provable(left):
            return ""
        body = queue.model[name].body
        body = body.xreplace({left.argument: left.args[1]}) if isinstance(left, At) else body
        keys = [key for key in equation.spellings if isinstance(reading.meanings.get(key), Symbol)]
        used = {spelling(equation, key): reading.meanings[key] for key in keys if reading.meanings[key] is not OWN}
        show = showing.authors_printer(queue.model, equation.statement.instructions.notation or load(), used)
        return f"{show(left if isinstance(left, At) else symbol(name))} = {show(body)}"
    except (NoMeaning, SymqError, *SENSELESS):
        return ""
