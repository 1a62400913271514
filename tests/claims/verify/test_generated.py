"""Right claims that are broken on purpose, in one small place. SYMQ_LONG_RUN multiplies the number of cases.

A defect is known as a Python function too, so the value of each broken claim is known without symq.
"""

import random
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from math import comb, floor

import pytest
import sympy

import symq
from symq.claims.verify.formula import OWN_FAULT
from symq.parse.vocabulary import read_expression, read_relation
from tests.long_run import LONG_RUN
from tests.oracles.exact_queue import measures

RIGHT = [
    ("M/M/1", "L", "rho/(1 - rho)"),
    ("M/M/1", "Wq", "rho/(mu - lam)"),
    ("M/M/1", "p_n", "(1 - rho)*rho^n"),
    ("M/M/2", "P_wait", "2*rho^2/(1 + rho)"),
    ("M/M/2", "L", "2*rho/(1 - rho^2)"),
    ("M/M/c", "Wq", "Lq/lam"),
    ("M/M/c", "Lq", "P_wait*rho/(1 - rho)"),
    ("M/M/c", "P_wait", "p0*a^c/(c!*(1 - rho))"),
    ("M/M/c", "p_n", "p0*a^n/(min(n, c)!*c^max(n - c, 0))"),
    ("M/M/1/K", "p_n", "p0*rho^n"),
    ("M/M/1/K", "P_block", "p0*rho^K"),
    ("M/M/c/K", "L", "Lq + a*(1 - P_block)"),
    ("M/M/c/K", "throughput", "lam*(1 - P_block)"),
]


@dataclass(frozen=True)
class Defect:
    """`error` gives what `text` adds at some values, or None where it has no value. It changes around `near`."""

    text: str
    error: Callable
    near: dict


def counts_of(model, measure):
    return [name for name, present in (("c", "/c" in model), ("K", "/K" in model), ("n", measure == "p_n")) if present]


def at_one_state(rng, counts):
    if not counts or rng.random() < 0.2:
        load = Fraction(rng.randint(1, 99), 100)
        text = f"{{1 if rho = {float(load)}; 0 otherwise}}"
        return Defect(text, lambda at: int(at["rho"] == load), {"rho": load})
    name = rng.choice(counts)
    state = rng.choice([0 if name == "n" else 1, rng.randint(1, 9), rng.randint(10, 45)])
    text = rng.choice(
        [
            f"{{1 if {name} = {state}; 0 otherwise}}",
            f"max(0, 1 - abs({name} - {state}))",
            f"floor(1/(1 + ({name} - {state})^2))",
            f"0^abs({name} - {state})",
        ]
    )
    return Defect(text, lambda at: int(at[name] == state), {name: state})


