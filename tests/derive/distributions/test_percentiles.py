"""Tails, densities and percentiles that are found in numbers, and the distributions that have no closed transform."""

import mpmath
import numpy as np
import pytest
from scipy import integrate, stats

import symq
from symq import Distribution
from tests.oracles import embedded
from tests.oracles import service as oracle

SHAPES = {
    "lognormal(1,1.5)": stats.lognorm(np.sqrt(np.log(3.25)), scale=1 / np.sqrt(3.25)),
    "weibull(0.7,1)": stats.weibull_min(0.7, scale=1 / float(mpmath.gamma(1 + 1 / 0.7))),
    "pareto(2.5,1)": stats.pareto(2.5, scale=0.6),
    "gamma(0.4,1)": stats.gamma(0.4, scale=2.5),
    "uniform(0.5,1.5)": stats.uniform(0.5, 1),
}


def value(measure, model="M/G/1", **values):
    return float(symq.model(model)[measure].evaluate(**values))


def wait_by_renewal_equation(tail, rate, load, time, steps):
    """The distribution function F of the wait, from F(t) = 1 - rho + lam * integral of F(t - x) tail(x) dx."""
    width = time / steps
    nodes, weights = np.polynomial.legendre.leggauss(12)
    cells = tail(width * (np.arange(steps)[:, None] + (nodes + 1) / 2)) @ weights * rate * width / 2
    found = [1 - load]
    for count in range(1, steps + 1):
        earlier = np.array(found[::-1])
        known = cells[:count] @ earlier / 2 + cells[1:count] @ earlier[:-1] / 2
        found.append((1 - load + known) / (1 - cells[0] / 2))
    return found[-1]


@pytest.mark.parametrize("service", SHAPES)
def test_the_wait_solves_its_renewal_equation(service):
    shape, values = SHAPES[service], {"lam": 0.6, "service": service}
    assert value("cdf_Wq", t=3, **values) == pytest.approx(
        wait_by_renewal_equation(shape.sf, 0.6, 0.6, 3, 1500), rel=3e-6
    )
    assert value("Wq", **values) == pytest.approx(0.6 * shape.moment(2) / 0.8)
    assert value("tail_W", t=value("quantile_W", p=0.99, **values), **values) == pytest.approx(0.01, rel=1e-4)
    # By level crossing, the density of the wait is the arrival rate times the difference of the two tails.
    crossing = 0.6 * (value("tail_W", t=3, **values) - value("tail_Wq", t=3, **values))
    assert value("pdf_Wq", t=3, **values) == pytest.approx(crossing, rel=1e-4)
    slope = (value("tail_W", t=1.19, **values) - value("tail_W", t=1.21, **values)) / 0.02
    assert value("pdf_W", t=1.2, **values) == pytest.approx(slope, rel=1e-3)
    assert value("quantile_Wq", p=0.3, **values) == 0 and value("tail_Wq", t=0, **values) == pytest.approx(0.6)


@pytest.mark.parametrize("service", ["lognormal(1,1.5)", "pareto(2.5,1)"])
def test_numbers_for_a_transform_by_quadrature(service):
    shape = SHAPES[service]
    chances = integrate.quad_vec(
        lambda x: stats.poisson.pmf(np.arange(5), 0.6 * x) * shape.pdf(x), shape.ppf(0), np.inf
    )
    full = oracle.finite_room(chances[0], 0.6)
    assert value("P_block", "M/G/1/K", lam=0.6, K=5, service=service) == pytest.approx(full[-1], rel=1e-6)
    assert value("P_block", "M/G/1/5", lam=0.6, service=service) == pytest.approx(full[-1], rel=1e-6)
    assert value("p_n", lam=0.6, n=3, service=service) == pytest.approx(0.4 * full[3] / full[0], rel=1e-6)


def test_a_heavy_tail_has_percentiles_but_no_mean_wait():
    values = {"lam": 0.5, "service": "pareto(1.5,1)"}
    far = 1e6  # there the wait's tail is rho/(1 - rho) times that of the remaining service
    assert value("tail_Wq", t=far, **values) == pytest.approx(2 * 3**-1.5 / far**0.5, rel=0.01)
    with pytest.raises(symq.UnknownName, match="infinite"):
        value("Wq", **values)


