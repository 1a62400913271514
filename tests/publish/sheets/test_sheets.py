import html
import re
from dataclasses import replace
from html.parser import HTMLParser

import pytest
from click.testing import CliRunner

import symq
from symq.cli import symq as command
from symq.printing.notations import names
from symq.publish.sheets.document import Diagram
from symq.publish.sheets.options import SheetOptions
from symq.publish.sheets.section import section
from symq.symbols import lam, mu, n
from tests.publish.programs import pdflatex, words_of
from tests.publish.sheets.reading_back import read_back

HOSTILE = r'\input{x} 50% a_1 #2 <script>alert(1)</script> $x$ & "q" *b* @c // d'


def markdown(*models, **options):
    return symq.sheet(*models, **options).render("md")


def run(*arguments):
    return CliRunner().invoke(command, ["sheet", *map(str, arguments)], catch_exceptions=False)


def test_a_sheet_has_all_the_parts_of_a_model():
    sheet = markdown("M/M/1")
    parts = ["Poisson", r"Stable if $`\rho < 1`$", "```mermaid", r"\lambda p_n = \mu p_{n + 1}", r"\rho = \frac"]
    parts += ["Mean number in the system", r"L = \frac{\rho}{1 - \rho}", r"| $`\lambda`$ | arrival rate |"]
    assert [x for x in parts if x not in sheet] == []


def test_only_proved_formulas_are_cited():
    sheet = markdown("M/M/1/K", measures=["p_n", "L"]).replace("\u00a0", " ")
    assert "Per 44" in sheet and "Per 41" in sheet and "49" not in sheet and "after Jain and Stallings" in sheet


def test_an_approximation_is_marked_in_every_format():
    sheet = symq.sheet("G/G/1", measures=["Wq", "p0"])
    for format in ("md", "tex", "html"):
        assert sheet.render(format).count("(approximate)") == 1 and "Marchal’s formula" in sheet.render(format)


def arrows(model):
    diagrams = (x for x in section(model, SheetOptions(model.measures[:1])).blocks if isinstance(x, Diagram))
    return {(x.states[y.source].name, x.states[y.target].name): y.name for x in diagrams for y in x.arrows}


def test_the_diagram_is_drawn_from_the_rates():
    queue = symq.BirthDeath(birth=lam / (n + 1), death=n * mu, capacity=2)
    assert arrows(queue) == {("0", "1"): "lam", ("1", "2"): "lam/2", ("1", "0"): "mu", ("2", "1"): "2*mu"}
    chain = symq.MarkovChain({("up", "down"): lam, ("down", "up"): mu})
    assert arrows(chain) == {("up", "down"): "lam", ("down", "up"): "mu"}


def test_the_diagram_is_read_off_balance_equations():
    drawn = arrows(symq.model("M/M/1+setup"))
    assert {x: rate for x, rate in drawn.items() if x[0] == "1,on"} == {
        ("1,on", "0,off"): "mu",
        ("1,on", "2,on"): "lam",
    }
    assert drawn["2,off", "2,on"] == "mu_setup" and ("0,off", "1,on") not in drawn


def test_algorithms_come_from_the_functions_that_run():
    pytest.importorskip("latexify")
    assert r"B \gets \frac{a B}{k + a B}" in markdown("M/M/c/c", measures=["P_block"])
    assert r"X \gets \frac{n}{R + Z}" in markdown("closed", measures=["X"])


def test_a_worked_example_can_be_followed_by_hand():
    sheet = markdown("M/G/1", measures=["W"], values={"lam": "15/h", "ES": "3min", "Cs": 1.5})
    assert r"\lambda = 15\ \mathrm{h}^{-1} = 0.25\ \mathrm{min}^{-1}" in sheet
    assert r"= 3^{2} (1 + 1.5^{2}) = 29.25\ \mathrm{min}^{2}" in sheet
    assert r"= 3 + \frac{0.25 \cdot 29.25}{2 (1 - 0.75)} = 17.625\ \mathrm{min}" in sheet


def test_each_model_takes_the_values_that_suit_it():
    sheet = markdown("M/M/1", "M/M/c", "M/G/1+priority", measures=["Lq"], values={"lam": 3, "mu": 2, "c": 2})
    assert "make it unstable" in sheet and r"\approx 1.929" in sheet and sheet.count("Worked example") == 1


def test_a_count_alone_fixes_the_model():
    sheet = markdown("M/M/c", "closed", measures=["Lq", "R"], values={"c": 2, "stations": 3})
    assert "Here $`c = 2`$" in sheet and "R = T_{1} + T_{2} + T_{3}" in sheet and "Worked" not in sheet


@pytest.mark.parametrize("notation", names())
def test_formulas_read_back_in_every_notation(notation):
    sample = {"M/M/1": ["W", "quantile_Wq"], "M/M/c": ["p0", "p_n", "Lq"], "M/G/1": ["L", "lst_W"], "G/G/1": ["Wq"]}
    found = [x for model, measures in sample.items() for x in read_back(model, notation, measures)]
    assert len(found) >= 8 and [x for x in found if not x.is_right] == []


