"""Plots of measures: `curves` finds the numbers, and `drawing` hands them to matplotlib."""

from symq.publish.plots.drawing import plot

__all__ = ["plot"]
