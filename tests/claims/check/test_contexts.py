"""Right formulas whose context is easily mistaken, and wrong ones that are easily passed over."""

import pytest

import symq

ERLANG_C = r"$P_{wait} = \frac{c P_{block}}{c - a(1-P_{block})}$"
CASES = {
    "Erlang B through C": ("M/M/c/c", r"$P_{block} = \frac{(1-\rho)P_Q}{1-\rho P_Q}$", "proved"),
    "Erlang C through B": ("Erlang B", ERLANG_C, "proved"),
    "Erlang C mistyped": ("Erlang B", ERLANG_C.replace("c - a", "c + a"), "refuted"),
    "call centre": (
        "Erlang C",
        "ASA = Pw * AHT / (c + a)\n\nSL = 1 - Pw * exp(-(c - a) * t / AHT)",
        "refuted proved",
    ),
    "quiz": (
        "M/M/1",
        "What is it?\n\n- $L = 1/\\rho$\n- $L = \\rho/(1-\\rho)$\n- $L = 1-\\rho$",
        "undecided proved undecided",
    ),
    "light load": ("M/M/1", r"Per $\rho \ll 1$, $W = 1/\mu$.", "undecided"),
    "seen by arrivals": ("G/M/1", r"$\pi_n = (1-\sigma)\sigma^n$", "undecided"),
    "Little for a part": ("M/M/1", r"Little's law for the server gives $$L = \lambda/\mu$$", "undecided"),
    "other units": ("M/M/1", r"$W = 60/(\mu-\lambda)$, $P_0 = 100(1-\rho)$", "undecided undecided"),
    "other quantity": ("M/M/1", r"The number that arrive during a service is $N = \lambda/\mu$.", "undecided"),
    "room in words": ("M/M/1 exercise", r"Two chairs. $$p_0 = \frac{1}{1+\rho+\rho^2+\rho^3}$$", "undecided"),
    "server in words": ("M/M/1 exercise", r"A helper comes. $$p_0 = \frac{2-\rho}{2+\rho}$$", "undecided"),
    "station's servers": ("Operational laws", "With m servers, $U_i = X_i S_i / m$", "undecided"),
    "station's law": ("Operational laws", "$U_i = X_i S_i$\n\n$Q_i = X_i R_i$", "proved proved"),
    "load by a measure": ("M/M/1", r"$\rho = L/(1 + L)$", "proved"),
    "count is no load": ("M/M/1", r"$W = m/(\mu-\lambda)$", "undecided"),
    "word as subscript": ("M/M/1", r"$P_{attente} = \rho$. $W_q = P_{attente}/(\mu+\lambda)$", "refuted"),
    "exact whole value": ("M/M/1", "λ = 8, μ = 12. L = 2. Lq = L - ρ = 1.67", "agrees refuted"),
    "one server in words": ("The single-server loss system", r"$P_{block} = \lambda/(\lambda+\mu)$", "proved"),
    "an estimate": ("M/M/1/K", r"For large K, $P_{loss} = (1-\rho)\rho^K$.", "approximate"),
    "busy servers": ("M/M/c/c", r"Mean number of busy servers: $\bar k = a(1+P_{block})$", "refuted"),
    "column of ratios": ("M/M/1", "| ρ | L | W/S |\n|-|-|-|\n| 80% | 4 | 5 |\n| 95% | 29 | 20 |", "agrees refuted"),
    "next problem": (
        "Homework",
        "**Problem 1.** A car wash is an M/M/1 queue, so that we have Lq = ρ²/(1 - ρ).\n\n"
        "**Problem 2.** The owner buys a machine that always takes equally long.\n\nLq = λ²/(2μ(μ - λ))",
        "proved proved",
    ),
    "exercise's own model": (
        "M/M/2",
        "# Exercise 2: finite capacity\n\nThe model is M/M/1/K.\n\n$W_s = L_s/\\lambda$",
        "refuted",
    ),
    "table by servers": (
        "M/M/3",
        "λ = 2.4, μ = 1\n\n| c | Lq |\n|-|-|\n| 3 | 2.589 |\n| 4 | 0.431 |\n| 5 | 0.305 |",
        "agrees agrees refuted",
    ),
    "tables close together": (
        "M/M/1",
        "μ = 3\n\n| λ | Lq |\n|-|-|\n| 1 | 0.167 |\n| 2 | 1.333 |\n\n| λ | L |\n|-|-|\n| 1 | 0.50 |",
        "agrees agrees agrees",
    ),
    "table without header": (
        "M/G/1",
        "| M/D/1 | $W_q = \\rho/(2\\mu(1-\\rho))$ |\n|-|-|\n| M/M/1 | $W_q = \\rho/(\\mu(1-\\rho))$ |",
        "proved proved",
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_statuses(name, tmp_path):
    heading, text, statuses = CASES[name]
    (tmp_path / "notes.md").write_text(f"# {heading}\n\n{text}\n", encoding="utf-8")
    assert [x.status for x in symq.check(tmp_path / "notes.md")] == statuses.split()
