"""The live page, driven in headless Chromium as a reader would use it."""

import shutil

import pytest
from click.testing import CliRunner
from sympy import Symbol

import symq
from symq.cli import symq as command
from symq.symbols import lam, n
from tests.oracles.precise import library_queue

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
HOSTILE = "</script><img src=x onerror=document.title='run'> & co"


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        pytest.skip("Chromium is not installed")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET)


@pytest.fixture(scope="module")
def erlang(tmp_path_factory):
    path = tmp_path_factory.mktemp("live") / "erlang.html"
    symq.sheet("M/M/c", measures=["P_wait", "Lq", "Wq", "throughput", "tail_Wq"], live=True, output=path)
    return path.as_uri()


@pytest.fixture
def visit(browser):
    """Opens an address in a new tab. No page may raise an error, or ask for anything but itself."""
    pages, faults = [], []

    def opened(address, **options):
        page = browser.new_page(**options)
        page.on("pageerror", faults.append)
        page.on("request", lambda request: request.is_navigation_request() or faults.append(request.url))
        page.goto(address)
        pages.append(page)
        return page

    yield opened
    for page in pages:
        page.close()
    assert faults == []


def fill(page, **texts):
    for name, text in texts.items():
        page.fill(f'input[name="{name}"]', text)


def shown(page, measure):
    return page.text_content(f'output[data-measure="{measure}"]')


def number(page, measure):
    return float(shown(page, measure).split()[1])


@pytest.mark.external
@pytest.mark.xdist_group("chromium")
class TestInChromium:
    def test_typed_values_give_the_oracles(self, visit, erlang):
        page = visit(erlang)
        for point in ({"lam": 1, "mu": 2, "c": 1}, {"lam": 1, "mu": 1, "c": 2}, {"lam": 180, "mu": 1, "c": 250}):
            fill(page, **{name: str(value) for name, value in point.items()}, t="0.25")
            oracle = library_queue("M/M/c", **point)
            for measure in ("P_wait", "Lq", "Wq", "tail_Wq"):
                assert number(page, measure) == pytest.approx(float(oracle.value(measure, t=0.25)), rel=1e-5)
        fill(page, lam="999000", c="1000000")
        assert shown(page, "P_wait") == "= 0.223303" and shown(page, "rho") == "= 0.999"

    def test_units(self, visit, erlang):
        page = visit(erlang)
        fill(page, lam="30 calls per 30min", mu="1/1min", c="2", t="0:30")
        assert (shown(page, "Wq"), shown(page, "throughput")) == ("= 0.333333 min", "= 1/min")
        assert shown(page, "tail_Wq") == "= 0.202177"  # exp(-1/2)/3
        fill(page, t="30")
        assert shown(page, "tail_Wq") == "no value" and shown(page, "Wq") == "= 0.333333 min"
        assert "must be a time" in page.text_content("input[name=t] + .problem")

    def test_an_unstable_or_impossible_input_is_explained(self, visit, erlang):
        page = visit(erlang)
        fill(page, lam="0.3", mu="0.1", c="3")
        assert shown(page, "Wq") == "unstable"
        assert "it needs rho < 1, but rho = 1." in page.text_content(".status")
        for text, reason in (("2.5", "whole number"), ("3min", "plain number"), ("", "Enter"), ("1,000", "commas")):
            fill(page, c=text)
            assert shown(page, "Wq") == "no value" and reason in page.text_content("input[name=c] + .problem")
        fill(page, c="4", lam="-1")
        assert "must be positive" in page.text_content(".status")

    def test_the_address_keeps_the_inputs_and_the_plot(self, visit, erlang):
        page = visit(erlang)
        fill(page, lam="100/h", mu="20/h", c="7")
        page.select_option("[data-choice=plot]", "P_wait")
        page.select_option("[data-choice=against]", "c")
        page.fill("[data-choice=from]", "6")
        page.fill("[data-choice=to]", "12")
        shared = visit(page.evaluate("location.href"))
        assert shared.input_value("input[name=lam]") == "100/h" and shown(shared, "P_wait") == "= 0.32415"
        assert shared.get_attribute(".plot", "aria-label") == "Plot of P_wait against c"
        assert shared.locator(".plot circle").count() == 7 + 1  # 6 to 12 servers, and the present value

    def test_by_keyboard_on_a_phone(self, visit, erlang):
        page = visit(erlang, viewport={"width": 360, "height": 640})
        for text in ("1", "1", "2"):
            page.keyboard.press("Tab")
            page.keyboard.type(text)
        page.keyboard.press("Enter")
        assert page.text_content(".caption") == "Wq = 0.333333"
        assert page.evaluate("document.documentElement.scrollWidth") <= 360

    def test_a_users_model_and_words(self, visit, tmp_path):
        model = symq.BirthDeath(birth=lam / (n + 1), death=Symbol("speed"), name=HOSTILE, title=HOSTILE)
        path = tmp_path / "mine.html"
        symq.sheet(model, "M/M/1", measures=["L"], title=HOSTILE, live=True, output=path)
        page = visit(f"{path.as_uri()}#M-M-1.lam=<img src=x>")
        assert page.title() == HOSTILE and page.locator("img").count() == 0
        fill(page, lam="3", speed="2")
        assert shown(page, "L") == "= 1.5"
        fill(page, lam="3/h")  # a bare 2 is not taken for 2 a second
        assert shown(page, "L") == "no value"


def test_values_choose_the_inputs_and_where_they_start():
    text = symq.sheet("M/G/1", measures=["Wq"], values={"lam": "10/h", "Cs": 2}, live=True).render("html")
    assert 'name="lam" value="10/h"' in text and 'name="Cs" value="2"' in text and 'name="ES2"' not in text


def test_only_a_live_sheet_has_a_script():
    assert "<script" not in symq.sheet("M/M/1", measures=["L"]).render("html")


@pytest.mark.parametrize(
    "arguments, message",
    [
        ("M/M/1 -o x.pdf", "end its name with .html"),
        ("M/M/1 -m L lamb=1 -o x.html", "did you mean lam"),
        ("M/G/1 -m pgf -o x.html", "no live value, as it needs the distribution"),
    ],
)
def test_refusals(arguments, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = CliRunner().invoke(command, ["sheet", "--live", *arguments.split()])
    assert result.exit_code == 2 and message in result.output and not list(tmp_path.iterdir())
