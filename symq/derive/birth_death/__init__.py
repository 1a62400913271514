"""Birth-death chains with rates that are piecewise rational in the state.

`regions` cuts the states into segments, `case` sums over them, `measures` says what to sum, and `solution` collects
the cases and singular branches into one formula.
"""

from symq.derive.birth_death.model import BirthDeath

__all__ = ["BirthDeath"]
