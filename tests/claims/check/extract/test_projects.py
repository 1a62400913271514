"""Documents in several files: includes, macros that live elsewhere, and folders."""

import pytest

from symq.claims.check.extract import documents_in, extract
from symq.errors import UnreadableInput

DEFINITION = r"\newcommand{\load}{\rho}"
CHAPTER = r"The idle time is $p_0 = 1 - \load$."


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


@pytest.mark.parametrize(
    "files",
    [
        {"main.tex": rf"\documentclass{{book}}{DEFINITION}\include{{parts/one}}\renewcommand{{\load}}{{a}}"},
        {"main.tex": r"\documentclass{book}\usepackage{mine}\input{parts/one.tex}", "mine.sty": DEFINITION},
        {"main.tex": r"\documentclass{mine}\input{all}", "all.tex": r"\input parts/one", "mine.cls": DEFINITION},
        {"root.tex": DEFINITION, "parts/one.tex": f"% !TEX root = ../root.tex\n{CHAPTER}"},
    ],
)
def test_macros_come_from_the_main_file(tmp_path, files):
    write(tmp_path, {"parts/one.tex": CHAPTER, **files})
    (maths,) = extract(tmp_path / "parts/one.tex").maths()
    assert (maths.text, maths.unknown_macros) == (r"p_0 = 1 - \rho", ())


def test_absent_macros_are_named_until_their_file_is_given(tmp_path):
    unrelated = rf"\documentclass{{book}}{DEFINITION}\input{{two}}"
    write(tmp_path, {"one.tex": CHAPTER, "one.md": CHAPTER, "other.tex": unrelated})
    for name in ("one.tex", "one.md"):
        assert next(extract(tmp_path / name).maths()).unknown_macros == (r"\load",)
        assert next(extract(tmp_path / name, [tmp_path / "other.tex"]).maths()).text == r"p_0 = 1 - \rho"


@pytest.mark.parametrize(
    "text",
    [
        r"\eq{L_q = \frac{a}{b}}",
        r"\beq L_q = \frac{a}{b} \eeq",
        r"\begin{myeq}L_q = \frac{a}{b}\end{myeq}",
        r"\newenvironment{shown}{\begin{equation}}{\end{equation}}\begin{shown}L_q = \frac{a}{b}\end{shown}",
        r"\def\half#1#2{\frac{#1}{#2}}\let\part\half $L_q = \part ab$",
    ],
)
def test_maths_is_found_behind_an_authors_own_delimiters(tmp_path, text):
    write(tmp_path, {"one.tex": text})
    assert [maths.text for maths in extract(tmp_path / "one.tex").maths()] == [r"L_q = \frac{a}{b}"]


def test_a_runaway_macro_spoils_only_its_formula(tmp_path):
    write(tmp_path, {"one.tex": r"\def\loop{\loop\loop} $L = \loop$ and $W = 2$"})
    first, second = extract(tmp_path / "one.tex").maths()
    assert "uses itself" in first.fault and not second.fault


def test_included_files_keep_their_own_lines_and_stay_within_the_folder(tmp_path):
    main = "$a = 1$\n\\input{part} % symq: skip\n\\input{../outside}\n$c = 3$"
    write(tmp_path, {"in/main.tex": main, "in/part.tex": "\n\n$b = 2$\\input{main}", "outside.tex": "$d = 4$"})
    document = extract(tmp_path / "in/main.tex")
    found = [(maths.file.rpartition("/")[2], maths.lines) for maths in document.maths()]
    assert found == [("main.tex", (1,)), ("part.tex", (3,)), ("main.tex", (4,))]
    assert document.notes == (f"{tmp_path}/in/main.tex:3: ../outside was not read: it is not in the document's folder",)


def test_a_folder_gives_each_document_once_without_what_git_ignores(tmp_path):
    files = dict.fromkeys(("build/a.md", ".hidden/a.md", "draft.md", "kept/draft.md", "part.tex", "a.png", "x.org"), "")
    files |= {".git/info/exclude": "*.org", ".gitignore": "build/\ndraft.*\n!\n", "kept/.gitignore": "!draft.md"}
    files |= {"main.tex": r"\input{part}", "kept/draft.typ": ""}
    write(tmp_path, files)
    assert documents_in([tmp_path]) == [tmp_path / "kept/draft.md", tmp_path / "main.tex"]
    assert documents_in([tmp_path / "kept"]) == [tmp_path / "kept/draft.md"]
    assert documents_in([tmp_path / "build", tmp_path / "x.org"]) == [tmp_path / "build/a.md", tmp_path / "x.org"]


def test_a_folder_without_documents_is_refused(tmp_path):
    with pytest.raises(UnreadableInput, match="no document"):
        documents_in([tmp_path])
