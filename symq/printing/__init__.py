"""Formulas as LaTeX and as plain text. One printer decides order and brackets; each format only spells them."""
