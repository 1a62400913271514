"""M/G/c: Poisson arrivals, any service, c servers (Allen-Cunneen approximation)."""

from dataclasses import replace

import symq

model = replace(symq.model("G/G/c"), poisson=True)
