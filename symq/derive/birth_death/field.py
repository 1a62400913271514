"""The field in which a chain's weights are summed."""

from sympy import Expr, factorial

from symq.algebra.field import Field, split_constant
from symq.algebra.nodes import j
from symq.algebra.rational import Rat
from symq.symbols import n


class WeightField(Field):
    """A field that keeps a falling factorial, such as (3 - n)!, as the weights have it.

    `Field` would write that as (3 - n)(2 - n)(1 - n) times (-n)!, which has no value in any state but 0.
    """

    def factorial(self, argument: Expr) -> Rat:
        """The factorial as a value of the field, in a form that stays defined if the argument falls with the state.

        Of the factorials whose arguments differ by whole numbers, such as (3 - n)! and (5 - n)!, the first one met
        becomes a variable of the field. The others are rational multiples of it. An argument that does not fall with n
        or j is left to `Field`.
        """
        shift, base = split_constant(argument)
        if not any(base.coeff(state).is_negative for state in (n, j)):
            return super().factorial(argument)
        known = (item.args[0] for item in self.items if isinstance(item, factorial))
        first = next((other for other in known if split_constant(other)[1] == base), argument)
        generator = self.variable(factorial(first, evaluate=False))
        surplus = shift - split_constant(first)[0]
        if surplus >= 0:
            return generator * self.product(self(first + step) for step in range(1, surplus + 1))
        return generator / self.product(self(first - step) for step in range(-surplus))
