"""The transforms, probabilities, tails and densities of a solved chain, for the distributions that it was given."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from sympy import Add, Derivative, Eq, Expr, Limit, Mul, Piecewise, S, exp, floor
from sympy.core.function import AppliedUndef

from symq.algebra import series
from symq.algebra.nodes import Least
from symq.core.formula import Definition, Formula, Step, equation
from symq.core.nodes import Coefficient, InverseLaplace, Node, bound_s, bound_z
from symq.derive.distributions import inversion
from symq.derive.distributions.inputs import RandomInput
from symq.derive.distributions.inversion import DensityOnLattice, QuantileOnLattice, TailOnLattice
from symq.derive.distributions.measures import IN_DISC, TRANSFORMS
from symq.derive.distributions.quadrature import FittedTransform
from symq.derive.distributions.roles import SERVICE
from symq.derive.embedded import delays
from symq.derive.method import Story, closed_quantile, define, is_short, named
from symq.errors import NoClosedForm
from symq.symbols import lam, n, p, rho, s, symbol, t, z

if TYPE_CHECKING:
    from symq.derive.embedded.model import EmbeddedChain

MAX_ATOMS = 30  # values of a table for which the times are inverted exactly
FITTED = "a gamma distribution fitted to the mean and the spread"


def divided_through(expr: Expr, call: Expr) -> Expr:
    """A quotient that is linear in the call above and below the line, rewritten so that the call appears once.

    With B for the call, a B / (b B + c) becomes a / (b + c / B). The numerator must be a multiple of B.
    """
    above, below = expr.as_numer_denom()
    if not (above.has(call) and below.has(call)):
        return expr
    return (above / call) / (below.diff(call) + below.subs(call, 0) / call)


def _delayed(expr: Expr, delay: Expr) -> Expr:
    """A function of t at t - delay."""
    shifted = expr.xreplace({t: t - delay})
    products = (part for part in shifted.atoms(Mul) if t - delay in part.args)
    return shifted.xreplace({product: product.expand() for product in products})


class ChainDistributions:
    """Derives the measures of one model that depend on whole distributions."""

    def __init__(self, model: "EmbeddedChain") -> None:
        self.model, self.solution, self.statement = model, model.solution, model.statement

    def formula(self, name: str) -> Formula:
        """A transform, `P_wait`, `p_n`, a tail or a density."""
        kind, _, variable = name.partition("_")
        if name in TRANSFORMS:
            return self._transform(name, "L" if name == "pgf" else variable)
        if name == "P_wait":
            return self._waiting()
        if name == "tail_Lq" and self.model.is_plain:
            return self.model._tail_of_queue()
        if name == "p_n" or variable.startswith("L"):
            return self._count(name, "L" if name == "p_n" else variable)
        if self.statement.slotted:
            return self._count(name, variable)
        return self._tail(name, variable) if kind == "tail" else self._density(name, variable)

    def _story(self, variable: str) -> list[Story]:
        """The steps from the model's equation to the transform of the variable: L, Lq, W or Wq."""
        return [lambda: self.model.chain_steps, *self.model.variables[variable].steps]

    def _result(
        self, name: str, body: Expr, *story: Story, where: tuple[Definition, ...] = (), **options: Any
    ) -> Formula:
        """A formula with the `where` lines of the solution, marked as approximate if it rests on a fitted transform."""
        model = self.model
        lines = [
            replace(line, expr=self._known(line.expr, RandomInput.transform_or_fit)) for line in self.solution.lines
        ]
        moments = [line for source in model.inputs for line in source.moment_lines([1])]
        is_fitted = body.has(FittedTransform) or any(
            line.expr.has(FittedTransform) and body.has(line.symbol) for line in lines
        )
        approximation = FITTED if is_fitted else ""
        return model.result(
            name, body, *story, where=(*where, *lines, *moments), approximation=approximation, **options
        )

    def _known(self, expr: Expr, form: Any = RandomInput.transform) -> Expr:
        """A result that holds for any distributions, with this model's transforms and means put in.

        `form` is the method of `RandomInput` that gives each transform: exact, fitted, or for numerical inversion.
        Means are written out where that lets common factors cancel.
        """
        model, means = self.model, {}
        for source in model.inputs:
            if source.law and (source.is_substituted or source.law.mean.is_number or source is not model.main):
                means[source.role.mean] = source.law.mean
        if self.solution.has_load and model.law and model.law.mean.is_number:
            means[rho] = (self.statement.throughput * model.main.role.mean).xreplace(means)
        if model.is_plain and model.main.is_substituted:  # the arrivals in a service are then written in the load
            in_service = form(model.main, rho / model.main.mean * (1 - z))
            expr = expr.xreplace({SERVICE.function(self.statement.arrivals): in_service})
        return model.with_transforms(expr.xreplace(means), form)

    def _compact(self, expr: Expr) -> Expr:
        """For plain M/G/1 with a given service time, the quotient rewritten so that the service transform appears once.

        Any other model's expression is returned as it is.
        """
        calls = expr.atoms(AppliedUndef)
        return divided_through(expr, calls.pop()) if self.model.is_plain and self.model.law else expr

    @property
    def _atoms(self) -> delays.Atoms:
        """The (value, probability) pairs of the service time, where they allow an exact inversion; otherwise empty.

        That needs plain M/G/1, and a table of at most `MAX_ATOMS` values, none of them zero.
        """
        law = self.model.law
        atoms = law._atoms if self.model.is_plain and law else ()
        return atoms if len(atoms) <= MAX_ATOMS and all(value != 0 for value, _ in atoms) else ()

    # Transforms.

    def _transform(self, name: str, variable: str) -> Formula:
        """A variable's transform as a measure, with the distributions put in where they are known.

        `name` is pgf, lst_W or lst_Wq, and `variable` is L, W or Wq. A small rational transform is given in lowest
        terms. Any other is 0/0 at its origin (z = 1 or s = 0), where its value 1 is stated as a separate case.

        If no distribution is given, the general transform is returned as it is.
        """
        model, transform = self.model, self.model.variables[variable]
        story, needs = self._story(variable), IN_DISC if name == "pgf" else ()
        argument, origin = (z, 1) if name == "pgf" else (s, 0)
        expr = transform.expr
        if transform.variable != argument:
            expr = expr.xreplace({z: exp(-s)})
            story.append(
                define(name, expr, "The Laplace transform of a number of slots is its z-transform at exp(-s).")
            )
        if model.inputs and not any(source.law for source in model.inputs):
            return self._result(name, model.with_transforms(expr), *story, needs=needs)
        layout = model.new_layout()
        where: tuple[Definition, ...] = ()
        reduced = inversion.reduced(layout, self._known(expr), argument)
        if reduced is not None and all(source.is_substituted for source in model.inputs):
            body = layout.product(layout.field.expr(reduced))
        else:
            body = self._known(self._compact(expr))
            if model.is_plain:
                (call,) = expr.atoms(AppliedUndef)
                known = self._known(call)
                if known.is_Add or not model.main.is_substituted:
                    where = (named(symbol("pgf_A" if name == "pgf" else "lst_S"), known),)
                    body = expr.xreplace({call: where[0].symbol})
            body = Piecewise((S.One, Eq(argument, origin)), (body, True))
        why = "Put in the transforms of the distributions." if model.inputs else "Simplify."
        return self._result(name, body, *story, why=why, where=where, needs=needs)

    def _waiting(self) -> Formula:
        """The formula of P_wait, which is 1 less the probability that the wait is zero.

        In plain M/G/1 that probability is p0. Otherwise it is the wait's Laplace transform at infinity, or in slotted
        time its z-transform at 0.
        """
        model, wait = self.model, self.model.variables["Wq"]
        name = "P_wait"
        if model.is_plain:
            step = define(name, 1 - symbol("p0"), "An arrival waits unless it finds the system empty.")
            return model.solved(name, 1 - self.solution.empty, "p0", step, why="Put in the result above.")
        if self.statement.slotted:
            at_once, limit = self.solution.at_zero(wait.expr), Limit(wait.expr, z, 0)
        else:
            at_once, limit = self._at_infinity(wait.expr), Limit(wait.expr.xreplace({s: 1 / s}), s, 0)
        text = "The probability of no wait is the mass at zero, which is a limit of the transform."
        step = Step(text, basis="given", unprinted=(equation(symbol(name), 1 - limit),))
        body = self.solution.new_layout()(1 - at_once)
        return model.solved(name, body, *self._story("Wq"), step, why="Take that limit.")

    def _at_infinity(self, transform: Expr) -> Expr:
        """The limit of a Laplace transform as s grows, which is the probability that its time is zero."""
        masses = {source.role.function: source for source in self.model.inputs}

        def far_out(call: Expr) -> Expr:
            """One distribution's transform as s grows. For a time, that is its probability of being zero."""
            source = masses[call.func]
            if source.role.is_count:
                return S.Zero if call.args[0] == 0 else call
            return source.chance_of_zero if call.has(s) else call

        expr = transform.replace(lambda part: isinstance(part, AppliedUndef), far_out)
        field = self.solution.new_layout().field
        value = field(expr)
        for place in field.generators(value):
            if isinstance(field.items[place], exp) and field.items[place].has(s):  # a delay
                value = value.subs(place, 0)
        # What is left is rational in s, so its leading coefficients give the limit.
        above, below = series.sides(field, value, s)
        if len(above) > len(below) or any(field.items[place].has(s) for place in field.generators(value)):
            raise NoClosedForm("cannot find the limit of the wait's transform; name its distributions in times")
        return field.expr(above[-1] / below[-1]) if len(above) == len(below) else S.Zero

    # Numbers, and times in slots.

    def _count(self, name: str, variable: str) -> Formula:
        """A probability or a tail of a count, or of a time in slots, as a coefficient of its z-transform."""
        transform = self.model.variables[variable]
        form = RandomInput.transform if name == "p_n" else RandomInput.transform_or_fit
        known = self._known(self._compact(transform.expr), form)
        is_time = variable.startswith("W")
        count = floor(t) if is_time else n
        inline: tuple[Expr, ...]
        if name == "p_n":
            text, inline, series_of = "The probability of n is a coefficient of the transform.", (), known
        else:
            text, inline = "The tails are the coefficients of {0}.", ((1 - transform.name) / (1 - z),)
            series_of = 1 / (1 - z) - known / (1 - z)
        coefficient = Coefficient(bound_z, series_of.xreplace({z: bound_z}), count)
        story = [
            *self._story(variable),
            Step(text, inline=inline, basis="given", unprinted=(equation(symbol(name), coefficient),)),
        ]
        # A constant service time, as in M/D/1, gives a finite sum.
        if len(self._atoms) == 1:
            at_most = delays.running_total(known / (1 - z))
            body = at_most - at_most.xreplace({n: n - 1}) if name == "p_n" else 1 - at_most
            why = (
                "Divided by 1 - z, the transform gives the running totals, and is a geometric series in z times an "
                "exponential. Expand each of its terms, and collect the powers of z."
            )
            return self._result(name, body, *story, why=why)
        found = inversion.in_count(self.model.new_layout(), series_of)
        return self._result(name, found.expr.xreplace({n: count}), *story, why=found.how, where=found.where)

    # Times.

    def _for_lattice(self, variable: str) -> Expr:
        """The Laplace transform of W or Wq in the form that numerical inversion takes, in the variable `bound_s`."""
        transform = self._known(self.model.variables[variable].expr, RandomInput.transform_by_shape)
        return transform.xreplace({s: bound_s})

    def _rational(self, variable: str) -> Expr | None:
        """The Laplace transform of W or Wq if it is rational in s and needs no numerical roots; otherwise None."""
        known = self._known(self._compact(self.model.variables[variable].expr))
        return known if inversion.is_rational(known, s) and not self.solution.lines else None

    def _tail(self, name: str, variable: str) -> Formula:
        """The formula of P[T > t] for the time W or Wq, by inverting its transform.

        A table of service times gives a finite sum, and a rational transform gives residues. Any other is inverted
        numerically.
        """
        text, inline = "The tail has the Laplace transform {0}.", ((1 - symbol(f"lst_{variable}")) / s,)

        def story(inverse: Expr) -> list[Story]:
            defined = Step(text, inline=inline, basis="given", unprinted=(equation(symbol(name), inverse),))
            return [*self._story(variable), defined]

        if self._atoms:
            in_sums, by_delays = self._delayed_tails(variable)
            why = (
                "Expand it in a geometric series in the transform of the service time. Each exponential in that is a "
                "delay, so the series inverts term by term, and ends."
            )
            return self._result(name, in_sums, *story(by_delays), why=why)
        if (known := self._rational(variable)) is not None:
            tails = 1 / s - known / s
            found = inversion.in_time(self.model.new_layout(), tails)
            inverse = InverseLaplace(bound_s, tails.xreplace({s: bound_s}), t)
            return self._result(name, found.expr, *story(inverse), why=found.how, where=found.where)
        body = TailOnLattice(self._for_lattice(variable), t)
        return self._result(name, body, *story(body), why="Invert it numerically, to six digits.")

    def _delayed_tails(self, variable: str) -> tuple[Expr, Expr]:
        """Two equal expressions for the tail of W or Wq in M/G/1, where the service time is a table of values.

        The first is for print, and the second is in `Delays` nodes, against which the derivation is checked. They
        differ only for a constant service time, whose first is an explicit sum.
        """
        atoms, wait = self._atoms, self.model.variables["Wq"].expr
        (call,) = wait.atoms(AppliedUndef)
        # The wait's distribution function has the transform scale / (s - lam + lam B(s)), which `Delays` inverts.
        scale = self.solution.new_layout()(wait * (s - lam + lam * call) / s)
        # The stay is the wait shifted by the customer's own service, averaged over its values.
        added = atoms if variable == "W" else ((S.Zero, S.One),)
        rows = [part for row in atoms for part in row]
        by_delays = 1 - scale * Add(*(weight * delays.Delays(t - value, lam, *rows) for value, weight in added))
        if len(atoms) > 1:
            return by_delays, by_delays
        services = t / atoms[0][0] - (1 if variable == "W" else 0)  # count time in services
        in_services = wait.xreplace({call: exp(-s), lam: rho}) / s
        return 1 - delays.delayed_terms(in_services, services), by_delays

    def _density(self, name: str, variable: str) -> Formula:
        """The density of a time: by differentiating its tail, or from the transform if the tail is numerical."""
        tail = self.model[f"tail_{variable}"]
        text = "The density is the rate at which the tail falls."
        if isinstance(tail.body, TailOnLattice):
            body = DensityOnLattice(*tail.body.args)
            return self._result(name, body, tail, define(name, body, text))
        defined = Step(text, basis="given", unprinted=(equation(symbol(name), -Derivative(tail.body, t)),))
        if self._atoms:
            body = self._delayed_density(variable)
            why = "By the transform of the wait, its density is the arrival rate times the difference of two tails."
        elif tail.body.has(Node) and (known := self._rational(variable)) is not None:
            body = InverseLaplace(bound_s, known.xreplace({s: bound_s}), t)
            why = "It is the inverse of the transform itself: add up the residues."
        else:
            body, why = (-tail.body.diff(t)).factor().powsimp(combine="exp"), "Differentiate."
        return self._result(name, body, tail, defined, why=why, where=tail.where)

    def _delayed_density(self, variable: str) -> Expr:
        """The density of W or Wq in M/G/1, where the service time is a table of values.

        By the Pollaczek-Khinchine transform, the wait's density is lam (P[W > t] - P[Wq > t]). The stay's is that
        density shifted by each service time, and averaged.
        """
        of_wait = lam * (self.model["tail_W"].body - self.model["tail_Wq"].body)
        if variable == "Wq":
            return of_wait
        return Add(*(weight * _delayed(of_wait, value) for value, weight in self._atoms))

    def search(self, variable: str, tail: Formula) -> tuple[Expr, Expr | None] | None:
        """The p-quantile of a variable with this tail, for the two cases that the usual search does not suit.

        They are a tail that is inverted numerically, and a time in whole slots. The result is the expression that
        searches for the quantile, and its closed form or None. In every other case the result is None.
        """
        if isinstance(tail.body, TailOnLattice):
            return QuantileOnLattice(tail.body.args[0], p), None
        if self.statement.slotted and variable.startswith("W"):
            in_slots = tail.body.xreplace({floor(t): n})
            return Least(n, 1 - in_slots, p), closed_quantile(in_slots, n) if is_short(in_slots) else None
        return None
