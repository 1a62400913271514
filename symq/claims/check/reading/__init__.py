"""What a document's symbols mean: one reading for each stretch of text.

Statements come in, and equations with readings go out. Read `settling` first. `names` parses a formula without knowing
what it means, `options` lists what each name may mean, `interpretation` chooses among those, and
`samples` gives the numbers on which readings are tried.
"""
