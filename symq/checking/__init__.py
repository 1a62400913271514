"""Deciding whether two expressions are equal for a model: a counterexample first, then a proof."""
