"""`symq eval` and `symq solve` on the examples of five published lectures, with values recomputed to 12 digits."""

import json
import shlex

import pytest
from click.testing import CliRunner

from symq.cli import symq

CLASSES = "lam_1=0.24 ES_1=0.3 ES2_1=0.18 lam_2=0.36 ES_2=0.4 ES2_2=0.4 lam_3=0.6 ES_3=0.5 ES2_3=0.375"
TYPES = "lam_1=3 ES_1=0.1 Cs_1=1.5 lam_2=7 ES_2=0.08 Cs_2=1.2"
EXAMPLES = {
    "eval M/M/1 W lam=20/min ES=0.6s": "0.75",
    "solve M/M/1 --for rho 'quantile_W <= 1.5' p=0.9 ES=0.6": "0.0789659628024",
    "eval M/M/1 W L quantile_L lam=5 ES=0.12 p=0.9": "0.3 1.5 4",
    "eval M/M/1 var_L var_Lq var_W var_Wq lam=5 ES=0.12": "3.75 2.79 0.09 0.0756",
    "eval M/M/5 P_wait Wq W quantile_Wq lam=40 ES=0.1 p=0.9": (
        "0.554112554113 0.0554112554113 0.155411255411 0.171219764639"
    ),
    "eval M/M/1 p0 p_n L Lq lam=2 mu=3 n=2": "0.333333333333 0.148148148148 2 1.33333333333",
    "eval M/M/1 W Wq L quantile_W quantile_Wq lam=0.48 ES=2 p=0.9": "50 48 24 115.12925465 113.088154924",
    "eval M/M/1 W quantile_W lam=0.48 ES=1.3 p=0.9": "3.45744680851 7.9610654811",
    "eval M/M/N P_wait Wq W quantile_Wq quantile_W N=2 lam=0.48 ES=2 p=0.9": (
        "0.311351351351 0.598752598753 2.59875259875 2.18413814542 5.84497805938"
    ),
    "solve M/M/2 --for lam 'W <= 4' 'quantile_W <= 8' p=0.9 ES=2": "0.666356660146",
    "eval M/M/1/B P_block throughput L W B=24 lam=0.48 ES=2": (
        "0.0234778811568 0.468730617045 9.91327130594 21.1491866446"
    ),
    "eval M/M/1/B P_block throughput L W B=40 lam=0.48 ES=2": (
        "0.00961863566127 0.475383054883 14.5352625093 30.5758952912"
    ),
    "eval M/M/1/B P_block throughput L W B=56 lam=0.48 ES=2": (
        "0.0045066215265 0.477836821667 17.8349417518 37.3243353024"
    ),
    "solve M/M/1/K --for K 'P_block < 0.01' lam=0.48 ES=2": "40",
    "eval M/M/m/B p0 L m=2 B=56 lam=0.48 ES=2": "0.351351351351 1.2474012474",
    "eval M/M/1/30 p0 P_block quantile_L lam=1/120 mu=1/100 p=0.9": "0.167253827988 0.000704593585225 12",
    "eval laws X R U_1=0.8 S_1=0.005 V_1=10 N=1000 Z=60": "16 2.5",
    "eval closed R X Q_1 Q_2 N=10 Z=30 D_1=1 V_2=100 S_2=0.02": (
        "5.14197267213 0.284560007297 0.379498692387 1.08370108871"
    ),
    "eval closed R X Q_1 Q_2 N=30 Z=30 D_1=1 V_2=100 S_2=0.02": (
        "30.0501775147 0.499582203444 0.995843932233 14.0166899644"
    ),
    "eval closed R_min X_max N=40 Z=30 D_1=1 D_2=1.5": "30 0.666666666667",
    "eval closed R R_min N=40 Z=30 D_1=0.5 D_2=0.75": "4.75958743129 1.25",
    "eval G/G/1 utilization lam=0.2 ES=3": "0.6",
    "eval M/M/1 W lam=30/s ES=15ms": "0.0272727272727",
    "eval M/G/1 Wq W Lq L lam=1.2 ES=0.58 ES2=0.848": "1.67368421053 2.25368421053 2.00842105263 2.70442105263",
    "eval M/D/1 Wq lam=1/2 mu=1": "0.5",
    "eval M/G/1+vacations Wq lam=0.2 ES=3.5 Cs=0.3 EV=1 Cv=2": "6.95083333333",
    f"eval M/G/1+priority W_1 W_2 W_3 {CLASSES}": "0.522090517241 0.683278720971 1.0431459774",
    f"eval M/G/1+preemptive W_1 W_2 W_3 {CLASSES}": "0.323275862069 0.559685080929 1.18090107944",
    "eval G/G/1 Wq lam=80 ES=0.009 Ca=2 Cs=1/3": "0.0493278582235",
    "eval G/G/c W c=3 rho=0.8 ES=2 Ca=0.8 Cs=0.5": "2.96",
    "solve G/G/c --for c 'W < 2.5' rho=0.8 ES=2 Ca=0.8 Cs=0.5": "5",
    f"eval M/G/1+priority W_1 W_2 {TYPES}": "0.247722857143 1.13516326531",
    f"eval M/G/1+preemptive W_1 W_2 {TYPES}": "0.169642857143 1.16944897959",
}


