"""M/G/1+priority, M/G/1+priorities, M/G/1+non-preemptive: Priority classes, with no service interrupted."""

from symq.derive.service import Classes

model = Classes(discipline="non-preemptive")
