"""poisson: The number of Poisson arrivals in a time t."""

from symq.derive.service import PoissonStream

model = PoissonStream()