@pytest.mark.parametrize("time", [0.5, 1.3, 3])
def test_measured_times_agree_with_the_exact_sums_at_jumps_and_between(time):
    measured, table = Distribution.from_sample([0.5, 0.5, 0.5, 2.5]), {0.5: 3, 2.5: 1}
    for name in ("tail_W", "tail_Wq", "pdf_W", "pdf_Wq"):
        exact = value(name, lam=0.6, t=time, service=table)
        assert value(name, lam=0.6, t=time, service=measured) == pytest.approx(exact, rel=1e-5), name


def test_a_percentile_may_be_one_of_the_measured_times():
    assert value("quantile_W", lam=0.1, p=0.5, service=Distribution.from_sample([0.3, 1.7, 4.1])) == pytest.approx(1.7)


def test_a_long_sample_matches_simulation():
    rng = np.random.default_rng(21)
    times = rng.lognormal(0, 0.8, 300_000)
    waits = oracle.lindley(rng.exponential(2.5, len(times)), times)
    values = {"lam": 0.4, "service": Distribution.from_sample(times)}
    assert value("quantile_Wq", p=0.95, **values) == pytest.approx(np.quantile(waits, 0.95), rel=0.03)
    assert value("lst_S", s=0.4, **values) == pytest.approx(np.exp(-0.4 * times).mean(), rel=1e-7)


def test_only_the_digits_that_are_known_are_shown():
    found = symq.model("M/G/1")["quantile_W"].evaluate(lam=0.5, p=0.9, service="lognormal(1,1)", digits=30)
    assert len(str(found)) == len("1.23456")


@pytest.mark.parametrize(("spread", "model"), [(1, "M/M/1"), (0, "M/D/1"), ("1/2", "M/E4/1")])
def test_a_fit_is_marked_and_is_right_for_gamma_times(spread, model):
    queue = symq.model("M/G/1")
    for name in ("quantile_W", "quantile_Wq", "quantile_L"):
        assert "fitted" in queue[name].approximation
        assert not queue.given(service="lognormal(1,1)")[name].approximate
        assert value(name, lam=0.7, ES=1, Cs=spread, p=0.95) == pytest.approx(
            value(name, model, lam=0.7, mu=1, p=0.95), rel=1e-5
        )
    assert queue.given(service=Distribution.from_mean(1, cv=spread))["tail_W"].approximate


@pytest.mark.parametrize("name", ["quantile_Wq", "quantile_W", "tail_W", "pdf_Wq", "P_wait"])
def test_several_servers_are_marked_and_are_right_for_exponential_times(name):
    values = {"lam": 4, "ES": 1, "c": 5, "p": 0.9, "t": 2}
    assert symq.model("G/G/c")[name].approximate
    assert value(name, "G/G/c", Ca=1, Cs=1, **values) == pytest.approx(value(name, "M/M/c", **values), rel=1e-5)


def test_with_no_spread_nobody_waits():
    values = {"lam": 4, "ES": 1, "c": 5, "Ca": 0, "Cs": 0, "p": 0.9}
    assert (value("quantile_Wq", "G/G/c", **values), value("quantile_W", "G/G/c", **values)) == pytest.approx((0, 1))


def test_several_servers_are_near_simulation():
    rng = np.random.default_rng(22)
    waits = embedded.waits_at_servers(rng.exponential(1 / 4, 300_000), rng.gamma(2, 0.5, 300_000), 5)
    found = value("quantile_Wq", "M/G/c", lam=4, c=5, service="erlang(2,1)", p=0.95)
    assert found == pytest.approx(np.quantile(waits, 0.95), rel=0.08)


@pytest.mark.parametrize(("model", "values"), [("M/D/1", {}), ("M/E2/1", {}), ("M/E_k/1", {"k": 5}), ("D/M/1", {})])
def test_exact_densities_are_the_slopes_of_the_tails(model, values):
    for variable in ("W", "Wq"):
        before, after = (value(f"tail_{variable}", model, lam=0.6, mu=1, t=t, **values) for t in (2.49999, 2.50001))
        assert value(f"pdf_{variable}", model, lam=0.6, mu=1, t=2.5, **values) == pytest.approx((before - after) / 2e-5)
