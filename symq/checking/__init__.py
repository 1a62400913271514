"""Deciding whether two expressions are equal for a model: a counterexample first, then a proof."""

from symq.checking.diagnosis import identify
from symq.checking.judging import judge
from symq.checking.question import screen
from symq.checking.verdict import At, Verdict

__all__ = ["At", "Verdict", "identify", "judge", "screen"]
