"""The quantities that symq knows by name, and the ways in which people write them and their values.

A name comes in, and its symbol, meaning, unit and range go out. Read `quantity.py` first. The entries are in `queues`,
`service`, `chains` and `networks`, and `symq.symbols` joins them into one table. `spellings` has the Greek letters,
`kendall` reads the names of models, and `values` reads numbers with their units.
"""
