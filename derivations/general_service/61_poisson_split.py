"""poisson-split: The part of a Poisson stream that takes one path, with probability q."""

from symq import PoissonStream

model = PoissonStream(split=True)
