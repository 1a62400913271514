"""M/H_k/1: One server, service at rate mu_i with probability q_i."""

from symq import MG1, Distribution
from symq.symbols import k

model = MG1(service=Distribution.hyperexponential(k))
