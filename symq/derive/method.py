"""What the models of this package share: building each result from earlier ones."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Self

from sympy import Expr, Max, Piecewise, S, Sum, Symbol, ceiling, factor, log, powsimp, sqrt

from symq.algebra.field import Field
from symq.algebra.layout import Layout, length
from symq.algebra.naming import PLAIN
from symq.algebra.nodes import Least
from symq.algebra.precision import cached_property
from symq.algebra.rational import Rat
from symq.core.formula import Definition, Formula, Requirement, Step, equation, inlined
from symq.core.model import Model
from symq.core.nodes import Node
from symq.core.sources import RENEWAL_REWARD
from symq.derive.distributions.letters import KendallLetter
from symq.derive.forms import NumericForm
from symq.symbols import n, p, quantity, symbol, t

# A step; a result whose steps come first, which is one of the model's own, by name, or another; or a function that
# gives steps which are slow to write out, and is called only if the derivation is asked for.
Story = Step | str | Formula | Callable[[], Iterable[Step]]


def named(name: Symbol, expr: Expr) -> Definition:
    """The "where" line of a quantity, with its meaning from the vocabulary."""
    entry = quantity(name.name)
    return Definition(name, expr, entry.meaning if entry else "")


def conclude(name: str, body: Expr, text: str) -> Step:
    """The step that arrives at a measure from the steps before it."""
    return Step(text, equation(symbol(name), body))


def define(name: str, body: Expr, text: str) -> Step:
    """The step that says what a measure is, by definition or by the model."""
    return Step(text, equation(symbol(name), body), basis="given")


def cite(name: str, body: Expr, text: str, source: str) -> Step:
    """The step that takes a measure from one of the theorems in `symq.core.sources`."""
    return Step(text, equation(symbol(name), body), basis="cited", source=source)


def written_out(formula: Formula, keep: Callable[[str], bool] = lambda _: False) -> Expr:
    """The body of a formula, with each measure that it names replaced by that measure's own expression.

    A measure stays as a symbol if `keep` is true of its name.
    """
    inner = (line for line in formula.where if formula.model.offers(line.symbol.name) and not keep(line.symbol.name))
    return inlined(formula.body, {line.symbol: line.expr for line in inner})


def solved(field: Field, difference: Expr | Rat, unknown: Symbol) -> Rat:
    """The root of an equation that is linear in the unknown."""
    root = (difference if isinstance(difference, Rat) else field(difference)).root(field.index(unknown))
    assert root is not None
    return root


def is_short(expr: Expr) -> bool:
    """Whether an expression is plain enough to be written out wherever it is used."""
    return not expr.has(Piecewise, Sum, Node, Least) and length(expr) <= PLAIN


@dataclass(frozen=True, eq=False, repr=False)
class Method(Model):
    """A model whose subclass gives `_derive`. Standard deviations, distribution functions and quantiles follow here."""

    def _derive(self, name: str) -> Formula:
        raise NotImplementedError

    def derive(self, name: str) -> Formula:
        """The formula of a measure. A standard deviation, a cdf or a quantile follows from the variance or the tail.

        Every other measure is left to the subclass's `_derive`.
        """
        kind, _, variable = name.partition("_")
        if kind == "std":
            variance = self[f"var_{variable}"]
            root = define(name, sqrt(variance.symbol), "Take the root of the variance.")
            return self.result(name, sqrt(variance.symbol), variance, root)
        if kind == "cdf":
            return self._complement(name, self[f"tail_{variable}"])
        return self._quantile(name, variable) if kind == "quantile" else self._derive(name)

    def _complement(self, name: str, tail: Formula) -> Formula:
        """The formula of a distribution function, as 1 less the tail. The tail is written out if that stays short."""
        first = define(name, 1 - tail.symbol, "The distribution function is the complement of the tail.")
        in_full = is_short(tail.body) or _is_complement(tail.body)
        return self.result(
            name,
            1 - (tail.body if in_full else tail.symbol),
            tail,
            first,
            why="Put in the tail." if in_full else "",
            where=tail.where,
            needs=tail.requirements,
            approximation=tail.approximation,
        )

    def _quantile(self, name: str, variable: str) -> Formula:
        """The formula of the p-quantile of L, Lq, W or Wq: in closed form if its tail allows, and else as a search."""
        tail = self[f"tail_{variable}"]
        least, closed = self._search(variable, tail)
        first = Step(
            "A quantile is the least value at which the distribution function reaches its probability.",
            equation(symbol(name), least),
            basis="given",
            unprinted=(equation(symbol(f"cdf_{variable}"), 1 - tail.symbol),)
            if least.has(symbol(f"cdf_{variable}"))
            else (),
        )
        return self.result(
            name,
            least if closed is None else closed,
            tail,
            first,
            why="" if closed is None else "Put in the tail, and solve.",
            where=tail.where,
            needs=(*tail.requirements, Requirement(p < 1, "p is a probability")),
            approximation=tail.approximation,
        )

    def _search(self, variable: str, tail: Formula) -> tuple[Expr, Expr | None]:
        """The p-quantile of the variable as a search along its distribution function, and its closed form or None."""
        argument = n if variable.startswith("L") else t
        closed = closed_quantile(tail.body, argument) if is_short(tail.body) else None
        return Least(argument, symbol(f"cdf_{variable}"), p), closed

    def _tail_of_queue(self, servers: Expr = S.One) -> Formula:
        """`tail_Lq`, where no server is idle while anyone waits."""
        tail = self["tail_L"]
        body = tail.body.xreplace({n: n + servers})
        why = "More than n wait when more than n and all those in service are present."
        return self.result(
            "tail_Lq", body, tail, define("tail_Lq", body, why), where=tail.where, approximation=tail.approximation
        )

    def _busy_period(self, rate: Expr) -> Formula:
        """The mean time from an arrival at an empty system until it is empty again, for arrivals with no memory."""
        empty = symbol("p0")
        body = (1 - empty) / (rate * empty)
        why = (
            "Busy periods alternate with empty ones, which last until the next arrival. So their means are in the "
            "ratio of the fractions of time that they take."
        )
        label = "mean busy period, from an arrival at an empty system until it is empty again"
        return self.result("busy_period", body, "p0", cite("busy_period", body, why, RENEWAL_REWARD), label=label)

    def result(
        self,
        name: str,
        body: Expr,
        *story: Story,
        why: str = "",
        where: Iterable[Definition] = (),
        needs: Iterable[Requirement] = (),
        **options: Any,
    ) -> Formula:
        """The `Formula` that gives the measure `name` as `body`, with its derivation.

        Each part of `story` is a step, or an earlier result (a formula, or a measure's name) whose steps are taken in.
        No step is repeated. `why`, if given, is the sentence of a last step that states the result. `where` defines
        quantities that the body names, and `needs` adds to the model's requirements.
        """

        def steps() -> Iterator[Step]:
            for part in story:
                if isinstance(part, Step):
                    yield part
                elif not isinstance(part, str | Formula):
                    yield from part()
                else:
                    yield from (self[part] if isinstance(part, str) else part).steps
            if why:
                yield conclude(name, body, why)

        where = tuple(where)
        requirements = dict.fromkeys((*self._requirements_for([body, *(line.expr for line in where)]), *needs))
        return self.formula(
            name, body, lambda: dict.fromkeys(steps()), where=where, requirements=requirements, **options
        )

    def _requirements_for(self, exprs: list[Expr]) -> tuple[Requirement, ...]:
        """What the parameters must satisfy for a result that is made of these expressions."""
        return self.requirements

    def numeric_form(self) -> NumericForm | None:
        """A way to compute this model's measures in floating point that is better than their printed form, if any."""
        return None

    def of_kinds(self, arrivals: KendallLetter | None, service: KendallLetter | None) -> Model | None:
        """The special case with these kinds of distribution in place of general ones, if the method has it."""
        return None

    def given(self, /, **values: object) -> Self:
        """The model with some parameters fixed, or with a distribution given."""
        model, rest = self.specialise(values) if values else (self, {})
        own = set(model.parameters)
        # What a distribution adds only to carry its unit is not a parameter to fix.
        rest = {name: value for name, value in rest.items() if name in values or name in own}
        return Model.given(model, **rest)  # type: ignore[return-value]

    @cached_property
    def _variants(self) -> dict[tuple, Any]:
        """The cache of the changed copies that `_with` has made."""
        return {}

    def _with(self, **changes: Any) -> Self:
        """A changed copy, kept so that its formulas are derived once."""
        key = tuple(changes.items())
        if key not in self._variants:
            if len(self._variants) > 64:
                self._variants.clear()
            self._variants[key] = replace(self, **changes)
        return self._variants[key]


def _is_complement(expr: Expr) -> bool:
    """Whether the expression is 1 plus one other term, so that 1 less it is a single term."""
    return bool(expr.is_Add and len(expr.args) == 2 and S.One in expr.args)


def closed_quantile(tail: Expr, argument: Symbol) -> Expr | None:
    """The p-quantile of a tail that is a single exponential in t or a single power of n, or else None.

    It solves tail = 1 - p, rounding up for a count. It is 0 if the tail starts at or below 1 - p.
    """
    tail_at_zero = tail.subs(argument, 0)
    if argument == t:
        scale = factor(-tail / tail.diff(t))
        if scale.has(t):
            return None
        scale = Layout(Field())(scale)
        return -scale * log(1 - p) if tail_at_zero == 1 else Max(0, scale * log(tail_at_zero / (1 - p)), evaluate=False)
    ratio = powsimp(tail.subs(n, n + 1) / tail)
    if ratio.has(n):
        return None
    if tail_at_zero == ratio:
        return ceiling(log(1 - p) / log(ratio), evaluate=False) - 1
    return Max(0, ceiling(log((1 - p) / tail_at_zero) / log(ratio), evaluate=False), evaluate=False)
