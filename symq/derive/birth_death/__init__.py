"""Birth-death chains, whose rates are piecewise rational in the state.

In come a birth rate and a death rate; out comes a `Formula` for each measure of the steady state. Read `model` first.
A derivation then passes through these files in order:

- `regions` cuts the states into segments on which both rates have one form, and `signs` keeps those rates positive.
- `weights` solves the cut equations on each segment.
- `measures` defines each measure as a sum over the states, in the `nodes`. A new measure is added there.
- `case` does the sums, and `waits` those that give the distribution of a time.
- `forms` chooses the shortest way to write a result, and `solution` joins its cases into one formula.
- `related` has the measures that follow from one other measure, and `steps` tells the derivation.

`balance` reads the rates off balance equations, `service` recognises servers in a death rate, and `states` gives the
chain state by state to `symq.derive.time`.
"""

from symq.derive.birth_death.model import BirthDeath

__all__ = ["BirthDeath"]
