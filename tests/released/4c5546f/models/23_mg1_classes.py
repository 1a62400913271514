"""M/G/1+classes: Classes of equal priority, served in order of arrival."""

from symq.derive.service import Classes

model = Classes(discipline="fcfs")
