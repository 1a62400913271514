"""M/G/1+ps: One server shared equally by all present (processor sharing)."""

from symq import SymmetricQueue

model = SymmetricQueue(discipline="sharing")
