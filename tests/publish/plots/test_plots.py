import math

import pytest
from click.testing import CliRunner

import symq
from symq.cli import symq as command


def lines(figure):
    return {line.get_label(): line.get_xydata() for line in figure.axes[0].lines}


def test_response_time_for_several_service_variabilities():
    figure = symq.plot("M/G/1", "W", rho="0..1", ES=1, Cs=[0, 2])
    drawn = lines(figure)
    for Cs in (0, 2):
        points = [(x, y) for x, y in drawn[f"$C_s$ = {Cs}"] if x < 1]
        assert [y for _, y in points] == pytest.approx([1 + x * (1 + Cs**2) / (2 * (1 - x)) for x, _ in points])
    assert drawn[r"stability limit, $\rho$ = 1"][0][0] == pytest.approx(1)
    assert figure.axes[0].get_ylim()[1] < 50 and "Offered load" in figure.axes[0].get_xlabel()


def test_axes_are_in_the_units_given():
    figure = symq.plot("M/M/1", "W", lam="0..15/h step 5/h", ES="3min")
    assert lines(figure)["$W$"].ravel() == pytest.approx([0, 3, 5, 4, 10, 6, 15, 12])
    assert figure.axes[0].get_xlabel().endswith("(per h)") and figure.axes[0].get_ylabel().endswith("(min)")


def test_a_distribution_needs_no_range():
    heights = [bar.get_height() for bar in symq.plot("M/M/inf", "p_n", a=2).axes[0].patches]
    assert heights == pytest.approx([2**k * math.exp(-2) / math.factorial(k) for k in range(len(heights))])
    assert sum(heights) > 0.998


def test_the_bottleneck_bounds_meet_at_the_knee():
    drawn = lines(symq.plot("closed", "X", N="1..12", D_1=0.2, D_2=0.4, Z=1.2))
    bound = drawn[r"bound $X_{\max}$"]
    assert bound[:, 1] == pytest.approx([min(N / 1.8, 2.5) for N in bound[:, 0]]) and 4.5 in bound[:, 0]
    assert all(min(N / 1.8, 2.5) + 1e-9 >= X for N, X in drawn["$X$"])


def test_thrashing_has_a_peak():
    throughput = lines(symq.plot("closed", "X", N="1..16", Z=5, D_1=1, D_2="N^2/100"))["$X$"]
    assert throughput[throughput[:, 1].argmax(), 0] == 9 and throughput[-1, 1] < 0.4


def test_missing_values_are_explained():
    figure = symq.plot("M/M/c/K", "P_block", c="1..6", K=3, a=1)
    assert "Not drawn" in figure.get_supxlabel() and math.isnan(lines(figure)[r"$P_{\mathrm{block}}$"][-1, 1])


@pytest.mark.parametrize(("format", "start"), [("svg", b"<?xml"), ("png", b"\x89PNG"), ("pdf", b"%PDF")])
def test_formats(format, start, tmp_path):
    arguments = [
        "plot",
        "M/M/1",
        "L",
        "rho=0.2,0.5",
        "--title",
        r"$\input{x}$ <script>",
        "-o",
        f"{tmp_path}/a.{format}",
    ]
    assert CliRunner().invoke(command, arguments, catch_exceptions=False).exit_code == 0
    content = (tmp_path / f"a.{format}").read_bytes()
    assert content.startswith(start) and (format != "svg" or "script" not in tags(content))


def tags(svg):
    from xml.etree import ElementTree

    return {element.tag.rpartition("}")[2] for element in ElementTree.fromstring(svg).iter()}


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"lam": 1, "mu": 2}, "nothing varies"),
        ({"lam": "2..3", "mu": 1}, "unstable"),
        ({"lam": "-1..1", "mu": 2}, "lam"),
        ({"lam": "0..1"}, "missing mu"),
        ({"lam": "0..1", "mu": list(range(2, 30))}, "more than 12 curves"),
    ],
)
def test_bad_input_leaves_the_file_as_it_was(values, message, tmp_path):
    (path := tmp_path / "a.png").write_text("mine")
    with pytest.raises(symq.SymqError, match=message):
        symq.plot("M/M/1", "W", output=path, **values)
    assert path.read_text() == "mine"


def test_the_peak_of_a_large_system_is_found():
    counts, heights = lines(symq.plot("M/M/inf", "p_n", a=2500))["$p_n$"].T
    assert counts[0] > 2300 and max(heights) == pytest.approx(1 / math.sqrt(2 * math.pi * 2500), rel=0.01)
