"""The numerical routines that generated code calls. Each is written once, and is run as Python, C or machine code.

They keep to the part of Python that `symq.numeric.targets.syntax` describes. One that cannot give a trustworthy value
gives NaN.
"""
