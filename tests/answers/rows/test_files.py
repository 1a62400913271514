"""Files of rows as spreadsheets save them, and the files that symq writes."""

import csv
import datetime
import json
import shlex

import openpyxl
import pytest
from click.testing import CliRunner

import symq
from symq.answers.rows import source
from symq.cli import symq as command

PLAN = {"lam": "Calls/15min", "ES": "AHT*1s"}
LOADS = [pytest.approx(1200 * 264 / 900), pytest.approx(40 * 190.5 / 900)]


def loads(path, **values):
    return symq.table("M/M/inf", "L", rows=path, **(values or PLAN))


def saved(tmp_path, text, encoding="utf-8"):
    (tmp_path / "day.csv").write_bytes(text.encode(encoding))
    return tmp_path / "day.csv"


def workbook(tmp_path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "day.xlsx")
    return tmp_path / "day.xlsx"


def run(line):
    return CliRunner().invoke(command, shlex.split(line), catch_exceptions=False)


@pytest.mark.parametrize(
    "text",
    [
        "Calls,AHT\n1200,264\n40,190.5",
        "Calls;AHT\r\n1.200;264\r\n40;190,5\r\n",
        "sep=;\nCalls;AHT\n1 200;264\n40;190,5\n",
        'Calls,AHT\n"1,200",264\n40,190.5\n',
        "Zeit\tcalls\taht\n8:00\t1200\t264\n8:15\t40\t190,5\n",
        "Calls | AHT\n1200 | 264\n40 | 190.5\n",
        "Calls  AHT\n1200   264\n  40   190.5\n",
        "Calls by quarter-hour, Köln,,\nCalls,,\n,,\n,Calls,AHT\n,1200,264\n,,\n\n,40,190.5\nTotal,1240,\n",
        "Calls,AHT\n1200,4:24\n40,3:10.5\n",
        "Calls,AHT\n1200,00:04:24\n40,190.5\n",
        "Calls,AHT\n1200 calls,4.4 min\n40,190.5s\n",
        "Calls (per 15 min),AHT [sec]\n1200,264\n40,190.5\n",
        "Calls,AHT\n,s\n1200,264\nCalls,AHT\n40,190.5\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_layouts(tmp_path, text, encoding):
    assert loads(saved(tmp_path, text, encoding))["L"] == LOADS


@pytest.mark.parametrize(
    ("headings", "values"),
    [
        ("Calls offered;Handling time (min)", {"lam": "calls offered/15min", "ES": "Handling_time"}),
        ("Calls per 15 min;ES in minutes", {"lam": "Calls"}),
        ("λ (1/15min);es_min", {"exact": False}),
        ("Sum;e", {"lam": "Sum/15min", "ES": "e*60s"}),
        ("lam;ES", {"lam": "lam*growth/30min", "growth": 2, "ES": "ES*1min"}),
        ("Calls;AHT (min)", {"a": "Calls*AHT/15min"}),
    ],
)
def test_names_and_units_in_headings(tmp_path, headings, values):
    assert loads(saved(tmp_path, f"{headings}\n1200;4,4\n40;3,175\n"), **values)["L"] == LOADS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Calls;AHT\n1.200;264\n", "line 2: Calls = 1.200 is ambiguous"),
        ('Calls,AHT\n40,264\n"1,200",264\n', "line 3: Calls = 1,200 is ambiguous"),
        ("Calls,AHT (min)\n40,4\n", "states another unit"),
        ("Calls (30 min),AHT\n40,4\n", "states another unit"),
        ("Calls (thousands),AHT\n40,4\n", "in multiples"),
        ("Calls,Calls,AHT\n1,2,3\n", "Calls is ambiguous"),
        ("Calls,AHT\n", "no rows"),
        ("", "no headings"),
        ("40,264\n", "no headings"),
        ("Anrufe,AHT\n40,264\n", "are Anrufe, AHT"),
    ],
)
def test_a_file_that_cannot_be_trusted_is_refused(tmp_path, text, message):
    with pytest.raises(symq.SymqError, match=message):
        loads(saved(tmp_path, text))


def test_a_bad_row_is_marked_with_its_line(tmp_path):
    found = loads(saved(tmp_path, 'Title\n\nCalls,AHT\n40,190,5\n\n40\n40,3/h\n1200,264\n40,"264\n40,264\n'))
    assert found["L"] == [None, None, None, LOADS[0], None]
    causes = ["line 4: it has 3 cells", "line 6: AHT is empty", "line 7: AHT has the wrong", "line 9: a quotation mark"]
    assert all(map(str.startswith, found.problems.values(), causes))


