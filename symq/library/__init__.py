"""Finding a model. A name such as M/M/2, or the path of a file, comes in, and a `Model` goes out.

Read `catalog.py` first: it matches a name against the files in derivations/. `files.py` loads a file, and `toml/` reads
those that run no code.
"""
