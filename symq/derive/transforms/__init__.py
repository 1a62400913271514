"""Queues without a last state, solved from their balance equations by generating functions."""

from symq.derive.transforms.model import GeneratingFunction

__all__ = ["GeneratingFunction"]
