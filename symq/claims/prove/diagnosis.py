"""Saying what kind of mistake a wrong formula is, and where it does hold.

Each diagnosis is a claim of its own: the formula with a factor taken out, say, or under a condition. Most fail at the
first point tried. One that does not goes through a whole inquiry, so that it is as sure as `proved` or `agrees`.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from sympy import And, Basic, Eq, Expr, Ge, Le, Lt, Ne, Not, Or, Product, S, Sum, Symbol

from symq.algebra.precision import exclusive
from symq.claims.budget import SENSELESS, OutOfTime
from symq.claims.prove import branches
from symq.claims.prove.edits import edits
from symq.claims.prove.inquiry import Evidence, investigate
from symq.claims.prove.question import Question
from symq.core.model import Model
from symq.errors import SymqError
from symq.library import catalog
from symq.symbols import Cs, K, N, a, c, k, lam, mu, n, quantity, rho, symbol

Show = Callable[[Basic], str]

MAX_EDITS = 250
SECONDS_EACH = 3.0  # for the inquiry into one diagnosis
# The models whose formulas are most often carried over to another, and the measures that are taken for each other.
_FAMILIAR_MODELS = ("M/M/1", "M/M/1/K", "M/M/c", "M/M/c/c", "M/M/inf", "M/D/1")
_CONFUSED_MEASURES = ("L", "Lq", "W", "Wq", "p0", "P_wait", "P_block", "throughput", "utilization")
_OPPOSITES = {"W": "Wq", "Wq": "W", "L": "Lq", "Lq": "L", "tail": "cdf", "cdf": "tail", "var": "std", "std": "var"}
# Conditions under which a wrong formula often is right. Of each group, only the first that works is reported.
_USUAL_CONDITIONS = (
    (Le(c, 2), Eq(c, 1)),
    (Eq(K, c), Eq(K, 1)),
    (Eq(N, c), Eq(N, 1)),
    (Eq(k, 1),),
    (Eq(Cs, 1), Eq(Cs, 0)),
    (Ge(n, 1), Le(n, c), Lt(n, c), Ge(n, c - 1), Ge(n, c), Eq(n, 0)),
    (Ne(rho, 1), Lt(rho, 1), Eq(rho, 1)),
)


def _established(question: Question) -> Evidence | None:
    """The evidence for a guess at what the author meant, if it is proved or agrees; otherwise None.

    A guess only explains a verdict, so one that raises an error or runs out of time is dropped. So is one with a
    symbol that is neither a parameter of the model nor an argument of a measure.
    """
    with suppress(SymqError, OutOfTime, *SENSELESS):
        # A look at two points rules out most guesses cheaply. If it cannot tell (None), six are tried.
        first_look = False if question.foreign_symbols else question.seems_true(2)
        if first_look or (first_look is None and question.seems_true(6)):
            evidence = investigate(question, SECONDS_EACH)
            return evidence if evidence.passes else None
    return None


def _is_right_with(question: Question, right: Expr) -> bool:
    """Whether the claim is true with another right side, for all that the original speaks of."""
    evidence = _established(replace(question, right=question.scope.adopt(right), provisos=()))
    return evidence is not None and not evidence.is_limited


def where_it_holds(question: Question, first: Iterable[Basic] = ()) -> Iterator[Basic]:
    """Simple conditions under each of which the claim does hold. Those given as `first` are tried before any other."""
    scope = question.scope
    related = {name for name in scope.definitions if scope.leaves([name]) & question.variables}
    known = (question.variables | related) - scope.fixed.keys()
    usual = [[scope.adopt(condition).xreplace(scope.fixed) for condition in group] for group in _USUAL_CONDITIONS]
    found: list[Basic] = []
    for group in (list(first), _own_conditions(question), *usual):
        for condition in group:
            outside_found = [Not(earlier) for earlier in found]  # a case within one already found adds nothing
            is_about_claim = condition.free_symbols and condition.free_symbols <= known
            if not is_about_claim or not question.points(2, _solvable(condition), *outside_found):
                continue
            if evidence := _established(question.assuming(_solvable(condition))):
                found.append(condition)
                yield And(condition, *evidence.exceptions)
                break


def _own_conditions(question: Question) -> list[Basic]:
    """The conditions of the claim's own branches, and their opposites."""
    found = []
    for branch in branches.branches(question)[:4]:
        whole = And(*branch.alternatives[0])
        if whole.free_symbols and not whole.has(Or) and len(And.make_args(whole)) <= 2:
            found += [whole, Not(whole).to_nnf()]
    return list(dict.fromkeys(found))


