import random

import pytest

import symq
from symq import InvalidParameter
from symq.claims.prove import judge
from symq.core.parameters import Missing
from symq.symbols import N, symbol

laws = symq.model("laws")
AIRLINE = {"U_1": 0.8, "S_1": 0.005, "V_1": 10, "N": 1000, "Z": 60}


@pytest.mark.parametrize("seed", range(8))
def test_whatever_follows_from_part_of_a_real_system_is_that_systems_value(seed):
    system = {"N": 6, "Z": 3, "V_1": 4, "S_1": "1/4", "V_2": 3, "S_2": "1/2"}
    names = [*system, "X", "R", "L", *(f"{stem}_{i}" for stem in "DXRTQU" for i in (1, 2))]
    table = symq.table("closed", *names, exact=True, **system)
    truth = {name: table[name][0] for name in names}
    given = {name: truth[name] for name in {"Z", *random.Random(seed).sample(names, 7)}}
    found = symq.table(laws, exact=True, **given)
    assert len(found.columns) > 2
    assert {name: found[name][0] for name in found.columns} == {name: truth[name] for name in found.columns}


def test_the_steps_name_the_laws_used_and_no_others():
    steps = str(laws.specialise(AIRLINE)[0]["R"].steps)
    assert [law in steps for law in ("utilization", "forced-flow", "response-time", "Little")] == [1, 1, 1, 0]


def test_think_time_is_zero_only_if_nothing_fixes_it():
    assert laws["R"].evaluate(N=10, X=2) == 5
    assert laws["Z"].evaluate(N=10, X=2, R=1) == 4
    assert 2 * laws["N"].evaluate(C_0=120, T_obs=60, R=1.25) == 5
    with pytest.raises(Missing, match="add R"):
        laws["Z"].evaluate(N=10, X=2)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({**AIRLINE, "V_1": 8}, "response-time law.*R = -10; no system"),
        ({"X": 10, "D_1": 0.2}, "U_1 = 2"),
        ({"N": 10, "X": 2, "R": 6}, "Z = -1"),
        ({"X": 1, "R": 0.1, "D_1": 0.2}, "includes the time at every station"),
        ({"X_1": 1, "S_1": 0.5, "Q_1": 0.1}, "no shorter than its service"),
        ({"X": 1, "D_1": 0.2, "U_1": 0.5}, "contradict"),
        ({"X": 1, "U_cpu": 0.5}, "no parameter 'U_cpu'"),
    ],
)
def test_impossible_givens_are_explained(values, message):
    with pytest.raises(InvalidParameter, match=message):
        symq.table(laws, **values)


def test_claims_are_judged():
    X, R, Z, U, D = map(symbol, ("X", "R", "Z", "U_1", "D_1"))
    assert judge(laws, N, X * (R + Z)).status == "proved"
    assert judge(laws, U, D * X).status == "proved"
    assert judge(laws, R, N / X + Z, diagnose=False).status == "refuted"


def test_each_value_names_its_laws():
    assert "by the utilization law and the forced-flow law" in str(symq.table(laws, "X", **AIRLINE))
    assert "with Z = 0" in str(symq.table(laws, "N", X=2, R=3))


def test_the_stations_add_up_only_if_they_are_said_to_be_all():
    visits = {"V_1": 1, "R_1": 2, "V_2": 3, "R_2": 1}
    with pytest.raises(Missing, match="stations=2 if there are no others"):
        laws["R"].evaluate(**visits)
    assert laws["R"].evaluate(stations=2, **visits) == 5
    assert laws["X"].evaluate(stations=2, N=10, Q_1=3, Q_2=2, Z=5) == 1
    with pytest.raises(InvalidParameter, match="station 2 has values"):
        laws["R"].evaluate(stations=1, **visits)


def test_a_lone_server_needs_no_number():
    assert symq.table(laws, "S", "U", "X", "Q", T=3600, B=1800, C=7200, R=2).rows == [(0.25, 0.5, 2, 4)]
    assert symq.table(laws, "V", U=0.5, S=0.1, X=1).rows == [(5,)]
