"""`symq solve`: the largest load, the fewest servers, the smallest buffer or the most users that meet constraints.

A model, the name of the unknown, constraints as text and the other values come in. A `Solution` goes out, or a `Table`
of answers if a value is a range. Read sizing.py first. It has constraints.py read the text, problem.py state the
question, search.py find the boundary, and report.py put the outcome in words, with a closed form from inverse.py.
"""

from symq.answers.solving.sizing import size

__all__ = ["size"]
