"""G/M/c: Any arrivals, c exponential servers (exact once arrivals= is given, and otherwise Allen-Cunneen)."""

from dataclasses import replace

import symq

model = replace(symq.model("G/G/c"), exponential=True)
