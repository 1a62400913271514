"""A file is read rightly in the encodings that people save in, and a guess is never silent."""

import pytest

from symq.files.reading import read_text_file

FORMULA = "The mean is L = ρ/(1 - ρ), where ρ = λ/μ.\n"
TEXTS = [
    *((FORMULA, name) for name in ("cp1253", "gbk", "big5", "shift_jis", "euc_kr", "euc_jp")),
    ("So L = 3 × 2 ÷ 4, at the load ρ.\n", "gbk"),
    ("①の平均は L = ρ/(1 - ρ) である。\n", "cp932"),
    ("Only one ρ here.\n", "cp1253"),
    ("Only one ρ here.\n", "gbk"),
    ("Ο μέσος αριθμός πελατών στην ουρά είναι L = ρ/(1 - ρ).\n", "cp1253"),
    ("系统中的平均顾客数为L = ρ/(1 - ρ)，其中ρ是利用率。\n", "gbk"),
    ("La durée moyenne à l'entrée est de 3 µs, señor.\n", "cp1252"),
    ("Среднее число заявок в системе равно трём, а время ожидания мало.\n", "cp1251"),
]


def stored(tmp_path, data):
    (tmp_path / "notes.md").write_bytes(data)
    return read_text_file(tmp_path / "notes.md", "document")


@pytest.mark.parametrize(("text", "encoding"), TEXTS)
def test_a_legacy_encoding_is_guessed_and_the_guess_is_told(tmp_path, text, encoding):
    file = stored(tmp_path, text.encode(encoding))
    assert file.text == text and file.encoding in file.doubt


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32"])
def test_unicode_leaves_no_doubt(tmp_path, encoding):
    file = stored(tmp_path, FORMULA.replace("\n", "\r\n").encode(encoding))
    assert (file.text, file.doubt) == (FORMULA, "")


@pytest.mark.parametrize("declaration", [r"\usepackage[cp1253]{inputenc}", '<meta charset="windows-1253">'])
def test_a_declared_encoding_is_taken(tmp_path, declaration):
    file = stored(tmp_path, f"{declaration} ά".encode("cp1253"))
    assert file.text.endswith("ά") and not file.doubt


def test_a_damaged_character_is_told_with_its_line(tmp_path):
    file = stored(tmp_path, 2 * FORMULA.encode() + b"\xff")
    assert file.text.startswith(FORMULA) and "line 3 is damaged" in file.doubt


def test_a_terminals_colours_are_left_out(tmp_path):
    assert stored(tmp_path, b"\x1b[1;32mL = 3\x1b[0m").text == "L = 3"
