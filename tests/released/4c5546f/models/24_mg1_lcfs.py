"""M/G/1+lcfs: One server, last come first served."""

from symq.derive.service import LastComeFirstServed

model = LastComeFirstServed()
