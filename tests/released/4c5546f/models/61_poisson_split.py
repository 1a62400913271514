"""poisson-split: The part of a Poisson stream that takes one path, with probability q."""

from symq.derive.service import PoissonStream

model = PoissonStream(split=True)
