"""The names of the measures that queues with general distributions offer."""

import re

from sympy import Expr, S

from symq.core.formula import Requirement
from symq.symbols import symbol, z

MAX_ORDER = 12
MOMENT = re.compile(r"moment([1-9]\d?)_(Lq|L|Wq|W|busy_period)")

# Groups of measures, in the order in which models list them.
FLOWS = ("throughput", "utilization")
MEANS = ("L", "Lq", "W", "Wq")
SPREADS = tuple(f"{kind}_{variable}" for variable in MEANS for kind in ("var", "std"))
COUNTS = ("p_n", "tail_L", "cdf_L", "quantile_L")
QUEUE_COUNTS = ("tail_Lq", "cdf_Lq")
TIMES = tuple(f"{kind}_{variable}" for variable in ("W", "Wq") for kind in ("tail", "cdf", "pdf", "quantile"))
TRANSFORMS = ("pgf", "lst_W", "lst_Wq")

IN_DISC = (Requirement(z <= 1), Requirement(z >= -1))


def moment_of(variable: str, order: int) -> Expr:
    """The symbol of a moment of the variable whose mean has this name."""
    if not order:
        return S.One
    return symbol(variable if order == 1 else f"moment{order}_{variable}")
