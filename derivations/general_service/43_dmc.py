"""D/M/c: Evenly spaced arrivals, several exponential servers."""

from symq import Distribution, GMc
from symq.symbols import lam

model = GMc(arrivals=Distribution.constant(1 / lam))
