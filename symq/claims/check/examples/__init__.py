"""Whether the numbers of a worked example are right.

Equations that end in numbers come in, and judgements go out. Read `results` first. `arithmetic` checks each step from
one number to the next, `ledger` keeps the values given so far, and `passages` says which of those can still be trusted.
`expectations` works out what a result should be, and `discrepancies` judges one that is something else.
"""
