"""Choosing the form of a formula to compute. The printed one is short, but it may overflow or cancel."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from weakref import WeakKeyDictionary

from sympy import Add, Basic, Expr, Function, Integral, Product, S, Sum, Symbol, ceiling, exp, log

from symq.algebra.nodes import Least
from symq.core.formula import Formula
from symq.derive.birth_death import BirthDeath
from symq.derive.forms import AsInChain, ConstantServiceBacklog, DepartureWeights, GeometricCount, PoissonCount
from symq.numeric.lowering.chains import Stages, SummedRegion, without_empty_segments
from symq.numeric.lowering.embedded import DepartureSums
from symq.numeric.lowering.expressions import Handler
from symq.numeric.lowering.measures import PositiveSums
from symq.numeric.lowering.nodes import BacklogField, Mass, Quantile
from symq.symbols import n, p, symbol

_measures: "WeakKeyDictionary[BirthDeath, list[PositiveSums]]" = WeakKeyDictionary()


@dataclass(frozen=True)
class FormChoice:
    """Where the relations `when` hold, each of these names is computed by its form, and not as it is printed."""

    forms: dict[Symbol, Expr] = field(default_factory=dict)
    chain: SummedRegion | None = None
    when: tuple[Basic, ...] = ()
    handlers: dict[str, Handler] = field(default_factory=dict)


def _of_chain(model: BirthDeath, wanted: dict[Symbol, str]) -> Iterator[FormChoice]:
    """The wanted measures as sums of positive terms, for each region of a birth-death model's parameters.

    `wanted` maps each symbol to the name of the chain's measure that gives it. A region is a set of parameter values
    for which the rates have one form. The sums are cached for each model.
    """
    if model not in _measures:
        regions = [case for region in model.regions for case in without_empty_segments(region)]
        _measures[model] = [PositiveSums(SummedRegion(region), model.service, model.symbols) for region in regions]
    for measures in _measures[model]:
        forms = {named: measures[name] for named, name in wanted.items()}
        yield FormChoice(forms | measures.centres, measures.chain, measures.chain.region.when)


def _is_elementary(formula: Formula, chain: BirthDeath) -> bool:
    """Whether the printed formula is safe to compute as it is, so that no sum over the chain's states is needed.

    It must have no sums, cases or functions other than exp, log and ceiling. And no addition in it may contain an
    exponential or n, since such terms may cancel, unless the chain's weights are simply geometric.
    """
    parts = [formula.body, *(entry.expr for entry in formula.where)]
    functions = {type(node) for part in parts for node in part.atoms(Function, Sum, Product, Integral, Least)}
    ratios = ([segment.birth / segment.death for segment in region.segments] for region in chain.regions)
    geometric = all(len(own) == 1 and not own[0].has(n) for own in ratios)
    may_cancel = any(total.has(exp, n) for part in parts for total in part.atoms(Add))
    return functions <= {exp, log, ceiling} and (geometric or not may_cancel)


def _as_in_chain(form: AsInChain, formulas: Sequence[Formula], known: set[Symbol]) -> list[FormChoice]:
    """Sums of positive terms over a birth-death chain, for the measures whose printed form is not as good.

    `form` names the chain, and pairs this model's quantities with the chain's measures. The list has a choice for each
    region of the parameters. It is empty if no measure needs the sums, or if a parameter of the chain is not among the
    `known` symbols.
    """
    chain, names = form.chain, dict(form.names)
    if not (isinstance(chain, BirthDeath) and known >= set(chain.symbols)):
        return []
    asked = (formula for formula in formulas if names.get(formula.name) == formula.name and chain.offers(formula.name))
    wanted = {formula.symbol: formula.name for formula in asked if not _is_elementary(formula, chain)}
    for line in (line for formula in formulas for line in formula.where):
        if names.get(line.symbol.name, line.symbol.name) != line.symbol.name:  # it is named differently there
            wanted[line.symbol] = names[line.symbol.name]
    return list(_of_chain(chain, wanted)) if wanted else []


def _of_departures(form: DepartureWeights, formulas: Sequence[Formula], known: set[Symbol]) -> list[FormChoice]:
    """The choice that computes M/G/1 or M/G/1/K by sums over the chain embedded at departures, as a list of one.

    The list is empty if the printed formulas are to be used: for the means of M/G/1, for a service time that the sums
    do not cover, or if they need a symbol that is not `known`.
    """
    is_bounded = form.capacity is not None
    if not (is_bounded or any(each.name.startswith(("p_n", "tail_", "cdf_", "quantile_")) for each in formulas)):
        return []
    sums = DepartureSums.of(form)
    if sums is None or not known >= sums.needed:
        return []
    return [FormChoice(sums.bounded() if is_bounded else sums.unbounded(), handlers=sums.handlers)]


def _offered(formulas: Sequence[Formula], known: set[Symbol]) -> list[FormChoice]:
    """The cases for the form that the model describes, or none if the printed formulas are to be computed."""
    model = formulas[0].model
    form = model.numeric_form() if hasattr(model, "numeric_form") else None
    if isinstance(model, BirthDeath):
        form = AsInChain(model, tuple((formula.name, formula.name) for formula in formulas))
    match form:
        case AsInChain():
            return _as_in_chain(form, formulas, known)
        case DepartureWeights():
            return _of_departures(form, formulas, known)
        case PoissonCount(mean):
            tail, cdf = (Stages(late, n + 1, mean, 0, 0, S.One) for late in (0, 1))
            return [FormChoice({symbol("p_n"): Mass(mean, n), symbol("tail_L"): tail, symbol("cdf_L"): cdf})]
        case ConstantServiceBacklog(servers, load) if known >= {servers, load}:
            queue, waiting = (BacklogField(Symbol(name), servers, load) for name in ("queue", "waiting"))
            return [FormChoice({symbol("Lq"): queue, symbol("P_wait"): waiting})]
        case GeometricCount() if any(formula.name == "quantile_L" for formula in formulas):
            return [FormChoice({symbol("quantile_L"): Quantile(n, model["tail_L"].body, model["cdf_L"].body, p)})]
    return []


def cases(formulas: Sequence[Formula], known: set[Symbol]) -> list[FormChoice]:
    """How to compute some formulas of one model: a choice of forms for each region of its parameters.

    `known` are the symbols that will have values. If the model offers nothing better than its printed formulas, there
    is a single choice that replaces nothing.
    """
    return _offered(formulas, known) or [FormChoice()]
