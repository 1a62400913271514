"""`symq build`: the whole library as sheets, as a report on published formulas, and as code.

In comes a folder, and out go the files of generated/. Read `library.py` first. `report.py` writes claims.md, and
`contents.py` the manual's table of models.
"""
