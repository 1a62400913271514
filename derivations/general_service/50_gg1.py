"""G/G/1, G/G/1+marchal: Any arrivals and service, one server (Marchal's approximation)."""

from symq import ApproximateQueue
from symq.symbols import ES, Ca, Cs, rho

model = ApproximateQueue(
    wait=(Ca**2 + rho**2 * Cs**2) / (1 + rho**2 * Cs**2) * rho * ES * (1 + Cs**2) / (1 - rho) / 2,
    approximation="Marchal's formula",
)
