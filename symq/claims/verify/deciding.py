"""Putting a claim to the judge. One about any class or station is tried for each, with two and with three of them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from sympy import Add, Basic, Dummy, Expr, Indexed, Integer, Mul, Product, S, Sum, Symbol

from symq.claims.budget import SENSELESS
from symq.claims.prove import Verdict, judge
from symq.claims.prove.question import Outcome, Question
from symq.claims.prove.verdict import GRAVITY
from symq.core.formula import inlined
from symq.core.model import Model
from symq.core.nodes import At
from symq.errors import SymqError
from symq.parse.table import COUNT, MEMBER, argument_of
from symq.printing.notations.fitting import fit_of
from symq.symbols import a, rho, symbol, z

Case = tuple[Model, Expr, Expr, list[Basic]]


def _number(x: Symbol, stems: Sequence[str]) -> int | None:
    stem, _, number = x.name.rpartition("_")
    return int(number) if stem in stems and number.isdigit() else None


def _unrolled(expr: Basic, values: dict[Basic, Expr], count: int) -> Basic:
    """The expression with each sum over classes written out."""
    if isinstance(expr, Indexed):
        return symbol(f"{expr.base.name}_{expr.indices[0].xreplace(values)}")
    if isinstance(expr, Sum | Product) and any(x.has(expr.limits[-1][0]) for x in expr.atoms(Indexed)):
        *inner, (index, low, high) = expr.limits
        low, high = (S.One, S(count)) if high is S.Infinity else (low.xreplace(values), high.xreplace(values))
        body = expr.func(expr.function, *inner) if inner else expr.function
        if low.is_Integer and high.is_Integer and high - low < 100:
            terms = (_unrolled(body, {**values, index: Integer(x)}, count) for x in range(low, high + 1))
            return (Add if isinstance(expr, Sum) else Mul)(*terms)
    return expr.func(*(_unrolled(x, values, count) for x in expr.args)) if expr.args else expr.xreplace(values)


def _cases(model: Model, parts: Sequence[Basic], reverse: bool | None) -> Iterator[Case]:
    stems = fit_of(model).stems
    parts = [
        x.xreplace(
            {
                y: fit_of(model).numbered(symbol(y.name[:-2]), MEMBER) or y
                for y in x.atoms(Symbol)
                if y.name.endswith("_i")
            }
        )
        for x in parts
    ]
    general = any(x.has(Indexed, COUNT) for x in parts)
    highest = max([2, *(_number(x, stems) or 0 for part in parts for x in part.atoms(Symbol))])
    if not stems or not (general or COUNT in model.symbols and reverse is not None) or highest > 8:
        yield model, parts[0], parts[1], list(parts[2:])
        return
    instances = (model.instances([f"{stems[0]}_{count}"])[0] for count in range(highest, highest + 1 + general))
    for instance in dict.fromkeys(instances):
        count = max(_number(symbol(name), stems) or 1 for name in fit_of(instance).names)
        for member in range(1, count + 1) if any(x.has(MEMBER) for x in parts) else (1,):
            values = {**dict(instance.fixed), COUNT: S(count), MEMBER: S(member)}
            found = [_unrolled(x, values, count) for x in parts]
            numbered = {x: number for part in found for x in part.atoms(Symbol) if (number := _number(x, stems))}
            mirrored = {x: symbol(f"{x.name.rpartition('_')[0]}_{count + 1 - i}") for x, i in numbered.items()}
            left, right, *conditions = (x.xreplace(mirrored) if reverse else x for x in found)
            if S.false not in conditions:
                yield instance, left, right, [x for x in conditions if x is not S.true]


def _with_transforms(model: Model, expr: Expr) -> Expr:
    """A transform that is expanded in a series, or inverted, must be written out."""

    def written(node: At) -> Expr:
        return model[node.args[0].name].expr.xreplace({argument_of(node.args[0]): node.args[1]})

    inner = (
        x for x in expr.atoms(At) if any(not y.is_integer for y in x.atoms(Dummy)) and x.args[0].name.startswith("lst")
    )
    return expr.xreplace({x: written(x) for x in inner if model.offers(x.args[0].name)})


def _rebuilt(expr: Basic) -> Basic:
    return expr.func(*map(_rebuilt, expr.args)) if expr.args and not isinstance(expr, Indexed) else expr


def _is_derived(model: Model, left: Expr, right: Expr) -> bool:
    """Whether the claim is symq's own formula, term for term."""
    name = f"{left.base.name}_i" if isinstance(left, Indexed) and left.indices[0] == MEMBER else str(left)
    if not model.offers(name) or (formula := model[name]).approximate:
        return False
    measures = {x: symbol(f"{x.base.name}_i") for x in right.atoms(Indexed) if model.offers(f"{x.base.name}_i")}
    claimed = inlined(right.xreplace(measures), formula.definitions)
    both = (_rebuilt(x).as_dummy() for x in (claimed, inlined(formula.body, formula.definitions)))
    return len({str(x) for x in both}) == 1


