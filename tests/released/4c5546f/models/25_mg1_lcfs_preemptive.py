"""M/G/1+lcfs-pr: One server, which each arrival takes at once."""

from symq.derive.service import Symmetric

model = Symmetric(discipline="preemptive")
