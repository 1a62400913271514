"""The expression nodes that sympy lacks, and the bound variables of sums."""

from typing import Any

from sympy import Basic, Dummy, Expr, S, Symbol

# Fixed identities keep the order of terms, and so the output, the same in every run.
i = Dummy("i", dummy_index=1, integer=True, nonnegative=True)
j = Dummy("j", dummy_index=2, integer=True, nonnegative=True)
h = Dummy("h", dummy_index=4, integer=True, nonnegative=True)


class Least(Expr):
    """`Least(x, value, target)`: the least x >= 0 at which the non-decreasing `value` reaches `target`.

    x is bound, and runs over the whole numbers if it is an integer symbol.
    """

    is_commutative = True
    is_extended_real = True

    def __new__(cls, variable: Symbol, value: Expr, target: Expr) -> "Least":
        return super().__new__(cls, variable, S(value), S(target))

    @property
    def free_symbols(self) -> set[Symbol]:
        variable, value, target = self.args
        return (value.free_symbols | target.free_symbols) - {variable}

    @property
    def bound_symbols(self) -> list[Symbol]:
        return [self.args[0]]

    @property
    def is_number(self) -> bool:
        return not self.free_symbols

    def _eval_subs(self, old: Basic, new: Basic) -> Basic | None:
        """Keep sympy from substituting for the bound variable. None lets it substitute in the usual way."""
        return self if old == self.args[0] else None

    def doit(self, **hints: Any) -> Expr:
        """Its value to 50 digits, once it has no free symbols."""
        # 170 bits are just over 50 digits.
        return self._eval_evalf(170) if self.is_number else self

    def _eval_evalf(self, prec: int) -> Expr | None:
        """The value to `prec` bits, each worth 0.3 of a digit, for sympy's `evalf`. None if it has free symbols."""
        from symq.algebra.numbers import approximate

        return approximate(self, {}, digits=prec * 3 // 10 + 3) if self.is_number else None
