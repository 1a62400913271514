"""open, jackson: An open network of queues (Jackson)."""

from symq import OpenNetwork
from symq.symbols import lam

model = OpenNetwork(arrivals=lam)
