"""Finite continuous-time Markov chains with symbolic rates."""

from symq.derive.markov.model import MarkovChain

__all__ = ["MarkovChain"]
