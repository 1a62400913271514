"""A transform equation in symq's own terms, and the reading of one that a user wrote."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from sympy import Basic, Eq, Expr, Float, FunctionClass, Indexed, S, Sum, Symbol, cancel
from sympy.core.function import AppliedUndef, UndefinedFunction
from sympy.core.relational import Relational

from symq.algebra.field import Field
from symq.algebra.layout import Layout
from symq.derive.distributions.roles import BATCH, SERVICE, SETUP, VACATION, Role
from symq.errors import InvalidModel, TooLarge
from symq.symbols import quantity, s, symbol, z
from symq.vocabulary.service import LETTERS
from symq.vocabulary.values import read_number

MAX_UNKNOWNS = 20
FORM = "write it as Eq(P(z), ...), with the transform after one step on the right"

chain = symbol("pgf_d")  # the unknown transform
_TAKEN_LETTERS = (*LETTERS.values(), "L", "W", "LQ", "WQ")  # var_L and var_W are measures
_USUAL_ROLES = {role.keyword: role for role in (SERVICE, VACATION, SETUP, BATCH)}


def boundary(state: int) -> Symbol:
    """The unknown probability that the chain is in this state."""
    return Symbol(f"d_{state}", positive=True)


def with_plain_arguments(expr: Expr) -> Expr:
    """The expression with the argument of each unknown function expanded, so that equal calls look alike."""
    return expr.replace(
        lambda part: isinstance(part, AppliedUndef), lambda call: call.func(cancel(call.args[0]).expand())
    )


def with_factored_arguments(expr: Basic) -> Basic:
    """The expression with each argument as a book prints it: lam*(1 - z)."""
    layout = Layout(Field())
    return expr.xreplace({call: call.func(layout.product(call.args[0])) for call in expr.atoms(AppliedUndef)})


@dataclass(frozen=True)
class ChainStatement:
    """`chain = step`, with `step` in z, `chain`, the `boundary` probabilities of `states`, and the roles' functions.

    The other fields are those of `TransformEquation`, in the same symbols.
    """

    step: Expr
    states: tuple[int, ...]
    roles: tuple[Role, ...]
    rate: Expr
    slotted: bool = False
    in_order: bool = False
    service: Expr | None = None
    time_average: Expr | None = None
    assume: tuple[Basic, ...] = ()

    @property
    def at_departures(self) -> bool:
        """Whether the chain counts those whom each departure leaves behind."""
        return self.time_average is None

    def role(self, keyword: str) -> Role | None:
        """The role that this argument gives, if the equation has it."""
        return next((role for role in self.roles if role.keyword == keyword), None)

    @property
    def time_roles(self) -> tuple[Role, ...]:
        """The roles that are times. In slotted time they are counts of slots."""
        return tuple(role for role in self.roles if role.is_count == self.slotted and role != BATCH)

    @property
    def batch(self) -> Expr:
        """The z-transform of the number who arrive together."""
        return BATCH.function(z) if BATCH in self.roles else z

    @property
    def throughput(self) -> Expr:
        """The mean number of customers who arrive in a unit of time."""
        return self.rate * BATCH.mean if BATCH in self.roles else self.rate

    @property
    def time_variable(self) -> Symbol:
        """The argument of the transform of a time."""
        return z if self.slotted else s

    @property
    def arrivals(self) -> Expr:
        """The argument at which the transform of a time is the z-transform of the number who arrive during it."""
        rest = self.rate * (1 - self.batch)
        return (1 - rest if self.slotted else rest).expand()

    def _expressions(self) -> dict[str, Basic]:
        found = {"step": self.step, "rate": self.rate, "service": self.service, "time_average": self.time_average}
        return {name: expr for name, expr in found.items() if expr is not None}

    @property
    def symbols(self) -> set[Symbol]:
        """The user's own symbols."""
        found = {name for expr in (*self._expressions().values(), *self.assume) for name in expr.free_symbols}
        return found - {z, s, chain, *map(boundary, self.states)}

    def renamed(self, names: Mapping[Symbol, Symbol]) -> "ChainStatement":
        """The statement in other symbols."""
        changed: dict[str, Any] = {name: expr.xreplace(names) for name, expr in self._expressions().items()}
        conditions = (condition.xreplace(names) for condition in self.assume)
        return replace(self, **changed, assume=tuple(each for each in conditions if each is not S.true))


def read_roles(times: object, counts: object, slotted: bool) -> dict[FunctionClass, Role]:
    """The role of each of the user's functions, from the mappings of keywords to functions."""
    found: dict[FunctionClass, Role] = {}
    for argument, given, is_count in (("times", times, slotted), ("counts", counts, True)):
        if not isinstance(given, Mapping) or not all(isinstance(each, UndefinedFunction) for each in given.values()):
            raise InvalidModel(f'{argument} maps names to sympy functions, as in {{"service": Function("S")}}', given)
        for keyword, function in given.items():
            if function in found:
                raise InvalidModel(
                    f"{function} stands for two distributions; give each a function of its own", function
                )
            if (keyword == BATCH.keyword) != (argument == "counts") and keyword in _USUAL_ROLES:
                raise InvalidModel(f"{keyword} does not belong in {argument}; move it", keyword)
            found[function] = replace(_USUAL_ROLES.get(keyword) or _own_role(keyword, function), is_count=is_count)
    means = [role.mean for role in found.values()]
    if len(set(means)) < len(means):
        raise InvalidModel("two distributions would have the same letter; rename one of the functions", means)
    return dict(sorted(found.items(), key=lambda pair: pair[1].keyword != SERVICE.keyword))


