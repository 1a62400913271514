"""Choosing the form of a formula to compute. The printed one is short, but it may overflow or cancel."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from weakref import WeakKeyDictionary

from sympy import Add, Basic, Expr, Function, Integral, Product, S, Sum, Symbol, ceiling, exp, log

from symq.algebra.nodes import Least
from symq.core.formula import Formula
from symq.derive.birth_death import BirthDeath
from symq.numeric.lowering.chains import Stages, SummedRegion, without_empty_segments
from symq.numeric.lowering.embedded import Embedded
from symq.numeric.lowering.expressions import Handler
from symq.numeric.lowering.measures import PositiveSums
from symq.numeric.lowering.nodes import BacklogField, Mass, Quantile
from symq.symbols import c, lam, n, p, rho, symbol

_measures: "WeakKeyDictionary[BirthDeath, list[PositiveSums]]" = WeakKeyDictionary()


@dataclass(frozen=True)
class FormChoice:
    """Where the relations `when` hold, each of these names is computed by its form, and not as it is printed."""

    forms: dict[Symbol, Expr] = field(default_factory=dict)
    chain: SummedRegion | None = None
    when: tuple[Basic, ...] = ()
    handlers: dict[str, Handler] = field(default_factory=dict)


def _of_chain(model: BirthDeath, wanted: dict[Symbol, str]) -> Iterator[FormChoice]:
    if model not in _measures:
        regions = [case for region in model.regions for case in without_empty_segments(region)]
        _measures[model] = [PositiveSums(SummedRegion(region), model.service, model.symbols) for region in regions]
    for measures in _measures[model]:
        forms = {x: measures[name] for x, name in wanted.items()}
        yield FormChoice(forms | measures.centres, measures.chain, measures.chain.region.when)


def _is_elementary(formula: Formula, chain: BirthDeath) -> bool:
    """Whether the printed form is as good as the sums: it has no cases, and no exponentials that may cancel."""
    parts = [formula.body, *(entry.expr for entry in formula.where)]
    functions = {type(x) for part in parts for x in part.atoms(Function, Sum, Product, Integral, Least)}
    geometric = all(
        len(x.segments) == 1 and not (x.segments[0].birth / x.segments[0].death).has(n) for x in chain.regions
    )
    powers = any(x.has(exp) or x.has(n) for part in parts for x in part.atoms(Add))
    return functions <= {exp, log, ceiling} and (geometric or not powers)


def _of_service(formulas: Sequence[Formula], known: set[Symbol]) -> list[FormChoice]:
    """For the methods of `symq.derive.service`, which are known by name so that a chain need not load them."""
    model = formulas[0].model
    kind, names = type(model).__name__, {formula.name for formula in formulas}
    if any(x.symbol.name == "erlang_C" for formula in formulas for x in formula.where):
        from symq.derive.service.erlang import erlang_C, shared_queue

        if known >= set(shared_queue().symbols):
            return list(_of_chain(shared_queue(), {erlang_C: "P_wait"}))
    if kind == "PoissonStream":
        mean = model["L"].body
        tails = {symbol(name): Stages(late, n + 1, mean, 0, 0, S.One) for late, name in enumerate(("tail_L", "cdf_L"))}
        return [FormChoice({symbol("p_n"): Mass(mean, n), **tails})]
    if kind == "ConstantService" and known >= {c, rho}:
        fields = {"Lq": "queue", "P_wait": "waiting"}
        return [FormChoice({symbol(name): BacklogField(Symbol(field), c, rho) for name, field in fields.items()})]
    if kind == "GM1" and "quantile_L" in names:  # its closed form divides by the logarithm of what may underflow
        return [FormChoice({symbol("quantile_L"): Quantile(n, model["tail_L"].body, model["cdf_L"].body, p)})]
    distribution = any(name.startswith(("p_n", "tail_", "cdf_", "quantile_")) for name in names)
    chain = Embedded.of(model) if kind == "FiniteMG1" or (kind == "MG1" and distribution) else None
    if chain and known >= {lam, rho, *(x for branch in chain.branches for part in branch for x in part.free_symbols)}:
        return [FormChoice(chain.unbounded() if kind == "MG1" else chain.bounded(), handlers=chain.handlers)]
    return [FormChoice()]


def cases(formulas: Sequence[Formula], known: set[Symbol]) -> list[FormChoice]:
    """The cases for some formulas of one model. `known` are the symbols that will have values."""
    model = formulas[0].model
    chain = getattr(model, "_chain", None) if type(model).__name__ == "Symmetric" else model
    if not (isinstance(chain, BirthDeath) and known >= set(chain.symbols)):
        return _of_service(formulas, known)
    shared = [x for x in formulas if chain is model or not x.name.endswith("_W")]
    wanted = {x.symbol: x.name for x in shared if chain.offers(x.name) and not _is_elementary(x, chain)}
    return list(_of_chain(chain, wanted)) if wanted else [FormChoice()]
