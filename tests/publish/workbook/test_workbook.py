"""Workbooks are computed by LibreOffice, and compared with sums over the states in mpmath."""

import io
import re

import openpyxl
import pytest
from click.testing import CliRunner
from sympy import Min, Symbol

import symq
from symq.cli import symq as command
from symq.publish.workbook import workbook
from symq.symbols import lam, mu, n
from tests.oracles.precise import Queue, library_queue, mp
from tests.publish.programs import recalculated

ARGUMENTS = {"n": 3, "t": 0.4, "p": 0.9, "z": 0.5, "s": 0.7}
POINTS = {
    "M/M/1": [{"lam": 1, "mu": 2}, {"lam": 1e-3, "mu": 1}],
    "M/M/c": [
        {"lam": 1, "mu": 2, "c": 1},
        {"lam": 0.3, "mu": 0.1, "c": 4},  # a = c - 1, where the formula for tail_W is 0/0
        {"lam": 950, "mu": 1, "c": 1000, "n": 1010},
        {"lam": 700, "mu": 1, "c": 1000, "n": 690},
        {"lam": 2, "mu": 1, "c": 3, "n": 0, "t": 0},
    ],
    "M/M/1/K": [
        {"lam": 1, "mu": 1, "K": 1},
        {"lam": 0.3, "mu": 0.1 * 3, "K": 7},
        {"lam": 3, "mu": 1, "K": 900, "n": 899},
    ],
    "M/M/c/K": [
        {"lam": 2, "mu": 1, "c": 2, "K": 2},
        {"lam": 3, "mu": 1, "c": 3, "K": 9, "n": 10},
        {"lam": 1100, "mu": 1, "c": 1000, "K": 1500},
    ],
    "M/M/c/c": [{"lam": 1, "mu": 1, "c": 1}, {"lam": 5000, "mu": 1, "c": 1000, "n": 999}],
    "M/M/c/K/N": [
        {"lam": 1, "mu": 1, "c": 1, "K": 1, "N": 1},
        {"lam": 0.2, "mu": 1, "c": 2, "K": 5, "N": 5},
        {"lam": 1, "mu": 3, "c": 4, "K": 6, "N": 9},
    ],
    "M/M/c+M": [
        {"lam": 1, "mu": 1, "c": 1, "theta": 1},
        {"lam": 1020, "mu": 1, "c": 1000, "theta": 0.5, "t": 0.02, "n": 1040},
    ],
    "M/M/inf": [{"lam": 900, "mu": 1, "n": 880}],
}
# Of the models that take long to derive, these measures stand for the rest.
FEWER = dict.fromkeys(
    ["M/M/c/K", "M/M/c/K/N"], ("p0", "p_n", "L", "W", "P_block", "var_Wq", "tail_L", "tail_Wq", "pgf")
)
# Here a variance is 0, or is lost in the difference of two moments, and the cell may say so.
NO_SPREAD = [POINTS["M/M/c/c"][1], POINTS["M/M/c/K/N"][0]]
REFUSED = [
    ({"lam": 3, "mu": 1, "c": 3}, "unstable"),
    ({"lam": 0.3, "mu": 0.1, "c": 3}, "unstable"),  # in doubles, its load is just below 1
    ({"lam": 1, "mu": 1, "c": 2.5}, "c must be a whole number, at least 1"),
    ({"lam": -1, "mu": 1, "c": 2}, "lam must be positive"),
    ({"lam": "many", "mu": 1, "c": 2}, "enter a number for lam"),
]
SHARED_FUNCTIONS = set(
    "ABS AND BETADIST COMBIN COUNTA EXP FACT GAMMALN IF IFERROR INDEX INT ISNUMBER LN MAX MIN NA NOT OR PI "  # noqa: SIM905
    "_xlfn.POISSON.DIST SIGN SQRT SUMPRODUCT".split()
)


