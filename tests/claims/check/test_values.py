"""The numbers of worked examples. A line ends in ✓ if it must pass, and in ✗ if it must be refuted.

One that ends in ○ must be right as arithmetic. No other line may be refuted or be a suspect.
"""

import random
import re

import pytest

import symq
from symq.claims.check.context.words import sense, unknown_words
from symq.claims.check.reading.glossary import Glossary

DATA = "λ = 6, μ = 8"  # so that ρ = 0.75, L = 3, Lq = 2.25, W = 0.5 and Wq = 0.375
EXAMPLES = {
    "data in words": """
        A boat arrives every 10 minutes. Service takes 7.5 minutes on average.
        The crane is busy 75% of the time. ✓
        The mean time in the system is 30 minutes. ✓
        The mean number in the system is 4. ✗""",
    "symbols in labels": f"""{DATA}
        Mean queue length (Lq): 2.25 ✓
        P0 (nobody there) ≈ 0.35 ✗""",
    "a number of servers in words": """# M/M/c
        λ = 20, μ = 10
        With three tellers, Lq = 0.889. ✓
        With c = 4 tellers, Lq = 0.274. ✗""",
    "units in a header": """The mean service time is 20 ms.
        | Arrival rate (req/s) | Response time (ms) |¶|-|-|¶| 10 | 25 | ✓¶| 40 | 100 | ✓¶| 45 | 180 | ✗""",
    "a table of staffing": """# Erlang C
        A = 10 erlangs
        | Agents | P(wait) |¶|-|-|¶| 11 | 68.2% | ✓¶| 12 | 44.9% | ✓¶| 13 | 38.5% | ✗""",
    "a table of scenarios": """μ = 8
        | Case | λ | L | W |¶|-|-|-|-|¶| Calm | 4 | 1.00 | 0.25 | ✓¶| Peak | 7 | 7.00 | 0.875 | ✗""",
    "known units are converted": """λ = 6 per hour, μ = 0.2 per minute
        W = 10 minutes ✓
        Wq = 0.0833 hours = 8.33 minutes ✗""",
    "a conversion before rounding": "W = 0.078 hours = 4.67 minutes ○",
    "both rates change": f"""{DATA}
        L = 3 ✓
        λ = 5, μ = 10
        W = 0.3 ✗""",
    "each change starts from the base": f"""{DATA}
        For μ = 12, L = 1. ✓
        For λ = 7, L = 7.
        And at first, Lq = 2.25.""",
    "the rates of the last exercise": f"""{DATA}
        # Exercise 2: M/M/1/2
        P0 = 0.4324 ✓""",
    "μ for all the servers": """# M/M/c
        λ = 20, μ = 30, c = 3
        Lq = 0.889""",
    "times called λ and μ": """λ = 10 minutes, μ = 7.5 minutes
        W = 30 minutes""",
    "numbered stations": """λ_1 = 6, μ_1 = 8, λ_2 = 3, μ_2 = 10
        L_2 = 0.429 ✓""",
    "answers on offer": f"{DATA}\n (a) L = 2\n (b) L = 3 ✓\n (c) L = 4",
    "another case in words": f"""{DATA}
        Compare Wq = 0.187 in the ideal case.
        For priority customers, W = 0.2.
        The p99 response time is 2.3.""",
    "a change in percent": f"{DATA}\n Demand is up by 20%, and L = 9.",
    "a queue of the author's own": """u = 0.8, t_s = 0.5 h, g = 2
        $W_q = \\frac{1+g}{2} \\frac{u}{1-u} t_s$
        So $W_q = 3$ h.""",
    "a rate that is not known": """ρ = 0.4
        $L = \\frac{\\lambda}{0.9\\mu - \\lambda} = 8$""",
    "a result of a wrong formula": f"""{DATA}
        $$W = \\frac{{1}}{{\\mu + \\lambda}}$$ ✗
        # Results for M/M/1
        W = 0.0714 ✗""",
    "a result said again": f"""{DATA}
        Lq = 2.25 ✓
        λ = 7
        # Summary of M/M/1
        Lq = 2.25 ○""",
    "digits swapped": """W_A = 0.31, W_B = 0.94
        # Both together, by M/M/1
        $W = 0.9 W_A + 0.1 W_B = 0.337$ ✗""",
    "a gap that no rounding explains": """λ = 7, μ = 9
        Lq = 0.778 × 3.5 = 2.69 ✗""",
    "W keeps its meaning": f"{DATA}\n W = 0.50 ✓\n λ = 7\n W = 0.875 ✗",
    "at least is not more than": f"{DATA}\n P(N ≥ 2) = 0.75^3 = 0.422 ✗",
    "Erlang's B at its own arguments": "# Erlang B\n B(4, 2) = 0.0952 ✓\n B(5, 2) = 0.0637 ✗",
    "W beside Wq": f"{DATA}\n W = 0.375 ✗\n Wq = 0.375 ✓",
    "a result with no rounding": "λ = 17, μ = 22\n L = 0.75/0.25 = 3 ✗",
    "a short number stands for its digits": "λ = 9, q = 0.504/5 = 0.1\n $x = q \\lambda = 0.907$ ○",
    "a formula that converts the units": "λ = 20 per hour, AHT = 90 s\n $y = \\lambda \\cdot AHT/3600 = 0.5$ ○",
    "a capacity that the name lacks": "λ = 4, μ = 6, K = 5\n L = 1.42",
    "the name of the queue gives a new count": "# M/M/c\n λ = 15, μ = 10, c = 3\n # M/M/2\n Lq = 1.9 ✓",
    "a new value that cannot be read": f"{DATA}\n $\\mu = \\fast{{12}} +$\n L = 1",
    "data before a solution": f"{DATA}\n ## Solution\n Lq = 3.25 ✗",
}
MARKS = {"✓": "passed", "✗": "refuted", "○": "arithmetic"}


