"""Exact algebra and certified numbers. Nothing here knows of queues.

Sympy expressions come in. Simpler expressions go out, or numbers whose digits are all right.

For algebra, read field.py first: it turns an expression into a ratio of polynomials (rational.py), in which sums.py
sums and canonical.py decides equality, under the facts of domain.py. layout.py and naming.py turn it back for print.

For numbers, read numbers.py first. It drives the evaluator of balls.py, which leaves long sums to peaks.py and
equations to roots.py. precision.py guards the working precision.
"""
