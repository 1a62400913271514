"""What the models of this package share: building each result from earlier ones."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

from sympy import Expr, Max, Piecewise, S, Sum, Symbol, ceiling, factor, log, powsimp, sqrt

from symq.algebra.field import Field
from symq.algebra.layout import Layout, length
from symq.algebra.naming import PLAIN
from symq.algebra.nodes import Least
from symq.algebra.rational import Rat
from symq.core.formula import Definition, Formula, Requirement, Step, equation, inlined
from symq.core.model import Model
from symq.core.nodes import Node
from symq.derive.distributions.kinds import Kind
from symq.symbols import n, p, quantity, symbol, t

Story = Step | str | Formula  # a step, or a result whose steps come first: one of the model's own, by name, or another


def named(x: Symbol, expr: Expr) -> Definition:
    entry = quantity(x.name)
    return Definition(x, expr, entry.meaning if entry else "")


def conclude(name: str, body: Expr, text: str) -> Step:
    return Step(text, equation(symbol(name), body))


def written_out(formula: Formula, keep: Callable[[str], bool] = lambda _: False) -> Expr:
    """Another model's result, with the measures that it names written out, but for those to `keep`."""
    inner = (x for x in formula.where if formula.model.offers(x.symbol.name) and not keep(x.symbol.name))
    return inlined(formula.body, {x.symbol: x.expr for x in inner})


def solved(field: Field, difference: Expr | Rat, unknown: Symbol) -> Rat:
    """The root of an equation that is linear in the unknown."""
    root = (difference if isinstance(difference, Rat) else field(difference)).root(field.index(unknown))
    assert root is not None
    return root


def is_short(expr: Expr) -> bool:
    return not expr.has(Piecewise, Sum, Node, Least) and length(expr) <= PLAIN


@dataclass(frozen=True, eq=False, repr=False)
class Method(Model):
    """A model whose subclass gives `_derive`. Standard deviations, distribution functions and quantiles follow here."""

    def _derive(self, name: str) -> Formula:
        raise NotImplementedError

    def derive(self, name: str) -> Formula:
        kind, _, variable = name.partition("_")
        if kind == "std":
            variance = self[f"var_{variable}"]
            return self.result(name, sqrt(variance.symbol), variance, why="Take the root of the variance.")
        if kind == "cdf":
            tail = self[f"tail_{variable}"]
            body = 1 - (tail.body if is_short(tail.body) or _is_complement(tail.body) else tail.symbol)
            why = "The distribution function is the complement of the tail."
            return self.result(name, body, tail, why=why, where=tail.where, needs=tail.requirements)
        return self._quantile(name, variable) if kind == "quantile" else self._derive(name)

    def _quantile(self, name: str, variable: str) -> Formula:
        tail, x = self[f"tail_{variable}"], n if variable == "L" else t
        least = Least(x, symbol(f"cdf_{variable}"), p)
        why = "A quantile is the least value at which the distribution function reaches its probability."
        closed = _inverse(tail.body, x) if is_short(tail.body) else None
        story = [] if closed is None else [conclude(name, least, why)]
        return self.result(
            name,
            least if closed is None else closed,
            tail,
            *story,
            why="Put in the tail, and solve." if story else why,
            where=tail.where,
            needs=(*tail.requirements, Requirement(p < 1, "p is a probability")),
        )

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
        """The formula that a story leads to. `why` is the sentence of a last step, which states it."""

        def steps() -> Iterator[Step]:
            for part in story:
                yield from [part] if isinstance(part, Step) else (self[part] if isinstance(part, str) else part).steps
            if why:
                yield conclude(name, body, why)

        where = tuple(where)
        requirements = dict.fromkeys((*self._requirements_for([body, *(x.expr for x in where)]), *needs))
        return self.formula(
            name, body, lambda: dict.fromkeys(steps()), where=where, requirements=requirements, **options
        )

    def _requirements_for(self, exprs: list[Expr]) -> tuple[Requirement, ...]:
        return self.requirements

    def of_kinds(self, arrivals: Kind | None, service: Kind | None) -> Model | None:
        """The special case with these kinds of distribution in place of general ones, if the method has it."""
        return None

    def given(self, /, **values: object) -> Self:
        model, rest = self.specialise(values) if values else (self, {})
        own = set(model.parameters)
        # What a distribution adds only to carry its unit is not a parameter to fix.
        rest = {name: x for name, x in rest.items() if name in values or name in own}
        return Model.given(model, **rest)  # type: ignore[return-value]

    @cached_property
    def _variants(self) -> dict[tuple, Any]:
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
    return bool(expr.is_Add and len(expr.args) == 2 and S.One in expr.args)


def _inverse(tail: Expr, x: Symbol) -> Expr | None:
    """The quantile of a tail that is one exponential in t, or one power of n."""
    mass = tail.subs(x, 0)
    if x == t:
        scale = factor(-tail / tail.diff(t))
        if scale.has(t):
            return None
        scale = Layout(Field())(scale)
        return -scale * log(1 - p) if mass == 1 else Max(0, scale * log(mass / (1 - p)), evaluate=False)
    ratio = powsimp(tail.subs(n, n + 1) / tail)
    if ratio.has(n):
        return None
    if mass == ratio:
        return ceiling(log(1 - p) / log(ratio), evaluate=False) - 1
    return Max(0, ceiling(log((1 - p) / mass) / log(ratio), evaluate=False), evaluate=False)
