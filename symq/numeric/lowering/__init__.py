"""From formulas to a program: the text of one Python function that checks its arguments and calls the kernels.

Read program.py first. It asks forms.py which form of each formula to compute, and expressions.py to write it.

- differences.py finds a form of a sum in which only the inputs are subtracted.
- measures.py states a birth-death chain's measures as sums of positive terms, and chains.py writes those sums so that
  they cannot overflow, at any number of servers.
- short.py and horner.py give the forms that a person would write, for export. shortcuts.py uses them for speed.
"""
