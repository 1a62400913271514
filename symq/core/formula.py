"""A derived formula, with the named quantities it uses, where it holds, and how it was found."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from sympy import Basic, Eq, Expr, Symbol

from symq.algebra import numbers
from symq.algebra.precision import cached_property, exclusive
from symq.symbols import quantity, symbol

if TYPE_CHECKING:
    from symq.core.model import Model


@dataclass(frozen=True)
class Definition:
    """A named quantity: one "where" line."""

    symbol: Symbol
    expr: Expr
    meaning: str = ""


@dataclass(frozen=True)
class Requirement:
    """A relation that the parameters must satisfy. `stability` marks one without which there is no steady state."""

    relation: Basic
    reason: str = ""
    stability: bool = False


@dataclass(frozen=True)
class Step:
    """One sentence of a derivation, and the equation it leads to. `{0}` in the text stands for `inline[0]`.

    `basis` says why the step holds: it is given by the model, cited from the `source` (one of `symq.core.sources`), or
    checked from the steps before it by `symq.claims.steps`.

    The last two fields are for that check, and are not printed. `case` is a further condition on the parameters, such
    as one that a heading has announced. `unprinted` holds further equations, with the same basis and conditions.
    """

    text: str
    equation: Basic | None = None
    condition: Basic | None = None
    inline: tuple[Basic, ...] = ()
    basis: Literal["given", "cited", "checked"] = "checked"
    source: str = ""
    case: Basic | None = None
    unprinted: tuple[Basic, ...] = ()

    def __str__(self) -> str:
        from symq.printing.text import step_text

        return step_text(self)


def equation(left: Expr, right: Expr) -> Eq:
    """An equation to show, which sympy must not decide."""
    return Eq(left, right, evaluate=False)


class Steps(tuple[Step, ...]):
    """A derivation, which prints one step to a line."""

    def __str__(self) -> str:
        return "\n".join(map(str, self))

    def _repr_mimebundle_(self, **_: object) -> dict[str, str]:
        from symq.printing.display import mimebundle

        return mimebundle(self)


def joined_labels(labels: Iterable[str]) -> str:
    """The names of some approximations as one label, with each said once. A label may already hold several.

    >>> joined_labels(["Kingman", "", "a gamma fit; Kingman"])
    'Kingman; a gamma fit'
    """
    return "; ".join(dict.fromkeys(name for label in labels for name in label.split("; ") if name))


def inlined(expr: Basic, definitions: Mapping[Symbol, Expr]) -> Basic:
    """The expression with every named quantity written out."""
    used = expr.atoms(Symbol) & definitions.keys()
    return expr.xreplace({name: inlined(definitions[name], definitions) for name in used}) if used else expr


def used_definitions(exprs: Iterable[Basic], lookup: Callable[[Symbol], Definition | None]) -> tuple[Definition, ...]:
    """The definitions that the expressions need, each before those that it needs in turn."""
    found: dict[Symbol, Definition] = {}

    def visit(expr: Basic) -> None:
        for name in sorted(expr.atoms(Symbol), key=str, reverse=True):
            if name not in found and (definition := lookup(name)):
                visit(definition.expr)
                found[name] = definition

    for expr in exprs:
        visit(expr)
    return tuple(reversed(found.values()))


@dataclass(frozen=True, eq=False, repr=False)
class Formula:
    """One measure of one model.

    `body` is the form for print, over the named quantities in `where`; `expr` is the same with them written out.
    `definition` is what was summed or solved to get it, in the nodes of the model's method. `approximation` names the
    approximation that the formula rests on, and is empty if it is exact.

    >>> import symq
    >>> symq.model("M/M/1")["W"].evaluate(lam=2, mu=3)
    1
    """

    model: "Model"
    name: str
    body: Expr
    where: tuple[Definition, ...] = ()
    requirements: tuple[Requirement, ...] = ()
    derivation: Callable[[], Iterable[Step]] = field(default=tuple)
    approximation: str = ""
    definition: Expr | None = None
    label: str = ""

    @property
    def symbol(self) -> Symbol:
        """The symbol that stands for this measure in other formulas."""
        return symbol(self.name)

    @property
    def meaning(self) -> str:
        """What the measure is, in words."""
        entry = quantity(self.name)
        return self.label or (entry.meaning if entry else self.name)

    @property
    def approximate(self) -> bool:
        """Whether the formula rests on an approximation."""
        return bool(self.approximation)

    @cached_property
    def definitions(self) -> dict[Symbol, Expr]:
        """Every name that the body and the requirements may use, with what it stands for."""
        return {entry.symbol: entry.expr for entry in (*self.model.definitions, *self.where)}

    @cached_property
    def expr(self) -> Expr:
        """A self-contained sympy expression in the model's parameters."""
        return inlined(self.body, self.definitions).xreplace(self.model.originals)

    @cached_property
    def conditions(self) -> tuple[Basic, ...]:
        """The relations between the parameters under which the formula holds."""
        found = (
            inlined(entry.relation, self.definitions).xreplace(self.model.originals) for entry in self.requirements
        )
        return tuple(relation for relation in found if relation != True)  # noqa: E712 - sympy's true is not True

    @cached_property
    def steps(self) -> Steps:
        """The derivation. Its equations are laid out only when it is asked for."""
        return Steps(self.derivation())

    @exclusive()
    def evaluate(self, /, digits: int | None = None, **values: object) -> Expr:
        """The value at any sufficient set of parameters: an exact sympy number, or a `Float` of `digits` digits.

        A value that has no exact form, such as a percentile that is the root of an equation, is a `Float` of 50 digits.
        """
        from symq.core.parameters import bind, checked_digits

        model, values = self.model.specialise(values)
        formula = self if model is self.model else model[self.name]
        known = bind(formula, values)
        if digits is None:
            return numbers.exact(formula.body, known, formula.definitions)
        return numbers.approximate(formula.body, known, formula.definitions, checked_digits(digits))

    @exclusive()
    def latex(self, **options: Any) -> str:
        """The right-hand side in LaTeX, over the named quantities in `where`."""
        from symq.printing.latex import formula_latex

        return formula_latex(self, **options)

    @exclusive()
    def lambdify(self, **options: Any) -> Callable[..., Any]:
        """A fast function of keyword arguments, which are floats or arrays that broadcast."""
        from symq.numeric import compile_formula

        return compile_formula(self, **options)

    @exclusive()
    def __str__(self) -> str:
        from symq.printing.text import formula_text

        return formula_text(self)

    def _repr_mimebundle_(self, **_: object) -> dict[str, str]:
        from symq.printing.display import mimebundle

        return mimebundle(self)

    def __repr__(self) -> str:
        return f"<Formula {self.name} of {self.model.name}>"
