"""M/G/1: One server, any service time (Pollaczek-Khinchine)."""

from symq import MG1

model = MG1()
