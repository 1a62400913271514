"""G/G/1+kingman, kingman: Any arrivals and service, one server (Kingman's approximation)."""

from symq.derive.service import Approximate
from symq.symbols import ES, Ca, Cs, rho

model = Approximate(wait=ES * rho / (1 - rho) * (Ca**2 + Cs**2) / 2, approximation="Kingman's formula")
