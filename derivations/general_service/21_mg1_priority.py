"""M/G/1+priority, M/G/1+priorities, M/G/1+non-preemptive: Priority classes, with no service interrupted."""

from symq import PriorityQueue

model = PriorityQueue(discipline="non-preemptive")
