"""`symq plot`: measures against a parameter.

In come a model, measures and values, one of them a range. Out goes a matplotlib figure. Read `charts.py` first: it
chooses what runs across, and has `curves.py` find the numbers. `drawing.py` and `labels.py` hand them to matplotlib.
"""

from symq.publish.plots.drawing import plot

__all__ = ["plot"]
