"""M/G/1+classes: Classes of equal priority, served in order of arrival."""

from symq import PriorityQueue

model = PriorityQueue(discipline="fcfs")
