"""M/G/1+lcfs-pr: One server, which each arrival takes at once."""

from symq import SymmetricQueue

model = SymmetricQueue(discipline="preemptive")
