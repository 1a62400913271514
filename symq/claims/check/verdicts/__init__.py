"""Whether each formula is right under its reading, and whether there are grounds enough to say so.

Equations and readings come in, and judgements go out. Read `formulas` first. It hands a link that holds to `passes`.
For one that fails, `diagnosis` finds what it lies near to, `evidence` and `witnesses` gather what speaks for the
reading, and `rules` weighs the two.
"""
