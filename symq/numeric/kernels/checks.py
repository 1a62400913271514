"""Comparisons of parameters that allow for their having been rounded from decimals."""


def clearly_below(x: float, y: float) -> bool:
    """Whether x < y by more than the two may have been rounded."""
    return x < y - 3e-16 * abs(y)


def not_above(x: float, y: float) -> bool:
    """Whether x <= y, or x is above y by no more than a few roundings."""
    return x <= y + 1e-15 * abs(y)