def _own_role(keyword: object, function: FunctionClass) -> Role:
    """The role of a distribution that symq has no name for, such as a repair time.

    Its moments take the letter of the user's function, so that R gives ER and ER2. A keyword or a letter that already
    means something to symq is refused.
    """
    if not isinstance(keyword, str) or not keyword.isidentifier() or quantity(keyword) or keyword in LETTERS:
        raise InvalidModel(f"{keyword!r} cannot name a distribution; use a word such as repair", keyword)
    parts = re.fullmatch(r"([A-Za-z]+)_?(\d*)", function.name)
    if not parts or (parts[1].upper() in _TAKEN_LETTERS and not parts[2]):
        taken = ", ".join(_TAKEN_LETTERS)
        raise InvalidModel(f"the function of {keyword} needs a letter other than {taken}, such as R or S_0", function)
    return Role(keyword, parts[1], keyword.replace("_", " "), f"_{parts[2]}" if parts[2] else "")


class EquationReader:
    """Rewrites a user's expressions with symq's symbols for the unknowns, and with the functions of the roles."""

    def __init__(self, equation: object, roles: Mapping[FunctionClass, Role]) -> None:
        left = equation.lhs if isinstance(equation, Eq) else None
        if not (isinstance(left, AppliedUndef) and [str(argument) for argument in left.args] == ["z"]):
            raise InvalidModel(f"a transform equation has P(z) alone on its left; {FORM}", equation)
        self.unknown, self.roles = left.func, roles
        self.states: set[int] = set()

    def read(self, what: str, written: object) -> Expr:
        """One of the user's expressions in symq's terms. `what` names it in messages.

        z and s become symq's symbols, floats become exact, and finite sums are written out. Each call becomes a
        distribution's transform, the unknown transform, or an unknown probability.
        """
        if not isinstance(written, Expr):
            return read_number(what, written)
        if reserved := {name for name in written.free_symbols if re.fullmatch(r"d_\d+|pgf_d", str(name))}:
            raise InvalidModel(f"{reserved.pop()} is symq's name for an unknown; give the parameter another name")
        variables = {name: symbol(str(name)) for name in written.free_symbols if str(name) in ("z", "s")}
        expr = written.xreplace(variables | {number: read_number(what, number) for number in written.atoms(Float)})
        expr = expr.replace(lambda part: isinstance(part, Sum), self._written_out)
        expr = expr.replace(lambda part: isinstance(part, AppliedUndef | Indexed), self._call)
        return with_plain_arguments(expr)

    def read_conditions(self, conditions: Iterable[object]) -> tuple[Basic, ...]:
        """The relations that the parameters satisfy."""
        found = [conditions] if isinstance(conditions, Basic) else list(conditions)
        if not all(isinstance(condition, Relational) or condition is S.true for condition in found):
            raise InvalidModel("assume takes relations between parameters, such as q < 1", conditions)
        return tuple(
            each.func(self.read("assume", each.lhs), self.read("assume", each.rhs))
            for each in found
            if isinstance(each, Relational)
        )

    @staticmethod
    def _written_out(total: Sum) -> Expr:
        """A sum with whole-number limits, written out term by term. Any other sum, or a long one, is refused."""
        (index, first, last), *others = total.limits
        if others or not (first.is_Integer and last.is_Integer):
            raise InvalidModel(f"the limits of a sum must be whole numbers here, not {first} and {last}", total)
        if last - first >= MAX_UNKNOWNS:
            raise TooLarge(f"a sum may have at most {MAX_UNKNOWNS} terms here; use a smaller size", total)
        return sum((total.function.subs(index, value) for value in range(first, last + 1)), S.Zero)

    def _call(self, call: Expr) -> Expr:
        """A call in the user's equation in symq's own terms: a distribution, the unknown, or a state's probability."""
        arguments = call.indices if isinstance(call, Indexed) else call.args
        if len(arguments) != 1:
            raise InvalidModel(f"{call} must have one argument; for several phases, use GeneratingFunction", call)
        argument = arguments[0]
        if call.func in self.roles:
            return self.roles[call.func].function(argument)
        if call.func == self.unknown:
            if argument not in (z, 0, 1):
                raise InvalidModel(f"{call} cannot be solved for; the unknown may appear only at z, 0 and 1", call)
            if argument == z:
                return chain
            return S.One if argument == 1 else self._probability(0)
        if argument.is_Integer and argument >= 0:
            return self._probability(int(argument))
        raise InvalidModel(
            f'{call.func} is not a distribution of the model; name it, as in times={{"service": {call.func}}}', call
        )

    def _probability(self, state: int) -> Symbol:
        """The symbol of the unknown probability of a state. The state is also recorded in `states`."""
        if state >= MAX_UNKNOWNS:
            raise TooLarge(f"the unknown probabilities must be those of states below {MAX_UNKNOWNS}", state)
        self.states.add(state)
        return boundary(state)
