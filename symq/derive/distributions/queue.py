"""The base of the models that have general distributions, whether those are known or left open."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from sympy import Add, Expr, Symbol

from symq.algebra.field import Field
from symq.algebra.layout import Layout, length
from symq.algebra.precision import cached_property
from symq.core.formula import Definition, Formula, Step, equation
from symq.derive.distributions.inputs import RandomInput
from symq.derive.distributions.measures import MAX_ORDER, MOMENT
from symq.derive.distributions.parameters import QueueWithInputs
from symq.derive.distributions.roles import Role
from symq.derive.method import Story, conclude, define, is_short, written_out
from symq.errors import InvalidParameter, TooLarge
from symq.symbols import lam, quantity, rho, s, symbol, z


@dataclass(frozen=True, eq=False, repr=False)
class GeneralQueue(QueueWithInputs):
    """A queue whose results are derived for open distributions, in their moments and transforms.

    A known distribution is then put in. A subclass lists its measures in `_listed`, and gives `_derive`.
    """

    @property
    def _listed(self) -> tuple[str, ...]:
        """The names of the measures to list for this kind of queue. Those that cannot be derived are dropped later."""
        raise NotImplementedError

    @cached_property
    def measures(self) -> tuple[str, ...]:
        return tuple(name for name in self._listed if self.offers(name))

    @property
    def _given_transforms(self) -> dict[str, Role]:
        """A map from each measure that is just the transform of an input, such as lst_S, to that input's role."""
        return {role.function.name: role for role in self.roles if not role.is_count and quantity(role.function.name)}

    def _has(self, name: str) -> bool:
        """Whether this kind of queue has the measure, whatever its distributions are."""
        return name in self._listed or name in self._given_transforms

    def offers(self, name: str) -> bool:
        return self._has(name) and not self._obstacle(name)

    def _obstacle(self, name: str) -> str:
        """Why the measure cannot be derived for these distributions, or an empty string if nothing prevents it."""
        entry, moment = quantity(name), MOMENT.fullmatch(name)
        if moment and int(moment[1]) > MAX_ORDER:
            return f"moments are derived up to order {MAX_ORDER}"
        if entry and entry.argument in {written.name for written in self._names.written}:
            return f"its parameter {entry.argument} has the name of that measure's argument"
        if name in self._given_transforms:
            return self.inputs[self.roles.index(self._given_transforms[name])].lacks_transform()
        return ""

    def why_not(self, name: str) -> str:
        return self._obstacle(name) or super().why_not(name)

    def moment(self, variable: str, order: int) -> Formula:
        """E[X^order], where X is the variable whose mean is `L`, `Lq`, `W`, `Wq` or `busy_period`."""
        if isinstance(order, bool) or not hasattr(order, "__index__") or order < 1:
            raise InvalidParameter(f"the order of a moment is a whole number of at least 1, not {order!r}", order)
        if order > MAX_ORDER:
            raise TooLarge(f"moments are derived up to order {MAX_ORDER}, not {order}; ask for a lower one", order)
        return self[f"moment{order}_{variable}"]

    def _given_transform(self, name: str) -> Formula:
        """The formula of a measure, such as lst_S, that only states the transform of one of the distributions."""
        source = self.inputs[self.roles.index(self._given_transforms[name])]
        body = source.transform_or_limit(s) if source.law else self.with_transforms(source.role.function(s))
        return self.result(
            name, body, define(name, body, f"This is the transform of the {source.role.what}, as given.")
        )

    # From results for any distribution to results for these.

    @cached_property
    def _transform_steps(self) -> tuple[Step, ...]:
        """The steps that say what each distribution's transform is. An open one's is not printed."""
        steps = []
        for source in self.inputs:
            role = source.role
            variable, kind = (z, "z-transform") if role.is_count else (s, "Laplace transform")
            call = role.function(variable)
            stated = equation(call, source.transform(variable))
            if source.law is None or source.only_moments:
                text = f"Let {{0}} be the {kind} of the {role.what}."
                steps.append(Step(text, inline=(call,), basis="given", unprinted=(stated,)))
            else:
                steps.append(Step(f"The {role.what} has this {kind}.", stated, basis="given"))
        return tuple(steps)

    def with_transforms(self, expr: Expr, form: Any = RandomInput.transform) -> Expr:
        """The expression with each placeholder, such as the service time's transform at x, filled in.

        `form` is the method of `RandomInput` that gives a distribution's transform at an argument: exact, or fitted.
        """
        for source in self.inputs:
            expr = expr.replace(source.role.function, lambda argument, source=source: form(source, argument))
        return expr

    def new_layout(self) -> Layout:
        """A `Layout`, which simplifies expressions for print, that writes rho for lam times the mean service."""
        mean = self.main.mean
        short = {mean: rho / lam} if mean.is_Symbol else {lam: rho / mean}
        return Layout(Field(abbreviations=short, size=96))

    def general(
        self, name: str, expr: Expr, *story: Story, why: str = "", where: Iterable[Definition] = (), **options: Any
    ) -> Formula:
        """The formula of the measure `name` for this model's distributions, from `expr`, which holds for any.

        `story` holds the steps and earlier results that lead to `expr`, and `why` is the sentence of a step that states
        it. The transforms are put in. Moments are either written out, in one more step, or defined in "where" lines
        after those of `where`.
        """
        where = [replace(line, expr=self.with_transforms(line.expr)) for line in where]
        used = {each.name for part in (expr, *(line.expr for line in where)) for each in part.atoms(Symbol)}
        lines, substituted = [], []
        for source in self.inputs:
            moments = source.moment_lines(range(1, source.role.order(used) + 1))
            lines += moments
            substituted += moments if source.is_substituted else []
        plain = self.with_transforms(expr)
        body = self._substituted(plain, substituted) if any(source.is_substituted for source in self.inputs) else plain
        general_step = [conclude(name, expr, why)] if why else []
        if body == plain:
            return self.result(name, body, *story, *general_step, where=[*where, *lines], **options)
        shown = [equation(line.symbol, line.expr) for line in substituted if expr.has(line.symbol)]
        listed = ", ".join(f"{{{place}}}" for place in range(len(shown)))
        text = f"Put in the moments of this {self.main.role.what}: {listed}." if shown else "Put in the results above."
        last = Step(text, equation(symbol(name), body), inline=tuple(shown))
        return self.result(name, body, *story, *general_step, last, where=[*where, *lines], **options)

    def _substituted(self, expr: Expr, lines: list[Definition]) -> Expr:
        """The expression with the moments that `lines` define put in, in the form that reads best.

        Where the distributions have at most one free parameter, the measures that it names are written out too, if the
        result is short. Otherwise it is simplified term by term or as a whole, whichever is shorter.
        """
        layout, moments = self.new_layout(), {line.symbol: line.expr for line in lines}
        value = expr.xreplace(moments)
        terms = (layout(term.xreplace(moments)) if term.has(*moments) else term for term in Add.make_args(expr))
        forms = [Add(*terms), layout(value)]
        names = sorted(expr.free_symbols, key=str)
        measures = [name for name in names if name not in self.symbols and self.offers(name.name)]
        # In the load alone, a closed form stays readable for longer than with a further parameter.
        if measures and len(self._input_symbols) - len(self.fixed) < 2:
            try:
                closed = layout(value.xreplace({name: written_out(self[name.name]) for name in measures}))
            except TooLarge:
                return min(forms, key=length)
            if is_short(closed):
                return closed
        return min(forms, key=length)
