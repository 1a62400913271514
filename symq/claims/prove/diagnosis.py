"""Saying what kind of mistake a wrong formula is."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import islice

from sympy import Basic, Eq, Expr, Ge, Le, Lt, Ne, Not, Product, S, Sum

from symq.claims.prove.edits import edits
from symq.claims.prove.question import Question, measure_of
from symq.core.model import Model
from symq.errors import SymqError
from symq.library import catalog
from symq.symbols import Cs, K, N, a, c, k, lam, mu, n, quantity, rho, symbol

Show = Callable[[Basic], str]

# The models whose formulas are most often carried over to another.
_FAMILIAR = ("M/M/1", "M/M/1/K", "M/M/c", "M/M/c/c", "M/M/inf", "M/D/1")
_CONFUSED = ("L", "Lq", "W", "Wq", "p0", "P_wait", "P_block", "throughput", "utilization")
MAX_EDITS = 250
CONFIRMING_POINTS = 14


def _true(question: Question, *extra: Basic) -> bool:
    try:
        quick = not question.strangers and question.seems_true(2, *extra) is not False
        branches = (question.seems_true(4, special, *extra) is not False for special in question.special_cases())
        return quick and bool(question.seems_true(CONFIRMING_POINTS, *extra)) and all(branches)
    except SymqError:
        return False


def _with(question: Question, right: Expr) -> Question:
    return replace(question, right=question.scope.adopt(right))


def special_cases(question: Question) -> list[Basic]:
    """The simple conditions under which the claim does hold."""
    scope = question.scope
    used = scope.leaves([question.left, question.right])
    known = {*used, *(x for x in scope.definitions if scope.leaves([x]) & used)} - scope.fixed.keys()
    groups = [
        [Le(c, 2), Eq(c, 1)],
        [Eq(K, c), Eq(K, 1)],
        [Eq(N, c), Eq(N, 1)],
        [Eq(k, 1)],
        [Eq(Cs, 1), Eq(Cs, 0)],
        [Ge(n, 1), Le(n, c), Lt(n, c), Ge(n, c - 1), Ge(n, c), Eq(n, 0)],
        [Ne(rho, 1), Lt(rho, 1), Eq(rho, 1)],
    ]
    found: list[Basic] = []
    for group in groups:
        others = [Not(relation) for relation in found]  # a case within one that is already found adds nothing
        usable = (x for x in group if x.free_symbols <= known and question.points(2, _solvable(x), *others))
        found += islice((relation for relation in usable if _true(question, _solvable(relation))), 1)
    return found


def _solvable(relation: Basic) -> Basic:
    return Eq(Cs**2, relation.rhs**2, evaluate=False) if relation.has(Cs) else relation


def identify(model: Model, expr: Expr, assume: Iterable[Basic] = ()) -> list[str]:
    """The measures of the model that an expression equals."""
    assume = tuple(assume)
    try:
        bare = Question.of(model, expr, expr, assume)
    except SymqError:
        return []
    arguments = {x.name for x in bare.scope.leaves([bare.right]) - bare.scope.parameters}
    fitting = [
        name for name in model.measures if {entry.argument if (entry := quantity(name)) else None} - {None} == arguments
    ]
    usual = [name for name in fitting if name in _CONFUSED]
    return _matching(model, expr, usual, assume) or _matching(
        model, expr, [x for x in fitting if x not in usual], assume
    )


def _matching(model: Model, expr: Expr, names: Iterable[str], assume: tuple[Basic, ...]) -> list[str]:
    found = []
    for name in names:
        try:
            found += [name] if expr != symbol(name) and _true(Question.of(model, symbol(name), expr, assume)) else []
        except SymqError:
            continue
    return found


def _other_measure(question: Question, measure: str, show: Show) -> Iterator[str]:
    model, (kind, _, variable) = question.scope.model, measure.partition("_")
    swapped = {"W": "Wq", "Wq": "W", "L": "Lq", "Lq": "L"}.get(variable)
    twin = {"tail": "cdf", "cdf": "tail", "var": "std", "std": "var"}.get(kind)
    names = _CONFUSED if measure in _CONFUSED else (f"{kind}_{swapped}", f"{twin}_{variable}")
    offered = [name for name in names if name != measure and model.offers(name)]
    for name in _matching(model, question.right, offered, question.assume)[:1]:
        yield f"this is {show(symbol(name))}, not {show(symbol(measure))}: the {model[name].meaning}"


def _other_model(question: Question, measure: str, show: Show) -> Iterator[str]:
    own = question.scope.model
    if question.right.free_symbols & question.scope.formulas.keys():
        return
    counts_servers = question.right.has(c) and question.right.xreplace({lam: lam * c}).has(c)
    for name in (name for name in _FAMILIAR if "/c" in name or not counts_servers):
        if (
            name in catalog.models()
            and (other := catalog.model(name)).title != own.title
            and _matching(other, question.right, [measure], ())
        ):
            yield f"this is {show(symbol(measure))} of {name}"
            return


def _other_load(question: Question, show: Show) -> Iterator[str]:
    if c not in question.scope.parameters and question.scope.definitions.get(c, 1) == 1:
        return
    right = question.right
    per_server, total = "lam/(c mu)", "lam/mu"
    swaps = [({rho: a}, total), ({a: rho}, per_server)]
    if not right.has(rho, a) and right.has(lam) and right.has(mu):
        swaps = [({lam: lam * c}, total), ({lam: lam / c}, per_server)]
    for swap, meaning in swaps:
        if right.has(*swap) and _true(_with(question, right.xreplace(swap))):
            yield f"true if rho means {meaning}"


def _factor(question: Question, show: Show) -> Iterator[str]:
    scope = question.scope
    simple = [S(-1), S(2), rho, 1 - rho, a, c, lam, mu, symbol("p0"), S(100)]
    for factor in (x for x in simple if x.free_symbols <= {*scope.parameters, *scope.definitions}):
        if _true(_with(question, question.right * factor)):
            yield "the sign is wrong" if factor == -1 else f"off by a factor of {show(factor)}: multiply by it"
            return
        if _true(_with(question, question.right / factor)):
            yield f"off by a factor of {show(factor)}: divide by it"
            return


def _single_edit(question: Question, show: Show, in_time: Callable[[], bool]) -> Iterator[str]:
    scope = question.scope
    usual = [
        x for x in (rho, a, lam, mu, c, K, N) if x in scope.parameters or (x in scope.definitions and scope.leaves([x]))
    ]
    related = [
        symbol(x) for x in ("L", "Lq", "W", "Wq", "throughput") if scope.model.offers(x) and symbol(x) != question.left
    ]
    named = question.right.free_symbols & scope.formulas.keys()
    names = [*usual, *([n] if question.right.has(n) else []), *(related if named else [])]
    for right, sentence, parts in islice(edits(question.right, names), MAX_EDITS):
        if not in_time():
            return
        if right != question.left and not right.has(S.NaN, S.ComplexInfinity) and _true(_with(question, right)):
            yield f"one edit repairs it: {sentence.format(*map(show, parts))}"
            return


def product_for_sum(question: Question) -> list[str]:
    """The usual cause of a series that diverges."""
    inner = (node for node in question.right.atoms(Sum) if not any(limit.has(S.Infinity) for limit in node.limits[:1]))
    for node in inner:
        product = Product(node.function, node.limits[0])
        repaired = question.right.xreplace({node: Sum(product, *node.limits[1:]) if node.limits[1:] else product})
        if _true(_with(question, repaired)):
            return ["one edit repairs it: write a product for the inner sum"]
    return []


def hints(question: Question, show: Show, in_time: Callable[[], bool]) -> list[str]:
    """Diagnoses of a refuted claim, the most telling first. Each is checked at sample points, not proved."""
    measure = measure_of(question.left)
    found = [*_other_measure(question, measure, show)] if measure else []
    found += _other_model(question, measure, show) if measure and in_time() else []
    found += _other_load(question, show)
    found += _factor(question, show) if in_time() else []
    return found or list(_single_edit(question, show, in_time))
