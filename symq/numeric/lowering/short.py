"""The forms of a formula that a person might write, which need no general kernel.

There are two to try. One is the printed formula, with a Horner recursion for each quantity in it that sums over a
chain: `Lq = rho*P_wait/(1 - rho)`. The other is the measure's own definition, summed by that recursion.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from sympy import Basic, Expr, Function, Pow, Product, Sum, Symbol, exp

from symq.core.formula import Definition, Formula
from symq.numeric.lowering.analysis import Kernel, NoKernel
from symq.numeric.lowering.expressions import Writer
from symq.numeric.lowering.forms import FormChoice
from symq.numeric.lowering.horner import HornerRegion, ShortKernel, tidied
from symq.numeric.lowering.measures import PositiveSums, is_probability
from symq.symbols import quantity

# The measures other than probabilities that one pass of the recursion gives. A variance takes two passes, and a busy
# period divides by a probability that may have underflowed.
_MEANS = ("throughput", "utilization", "L", "W", "moment", "pdf_")


class Decay(Kernel):
    """`Decay(ratio)`: minus the logarithm of a ratio that is below 1."""

    kind = "plain"


class Called(Kernel):
    """`Called(measure)`: the value that another function gives for the measure."""

    kind = "plain"


def _decay(writer: Writer, node: Decay) -> str:
    """The code for -log(ratio), as log1p((1 - ratio) / ratio), which is accurate near 1.

    It raises `NoKernel` unless the ratio is proved to be positive and at most 1.
    """
    (ratio,) = node.args
    if writer.sign(1 - ratio) <= 0 or not writer.in_inputs(ratio).is_positive:
        raise NoKernel("a power that may overflow")
    return f"log1p({writer.plain((1 - ratio) / ratio)})"


def _reached(expr: Basic, definitions: Mapping[Symbol, Expr]) -> set[Basic]:
    """The expression, and the definition of every name that it leads to."""
    found, pending = set(), [expr]
    while pending:
        if (part := pending.pop()) not in found:
            found.add(part)
            pending += [definitions[name] for name in part.free_symbols if name in definitions]
    return found


def _survives_underflow(expr: Basic, definitions: Mapping[Symbol, Expr], tiny: set[Basic]) -> bool:
    """Whether the expression is still right if the `tiny` quantities underflow to zero.

    It is if they are only added and multiplied, also within the `definitions` that it uses. A division, a root or a
    logarithm would turn the underflow into a visible error.
    """
    if not tiny or expr in tiny or not any(part.has(*tiny) for part in _reached(expr, definitions)):
        return True
    if expr.is_Symbol:
        return _survives_underflow(definitions[expr], definitions, tiny)
    is_product = expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer and expr.exp > 0)
    return bool(expr.is_Add or is_product) and all(_survives_underflow(part, definitions, tiny) for part in expr.args)


def _is_a_sum(definition: Expr) -> bool:
    """Whether a printed definition is more than arithmetic and exponentials of other quantities."""
    return bool(definition.has(Sum, Product)) or any(type(part) is not exp for part in definition.atoms(Function))


def _with_recursion(case: FormChoice, horner: HornerRegion, forms: dict, used: set[Basic]) -> FormChoice:
    """The case with these forms, and a recursion that carries every sum in the expressions that are `used`."""
    nodes = {node for part in used for node in part.atoms(ShortKernel)}
    return replace(case, forms=forms, handlers=horner.handlers(nodes))


def _powers_as_exponentials(formula: Formula, case: FormChoice, definitions: Mapping[Symbol, Expr]) -> FormChoice:
    """The case with each power such as rho^n in the formula written as exp(-n * Decay(rho)), where Decay is -log.

    The rounding of rho would otherwise grow with n. The same `case` is returned if there is no such power, or if the
    underflow of one would spoil the result.
    """
    body = case.forms.get(formula.symbol, formula.body)
    powers = {power for power in body.atoms(Pow) if power.exp.is_nonnegative and not power.exp.is_Number}
    if not powers or not _survives_underflow(body, definitions, powers):
        return case
    body = body.xreplace({power: exp(-(power.exp * Decay(power.base))) for power in powers})
    handlers = case.handlers | {"Decay": ("plain", _decay)}
    return replace(case, forms=case.forms | {formula.symbol: body}, handlers=handlers)


def form_with_calls(
    formula: Formula, definitions: Mapping[Symbol, Expr], calls: Mapping[Symbol, str]
) -> FormChoice | None:
    """The choice that computes the printed formula with the code in `calls` in place of each of those measures.

    Return None if the formula needs more than arithmetic and exponentials, or if it would be wrong when one of the
    called measures underflows to zero.
    """
    never_tiny = ("throughput", "var_W")  # an arrival rate, and at least the variance of a service
    tiny = {symbol for symbol in calls if symbol.name not in never_tiny}
    forms = {symbol: Called(Symbol(symbol.name + "()")) for symbol in calls}
    if _is_a_sum(formula.body) or not _survives_underflow(formula.body, {**definitions, **forms}, tiny):
        return None
    texts = {forms[symbol]: text for symbol, text in calls.items()}
    return FormChoice(forms, handlers={"Called": ("plain", lambda _, node: texts[node])})


def _is_summed_measure(entry: Definition) -> bool:
    """Whether a named quantity of a formula is a measure that takes a sum or a special function, as P_wait may."""
    known = quantity(entry.symbol.name)
    return known is not None and known.is_measure and _is_a_sum(entry.expr)


def short_forms(
    formula: Formula,
    case: FormChoice,
    definitions: Mapping[Symbol, Expr],
    monomials: dict[Symbol, Expr],
    summing: type[HornerRegion] = HornerRegion,
) -> Iterator[tuple[FormChoice, list[Basic]]]:
    """Other forms to try for one case, each with the facts that are known of the quantities that it names.

    A birth-death measure has up to two: the printed formula, with the measures that it names found by recursion; and
    the measure itself as a recursion.

    `case` is the general way to compute the formula, and `summing` is the class that sums over the chain. A formula
    with no chain has at most one other form, with its powers written as exponentials.
    """
    if case.chain is None or case.chain.measures is None:
        if (rewritten := _powers_as_exponentials(formula, case, definitions)) is not case:
            yield rewritten, []
        return
    general = case.chain.measures
    try:
        horner = summing(case.chain, monomials)
    except NoKernel:
        return
    sums = PositiveSums(horner, general.service, general.parameters)  # type: ignore[arg-type]

    def by_recursion(names: Mapping[Symbol, str]) -> dict[Symbol, Expr]:
        """A form for each symbol, which stands for the measure with that name; none unless all have one."""
        if not all(is_probability(name) or name.startswith(_MEANS) for name in names.values()):
            return {}
        try:
            return {symbol: tidied(sums[name]) for symbol, name in names.items()}
        except NoKernel:
            return {}

    # `own` is the formula's measure, if the chain gives it; `wanted` becomes the measures that its printed form names.
    wanted = {symbol: name for symbol, form in case.forms.items() if (name := general.name_of(form))}
    own = {formula.symbol: wanted.pop(formula.symbol)} if formula.symbol in wanted else {}
    if own:
        names = (entry.symbol for entry in formula.where if _is_summed_measure(entry))
        wanted = {symbol: symbol.name for symbol in names}
    else:
        named = {entry.symbol for entry in formula.where}
        wanted = {symbol: name for symbol, name in wanted.items() if symbol in named}
    forms = {} if _is_a_sum(formula.body) else by_recursion(wanted)
    if forms and _survives_underflow(formula.body, {**definitions, **forms}, set(forms)):
        facts = [symbol <= 1 for symbol, name in wanted.items() if is_probability(name)]
        yield _with_recursion(case, horner, forms, _reached(formula.body, {**definitions, **forms})), facts
    if forms := by_recursion(own):
        yield _with_recursion(case, horner, forms, set(forms.values())), []
