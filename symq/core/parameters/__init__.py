"""From whichever parameters were given to the ones that a formula needs.

A formula and some `name=value` arguments come in. An exact value for each parameter goes out, or an error that says
what is missing, out of range or contradictory. Read planning.py first: it works with the names alone. binding.py then
puts the values in and checks them. dimensions.py tells how a value changes with the unit of time.
"""

from symq.core.parameters.binding import AGREEMENT, bind, check_range, checked_digits, describe
from symq.core.parameters.dimensions import time_power
from symq.core.parameters.planning import ARGUMENTS, Missing, Plan, accepted, needed, plan, unused

__all__ = [
    "AGREEMENT",
    "ARGUMENTS",
    "Missing",
    "Plan",
    "accepted",
    "bind",
    "check_range",
    "checked_digits",
    "describe",
    "needed",
    "plan",
    "time_power",
    "unused",
]
