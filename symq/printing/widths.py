"""How wide LaTeX will set a formula, estimated in ems from the widths of Computer Modern."""

import re
from collections.abc import Iterator
from functools import lru_cache

_TOKEN = re.compile(r"\\(?:begin|end)\{\w+\}|\\\\(?:\[[\w.]+\])?|\\[A-Za-z]+|\\.|\S")
_SCRIPT_SCALE = 0.78
_SIGN, _CAPITAL, _LETTER = 0.78, 0.8, 0.53
_OPERATOR, _ROOM_FOR_LIMITS = 1.75, 1.45  # of a summation sign, and the part of it that its limits may overlap
_ENVIRONMENT = 1.2  # the brace of a list of cases

# The space on both sides of a sign, which a subscript or an exponent leaves out.
_SPACE_AROUND = {
    **dict.fromkeys(("+", "-", r"\times"), 0.45),
    **dict.fromkeys(("=", "<", ">", ":", r"\le", r"\ge", r"\ne", r"\approx", r"\gets", r"\in"), 0.56),
    r"\cdot": 0.0,
}
# What a fraction or a binomial coefficient adds to the wider of its two parts.
_STACKED = {r"\frac": 0.24, r"\dfrac": 0.24, r"\binom": 1.5}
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
    return _group_width(iter(_TOKEN.findall(latex)), in_script=False)


def _item_width(token: str, rest: Iterator[str], in_script: bool) -> float:
    """The width of what starts with a token: a letter, a sign, a group or a fraction. It consumes it from `rest`."""
    if token == "{":
        return _group_width(rest, in_script)
    if token.startswith(r"\begin"):
        return _group_width(rest, in_script) + _ENVIRONMENT
    if token in _STACKED:
        above = _item_width(next(rest, "}"), rest, in_script)
        below = _item_width(next(rest, "}"), rest, in_script)
        return max(above, below) + _STACKED[token]
    if token in _SPACE_AROUND:
        return _SIGN if in_script else _SIGN + _SPACE_AROUND[token]
    return _WIDTHS.get(token, _CAPITAL if token.isupper() else _LETTER)


def _group_width(tokens: Iterator[str], in_script: bool) -> float:
    """The width of the tokens up to the end of their group or environment.

    A subscript and an exponent stand one above the other, so only the wider counts. In an environment, each column is
    as wide as its widest cell, and the columns are an em apart.
    """
    columns = [0.0]
    column = 0
    cell = 0.0
    scripts = 0.0  # the width that is already counted for the scripts of the last item
    for token in tokens:
        if token in ("^", "_"):
            script = _item_width(next(tokens, "}"), tokens, in_script=True) * _SCRIPT_SCALE + 0.05
            cell += max(script - scripts, 0)
            scripts = max(scripts, script)
            continue
        if token == "}" or token.startswith(r"\end"):
            break
        scripts = 0.0
        if token == "&" or token.startswith("\\\\"):
            columns[column] = max(columns[column], cell)
            cell = 0.0
            column = column + 1 if token == "&" else 0
            if column == len(columns):
                columns.append(0.0)
        elif token in (r"\sum", r"\prod"):
            cell += _OPERATOR
            scripts = _ROOM_FOR_LIMITS
        else:
            cell += _item_width(token, tokens, in_script)
    columns[column] = max(columns[column], cell)
    return sum(columns) + len(columns) - 1
