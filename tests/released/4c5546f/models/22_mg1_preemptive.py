"""M/G/1+preemptive, M/G/1+preemptive-resume: Priority classes, where an interrupted service resumes."""

from symq.derive.service import Classes

model = Classes(discipline="preemptive")
