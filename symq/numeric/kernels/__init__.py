"""The numerical routines that generated code calls. Each is written once, and is run as Python, C or machine code.

They keep to the part of Python that `symq.numeric.targets.syntax` describes. One that cannot give a trustworthy value
gives NaN.

Read sums.py first: it sums a chain's weights from the ratios of neighbours, so that no power or factorial can overflow.
scaled.py and wide.py hold the two kinds of number that the kernels use besides doubles.
"""
