"""E_k/M/1: Arrivals in k exponential stages, one exponential server."""

from symq import GM1, Distribution
from symq.symbols import k, lam

model = GM1(arrivals=Distribution.erlang(k, mean=1 / lam))
