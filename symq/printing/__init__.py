"""Printing formulas as LaTeX and as plain text.

In come sympy expressions, `Formula`s and their `Step`s. Out go strings. Read `base.py` first: its `Printer` decides
where signs and brackets go, and `latex.py` and `text.py` only spell the result.

- `shapes`, `order` and `conditions` put terms, factors and relations in a textbook's order.
- `breaking` fits an equation to a line, by the estimates in `widths`.
- `style` holds the choices of a page: a notation from `notations/`, and loads or `rates`.
- `listing` and `story` set several formulas, or their derivations, together without repeating anything.
- `terminal` lays them out for a terminal, and `display` for Jupyter and `symq derive --latex`.
"""
