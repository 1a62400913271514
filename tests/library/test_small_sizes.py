"""Every library model at small sizes and with rates that coincide, by every route to a number.

The sizes are fixed in the model's name, by `given`, and as values. `evaluate`, the exported code, `lambdify` and an
oracle must all agree. SYMQ_LONG_RUN multiplies the cases.
"""

import inspect
import random
import re
from fractions import Fraction

import numpy as np
import pytest

import symq
from symq.core.nodes import MissingDistribution
from symq.core.parameters import needed
from tests.long_run import LONG_RUN
from tests.oracles import chains, service
from tests.oracles.birth_death import library_queue

ROUNDS = LONG_RUN
HALF = Fraction(1, 2)
ARGUMENTS = {"n": (0, 1, 2, 5), "t": (HALF, 2), "p": (Fraction(93, 101),), "z": (HALF, 1), "s": (0, 1)}
COUNTS = {"p0", "p_n", "L", "Lq", "W", "Wq", "P_block", "throughput", "utilization", "var_L", "tail_L", "busy_period"}
# With exponential times, these models count their customers as a birth-death chain does.
SAME_COUNTS = {
    **dict.fromkeys(("M/G/1+lcfs", "M/G/1+lcfs-pr", "M/G/1+ps", "G/G/1", "G/G/1+kingman"), "M/M/1"),
    **dict.fromkeys(("G/G/c", "M/G/c"), "M/M/c"),
}
SAME_QUEUE = {"M/G/1": "M/M/1", "G/M/1": "M/M/1", "G/M/c": "M/M/c", "M/G/1/K": "M/M/1/K"}
SAME_QUEUE |= {"M/G/c/c": "M/M/c/c", "M/G/inf": "M/M/inf"}


def random_values(names, chooser):
    """Sizes from 1 to 5, exponential moments, and rates that are often equal, or in the ratio of a size."""
    mu = Fraction(chooser.choice((1, 2)))
    lam = mu * chooser.choice((Fraction(1, 4), HALF, 1, 1, 2, 3))
    known = {"lam": lam, "mu": mu, "ES": 1 / mu, "ES2": 2 / mu**2, "ES3": 6 / mu**3, "ES4": 24 / mu**4}
    known |= {"Cs": 1, "Ca": 1, "EV": 1 / mu, "EV2": 2 / mu**2, "EV3": 6 / mu**3, "EX": 2, "EX2": 6, "EX3": 26}
    values = {}
    for symbol in names:
        stem = re.sub(r"_\d+$", "", symbol.name)
        if stem in ARGUMENTS:
            values[symbol.name] = chooser.choice(ARGUMENTS[stem])
        elif symbol.name == "batch_size":
            values[symbol.name] = "geometric(2)"
        elif isinstance(symbol, MissingDistribution):
            values[symbol.name] = f"exp({1 / lam if symbol.name == 'arrivals' else 1 / mu})"
        elif symbol.is_integer:
            values[symbol.name] = chooser.randint(1, 5)
        elif stem == "lam" and stem != symbol.name:
            values[symbol.name] = mu / 4
        else:
            values[symbol.name] = known[stem] if stem in known else chooser.choice((lam, mu, HALF))
    return values, lam, mu


