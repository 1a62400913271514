"""Deriving the measures of one chain, with the work that they have in common done once."""

from collections.abc import Callable
from contextlib import suppress

from symq.algebra.precision import cached_property
from symq.algebra.sums import Divergent
from symq.derive.birth_death.case import RegionCase, Unsolvable
from symq.derive.birth_death.forms import value_if_finite
from symq.derive.birth_death.measures import NAMED, NAMED_BY_STATE
from symq.derive.birth_death.solution import MeasureCases, solve
from symq.errors import TooLarge

# Each of these has most of its sums in common with another measure, and so starts from where that one ended.
_AFTER = {"cdf_L": "tail_L", "cdf_Lq": "tail_Lq"}


class ChainSolver:
    """Calling it gives the solution of a measure.

    The form of a result depends a little on what its field has met before. So every measure starts from its own copy
    of the same cases, and is written alike whichever measures were asked for before it.
    """

    def __init__(self, new_cases: Callable[[], list[RegionCase]]) -> None:
        self._new_cases = new_cases
        self._solutions: dict[str, MeasureCases] = {}
        self._cases_of: dict[str, list[RegionCase]] = {}

    def __call__(self, name: str) -> MeasureCases:
        """The solution of a measure in every region. It is derived once, and then remembered."""
        if name not in self._solutions:
            if name in NAMED:
                cases = self.cases
            elif name in _AFTER:
                self(_AFTER[name])
                cases = [case.fork() for case in self._cases_of[_AFTER[name]]]
            else:
                cases = self.fresh_cases()
            self._solutions[name], self._cases_of[name] = solve(cases, name), cases
        return self._solutions[name]

    @cached_property
    def cases(self) -> list[RegionCase]:
        """The working state, one for each region, that the common measures (p0, L, W and the others in `NAMED`) share.

        Sharing is safe because each of these works out all that come before it, always in the same order.
        """
        return self._new_cases()

    def fresh_cases(self) -> list[RegionCase]:
        """A private copy of each region's working state, in which p0, L and the other `NAMED` measures are known."""
        return [case.fork() for case in self._prepared]

    @cached_property
    def _prepared(self) -> list[RegionCase]:
        """A case for each region, with its named measures worked out, also at the values where a divisor is zero."""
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
    for name in NAMED_BY_STATE if case.by_state else NAMED:
        value_if_finite(case, name)