def test_the_limit_on_rows(tmp_path, monkeypatch):
    monkeypatch.setattr(source, "MAX_ROWS", 2)
    with pytest.raises(symq.TooLarge):
        loads(saved(tmp_path, "Calls,AHT\n" + "1,2\n" * 3))


def test_workbooks(tmp_path):
    rows = [
        ["Forecast"],
        [],
        [None, "Calls", "AHT"],
        [None, 1200, datetime.time(0, 4, 24)],
        [None, "40", 190.5],
        [None, 1],
    ]
    found = loads(workbook(tmp_path, About=[["Made on Monday"]], Plan=rows))
    assert found["L"][:2] == LOADS and found.problems == {2: "line 6: AHT is empty"}
    path = workbook(tmp_path, Mon=rows, Tue=rows[:4])
    with pytest.raises(symq.UnreadableInput, match="several sheets"):
        loads(path)
    assert loads(f"{path}:tue")["L"] == LOADS[:1]


def test_minutes_and_seconds_that_a_spreadsheet_took_for_hours_and_minutes(tmp_path):
    with pytest.raises(symq.UnreadableInput, match=r"AHT \(mm:ss\)"):
        loads(workbook(tmp_path, Plan=[["Calls", "AHT"], [1200, datetime.time(4, 24)]]))
    assert loads(workbook(tmp_path, Plan=[["Calls", "AHT (mm:ss)"], [1200, datetime.time(4, 24)]]))["L"] == LOADS[:1]


def test_a_damaged_or_vast_workbook(tmp_path):
    path = workbook(tmp_path, Plan=[["Calls", "AHT"], [1, 2]])
    book = openpyxl.load_workbook(path)
    book["Plan"]["XFD1000000"] = "stray"
    book.save(path)
    with pytest.raises(symq.TooLarge):
        loads(path)
    path.write_bytes(path.read_bytes()[:500])
    with pytest.raises(symq.UnreadableInput, match="cannot read the workbook"):
        loads(path)


def test_output_files_keep_text_as_text(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    saved(tmp_path, "=Team;Calls;AHT\n=1+1;100;180,5\n007;0;\n@x;-;180\n")
    line = "solve M/M/c --for c 'Wq <= 20s' lam=Calls/30min ES=AHT*1s shrinkage=35% --rows day.csv"
    result = run(f"{line} -o out.csv")
    assert result.exit_code == 2 and "line 4: Calls = '-' is not a number" in result.stderr
    rows = list(csv.reader((tmp_path / "out.csv").read_text().splitlines()))
    assert rows[0] == ["'=Team", "Calls", "AHT", "c", "staff", "Wq (s)", "problem"]
    assert [row[:5] for row in rows[1:3]] == [["'=1+1", "100", "180,5", "13", "20"], ["007", "0", "", "0", "0"]]
    run(f"{line} -o out.xlsx")
    sheet = openpyxl.load_workbook("out.xlsx").active
    assert [cell.value for cell in sheet[2]][:5] == ["=1+1", 100, 180.5, 13, 20]
    assert (sheet["A1"].data_type, sheet["A2"].data_type, sheet["A3"].value) == ("s", "s", "007")
    assert json.loads(run(f"{line} --json").stdout)["values"]["c"] == [13, 0, None]


@pytest.mark.parametrize(
    ("options", "status", "words"),
    [
        ("--decimal comma", 1, "line 3: M/M/1 is unstable"),
        ("--decimal point", 0, "1.200"),
        ("--decimal point -o day.csv", 2, "is the file of rows"),
        ("--decimal point -o out.txt", 2, ".csv or .xlsx"),
        ("--decimal point -o nowhere/out.csv", 2, "cannot write"),
    ],
)
def test_exit_status(tmp_path, monkeypatch, options, status, words):
    monkeypatch.chdir(tmp_path)
    saved(tmp_path, "lam;mu\n1;2\n1.200;2\n")
    result = run(f"eval M/M/1 L --rows day.csv {options}")
    assert result.exit_code == status and words in result.output
    assert [path.name for path in tmp_path.iterdir()] == ["day.csv"]
