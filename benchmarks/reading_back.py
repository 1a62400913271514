"""Every numbered formula of the library's sheet, as printed in each notation, read back through `verify`.

    python benchmarks/reading_back.py [--notation NAME]... [--jobs N] [MODEL]...

It prints a table, and then each formula that did not read back. The exit status is 1 if there is one.
"""

import argparse
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent.parent))

import symq  # noqa: E402
from symq.printing.notations import names  # noqa: E402
from tests.publish.sheets.reading_back import Reading, read_back  # noqa: E402

STATUSES = ("proved", "agrees", "approximate", "undecided", "refuted")


def readings(notations: list[str], model: str) -> list[Reading]:
    return [reading for notation in notations for reading in read_back(model, notation)]


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("models", nargs="*", default=symq.models())
    parser.add_argument("--notation", action="append")
    parser.add_argument("--jobs", type=int, default=2)
    arguments = parser.parse_args()
    notations = arguments.notation or list(names())
    with ProcessPoolExecutor(arguments.jobs) as pool:
        found = [x for own in pool.map(partial(readings, notations), arguments.models) for x in own]
    print(f"| Notation | Formulas | {' | '.join(STATUSES)} |\n|---|---|{'---|' * len(STATUSES)}")
    for notation in notations:
        counts = Counter(x.status for x in found if x.notation == notation)
        print(f"| {notation} | {counts.total()} | {' | '.join(str(counts[status]) for status in STATUSES)} |")
    wrong = [x for x in found if not x.is_right]
    for x in wrong:
        print(f"\n{x.model} {x.name} in {x.notation}: {x.status}, {x.reason}\n    {x.text}")
    sys.exit(bool(wrong))


if __name__ == "__main__":
    main()
