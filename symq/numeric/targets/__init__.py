"""Translators. A program comes in as text in a small part of Python, and goes out as Python, C, JavaScript or LLVM.

Read syntax.py first: it describes that part of Python, and finds the kernels that a program calls.

To add an export language, write a module here with a function `module(title, notes, functions)`, and list it in
`LANGUAGES` and `SUFFIXES` in symq/numeric/export.py. If the language has braces, subclass `BracedFunction` as
javascript.py does. The kernels are translated with the program, so only those in kernels/primitives.py have to be
written by hand.
"""