def screen(model: Model, left: Expr, right: Expr, assume: Sequence[Basic]) -> bool | None:
    """Whether the sides agree at a few points. A series is tried only at light loads, where it settles quickly."""
    try:
        question = Question.of(model, left, right, assume)
        if question.strangers:
            return None
        series = any(x.has(S.Infinity) for side in (left, right) for x in side.atoms(Sum))
        load = next((x for x in (rho, a) if series and x in question.scope.definitions), None)
        light = () if load is None else question.points(4, 5 * load <= 2)
        outcomes = []
        for point in reversed(light or question.points(9)):
            outcomes.append(question.compare(point))
            if outcomes[-1] in (Outcome.DIFFERENT, Outcome.DIVERGENT, Outcome.UNKNOWN):
                break
    except (SymqError, *SENSELESS):
        return None
    return False if Outcome.DIFFERENT in outcomes else Outcome.EQUAL in outcomes or None


def seems_true(model: Model, left: Expr, right: Expr, assume: Sequence[Basic] = ()) -> bool | None:
    """As `screen`, with the classes numbered from either end."""
    found: bool | None = None
    for reverse in (False, True)[: 1 + (COUNT in model.symbols)]:
        results = [screen(*case) for case in _cases(model, (left, _with_transforms(model, right), *assume), reverse)]
        if results and all(results):
            return True
        found = False if False in results else found
    return found


def decide(
    model: Model, left: Expr, right: Expr, *, assume: Sequence[Basic] = (), reverse: bool = False, **options: Any
) -> Verdict:
    """The verdict. With `reverse`, the class with the highest number may be the one with the highest priority."""
    right = _with_transforms(model, right)
    assume = [*assume, *([z < 1] if right.has(symbol("pgf_X")) else [])]  # at 1, a transform is not free to vary
    parts = (left, right, *assume)
    if reverse and COUNT in model.symbols and not all(screen(*x) for x in _cases(model, parts, False)):
        cases = list(_cases(model, parts, True))
    else:
        cases = list(_cases(model, parts, None))
    verdicts = []
    for instance, one, other, conditions in cases:
        verdicts.append(judge(instance, one, other, assume=conditions, **options))
        if verdicts[-1].status in GRAVITY[:2]:
            break
    nothing = Verdict("undecided", model=model.name, reason="its conditions hold for no class")
    verdict = min(verdicts, key=lambda verdict: GRAVITY.index(verdict.status), default=nothing)
    general = any(x.has(Indexed, COUNT) for x in (left, right)) and "V" not in fit_of(model).stems
    if (
        verdict.status not in ("refuted", "approximate")
        and (general or verdict.status != "proved")
        and _is_derived(model, left, right)
    ):
        return replace(verdict, status="proved", model=model.name, reason="it is the derived formula, term for term")
    if verdict.status == "proved" and general:
        counts = " and ".join(dict.fromkeys(x.model.rpartition("with ")[2] for x in verdicts))
        return replace(
            verdict, status="agrees", model=model.name, reason=f"it is proved for {counts}, not for any number"
        )
    return verdict
