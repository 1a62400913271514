"""Comparisons of parameters that allow for their having been rounded from decimals."""


def clearly_below(x: float, y: float) -> bool:
    return x < y - 3e-16 * abs(y)


def not_above(x: float, y: float) -> bool:
    return x <= y + 1e-15 * abs(y)
