"""M/G/1+ps: One server shared equally by all present (processor sharing)."""

from symq.derive.service import Symmetric

model = Symmetric(discipline="sharing")
