"""D/M/1: Evenly spaced arrivals, one exponential server."""

from symq import GM1, Distribution
from symq.symbols import lam

model = GM1(arrivals=Distribution.constant(1 / lam))
