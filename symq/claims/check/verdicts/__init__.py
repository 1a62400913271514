"""Whether each equation is right under its reading, and whether there are grounds enough to say so.

Equations and readings come in, and judgements go out. Read `formulas` first, and then `rules`, which has every reason
for holding back a refutation. `examples` judges worked numbers.
"""