def beyond_a_threshold(rng, counts):
    if not counts or rng.random() < 0.3:
        load = 1 - Fraction(rng.randint(1, 9), 10 ** rng.randint(1, 6))
        shapes = [
            (f"max(0, rho - {load})", lambda at: max(0, at["rho"] - load)),
            (f"floor(rho/({load}))", lambda at: floor(at["rho"] / load)),
            (f"{{0 if rho <= {load}; 1 otherwise}}", lambda at: int(at["rho"] > load)),
            (f"max(0, {1 - load} - rho)", lambda at: max(0, 1 - load - at["rho"])),
        ]
        return Defect(*rng.choice(shapes), {"rho": load})
    name, size = rng.choice(counts), rng.choice([rng.randint(2, 9), rng.randint(10, 60)])
    shapes = [
        (f"floor({name}/{size})", lambda at: at[name] // size),
        (f"floor({name}^2/{size**2})", lambda at: at[name] ** 2 // size**2),
        (f"({name} - min({name}, {size}))", lambda at: max(0, at[name] - size)),
        (f"binomial({name}, {size})", lambda at: comb(at[name], size)),
        (f"(sum(j={size} to {name}) 1)", lambda at: max(0, at[name] - size + 1)),
        (f"{{0 if {name} < {size}; 1 if {name} >= {size}}}", lambda at: int(at[name] >= size)),
        (f"(abs({size} - {name}) - {size} + {name})", lambda at: 2 * max(0, at[name] - size)),
        (f"(prod(j=0 to {size}) ({name} - j))", lambda at: sympy.ff(at[name], size + 1)),
    ]
    return Defect(*rng.choice(shapes), {name: size})


def in_its_domain(rng, counts):
    name = rng.choice([*counts, "rho"])
    edge = Fraction(rng.randint(1, 99), 100) if name == "rho" else rng.randint(3, 40)
    direction = rng.choice([1, -1])
    gap = f"({name} - {edge})" if direction == 1 else f"({edge} - {name})"
    shapes = [
        (f"(ln{gap} - ln{gap})", True),
        (f"(exp(ln{gap}) - {gap})", True),
        (f"(ln(2*{gap}) - ln{gap} - ln(2))", True),
        (f"0*ln{gap}", True),
        (f"(sqrt{gap}^2 - {gap})", False),
        *([] if name == "rho" else [(f"({gap}!/{gap}! - 1)", False)]),
    ]
    text, is_strict = rng.choice(shapes)

    def error(at):
        margin = direction * (at[name] - edge)
        return 0 if margin > 0 or (margin == 0 and not is_strict) else None

    return Defect(text, error, {name: edge})


def truth(model, parameters):
    named = {"M/M/2": {"c": 2}}.get(model, {})
    values = {
        name: int(value) if name in "cKn" else Fraction(int(value.p), int(value.q))
        for name, value in parameters.items()
    }
    return measures(**named, **values)


def grid(model, measure, near):
    """Admissible points, with small values and those around the defect."""
    choices = {name: {1, 2, 3, 5} | ({0} if name == "n" else set()) for name in counts_of(model, measure)}
    choices["rho"] = {Fraction(1, 10**7), Fraction(1, 2), 1 - Fraction(1, 10**8), Fraction(1), Fraction(3)}
    for name, value in near.items():
        step = Fraction(1, 10**7) if name == "rho" else 1
        choices[name] |= {value - step, value, value + step} - {-1, 0}
        if name != "rho" and "K" in choices:
            choices["K"] |= {value + 1}
    for values in product(*choices.values()):
        point = dict(zip(choices, values, strict=True))
        servers = point.setdefault("c", 2 if model == "M/M/2" else 1)
        if at := measures(lam=point.pop("rho") * servers * 3, mu=3, **point):
            yield at


def value_of(expr, at):
    values = {name: sympy.Rational(at[name.name]) for name in expr.free_symbols}
    return expr.subs(values).doit()


def is_close(number, exact):
    return abs(number - sympy.Rational(exact)) <= 1e-13 * abs(sympy.Rational(exact))


@pytest.mark.parametrize("seed", range(3 * LONG_RUN))
@pytest.mark.parametrize("spoil", [at_one_state, beyond_a_threshold, in_its_domain])
@pytest.mark.usefixtures("without_hints")
def test_a_broken_claim_never_passes_and_all_that_is_said_of_it_is_true(spoil, seed):
    rng = random.Random(f"{spoil.__name__} {seed}")
    model, measure, right = rng.choice(RIGHT)
    defect, scale = spoil(rng, counts_of(model, measure)), Fraction(1, 10 ** rng.choice([0, 0, 3, 12]))
    claim = f"{measure} = {right} + ({scale})*{defect.text}"
    verdict = symq.verify(model, claim)
    assert verdict.status == "refuted", f"{model} {claim}\n{verdict}"

    example = verdict.counterexample
    at = truth(model, example.parameters)
    assert at is not None, "the counterexample must be admissible"
    error = defect.error(at)
    assert error != 0 and is_close(example.actual, at[measure])
    assert example.claimed is None if error is None else is_close(example.claimed, at[measure] + scale * error)

    points = list(grid(model, measure, defect.near))
    if verdict.holds_when:
        condition = read_relation(verdict.holds_when)
        assert all(defect.error(at) == 0 for at in points if value_of(condition, at)), f"{claim}\n{verdict}"
    corrected = read_expression(verdict.correction.partition(" = ")[2])
    assert all(value_of(corrected, at) == at[measure] for at in rng.sample(points, 3)), verdict.correction


@pytest.mark.parametrize("seed", range(3 * LONG_RUN))
def test_an_inequality_passes_only_if_it_holds(seed):
    rng = random.Random(seed)
    model = rng.choice(["M/M/1", "M/M/2", "M/M/c", "M/M/1/K"])
    names = ["L", "Lq", "p0", "P_wait", "utilization", "rho", "a"]
    left, right = rng.sample(names, 2)
    weight, shift = rng.choice([1, 1, 2, 50, Fraction(1, 2)]), rng.choice([0, 0, 1, 1000])
    relation = rng.choice(["<", "<="])
    verdict = symq.verify(model, f"{left} {relation} ({weight})*{right} + {shift}")

    def holds(at):
        bound = weight * at[right] + shift
        return at[left] < bound or (relation == "<=" and at[left] == bound)

    if verdict.status == "refuted":
        parameters = {"lam": sympy.S.One, "mu": sympy.S(2), **verdict.counterexample.parameters}
        if "/K" in model:
            parameters.setdefault("K", sympy.S.One)
        assert not holds(truth(model, parameters))
    else:
        assert verdict.status in ("proved", "agrees"), str(verdict)
        assert all(map(holds, grid(model, "L", dict.fromkeys(counts_of(model, "L"), 60)))), str(verdict)


PIECES = r"""
\frac{ }{ } } ( ) ( ) [ ] ^ ^ _ + + - - * / ! ' , = = < \le \approx | |_{z=1} ]_0^1 \sum_{k=0}^{c} \sum_{k=0}^\infty
\prod_{k=1}^n \int_0^\infty \int_0^t dt dx \frac{d}{d\rho} \frac{d}{dz} d/dlam \lim_{\rho\to1} \lim_{K\to\infty} \infty
\begin{cases} \end{cases} & \\ if ln exp( sqrt( floor( max( POWER( FACT( POISSON.DIST( TRUE P(z) P'(1) P(T>t) e^{-t}
\rho \rho \lambda \mu a c n k K t x p_0 p_n L L_q W W_q 0 1 1 2 0.5 10
""".split()  # noqa: SIM905 - a list of these would take a page
FORMULAS = [
    r"L = \rho ( 1 - \rho ) \frac{d}{d\rho} \frac{ 1 }{ 1 - \rho }",
    r"W = \int_0^\infty P(T>t) dt",
    r"\lim_{K\to\infty} p_0 = 1 - \rho",
    r"\lim_{\rho\to1} ( 1 - \rho ) L \le 1",
    r"p_n = \begin{cases} p_0 a ^ n / n ! & n < c \\ 0 & n = K + 1 \end{cases}",
    r"L = \frac{d}{dz} P(z) |_{z=1}",
    r"L = \sum_{k=0}^{c} k p_k + ln ( 1 + a )",
]


@pytest.mark.parametrize("seed", range(12 * LONG_RUN))
def test_any_text_gets_a_verdict(seed):
    rng = random.Random(seed)
    pieces = rng.choice(FORMULAS).split()
    for _ in range(rng.randint(1, 3)):
        place = rng.randrange(len(pieces) + 1)
        pieces[place : place + rng.randint(0, 2)] = rng.sample(PIECES, rng.randint(0, 2))
    verdict = symq.verify(rng.choice(["M/M/1", "M/M/1/K", "M/M/c"]), " ".join(pieces), seconds=0.3)
    assert verdict.reason and OWN_FAULT not in verdict.reason, " ".join(pieces)
    assert (verdict.status == "refuted") == (verdict.counterexample is not None)
    assert str(verdict) and verdict.as_json()["status"] == verdict.status


# Each is right, or wrong, whatever the two parameters are called.
ABOUT_OWN_MODEL = [
    ("L = {birth}/(2*{death} - {birth})", "proved"),
    ("L = {birth}/({death} - {birth})", "refuted"),
    ("p0 = 1 - {birth}/(2*{death})", "proved"),
    ("W = 1/(2*{death} - {birth}) + floor({birth}) - {birth}", "refuted"),
    ("W = 1/(2*{death} - {birth}) + max(0, {death} - 1)", "refuted"),
    ("W > 1/(2*{death})", "proved"),
]
NAMES = ["lam", "mu", "rho", "a", "r", "ES", "G", "k", "K", "N", "c", "p", "s", "z", "t", "theta", "T", "Cs", "x"]


@pytest.mark.parametrize("seed", range(2 * LONG_RUN))
@pytest.mark.usefixtures("without_hints")
def test_renaming_a_parameter_changes_no_verdict(seed):
    rng = random.Random(seed)
    birth, death = rng.sample(NAMES, 2)
    queue = symq.BirthDeath(birth=sympy.Symbol(birth, positive=True), death=2 * sympy.Symbol(death, positive=True))
    for claim, status in rng.sample(ABOUT_OWN_MODEL, 3):
        verdict = symq.verify(queue, claim.format(birth=birth, death=death))
        assert verdict.status == status, f"{birth}, {death}: {claim}\n{verdict}"
        if verdict.counterexample:
            values = verdict.counterexample.parameters
            spare = 2 * values[death] - values[birth]
            assert verdict.counterexample.actual == (values[birth] if claim[0] == "L" else 1) / spare
            assert symq.verify(queue, verdict.correction).status == "proved", verdict.correction
