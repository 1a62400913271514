"""poisson-merge: Poisson streams of rates lam_1, lam_2, ... merged into one."""

from symq import PoissonStream

model = PoissonStream(streams=2)
