"""The error of compiled formulas against mpmath at the same doubles: `python -m benchmarks.accuracy`."""

import inspect
import random
from collections.abc import Iterator
from itertools import product

import symq
from tests.oracles.precise import library_queue, mp

LOADS = (1e-9, 1e-3, 0.5, 0.9, 0.999, 1 - 1e-6, 1 - 1e-12, 1, 1 + 1e-10, 1.001, 2, 1000)
ARGUMENTS = {"n": (0, 1, 7, 60), "t": (1e-9, 0.4, 25.0), "z": (0, 0.3, 1), "s": (0, 1e-9, 3.0)}
MU = 0.37

Pairs = Iterator[tuple[float, object]]  # what was found, and the true value


def state_by_state(name: str) -> Pairs:
    """Every measure but the quantiles. A queue with no end is loaded only so far that its states can be listed."""
    model, chooser = symq.model(name), random.Random(name)
    measures = [x for x in model.measures if not x.startswith("quantile")]
    fast = symq.lambdify(model, measures)
    taken = inspect.signature(fast).parameters
    bounded = name == "M/M/c/c" or not {"K", "N"}.isdisjoint(model.parameters)
    loads = LOADS if bounded else LOADS[:3] if name in ("M/M/1", "M/M/c") else LOADS[:-1]
    for rho, servers in product(loads, (1, 5, 100) if "c" in model.parameters else (1, 1, 1)):
        room = servers + chooser.choice((0, 1, 100))
        values = {"lam": rho * servers * MU, "mu": MU, "c": servers, "K": room, "N": room + 4, "theta": 0.5}
        values = {x: values[x] for x in model.parameters}
        own = {x: chooser.choice(options) for x, options in ARGUMENTS.items() if x in taken}
        queue = library_queue(name, **values)
        for measure, found in fast(**values, **own).items():
            wanted = queue.value(measure, **{x: mp.mpf(value) for x, value in own.items()})
            if wanted > 1e-40 or not measure.startswith(("cdf_W", "service")):  # the oracle subtracts these from 1
                yield found, wanted


def large(bounded: bool) -> Pairs:
    """M/M/c/K or M/M/c, from the incomplete gamma function and the geometric series."""
    fast = symq.lambdify("M/M/c/K" if bounded else "M/M/c", "p0", "P_wait", "L", "Lq", "Wq")
    for c, room, rho in product((1, 1000, 10**6), (10, 10**6) if bounded else (mp.inf,), LOADS):
        if rho >= 1 and not bounded:
            continue
        lam = rho * c * MU
        a = mp.mpf(lam) / MU
        r, full = a / c, mp.exp(c * mp.log(a) - mp.loggamma(c + 1))  # the weight of the state c
        free = mp.exp(a) * mp.gammainc(c, a, mp.inf, regularized=True)
        last = r**room if bounded else 0
        waiting = full * (room if r == 1 else (1 - last) / (1 - r))
        queued = (
            room * (room + 1) / 2
            if r == 1
            else r * (1 - last * (1 + (room * (1 - r) if bounded else 0))) / (1 - r) ** 2
        )
        total, admitted = free + waiting + full * last, free + waiting
        Lq = full * queued / total
        wanted = {"p0": 1 / total, "P_wait": waiting / admitted, "Lq": Lq, "L": Lq + a * admitted / total}
        wanted["Wq"] = Lq * total / (lam * admitted)
        for name, found in fast(lam=lam, mu=MU, c=c, **({"K": c + room} if bounded else {})).items():
            yield found, wanted[name]


def relative_error(found: float, wanted: object) -> float:
    """A value past the range of a double, as a busy period may be, is rightly infinite."""
    return 0.0 if found == float(wanted) else float(abs(found - wanted) / max(abs(wanted), 1e-300))


def row(title: str, pairs: Pairs) -> None:
    errors = [relative_error(found, wanted) for found, wanted in pairs]
    print(f"| {title} | {len(errors):,} | {max(errors):.0e} |", flush=True)


def main() -> None:
    print("| Formulas | Values | Worst error |\n|---|---|---|")
    for name in symq.models():
        if isinstance(symq.model(name), symq.BirthDeath):
            row(name, state_by_state(name))
    row("M/M/c, five measures, c up to 1e6", large(False))
    row("M/M/c/K, five measures, c and K - c up to 1e6", large(True))


if __name__ == "__main__":
    main()
