"""M/G/1+preemptive, M/G/1+preemptive-resume: Priority classes, where an interrupted service resumes."""

from symq import PriorityQueue

model = PriorityQueue(discipline="preemptive")
