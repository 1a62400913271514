"""Files of measured times, as people save them."""

import shlex

import pytest
from sympy import Rational

import symq

MEAN = Rational(5, 2)  # of 1.5, 2 and 4


@pytest.fixture
def mean_of(tmp_path):
    def mean(text, suffix="", rate="1/100", encoding="utf-8"):
        path = tmp_path / "times.csv"
        path.write_bytes(text.encode(encoding))
        return symq.model("M/G/inf")["W"].evaluate(lam=rate, service=f"{path}{suffix}")

    return mean


@pytest.mark.parametrize(
    "text",
    [
        "1.5\n2\n4",
        "seconds\r\n1.5\r\n\r\n2\r\n4\r\n",
        '\ufeff"time"\n"1.5"\n"2"\n"4"\n',
        "Window 3, Monday\n\n# checked\nservice time\n 1.5 \n2\n4e0\n",
        "Dauer\n1,5\n2,0\n4,0\n",
        "1,5\n2\n4\n",
        "time\n１．５\n２\n４\n",
        "day;time\n01.03.2024;1,5\n02.03.2024;2\n03.03.2024;4\n",
        ",time\n0,1.5\n1,2\n2,4\n",
        "clerk;Dauer\nAnn;1,5\nBo;2\nAnn;4\n;\n",
        "when\ttime\n2024-01-02 10:00\t1.5\n2024-01-02 10:01\t2\n2024-01-02 10:05\t4\n",
    ],
)
def test_layouts(mean_of, text):
    assert mean_of(text) == MEAN
    assert mean_of(text.lstrip("\ufeff"), encoding="utf-16") == MEAN


@pytest.mark.parametrize(
    ("text", "suffix"),
    [
        ("1.5\n2\n4", "*1min"),
        ("wait,Service (min)\n9,1.5\n7,2\n3,4", ":service (min)"),
        ("9,1.5\n7,2\n3,4", ":2*min"),
        ("90s\n2 min\n4min", ""),
        ("0:01:30\n0:02:00\n0:04:00", ""),
    ],
)
def test_units_and_columns(mean_of, text, suffix):
    assert mean_of(text, suffix, rate="1/h") == 60 * MEAN


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no time"),
        ("time\n0\n0\n", "no time above zero"),
        ("time\n1\n-2\n", "line 3: '-2' is not a time"),
        ("time\n1\nNaN\n", "line 3: 'NaN' is not a time"),
        ("time\n1\nn/a\n3", "line 3: 'n/a' is not a time"),
        ("time\nn/a\n1\n3", "line 2: 'n/a' is not a time"),
        ("who,time\nAnn,1\nBo,\n", "line 3: the time is missing"),
        ("who,time\nAnn,1\nBo,3\nTotal,4\n", "line 4: this row sums up"),
        ("wait,time\n9,1\n7,3\n", r"several columns of numbers \(wait, time\)"),
        ("1,5\n2,5\n", "one number or two columns"),
        ("time\n1,500\n2,250\n", "decimals or thousands"),
        ("about 13.5\n4\n", "line 1: 'about 13.5' is not a time"),
        ("who,time\nAnn,\nBo,3\n", "line 2: the time is missing"),
        ("who,time\nAnn,inf\nBo,3\n", "line 2: 'inf' is not a time"),
        ("who,time\nAnn,1\nBo,3,late\n", "line 3: this row has more cells"),
        ("1s\n2\n", "line 2: 2 has no unit"),
    ],
)
def test_what_is_doubtful_is_refused(mean_of, text, message):
    with pytest.raises(symq.UnreadableInput, match=message):
        mean_of(text)


def test_a_unit_is_never_guessed(mean_of):
    with pytest.raises(symq.InvalidParameter, match=r"times.csv\*1s"):
        mean_of("1\n2\n", rate="2/min")


def test_a_changed_file_is_read_again(mean_of):
    assert (mean_of("1\n3\n"), mean_of("1\n3\n8\n")) == (2, 4)


def test_the_remedy_for_a_missing_unit_is_one_word_of_a_shell(tmp_path):
    path = tmp_path / "call times.csv"
    path.write_text("10\n20\n")
    wait = symq.model("M/G/1")["Wq"]
    with pytest.raises(symq.InvalidParameter, match="say which") as refusal:
        wait.evaluate(lam="2/min", service=str(path))
    [word] = shlex.split(str(refusal.value).partition("as in ")[2].partition(", or leave")[0])
    in_seconds = wait.evaluate(lam="2/min", service=word.removeprefix("service="))
    assert float(in_seconds) == pytest.approx(25 / 3) == float(wait.evaluate(lam="1/30", service=str(path)))
