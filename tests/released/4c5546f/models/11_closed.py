"""closed, mva: A closed network, by mean value analysis."""

from symq import ClosedNetwork
from symq.symbols import N, symbol

model = ClosedNetwork(population=N, think=symbol("Z"))
