"""G/G/1+kingman, kingman: Any arrivals and service, one server (Kingman's approximation)."""

from symq import ApproximateQueue
from symq.symbols import ES, Ca, Cs, rho

model = ApproximateQueue(wait=ES * rho / (1 - rho) * (Ca**2 + Cs**2) / 2, approximation="Kingman's formula")
