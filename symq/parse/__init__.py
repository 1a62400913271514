"""Reading formulas as people type them, in LaTeX or plain text.

Text becomes tokens (`lexing`), then clauses (`clauses`), then a syntax tree for each side (`syntax`). None of these
knows what a letter means. A symbol table (`table`) then decides what is a name, and `building` gives the expression.
"""
