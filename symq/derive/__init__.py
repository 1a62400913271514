"""The methods of derivation. The statement of a model comes in, and a `Formula` for each of its measures goes out.

Each folder is one method; read `birth_death` first, as it is the plainest. Then:

- `markov` solves a chain that is given by its transitions, and `endless` one in which a count has no bound.
- `transforms` solves balance equations by generating functions, and `embedded` a transform equation, as of M/G/1.
- `waiting` has priorities, other disciplines and approximations, and `networks` the queues that are joined together.
- `time` follows any chain from a start.

They share `distributions`, `rates.py` for reading a user's rates, `method.py` for building one result from others, and
`forms.py`, by which a method says how its formulas are best computed.
"""
