"""M/G/1+lcfs: One server, last come first served."""

from symq import LastComeFirstServed

model = LastComeFirstServed()
