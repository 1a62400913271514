"""The power of time in the unit of a user's parameter or reward, from the fact that every rate is per unit of time."""

from collections.abc import Iterable, Iterator

from sympy import Add, Dummy, Expr, Max, Min, Piecewise, S, Symbol, linsolve

from symq.symbols import quantity

MAX_EXPRESSIONS = 200  # that are looked at; the rest of a large chain's rates are like them


class TimePowers:
    """Solves for the power of time in each parameter. A parameter with a name of the vocabulary has its usual power,
    unless the rates say otherwise.

    >>> from symq.symbols import lam, symbol
    >>> retry = symbol("retry")
    >>> TimePowers([lam, 2 * retry]).of([lam + 3 * retry])
    -1
    """

    def __init__(self, rates: Iterable[Expr]) -> None:
        self._unknowns: dict[str, Dummy] = {}
        shapes = list(dict.fromkeys(_shape(rate) for rate in rates))[:MAX_EXPRESSIONS]
        # Where some rates are bare numbers, a number in another rate may carry its unit, as 2 does in 2*q.
        says_nothing = any(shape.is_number for shape in shapes)
        self._equations: list[Expr] = []
        for shape in () if says_nothing else shapes:
            self._add(list(self._having(shape, S.NegativeOne)))

    def _add(self, equations: list[Expr]) -> bool:
        """Add these equations (expressions equal to 0), unless they contradict the earlier ones: then return False."""
        new = [own for own in dict.fromkeys(equations) if own != 0 and own not in self._equations]
        if new and not self._solutions([*self._equations, *new]):
            return False
        self._equations += new
        return True

    def _solutions(self, equations: list[Expr]) -> list[dict[Symbol, Expr]]:
        """A list with the general solution of these linear equations in the unknown powers; empty if there is none."""
        unknowns = list(self._unknowns.values())
        if not equations or not unknowns:
            return [] if equations else [{}]
        return [dict(zip(unknowns, values, strict=True)) for values in linsolve(equations, unknowns)]

    def _having(self, expr: Expr, power: Expr) -> Iterator[Expr]:
        """Linear expressions in the unknown powers of time that must all be 0 if `expr` is to have the unit time^power.

        The terms of a sum share one unit, the powers in a product add up, and any other function takes and gives pure
        numbers.
        """
        if isinstance(expr, Add | Min | Max | Piecewise):
            parts = [case.expr for case in expr.args] if isinstance(expr, Piecewise) else expr.args
            yield from (equation for part in parts if part != 0 for equation in self._having(part, power))
        elif expr.is_Mul:
            powers = [self._unknown(Dummy()) if factor.args else self._power_of_atom(factor) for factor in expr.args]
            yield Add(*powers) - power
            for factor, own in zip(expr.args, powers, strict=True):
                yield from self._having(factor, own) if factor.args else ()
        elif expr.is_Pow and expr.exp.is_Rational:
            yield from self._having(expr.base, power / expr.exp)
        elif expr.args:  # a function of pure numbers
            yield power
            yield from (
                equation for part in expr.args if isinstance(part, Expr) for equation in self._having(part, S.Zero)
            )
        else:
            yield self._power_of_atom(expr) - power

    def _power_of_atom(self, atom: Expr) -> Expr:
        """The power of time in a symbol's unit, as an unknown. It is 0 for a number or a whole-number symbol."""
        return self._unknown(atom) if atom.is_Symbol and not atom.is_integer else S.Zero

    def _unknown(self, part: Symbol) -> Dummy:
        """The unknown that stands for the power of time in this symbol's unit. A new `Dummy` gets a new unknown."""
        return self._unknowns.setdefault(f"{part.name} {part.dummy_index}" if part.is_Dummy else part.name, Dummy())

    def of(self, values: Iterable[Expr]) -> int | None:
        """The power of time that these values share; None if they have no one power, or the rates do not tell."""
        power, known = self._unknown(Dummy()), list(self._equations)
        try:
            shapes = list(dict.fromkeys(_shape(value) for value in values if value != 0))[:MAX_EXPRESSIONS]
            needed = [equation for shape in shapes for equation in self._having(shape, power)]
            # A name of the vocabulary gets its usual unit, unless that contradicts the rates.
            for name, unknown in self._unknowns.items():
                if entry := quantity(name):
                    self._add([unknown - entry.time])
            if not self._add(needed):
                return None
            found = self._solutions(self._equations)[0].get(power, power)
            return int(found) if found.is_Integer else None
        finally:
            self._equations = known


def _shape(expr: Expr) -> Expr:
    """The expression without the numbers that multiply its terms, which say nothing of its unit."""
    return Add(*(term.as_coeff_Mul()[1] for term in Add.make_args(expr)))