@pytest.fixture(scope="module", autouse=True)
def smaller():
    """Fewer rows to save and load, and fewer states for the oracle."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("symq.publish.workbook.layout.READY_ROWS", 7)
        patch.setattr("tests.oracles.precise.NEGLIGIBLE", mp.mpf(10) ** -45)
        yield


def opened(model, *measures, given=None):
    return openpyxl.load_workbook(io.BytesIO(workbook(symq.model(model), measures, given)))


def erlang_c(load, servers):
    blocking = 1.0
    for count in range(1, servers + 1):
        blocking = load * blocking / (count + load * blocking)
    return blocking / (1 - load / servers * (1 - blocking))


def with_rows(book, points, path):
    """Save a workbook with these inputs typed into its rows."""
    sheet = book["Rows"]
    names = [cell.value for cell in sheet[2]]
    for row, point in enumerate(points, start=3):
        for column, name in enumerate(names[: names.index("status")], start=1):
            sheet.cell(row, column).value = (ARGUMENTS | point).get(name)
    book.save(path)
    return path


def rows_of(book):
    """The status and results of each row, by name."""
    _, names, *rows = book["Rows"].values
    status = names.index("status")
    last = next((place for place in range(status + 1, len(names)) if names[place] in (None, "", *names[:place])), None)
    return [dict(zip(names[status:last], row[status:last], strict=True)) for row in rows]


@pytest.fixture(scope="module")
def computed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("workbooks")
    slowdown = symq.BirthDeath(birth=lam / (2 * n + 3), death=mu * Min(n, 2) + Symbol("nu"), servers=2)
    cases = {name: (opened(name, *FEWER.get(name, ())), points) for name, points in POINTS.items()}
    cases["refused"] = (
        opened("M/M/c", "P_wait", "Wq", "tail_Wq"),
        [point for point, _ in REFUSED] + [{"lam": 1, "mu": 1, "c": 2, "t": None}],
    )
    cases["huge"] = opened("M/M/c", "P_wait", "cdf_L"), [{"lam": 49_800, "mu": 1, "c": 50_000, "n": 49_000}]
    cases["given"] = opened("M/M/c", "Wq", given=["lam", "ES", "c"]), [{"lam": 0.5, "ES": 2, "c": 2}]
    cases["general"] = opened("M/G/1", "Wq"), [{"lam": 0.5, "ES": 1, "ES2": 3}, {"lam": 0.5, "ES": 1, "ES2": 0.5}]
    cases["approximate"] = (
        opened("M/G/c", "Wq", given=["lam", "ES", "Cs", "c"]),
        [{"lam": 950, "ES": 1, "Cs": 2, "c": 1000}],
    )
    cases["own"] = opened(slowdown, "p0", "L", "Lq"), [{"lam": 9, "mu": 1, "nu": 0.5}]
    paths = [with_rows(book, points, folder / f"{place}.xlsx") for place, (book, points) in enumerate(cases.values())]
    paths.append(folder / "untouched.xlsx")
    paths[-1].write_bytes(workbook(symq.model("M/M/1")))
    return dict(zip([*cases, "untouched"], recalculated(paths, folder), strict=True))


@pytest.mark.external
@pytest.mark.xdist_group("libreoffice")
class TestInLibreOffice:
    @pytest.mark.parametrize("name", POINTS)
    def test_every_result_matches_the_oracle(self, computed, name):
        model = symq.model(name)
        for point, row in zip(POINTS[name], rows_of(computed[name]), strict=False):
            values = ARGUMENTS | point
            oracle = library_queue(name, **{key: value for key, value in point.items() if key not in ARGUMENTS})
            assert row.pop("status") == "ok"
            compared = [key for key in row if key in model and not re.match("quantile|pdf|busy|(tail|cdf)_Lq", key)]
            assert {"p0", "p_n", "L", "W"} <= set(compared)
            for measure in compared:
                if row[measure] == "too few digits" and measure.startswith(("var", "std")) and point in NO_SPREAD:
                    continue
                expected = oracle.value(measure, **{key: mp.mpf(values[key]) for key in "ntzs"})
                assert row[measure] == pytest.approx(float(expected), rel=1e-8, abs=1e-13), (point, measure)

    def test_bad_inputs_are_named_and_give_no_numbers(self, computed):
        *rows, no_time, empty = rows_of(computed["refused"])
        for row, (_, message) in zip(rows, REFUSED, strict=True):
            assert row["status"] == row["Wq"] == row["P_wait"] == message
        assert no_time["Wq"] == pytest.approx(1 / 3) and no_time["tail_Wq"] == "enter a number for t"
        assert not any(empty.values())

    def test_fifty_thousand_servers_work_but_for_a_sum_past_the_column_of_states(self, computed):
        row = rows_of(computed["huge"])[0]
        assert row["P_wait"] == pytest.approx(erlang_c(49_800, 50_000), rel=1e-8)
        assert row["cdf_L"] == "out of range"

    def test_other_inputs_and_other_methods(self, computed):
        assert rows_of(computed["given"])[0]["Wq"] == pytest.approx(2 / 3)
        assert rows_of(computed["approximate"])[0]["Wq"] == pytest.approx(erlang_c(950, 1000) / 50 * (1 + 2**2) / 2)
        fine, impossible = rows_of(computed["general"])[:2]
        assert fine["Wq"] == pytest.approx(1.5) and impossible["Wq"].startswith("needs ")

    def test_a_chain_of_the_users_own(self, computed):
        oracle = Queue(lambda k: mp.mpf(9) / (2 * k + 3), lambda k: min(k, 2) + 0.5, servers=2)
        row = rows_of(computed["own"])[0]
        assert [row["p0"], row["L"], row["Lq"]] == pytest.approx([float(x) for x in (oracle.p[0], oracle.L, oracle.Lq)])

    def test_the_calculator_opens_with_its_results(self, computed):
        shown = {name: value for _, name, value, _ in reversed(list(computed["untouched"]["Calculator"].values))}
        assert (shown["lam"], shown["mu"], shown["status"]) == (0.8, 1, "ok")
        assert shown["L"] == pytest.approx(4) and shown["quantile_W"] == pytest.approx(11.5129254649)


def texts_of(book):
    return [
        cell for sheet in book for row in sheet.iter_rows(max_row=150) for cell in row if isinstance(cell.value, str)
    ]


def test_only_shared_functions_are_used_and_what_is_left_out_is_named():
    cells = texts_of(opened("M/M/c+M"))
    formulas = " ".join(re.sub(r'"[^"]*"', "", cell.value) for cell in cells if cell.data_type == "f")
    assert set(re.findall(r"([\w.]+)\(", formulas)) <= SHARED_FUNCTIONS
    assert any(re.match(r"Left out, as it is found by a search.*quantile_Wq", cell.value) for cell in cells)


def test_a_users_words_stay_text():
    model = symq.BirthDeath(birth=lam, death=mu, name='=HYPERLINK("x")', title="+1")
    title = opened(model, "L")["Calculator"]["A1"]
    assert title.data_type == "s" and title.value.startswith("=HYPERLINK")


def test_the_command(tmp_path):
    path = tmp_path / "erlang.xlsx"
    assert CliRunner().invoke(command, ["code", "M/M/c", "Wq", "c=3", "-o", str(path)]).exit_code == 0
    written = path.read_bytes()
    assert [cell.value for cell in openpyxl.load_workbook(path)["Rows"][2]][:4] == ["lam", "mu", "status", "Wq"]
    refused = CliRunner().invoke(command, ["code", "M/M/c", "quantile_W", "-o", str(path)])
    assert refused.exit_code == 2 and "no spreadsheet form, as it is found by a search" in refused.output
    assert path.read_bytes() == written
