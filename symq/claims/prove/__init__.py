"""Deciding a claim about a model. Two sympy expressions and a relation come in, and a `Verdict` goes out.

Read `inquiry` first: that is where `proved`, `agrees` and `refuted` are decided. It works on a `question`, which it
tries at `points` and in all its `branches`, checks for `provisos`, and hands to `proof`. `judging` puts the result
into words, and `diagnosis` says what kind of mistake a wrong formula is. `calculus` works out derivatives, integrals
and limits beforehand.
"""

from symq.claims.prove.diagnosis import identify
from symq.claims.prove.judging import judge, judge_identity
from symq.claims.prove.question import screen
from symq.claims.prove.verdict import Verdict

__all__ = ["Verdict", "identify", "judge", "judge_identity", "screen"]
