"""Reading formulas as people type them. LaTeX or plain text comes in, and sympy expressions go out.

The text is never run. It goes through these steps:

1. `lexing` makes tokens of it, by the tables in `spellings`.
2. `clauses` splits the tokens into equations and conditions, and each of those into its sides.
3. `syntax` gives each side a tree. Up to here nothing knows what a letter means.
4. `building` gives the tree's expression. It asks `names` what each name means, and `names` looks that up in a
   `table` under the key that `keys` makes: this is where `P_0` becomes `p0`. A table is filled from a notation, or
   from the common spellings in claims/verify/common.toml.

Read `vocabulary` first: it runs all four steps for a plain expression. `limits` says what is refused.
"""
