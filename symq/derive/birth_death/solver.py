"""Deriving the measures of one chain, with the work that they have in common done once."""

from collections.abc import Callable
from contextlib import suppress

from symq.algebra.precision import cached_property
from symq.algebra.sums import Divergent
from symq.derive.birth_death.case import RegionCase, Unsolvable
from symq.derive.birth_death.forms import value_if_finite
from symq.derive.birth_death.measures import NAMED
from symq.derive.birth_death.solution import MeasureCases, solve
from symq.errors import TooLarge


class ChainSolver:
    """Calling it gives the solution of a measure.

    The form of a result depends a little on what its field has met before. So every measure starts from its own copy
    of the same cases, and is written alike whichever measures were asked for before it.
    """

    def __init__(self, new_cases: Callable[[], list[RegionCase]]) -> None:
        self._new_cases = new_cases
        self._solutions: dict[str, MeasureCases] = {}

    def __call__(self, name: str) -> MeasureCases:
        if name not in self._solutions:
            self._solutions[name] = solve(self.cases if name in NAMED else self.fresh_cases(), name)
        return self._solutions[name]

    @cached_property
    def cases(self) -> list[RegionCase]:
        """The cases that the `NAMED` measures share. Each of those works out all that come before it, in order."""
        return self._new_cases()

    def fresh_cases(self) -> list[RegionCase]:
        """Cases of their own for one more measure, in which the values of the `NAMED` measures are known."""
        return [case.fork() for case in self._prepared]

    @cached_property
    def _prepared(self) -> list[RegionCase]:
        cases = self._new_cases()
        for case in cases:
            with suppress(Divergent, TooLarge, Unsolvable):  # a measure that needs what failed meets the error itself
                _work_out_named(case)
                for kind, divisor in sorted(case.total.provisos, key=str):
                    if kind == "nonzero" and (singular := case.where_zero(divisor)):
                        _work_out_named(singular.case)
        return cases


def _work_out_named(case: RegionCase) -> None:
    """Find the value of each named measure, which the case then remembers."""
    for name in case.names_for("var_L"):
        value_if_finite(case, name)
