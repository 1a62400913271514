"""poisson: The number of Poisson arrivals in a time t."""

from symq import PoissonStream

model = PoissonStream()
