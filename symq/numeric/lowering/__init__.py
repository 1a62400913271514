"""From formulas to the text of a Python function that calls the kernels."""
