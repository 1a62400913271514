"""G/M/1: Any times between arrivals, one exponential server."""

from symq import GM1

model = GM1()
