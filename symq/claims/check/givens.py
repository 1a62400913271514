"""The parameters of a worked example, and the values that a model has at them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from sympy import Expr, Symbol, sqrt

from symq.algebra.equations import isolate
from symq.claims.check import figures
from symq.claims.check.figures import Figure
from symq.claims.check.readings import Reading
from symq.claims.check.statements import Statement
from symq.claims.check.steps import PrintedNumbers
from symq.core.model import Model
from symq.core.nodes import At
from symq.core.parameters import accepted, bind
from symq.errors import SymqError
from symq.library import catalog
from symq.library.catalog import family_of
from symq.parse.table import is_measure
from symq.printing.notations.fitting import fit_of
from symq.symbols import ES, ES2, K, N, a, c, quantity, rho, symbol

_SPREADS = {ES2 - ES**2: "var_S", sqrt(ES2 - ES**2): "std_S", symbol("Cs") ** 2: "Cs2"}
# A new value for a parameter replaces these too.
_REPLACES = {
    "lam": "rho a", "mu": "ES rho a", "ES": "mu rho a", "c": "rho", "rho": "a", "a": "rho",
    **dict.fromkeys(("ES2", "Cs", "Cs2", "var_S", "std_S"), "ES2 Cs Cs2 var_S std_S"),
}  # fmt: skip


@dataclass(frozen=True)
class _Given:
    figure: Figure
    unit: float | None
    statement: Statement
    epoch: int
    rivalled: bool  # another value was given with it, as where two designs are compared


class Givens:
    """The parameters `given` so far, and the `results` that the text has stated at them.

    An `epoch` ends wherever the prose may have changed a parameter. Those of an earlier one are in doubt, unless a
    value has `borne_out` that they still apply.
    """

    def __init__(self) -> None:
        self.steps = PrintedNumbers()
        self.given: dict[str, _Given] = {}
        self.results: dict[Expr, Figure] = {}
        self.borne_out: set[str] = set()
        self.sections: tuple[int, ...] = ()
        self.epoch, self.last_result = 0, -1

    def give(self, reading: Reading, subject: Expr, known: Sequence[tuple[int, Figure]]) -> None:
        statement, (place, figure) = reading.statement, known[-1]
        side = statement.sides[place]
        if not known[0][1].step and known[0][1].meets(figure):
            figure = known[0][1]
        elif figure.step and not reading.formulas and len(known) == 1 and "≈" not in statement.clause.relations:
            if not re.search(r"(33|67|66|17|83|\.\d{3})$", side.text) or "." not in side.text:
                figure = Figure.exact(figure.value)
                self.steps.exact.add(side.tokens[0].text)
        elif figure.digits == 1 and "≈" not in statement.clause.relations and len(known) == 1:
            figure = Figure.exact(figure.value)
        subject = symbol(_SPREADS[subject]) if subject in _SPREADS else fit_of(reading.model).shortened(subject)
        if len(subject.free_symbols) != 1:
            self.epoch += 1
            return
        (x,), value = subject.free_symbols, Symbol("value")
        root = isolate(subject - value, x) if x.is_Symbol else None
        found = root is not None and figures.spread(lambda values: figures.number(root, values), {value: figure})
        entry = quantity(str(x))
        if not found or not entry or x.name in ("n", "t", "p", "z", "s"):
            return
        found = Figure.exact(round(found.value)) if x.is_integer and found.value.is_integer() else found
        if (
            x in (rho, a)
            and (derived := self.value(reading.model, x, without=x.name)[0])
            and derived.meets(known[-1][1])
        ):
            self.borne_out |= {"lam", "mu", "ES"}
            if "lam" in self.given and derived.value:  # later values may be worked out from this rounded one
                rate = self.given["lam"].figure
                moved = rate.value * known[-1][1].value / derived.value
                wide = replace(rate, low=min(rate.low, moved), high=max(rate.high, moved))
                self.given["lam"] = replace(self.given["lam"], figure=wide)
            return
        if x in (rho, a):
            self.given.pop("lam", None)
        if x.name not in self.given or not self.given[x.name].figure.meets(found):
            self.results, self.borne_out = {}, set()
            for name in _REPLACES.get(x.name, "").split():
                if name in self.given and (
                    name not in ("rho", "a")
                    or self.given[name].statement.lines()[0] < statement.lines()[0] - 3
                    or x.name in self.given
                ):
                    del self.given[name]
        unit = figures.seconds(side.unit or re.split(r"[.,;\x01-\x03]", statement.trail)[0]) if entry.time else None
        earlier = self.given.get(x.name)
        rivalled = bool(earlier and not earlier.figure.meets(found) and earlier.statement.index > self.last_result)
        rivalled = rivalled and earlier is not None and earlier.statement.setting.sections == self.sections
        self.given[x.name] = _Given(found, unit, statement, self.epoch, rivalled)

    def resized(self, model: Model) -> Model:
        """The general model, if a number in a model's name has since been given another value, as in a table by c."""
        given = ((self.given.get(x.name), value) for x, value in model.fixed)
        if any(x and x.figure.value != float(value) and model in x.statement.setting.models[:1] for x, value in given):
            return catalog.model(family_of(model))
        return model

    def inputs(self, model: Model, without: str = "") -> dict[Expr, Figure]:
        """The given values that a model takes, in one unit of time, leaving out those that follow from later ones."""
        names = accepted(model[model.measures[0]]).keys() - {x.name for x, _ in model.fixed} - {without}
        given = {name: x for name, x in self.given.items() if name in names and (name != "c" or c in model.symbols)}
        if (
            "lam" in given
            and given.keys() & {"mu", "ES"}
            and (c not in model.symbols or "c" in given or dict(model.fixed).get(c))
        ):
            given = {name: x for name, x in given.items() if name not in ("rho", "a")}
        units = [x.unit for x in given.values() if x.unit]
        powers = {name: entry.time if (entry := quantity(name)) else 0 for name in given}
        return {
            symbol(name): x.figure.times((x.unit / units[0]) ** powers[name] if x.unit else 1)
            for name, x in given.items()
        }

    def value(
        self, model: Model, expr: Expr | None, own: bool = False, without: str = ""
    ) -> tuple[Figure | None, set[str]]:
        """The value at the parameters given, and their names. With `own`, a measure is what the text said."""
        if expr is None or fit_of(model).stems:
            return None, set()
        stated = {x: figure for x, figure in self.results.items() if own and expr.has(x) and is_measure(x)}
        stand_ins = {x: Symbol(f"stated{place}") for place, x in enumerate(stated)}
        inputs, expr = self.inputs(model, without), expr.xreplace(stand_ins)
        found = figures.spread(
            lambda values: _at(model, expr, values), inputs | {stand_ins[x]: y for x, y in stated.items()}
        )
        return found, {x.name for x in inputs}


def _at(model: Model, expr: Expr, values: Mapping[Expr, float]) -> float | None:
    given = {
        x.name: int(y) if x in (c, K, N) and y == int(y) else f"{y:.15g}" for x, y in values.items() if quantity(x.name)
    }
    try:
        taken = {
            x: model[x.args[0].name].evaluate(17, **given, **{x.argument.name: _argument(model, x, values)})
            for x in expr.atoms(At)
        }
        expr = expr.xreplace(taken)
        taken = {x: model[x.name].evaluate(17, **given) for x in expr.free_symbols if is_measure(x)}
        expr = expr.xreplace({**dict(model.fixed), **taken})
        if expr.free_symbols - values.keys():
            expr = expr.xreplace(bind(model["utilization" if model.offers("utilization") else "L"], given))
    except (SymqError, TypeError):
        return None
    return figures.number(expr, {x: y for x, y in values.items() if expr.has(x)})


def _argument(model: Model, node: At, values: Mapping[Expr, float]) -> Expr:
    return node.args[1].xreplace({**dict(model.fixed), **{x: figures.as_number(y) for x, y in values.items()}})
