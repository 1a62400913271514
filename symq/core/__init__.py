"""What every method of deriving shares: `Model`, `Formula` and `Step`.

A method, in symq.derive, subclasses `Model` and hands back a `Formula` for each measure. The rest of symq prints,
evaluates, proves and compiles those formulas without knowing the method. Read formula.py first, and then model.py.
parameters/ turns a user's arguments into values, names.py keeps symq's names apart from a user's, sources.py lists the
theorems that a step may cite, and nodes.py has expressions for what has no closed form.
"""