def _solvable(condition: Basic) -> Basic:
    """Cs is a square root, so an equation for it can be solved only once it is squared."""
    is_for_cs = isinstance(condition, Eq) and condition.lhs == Cs
    return Eq(Cs**2, condition.rhs**2, evaluate=False) if is_for_cs else condition


@exclusive()
def identify(model: Model, expr: Expr, assume: Iterable[Basic] = ()) -> list[str]:
    """The measures of the model that an expression equals. The less usual are tried only if no usual one does."""
    assume = tuple(assume)
    try:
        bare = Question.of(model, expr, expr, assume)
    except SymqError:
        return []
    arguments = {name.name for name in bare.variables - bare.scope.parameters}
    fitting = [name for name in model.measures if _arguments_of(name) == arguments]
    usual = [name for name in fitting if name in _CONFUSED_MEASURES]
    unusual = [name for name in fitting if name not in _CONFUSED_MEASURES]
    found = list(_measures_equal_to(model, expr, usual, assume))
    return found or list(_measures_equal_to(model, expr, unusual, assume))


def _arguments_of(measure: str) -> set[str]:
    """The name of the measure's argument, such as "n" for p_n, as a set. It is empty if there is none."""
    entry = quantity(measure)
    return {entry.argument} if entry and entry.argument else set()


def _measures_equal_to(model: Model, expr: Expr, names: Iterable[str], assume: tuple[Basic, ...]) -> Iterator[str]:
    """Those of the named measures that the expression is proved to equal, or agrees with numerically."""
    for name in names:
        with suppress(SymqError):
            if expr != symbol(name) and _established(Question.of(model, symbol(name), expr, assume)):
                yield name


def hints(question: Question, show: Show) -> Iterator[str]:
    """Diagnoses of a refuted equation, the most telling first. Single edits are tried only if nothing else fits."""
    if question.provisos and _is_right_with(question, question.right):  # the fault is in a part that cancels
        return
    searches = (_another_measure, _another_model, _another_load, _stray_factor)
    has_found_one = False
    for search in searches:
        if hint := search(question, show):
            has_found_one = True
            yield hint
    if not has_found_one and (hint := _single_edit(question, show)):
        yield hint


def _another_measure(question: Question, show: Show) -> str | None:
    """A hint if the formula is right for a measure that is easily confused with its own, as W is with Wq."""
    model, measure = question.scope.model, question.scope.measure_name(question.left)
    if not measure:
        return None
    statistic, _, variable = measure.partition("_")
    neighbours = (f"{statistic}_{_OPPOSITES.get(variable)}", f"{_OPPOSITES.get(statistic)}_{variable}")
    names = [name for name in (_CONFUSED_MEASURES if measure in _CONFUSED_MEASURES else neighbours) if name != measure]
    if _has_fixed_rate(question):  # with mu = 1, a time can equal a probability by chance
        names = [name for name in names if _unit_of(name) == _unit_of(measure)]
    found = next(_measures_equal_to(model, question.right, filter(model.offers, names), question.assume), None)
    return found and f"this is {show(symbol(found))}, not {show(symbol(measure))}: the {model[found].meaning}"


def _unit_of(name: str) -> int:
    """The power of time in a quantity's unit."""
    entry = quantity(name)
    return entry.time if entry else 0


