"""How wide LaTeX will set a formula, estimated from the widths of Computer Modern."""

import re
from collections.abc import Iterator
from functools import lru_cache

_TOKEN = re.compile(r"\\(?:begin|end)\{\w+\}|\\\\(?:\[[\w.]+\])?|\\[A-Za-z]+|\\.|\S")
_SCRIPT = 0.78
_SIGNS = {"+": 0.45, "-": 0.45, r"\cdot": 0.0, r"\times": 0.45} | dict.fromkeys(
    ("=", "<", ">", ":", r"\le", r"\ge", r"\ne", r"\approx", r"\gets", r"\in"), 0.56
)
_WIDTHS = {
    **dict.fromkeys(("(", ")", "!", "i", "j", "t", "l", r"\ ", "[", "]", "|", ".", "'"), 0.38),
    **dict.fromkeys((r"\left", r"\right"), 0.4),
    **dict.fromkeys((r"\min", r"\max", r"\qquad"), 2.0),
    **dict.fromkeys((r"\quad", r"\ln", r"\infty", r"\sqrt", r"\int", "W", "N", "K", "M", "m"), 0.98),
    **dict.fromkeys(
        (r"\displaystyle", r"\mathrm", r"\text", r"\operatorname", r"\mathbf", r"\mathcal", r"\bar", r"\hat"), 0.0
    ),
    r"\,": 0.17,
}


@lru_cache(maxsize=8192)
def width(latex: str) -> float:
    r"""The width in ems, in display style.

    >>> round(width(r"\frac{\rho}{1 - \rho}"), 1)
    2.5
    """
    return _row(iter(_TOKEN.findall(latex)), False)


def _argument(tokens: Iterator[str], script: bool, first: str | None = None) -> float:
    token = first or next(tokens, "}")
    if token == "{" or token.startswith(r"\begin"):
        return _row(tokens, script) + (1.2 if token != "{" else 0)
    if token in (r"\frac", r"\dfrac", r"\binom"):
        return max(_argument(tokens, script), _argument(tokens, script)) + (1.5 if token == r"\binom" else 0.24)
    if token in _SIGNS:
        return 0.78 + (0 if script else _SIGNS[token])
    return _WIDTHS.get(token, 0.8 if token.isupper() else 0.53)


def _row(tokens: Iterator[str], script: bool) -> float:
    """Up to the end of the group. Scripts share their room, and so do the rows of an environment."""
    columns, column, total, scripts = [0.0], 0, 0.0, 0.0
    for token in tokens:
        if token in "^_":
            size = _argument(tokens, True) * _SCRIPT + 0.05
            total += max(size - scripts, 0)
            scripts = max(scripts, size)
            continue
        if token == "}" or token.startswith(r"\end"):
            break
        operator = token in (r"\sum", r"\prod")
        scripts = 1.45 if operator else 0.0
        if token == "&" or token.startswith("\\\\"):
            columns[column], total = max(columns[column], total), 0.0
            column = column + 1 if token == "&" else 0
            columns += [0.0] * (column == len(columns))
        else:
            total += 1.75 if operator else _argument(tokens, script, token)
    columns[column] = max(columns[column], total)
    return sum(columns) + len(columns) - 1
