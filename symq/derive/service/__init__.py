"""Queues with general service or arrivals: embedded chains, residual work, and labelled approximations."""

from symq.derive.service.distribution import Distribution
from symq.derive.service.mg1 import MG1

__all__ = ["MG1", "Distribution"]
