"""Check every step of every library model, and count the steps by what became of them.

Run as `python benchmarks/steps.py [MODEL...]`. A step that several measures of a model share is counted once.
"""

import sys
import time
from collections import Counter

import symq
from symq.claims.steps import check_steps


def main() -> None:
    totals, sources, formulas = Counter(), Counter(), 0
    for name in sys.argv[1:] or symq.models():
        queue, started, distinct = symq.model(name), time.process_time(), {}
        for measure in queue.measures:
            formulas += 1
            *of_steps, of_result = check_steps(queue[measure])
            for check in of_steps if of_result.passed else [*of_steps, of_result]:
                if check.step not in distinct or (distinct[check.step].passed and not check.passed):
                    distinct[check.step] = check
                    if not check.passed:
                        print(
                            f"  {check.status}, in {measure}: {' '.join(str(check.step).split())[:150]}: {check.reason}"
                        )
        counts = Counter(check.status for check in distinct.values())
        totals += counts
        sources.update(step.source for step in distinct if step.basis == "cited")
        print(f"{name}: {dict(counts)} in {time.process_time() - started:.1f} s", flush=True)
    print(f"{formulas} formulas: {dict(totals)}")
    print(f"cited: {dict(sources)}")


if __name__ == "__main__":
    main()
