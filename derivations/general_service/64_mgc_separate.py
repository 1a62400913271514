"""M/G/c+separate: A queue for each of c servers, any service time."""

from symq import MG1, SeparateQueues

model = SeparateQueues(MG1())
