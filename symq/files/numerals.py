"""Numbers as spreadsheets write them, with a decimal point or a decimal comma, and with marks between thousands.

One cell such as 1,234 cannot say which it has. Its column, or else the rest of the file, usually can.
"""

import re
from collections.abc import Iterable

POINT, COMMA = ".", ","

_NUMERAL = re.compile(r"[+-]?(?:[0-9]|[.,](?=[0-9]))(?:[0-9.,]|[ '’](?=[0-9]{3}(?![0-9])))*(?:[eE][+-]?[0-9]{1,3})?")
_WITH_MARK = {
    mark: re.compile(
        rf"[+-]?(?:[0-9]*|[1-9][0-9]{{0,2}}(?:[{thousands} '’][0-9]{{3}})+)(?:[{mark}][0-9]*)?(?:[eE][+-]?[0-9]+)?"
    )
    for mark, thousands in ((POINT, COMMA), (COMMA, POINT))
}
_LOOKALIKES = str.maketrans(
    "\xa0\u202f\u2009−０１２３４５６７８９．，：％",
    "   -0123456789.,:%",
    "\u200b\ufeff",  # these have no width, and are dropped
)


def split_numeral(cell: str) -> tuple[str, str]:
    """The numeral with which a cell begins, which may be empty, and the rest of the cell.

    >>> split_numeral("1 234,5 s")
    ('1 234,5', 's')
    """
    text = cell.translate(_LOOKALIKES).strip().removeprefix("'")
    match = _NUMERAL.match(text)
    return (match[0], text[match.end() :].strip()) if match else ("", text)


def with_point(numeral: str, mark: str) -> str | None:
    """The numeral as Python writes it, if `mark` is its decimal mark; None if it cannot be.

    >>> with_point("1.234,5", COMMA), with_point("1.234,5", POINT)
    ('1234.5', None)
    """
    if not numeral or not _WITH_MARK[mark].fullmatch(numeral):
        return None
    thousands = COMMA if mark == POINT else POINT
    return re.sub(f"[{thousands} '’]", "", numeral).replace(COMMA, POINT)


def decimal_marks(numerals: Iterable[str]) -> tuple[dict[str, int], str | None]:
    """How many numerals can be read only with each decimal mark, and one that reads differently with the two.

    >>> decimal_marks(["12", "1,234", "0,5"])
    ({'.': 0, ',': 1}, '1,234')
    """
    votes, doubtful = {POINT: 0, COMMA: 0}, None
    for numeral in numerals:
        if POINT in numeral or COMMA in numeral:
            possible = [mark for mark in votes if _WITH_MARK[mark].fullmatch(numeral)]
            if len(possible) == 1:
                votes[possible[0]] += 1
            elif possible:
                doubtful = doubtful or numeral
    return votes, doubtful