def run(command):
    return CliRunner().invoke(symq, shlex.split(command), catch_exceptions=False)


def values(command):
    result = run(f"{command} --json")
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)["values"]


@pytest.mark.parametrize("command", EXAMPLES)
def test_worked_example(command):
    assert list(values(command).values()) == pytest.approx(list(map(float, EXAMPLES[command].split())), rel=1e-11)


def test_the_table_of_waits_against_the_length_of_a_vacation():
    table = values("eval M/G/1+vacations 'Wq - EV*(1 + Cv^2)/2' Wq EV=0..6:0.5 lam=0.2 ES=3.5 Cs=0.3 Cv=2")
    _, without, with_vacations = table.values()
    assert without == pytest.approx([4.45] * 13, abs=0.005)
    assert with_vacations == pytest.approx([4.45 + 1.25 * row for row in range(13)], abs=0.005)


def test_the_table_of_response_times_against_processors():
    table = values("eval G/G/c W c=1..8 rho=0.8 ES=2 Ca=0.8 Cs=0.5")
    assert table["W"] == pytest.approx([5.56, 3.58, 2.96, 2.66, 2.49, 2.38, 2.31, 2.25], abs=0.005)


def test_the_erlang_table():
    table = values("eval M/M/1/30 p_n/p0 p_n cdf_L '(1 - rho)*rho^n' n=0..30 lam=1/120 mu=1/100")
    rows = list(zip(*table.values(), strict=True))
    assert rows[12] == pytest.approx((12, 0.1122, 0.0188, 0.9097, 0.0187), abs=5e-5)
    assert rows[30] == pytest.approx((30, 0.0042, 0.0007, 1, 0.0007), abs=5e-5)
    assert sum(table["p_n/p0"]) == pytest.approx(5.9789, abs=5e-5)


def test_the_mva_table():
    table = values("eval closed T_1 T_2 R X Q_1 Q_2 N=1..30 Z=30 D_1=1 V_2=100 S_2=0.02")
    rows = list(zip(*table.values(), strict=True))
    assert rows[0] == pytest.approx((1, 1, 2, 3, 0.030, 0.030, 0.061), abs=5e-4)
    assert rows[16] == pytest.approx((17, 1.674, 7.757, 9.431, 0.431, 0.722, 3.344), abs=5e-4)
    assert rows[29] == pytest.approx((30, 1.993, 28.057, 30.050, 0.500, 0.996, 14.017), abs=5e-4)


def test_json_is_the_model_and_its_values():
    assert json.loads(run("eval M/M/1 W lam=20/min ES=600ms --json").stdout) == {
        "model": "M/M/1",
        "values": {"W": 0.75},
    }


@pytest.mark.parametrize(
    ("command", "start"),
    [
        ("eval M/M/1 W lam=20/min ES=600ms", "W = 750 ms "),
        ("eval M/M/1 L rho=1/4 --exact", "L = 1/3 "),
        ("eval M/M/1 L rho=1/4 --digits 20", "L = 0.33333333333333333333 "),
        ("eval M/M/1 L rho=0.5,0.75 --csv", "rho,L\n0.5,1\n0.75,3\n"),
        ("solve M/M/1 --for lam W=4 mu=3 --exact", "lam = 11/4 "),
    ],
)
def test_output(command, start):
    assert run(command).stdout.startswith(start)


def test_no_solution_has_exit_status_1():
    result = run("solve M/M/1 --for lam 'W <= 0.5' ES=0.6 --json")
    assert result.exit_code == 1 and json.loads(result.stdout)["values"] == {}


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("eval M/M/1 W lam=2 mu=1", "unstable"),
        ("eval M/M/1 lam=2 mu=1", "unstable"),
        ("eval M/M/1 W lam=-1 mu=1", "must be positive"),
        ("eval M/M/c/K L lam=1 mu=1 c=3 K=2", "K"),
        ("eval M/M/c L lam=1 mu=1 c=2.5", "whole number"),
        ("eval M/M/1 W lam=1", "missing mu"),
        ("eval M/M/1", "missing"),
        ("eval M/M/1 Wqq lam=1 mu=2", "did you mean Wq"),
        ("eval M/M/1 W lam=0,48 mu=1", "decimal comma"),
        ("eval M/M/1 W lam=1 mu=2 rho=0.9", "contradict"),
        ("eval M/M/1 quantile_W lam=1 mu=2 p=90", "p < 1"),
        ("eval M/M/1 W lam=1 mu=2 --digits 0", "digits"),
        ("eval M/M/1 W lam=1 mu=2 --exact --digits 3", "one or the other"),
        ("solve M/M/1 --for lam mu=2", "constraints"),
    ],
)
def test_bad_input_gets_one_line(command, cause):
    result = run(command)
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert cause in result.stderr
