"""G/M/1: Any times between arrivals, one exponential server."""

import symq

model = symq.GM1(from_spread=symq.model("G/M/c").given(c=1))
