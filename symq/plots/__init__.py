"""Plots of measures: `curves` finds the numbers, and `drawing` hands them to matplotlib."""

from symq.plots.drawing import plot

__all__ = ["plot"]
