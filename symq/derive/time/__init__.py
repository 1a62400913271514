"""A chain's behaviour in time: its measures at time t from a start, and its first passage to a target."""

from symq.derive.time.dynamics import Dynamics

__all__ = ["Dynamics"]