@pytest.mark.parametrize("name", EXAMPLES)
def test_worked_example(name, tmp_path):
    paragraphs = [paragraph.strip() for paragraph in EXAMPLES[name].split("\n")]
    lines = "\n\n".join(["# M/M/1", *paragraphs]).replace("¶", "\n").split("\n")
    (tmp_path / "example.md").write_text(re.sub(" [✓✗○]", "", "\n".join(lines)), encoding="utf-8")
    report = symq.check(tmp_path / "example.md")
    for number, line in enumerate(lines, 1):
        outcomes = {finding.outcome for finding in report if finding.line <= number <= finding.end_line}
        wanted = {MARKS[mark] for mark in MARKS if mark in line}
        assert wanted <= outcomes and outcomes & {"refuted", "suspect"} <= wanted, line


def test_a_correction_is_in_the_printed_unit(tmp_path):
    (tmp_path / "example.md").write_text(f"# M/M/1\n\n{DATA}\n\nWq = 25 minutes\n", encoding="utf-8")
    assert symq.check(tmp_path / "example.md").refuted[0].correction == "Wq = 22.5"


@pytest.mark.parametrize(
    "phrase, meaning",
    [
        ("mean number of arrivals per unit time", "lam"),
        ("fraction of the time that the server is idle", "p0"),
        ("μέσος χρόνος αναμονής στην ουρά", "Wq"),
        ("medelantal kunder i systemet", "L"),
        ("kuyrukta ortalama bekleme süresi", "Wq"),
        ("thời gian phục vụ trung bình", "ES"),
        ("平均サーバ内顧客数", "ES*throughput"),
        ("относительная пропускная способность", "1 - P_block"),
    ],
)
def test_words_in_several_languages(phrase, meaning):
    assert str(sense(phrase).meanings[0]) == meaning


def test_the_words_of_a_listed_phrase_are_known():
    assert unknown_words("standard deviation of the parcel's inter-arrival times") == ["parcel"]


def test_a_symbol_among_chinese_words_is_glossed():
    [gloss] = Glossary([(0, "顾客的损失概率为B", 1)]).glosses["B"]
    assert str(gloss.sense.meanings[0]) == "P_block"


@pytest.mark.parametrize("suffix", [".md", ".tex"])
def test_any_numbers_in_any_words_give_a_report(suffix, tmp_path):
    marks = r"""0 1 2.5 0,75 80% 1e999 = ≈ : , . ( ) (Wq) $L$ $\label{x}$ $\quad$ λ μ ρ c K W 1/μ P0 B(2,1) | three
        servers mean time in the system arrival rate per hour minutes"""
    pieces = [*marks.split(), "\n", "\n\n"]
    rng = random.Random(suffix)
    text = "\n\n".join(" ".join(rng.choices(pieces, k=12)) for _ in range(120))
    (tmp_path / f"noise{suffix}").write_text(f"M/M/c\n\n{text}", encoding="utf-8")
    assert all(finding.line <= text.count("\n") + 3 for finding in symq.check(tmp_path / f"noise{suffix}"))