def _has_fixed_rate(question: Question) -> bool:
    """Whether the model or an assumed equation fixes a quantity with time in its unit, as mu = 1 does."""
    equated = (name for condition in question.assume if condition.has(Eq) for name in condition.free_symbols)
    return any(_unit_of(name.name) for name in (*equated, *question.scope.fixed))


def _another_model(question: Question, show: Show) -> str | None:
    """A hint if the formula is right for the same measure of another familiar queue."""
    scope, right = question.scope, question.right
    measure = scope.measure_name(question.left)
    has_users_load = right.free_symbols & scope.parameters & {rho, a}  # which is not the other model's
    if not measure or scope.measures([right]) or has_users_load:
        return None
    counts_servers = right.has(c) and right.xreplace({lam: lam * c}).has(c)
    for name in _FAMILIAR_MODELS:
        if counts_servers and "/c" not in name:
            continue
        other = catalog.model(name)
        if other.title != scope.model.title and any(_measures_equal_to(other, right, [measure], ())):
            return f"this is {show(symbol(measure))} of {name}"
    return None


def _another_load(question: Question, show: Show) -> str | None:
    """A hint if the formula is right once the total load lam/mu and the load per server are exchanged.

    Books use rho for either. None if the model has one server, or if the exchange does not help.
    """
    scope, right = question.scope, question.right
    has_several_servers = c in scope.parameters or scope.definitions.get(c, 1) != 1
    if not has_several_servers or not {rho, a} <= scope.definitions.keys():
        return None
    per_server, total = "lam/(c mu)", "lam/mu"
    swaps = [({rho: a}, total), ({a: rho}, per_server)]
    if not right.has(rho, a) and right.has(lam) and right.has(mu):
        swaps = [({lam: lam * c}, total), ({lam: lam / c}, per_server)]
    for swap, meaning in swaps:
        if right.has(*swap) and _is_right_with(question, right.xreplace(swap)):
            return f"true if rho means {meaning}"
    return None


def _stray_factor(question: Question, show: Show) -> str | None:
    """A hint if the formula is off only by its sign, or by one common factor."""
    names = {*question.scope.parameters, *question.scope.definitions}
    for factor in (S(-1), S(2), rho, 1 - rho, a, c, lam, mu, symbol("p0"), S(100)):
        if not factor.free_symbols <= names:
            continue
        if _is_right_with(question, question.right * factor):
            return "the sign is wrong" if factor == -1 else f"off by a factor of {show(factor)}: multiply by it"
        if _is_right_with(question, question.right / factor):
            return f"off by a factor of {show(factor)}: divide by it"
    return None


def _single_edit(question: Question, show: Show) -> str | None:
    """A hint if one small change makes the formula right."""
    for right, sentence, parts in islice(edits(question.right, _confusable_names(question)), MAX_EDITS):
        is_sensible = right != question.left and not right.has(S.NaN, S.ComplexInfinity)
        if is_sensible and _is_right_with(question, right):
            return f"one edit repairs it: {sentence.format(*map(show, parts))}"
    return None


def _confusable_names(question: Question) -> list[Symbol]:
    """The symbols that one in the claim may have been written for."""
    scope = question.scope
    names = [name for name in (rho, a, lam, mu, c, K, N) if name in scope.parameters or name in scope.definitions]
    names = [name for name in names if name in scope.parameters or scope.leaves([name])]
    if question.right.has(n):
        names.append(n)
    if scope.measures([question.right]):
        means = (symbol(name) for name in ("L", "Lq", "W", "Wq", "throughput") if scope.model.offers(name))
        names += [mean for mean in means if mean != question.left]
    return names


def product_for_sum(question: Question) -> Iterator[str]:
    """Yield a hint if the claim becomes true when one finite sum in it is made a product.

    That slip is the usual cause of a series that diverges.
    """
    for node in sorted(question.right.atoms(Sum), key=str):
        inner, *outer = node.limits
        if inner.has(S.Infinity):
            continue
        product = Product(node.function, inner)
        if _is_right_with(question, question.right.xreplace({node: Sum(product, *outer) if outer else product})):
            yield "one edit repairs it: write a product for the inner sum"
            return
