"""Deciding whether two expressions are equal for a model: a counterexample first, then a proof."""

from symq.claims.prove.diagnosis import identify
from symq.claims.prove.judging import judge
from symq.claims.prove.question import screen
from symq.claims.prove.verdict import Verdict

__all__ = ["Verdict", "identify", "judge", "screen"]
