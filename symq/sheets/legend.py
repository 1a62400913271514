"""The symbols that a model's rows have used, and what each means."""

import re
from collections.abc import Iterator

from symq.sheets.rows import Setter
from symq.symbols import VOCABULARY, quantity, symbol
from symq.vocabulary.queues import VARIABLES

_OF_A_VARIABLE = re.compile(r"(?:var|std|tail|cdf|quantile|moment\d+)_(Lq|L|Wq|W)")


def legend(setter: Setter) -> Iterator[tuple[str, str]]:
    """Parameters first, in the order of the vocabulary. One random variable stands for all the measures of it."""
    order, printer = {name: place for place, name in enumerate(VOCABULARY)}, setter.style.latex
    entries = [entry for name in sorted(setter.used) if (entry := quantity(name))]
    for entry in sorted(entries, key=lambda x: (x.is_measure, order.get(re.sub(r"_?\d+$", "", x.name), len(order)))):
        spelled = printer(symbol(entry.name))
        if (found := _OF_A_VARIABLE.fullmatch(entry.name)) and spelled == entry.latex:
            yield next(
                (letter, f"{what}, as a random variable") for name, letter, what in VARIABLES if name == found[1]
            )
        else:
            yield spelled, entry.meaning