class _Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.links, self.words = set(), [], ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("href", "src")]

    def handle_data(self, data):
        self.words += data


@pytest.fixture(scope="module")
def hostile():
    queue = replace(symq.BirthDeath(birth=lam, death=mu), name=HOSTILE)
    return symq.sheet(queue, measures=["L"], title=HOSTILE)


def test_words_stay_words_in_html(hostile):
    page = _Page(hostile.render("html"))
    assert page.words.count(HOSTILE) == 3 and {"math", "svg"} <= page.tags
    assert not page.tags & {"script", "link", "img"} and all(x.startswith("#") for x in page.links)


def test_words_stay_words_in_markdown(hostile):
    headings = re.findall(r"^#{1,2} (.*input.*)", hostile.render("md"), re.MULTILINE)
    assert [html.unescape(re.sub(r"\\(.)", r"\1", x)) for x in headings] == [HOSTILE] * 2
    assert not any(re.search(r"[<$*_#]", re.sub(r"\\.", "", x)) for x in headings)


@pytest.mark.external
@pytest.mark.parametrize("format", ["tex", "pdf"])
def test_words_stay_words_in_print(hostile, format, tmp_path):
    hostile.save(path := tmp_path / f"sheet.{format}")
    words = words_of(pdflatex(path) if format == "tex" else path)
    assert [
        x for x in (r"\input{x}", "50%", "#2", "<script>alert(1)</script>", "$x$", "@c") if words.count(x) != 2
    ] == []


@pytest.mark.external
@pytest.mark.parametrize("options", [{"steps": True}, {"dense": True, "paper": "a5"}])
def test_latex_fits_the_page(options, tmp_path):
    symq.sheet("M/M/c", "M/G/1", "closed", output=tmp_path / "sheet.tex", **options)
    assert "Pollaczek" in words_of(pdflatex(tmp_path / "sheet.tex"))


@pytest.mark.external
def test_fragments_can_be_input_and_referred_to(tmp_path):
    for name, model in (("one", "M/M/1"), ("two", "M/G/1")):
        assert run(model, "-m", "p0,L", "--fragment", "-o", tmp_path / f"{name}.tex").exit_code == 0
    host = tmp_path / "notes.tex"
    host.write_text(
        r"\documentclass{article}\usepackage{amsmath,graphicx}\begin{document}"
        r"\input{one}\input{two}\par See formula \ref{symq:M-G-1:L}.\end{document}"
    )
    pdflatex(host)
    assert "See formula 6." in words_of(pdflatex(host))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["M/M/x/y/z/w/v"], "there is no model"),
        (["M/M/1", "-m", "Lqq"], "did you mean Lq"),
        (["M/M/1", "lam=2", "mu=1"], "unstable"),
        (["M/M/1", "lam=1"], "missing mu"),
        (["M/M/1", "M/D/1", "lam=1"], "missing mu"),
        (["M/M/1", "lam=1", "mu=2", "nu=3"], "parameter 'nu'"),
        (["M/M/1", "--paper", "a9"], "no paper size"),
        (["M/M/1", "--notation", "klienrock"], "did you mean kleinrock"),
        (["M/M/1", "--fragment"], "a fragment is LaTeX"),
    ],
)
def test_a_failed_run_leaves_the_file_as_it_was(arguments, message, tmp_path):
    (path := tmp_path / "sheet.md").write_text("mine")
    result = run(*arguments, "-o", path)
    assert (result.exit_code, result.output.count("\n")) == (2, 1) and message in result.output
    assert path.read_text() == "mine" and list(tmp_path.iterdir()) == [path]


def test_formulas_that_would_fill_a_book_are_refused(monkeypatch):
    monkeypatch.setattr("symq.printing.listing.MAX_OPERATIONS", 10)
    with pytest.raises(symq.TooLarge, match="name one measure"):
        symq.sheet("M/M/c")
    assert "L_q = " in markdown("M/M/c", measures=["Lq"])


@pytest.mark.parametrize("format", ["tex", "md"])
def test_a_sheet_passes_its_own_check_until_it_is_spoilt(format, tmp_path):
    path = tmp_path / f"sheet.{format}"
    symq.sheet("M/M/1", "M/E_k/1", "G/G/1", measures=["p0", "Lq", "W"], notation="kleinrock", output=path)
    statuses = [x.status for x in symq.check(path)]
    assert statuses.count("proved") >= 8 and "refuted" not in statuses
    path.write_text(path.read_text(encoding="utf-8").replace(r"\frac{\rho^{2}}{1 -", r"\frac{\rho^{3}}{1 -"), "utf-8")
    assert [x.measure for x in symq.check(path) if x.status == "refuted"] == ["Lq"]


def test_code_is_printed_beside_its_formula():
    sheet = symq.sheet("M/M/c", measures=["P_wait", "quantile_W"], code=True)
    erlang_c, percentile = sheet.render("md").split('id="symq:M-M-c:quantile_W"')
    assert r"\mathbf{for} \ k = 1, \ldots, c" in erlang_c and r"B \gets \frac{a B}{k + a B}" in erlang_c
    assert "no function that is short enough" in percentile
    assert sheet.render("pdf").startswith(b"%PDF")