def stages_of_service(lam, mu, k):
    """L of M/E_k/1, from the chain of the stages that are still to be done."""

    def moves(stages):
        return [(stages + k, lam)] * (stages < 60 * k) + [(stages - 1, k * mu)] * (stages > 0)

    return sum(-(-stages // k) * share for stages, share in chains.stationary(moves, 0).items())


def by_oracle(name, measure, values, lam, mu):
    """The value from matrices, or None if there is no oracle for this measure of this model."""
    sizes = {size: value for size, value in values.items() if size in ("c", "K", "N")}
    if "theta" in values:
        sizes["theta"] = float(values["theta"])
    arguments = {"n": 0, "t": 1, "s": 1}  # for a formula that does not depend on its argument
    arguments |= {key: value if key == "n" else float(value) for key, value in values.items() if key in ARGUMENTS}
    is_birth_death = isinstance(symq.model(name), symq.BirthDeath)
    twin = name if is_birth_death else SAME_QUEUE.get(name) or (measure in COUNTS and SAME_COUNTS.get(name))
    if twin and symq.model(twin).offers(measure) and not (measure.endswith("q") and name.endswith(("+ps", "-pr"))):
        if not {size for size in symq.model(twin).parameters if size in "cKN"} <= sizes.keys():
            return None
        return library_queue(twin, float(lam), float(mu), **sizes).value(measure, **arguments)
    load = float(lam / mu)
    if measure != "L":
        return None
    if name == "M/E_k/1":
        return stages_of_service(float(lam), float(mu), values["k"])
    if name == "M/D/1/K":
        shares = service.finite_room(service.poisson_mixture(load, {1: 1}, values["K"]), load)
    elif name in ("M/D/1", "M/D/c"):
        shares = service.left_behind(service.poisson_mixture(load, {1: 1}, 120), values.get("c", 1))
    else:
        return None
    return shares @ np.arange(len(shares))


def with_sizes_in_name(name, sizes):
    """M/M/2/5 for M/M/c/K, or None if the name has no place for some size."""
    kendall, plus, variant = name.partition("+")
    filled = re.sub(r"(?<=[/_])[A-Za-z](?=/|$)", lambda slot: str(sizes.get(slot[0], slot[0])), kendall)
    slots = set(re.findall(r"(?<=[/_])[A-Za-z](?=/|$)", kendall))
    return filled + plus + variant if sizes and sizes.keys() <= slots else None


def exported_function(formula):
    """The measure as stand-alone Python, or None if it has no such code."""
    module = {}
    try:
        exec(symq.code(formula), module)
    except symq.NoClosedForm:
        return None
    return next(value for key, value in reversed(module.items()) if key.endswith(formula.name) and callable(value))


def admissible_case(model, measure, chooser):
    """Random values at which the measure has one, with it and the rates that they stand for."""
    formula = model[measure]
    names = dict.fromkeys((*needed(formula), *(size for size in getattr(model, "open_sizes", ()))))
    for _ in range(40):
        values, lam, mu = random_values(names, chooser)
        laws = {key: value for key, value in values.items() if isinstance(value, str)}
        if laws and model.name.startswith("Geo"):  # its times are whole numbers of slots
            laws = dict.fromkeys(laws, "1:75%,2:25%")
        if laws:  # a distribution brings its own moments
            free = {symbol.name for symbol in needed(model.given(**laws)[measure])}
            values = laws | {key: value for key, value in values.items() if key in free}
        try:
            return values, lam, mu, float(formula.evaluate(digits=15, **values))
        except symq.InvalidParameter as error:
            refusal = error
    raise AssertionError(f"no admissible values were drawn for {measure}: {refusal}")


def routes(name, model, measure, values):
    """The model with the sizes left as values, fixed by `given`, and fixed in its name; each with the other values."""
    laws = {key: value for key, value in values.items() if isinstance(value, str)}
    sizes = {
        size.name: values[size.name] for size in model.symbols if size.is_integer and size.name in values.keys() - laws
    }
    others = {key: value for key, value in values.items() if key not in sizes and key not in laws}
    if not getattr(model, "open_sizes", ()):
        yield "by value", model.given(**laws) if laws else model, others | sizes
    if sizes:
        yield "by given", model.given(**laws, **sizes), others
    if named := with_sizes_in_name(name, sizes):
        try:
            by_name = symq.model(named)
        except symq.UnknownName:
            return
        # G/M/c with c = 1 is named G/M/1, which is another model, and may ask for a distribution.
        if measure in by_name and (by_name.title == model.title or isinstance(by_name, symq.BirthDeath) or laws):
            yield f"as {named}", by_name.given(**laws) if laws else by_name, others
    if isinstance(model, symq.BirthDeath):
        parameters = {key: value for key, value in values.items() if key in model.parameters}
        yield "all given", model.given(**parameters), {key: values[key] for key in values.keys() - parameters.keys()}


@pytest.mark.parametrize("round_", range(ROUNDS))
@pytest.mark.parametrize("name", symq.models())
def test_every_route_gives_the_same_value(name, round_):
    chooser = random.Random(f"{name} {round_}")
    model = symq.model(name)
    if not getattr(model, "open_sizes", ()):
        model = model.instances(())[0]
    at_every_size = [measure for measure in model.measures if not measure.startswith("pi_")]
    measure = "L" if round_ == 0 and "L" in model else chooser.choice(at_every_size)
    values, lam, mu, wanted = admissible_case(model, measure, chooser)
    close = pytest.approx(wanted, rel=1e-9, abs=1e-12)
    if (independent := by_oracle(name, measure, values, lam, mu)) is not None:
        assert independent == pytest.approx(wanted, rel=1e-7, abs=1e-9), (measure, values)
    ways = list(routes(name, model, measure, values))
    for route, fixed, rest in ways:
        assert float(fixed[measure].evaluate(digits=15, **rest)) == close, (route, measure, values)
    route, fixed, rest = chooser.choice(ways)
    floats = {key: float(value) for key, value in rest.items()}
    if function := exported_function(fixed[measure]):
        taken = inspect.signature(function).parameters
        if taken.keys() <= floats.keys():
            assert function(**{key: floats[key] for key in taken}) == close, (route, measure, values)
    if chooser.random() < 0.15:  # compiling takes longer than all the rest
        assert fixed[measure].lambdify()(**floats) == close, (route, measure, values)
