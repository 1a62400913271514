"""Right formulas whose context is easily mistaken, and wrong ones that are easily passed over."""

import pytest

import symq

ERLANG_C = r"$P_{wait} = \frac{c P_{block}}{c - a(1-P_{block})}$"
CASES = {
    "Erlang B through C": ("M/M/c/c", r"$P_{block} = \frac{(1-\rho)P_Q}{1-\rho P_Q}$", "passed"),
    "Erlang C through B": ("Erlang B", ERLANG_C, "passed"),
    "Erlang C mistyped": ("Erlang B", ERLANG_C.replace("c - a", "c + a"), "refuted"),
    "call centre": (
        "Erlang C",
        "ASA = Pw * AHT / (c + a)\n\nSL = 1 - Pw * exp(-(c - a) * t / AHT)",
        "refuted passed",
    ),
    "quiz": (
        "M/M/1",
        "What is it?\n\n- $L = 1/\\rho$\n- $L = \\rho/(1-\\rho)$\n- $L = 1-\\rho$",
        "unchecked passed unchecked",
    ),
    "light load": ("M/M/1", r"Per $\rho \ll 1$, $W = 1/\mu$.", "unchecked"),
    "seen by arrivals": ("G/M/1", r"$\pi_n = (1-\sigma)\sigma^n$", "unchecked"),
    "Little for a part": ("M/M/1", r"Little's law for the server gives $$L = \lambda/\mu$$", "unchecked"),
    "other units": ("M/M/1", r"$W = 60/(\mu-\lambda)$, $P_0 = 100(1-\rho)$", "unchecked unchecked"),
    "other quantity": ("M/M/1", r"The number that arrive during a service is $N = \lambda/\mu$.", ""),
    "room in words": ("M/M/1 exercise", r"Two chairs. $$p_0 = \frac{1}{1+\rho+\rho^2+\rho^3}$$", "unchecked"),
    "server in words": ("M/M/1 exercise", r"A helper comes. $$p_0 = \frac{2-\rho}{2+\rho}$$", "unchecked"),
    "station's servers": ("Operational laws", "With m servers, $U_i = X_i S_i / m$", "unchecked"),
    "station's law": ("Operational laws", "$U_i = X_i S_i$\n\n$Q_i = X_i R_i$", "passed passed"),
    "load by a measure": ("M/M/1", r"$\rho = L/(1 + L)$", "passed"),
    "count is no load": ("M/M/1", r"$W = m/(\mu-\lambda)$", "unchecked"),
    "word as subscript": ("M/M/1", r"$P_{attente} = \rho$. $W_q = P_{attente}/(\mu+\lambda)$", "refuted"),
    "exact whole value": ("M/M/1", "λ = 8, μ = 12. L = 2. Lq = L - ρ = 1.67", "passed refuted"),
    "one server in words": ("The single-server loss system", r"$P_{block} = \lambda/(\lambda+\mu)$", "passed"),
    "an estimate": ("M/M/1/K", r"For large K, $P_{loss} = (1-\rho)\rho^K$.", "approximate"),
    "busy servers": ("M/M/c/c", r"Mean number of busy servers: $\bar k = a(1+P_{block})$", "refuted"),
    "column of ratios": ("M/M/1", "| ρ | L | W/S |\n|-|-|-|\n| 80% | 4 | 5 |\n| 95% | 29 | 20 |", "passed refuted"),
    "next problem": (
        "Homework",
        "**Problem 1.** A car wash is an M/M/1 queue, so that we have Lq = ρ²/(1 - ρ).\n\n"
        "**Problem 2.** The owner buys a machine that always takes equally long.\n\nLq = λ²/(2μ(μ - λ))",
        "passed unchecked",
    ),
    "exercise's own model": (
        "M/M/2",
        "# Exercise 2: finite capacity\n\nThe model is M/M/1/K.\n\n$W_s = L_s/\\lambda$",
        "refuted",
    ),
    "table by servers": (
        "M/M/3",
        "λ = 2.4, μ = 1\n\n| c | Lq |\n|-|-|\n| 3 | 2.589 |\n| 4 | 0.431 |\n| 5 | 0.305 |",
        "passed passed refuted",
    ),
    "tables close together": (
        "M/M/1",
        "μ = 3\n\n| λ | Lq |\n|-|-|\n| 1 | 0.167 |\n| 2 | 1.333 |\n\n| λ | L |\n|-|-|\n| 1 | 0.50 |",
        "passed passed passed",
    ),
    "a definition binds": (
        "M/M/c",
        r"$P_1 := \frac{a^c c}{c!(c-a)} p_0$, and so $L_q = P_1 \frac{a}{c-a}$ and $W_q = \frac{P_1}{c\mu+\lambda}$",
        "passed passed refuted",
    ),
    "decorated names": (
        "M/M/1",
        r"$E[T_{d}] = \frac{1}{\mu_d - \lambda_d}$" "\n\n" r"$N_{d} = \frac{\rho_d}{1 + \rho_d}$",
        "passed refuted",
    ),
    "arrivals in threes": ("M/M/1", r"$(\lambda + \mu) p_2 = \mu p_3$", "unchecked"),
    "a recursion stops at the last state": ("M/M/1/K", r"$p_{n+1} = \rho p_n, \quad n \ge 1$", "passed"),
    "m times u": (
        "M/M/m",
        r"The service rate is $\mu$. Let $u = \lambda/(m\mu)$. Then $p_n = \frac{(mu)^n}{n!} p_0, \quad n < m$.",
        "passed",
    ),
    "a slip in the third digit": ("M/M/1", r"$W = 0.2371 + 0.5 = 0.7331$", "refuted"),
    "several queues": ("M/M/1", r"$W = \frac{W_1 + p W_2}{1 - p}$", "unchecked"),
    "Erlang's recursion": (
        "Erlang B",
        r"$B(c, a) = \frac{a B(c-1, a)}{c + a B(c-1, a)}$" "\n\n" r"$B(c, a) = \frac{a B(c-1, a)}{c - a B(c-1, a)}$",
        "passed refuted",
    ),
    "mean value analysis": (
        "Mean value analysis",
        "$R_i(n) = S_i (1 + Q_i(n-1))$\n\n$Q_i(n) = X_i(n) R_i(n)$\n\n$R_i(n) = S_i (1 - Q_i(n-1))$",
        "passed passed refuted",
    ),
    "Poisson counts": ("Arrivals at a queue", r"$P(N(t) = k) = \frac{(\lambda t)^k e^{-\lambda t}}{k!}$", "passed"),
    "values in words": (
        "M/M/1",
        "Calls arrive at 6 per hour, and the mean service time is 5 minutes. So $L_q = 0.50$ and $W = 0.1667$ hours.",
        "passed passed",
    ),
    "a target to solve for": (
        "M/M/1",
        "λ = 6, μ = 8\n\nRequired: Wq = 6 minutes = 0.1 hours\n\nWq = λ/(μ(μ - λ)) = 0.1",
        "passed",
    ),
    "a value carried on": (
        "M/M/1",
        "λ = 6, μ = 8\n\nL = 3.5\n\nW = L/λ = 0.583",
        "refuted passed unchecked",
    ),
    "table without header": (
        "M/G/1",
        "| M/D/1 | $W_q = \\rho/(2\\mu(1-\\rho))$ |\n|-|-|\n| M/M/1 | $W_q = \\rho/(\\mu(1-\\rho))$ |",
        "passed passed",
    ),
    "a substitution": (
        "M/M/1",
        r"$\lambda = N r$, $\mu = 1/h$, $\rho = \lambda/\mu$. So $L = \frac{\rho}{1-\rho} = \frac{N r h}{1 - N r h}$",
        "passed",
    ),
    "a wrong substitution": (
        "M/M/1",
        r"$\lambda = v w$, $\mu = 1/g$, $\rho = \lambda/\mu$. So $L = \frac{\rho}{1-\rho} = \frac{v w}{g - v w}$",
        "refuted",
    ),
    "a misplaced bracket": ("Erlang B", r"$P_{wait} = \frac{c P_{block}}{(c - a)(1-P_{block})}$", "refuted"),
    "a sum for a product": (
        "Birth-death processes",
        r"$p_n = p_0 \prod_{j=0}^{n-1} \rho_j$ and $p_0 = 1/(1 + \sum_{m=1}^\infty \sum_{j=0}^{m-1} \rho_j)$",
        "passed refuted",
    ),
    "a sign beside a right formula": ("Queues", r"$W = 1/(\mu-\lambda)$, $L_q = \rho^2/(1+\rho)$", "passed refuted"),
    "the queue of the last section": (
        "M/M/1",
        "$W = 1/(\\mu-\\lambda)$\n\n# Results\n\n$L_q = (\\lambda + \\mu)^2/(\\mu^2 + \\lambda \\mu + \\lambda^2)$",
        "passed suspect",
    ),
    "a name beside its like": (
        "M/M/1/K",
        r"$X = \lambda_{eff} (1 - P_K) = \lambda (1 - P_K)$",
        "refuted",
    ),
    "p for the chance of waiting": ("M/M/c", r"$L_q = p\rho/(1-\rho)$, $W_q = p/(c\mu-\lambda)$", "passed passed"),
    "a short formula against the words": ("Queues", r"$Y$ is the cost rate. $Y = \lambda W_q$", "unchecked"),
    "too few digits": ("M/M/1", "λ = 3, μ = 10\n\nW = 0.1", "approximate"),
    "rounded up from nothing": ("M/M/1", "λ = 1, μ = 60\n\nLq = 0.001", "refuted"),
    "a load upside down": ("M/M/1", r"The utilization is $\rho = \mu/\lambda$.", "refuted"),
    "a bare load upside down": ("M/M/1", r"$\rho = \mu/\lambda$", "suspect"),
    "a branch past the samples": (
        "M/M/c",
        r"$$L_q = \begin{cases} \lambda W_q & c \le 14 \\ 1 & c > 14 \end{cases}$$",
        "refuted",
    ),
    "a step past the samples": ("M/M/c", r"$L_q = \lambda W_q + \lfloor c/30 \rfloor$", "refuted"),
    "a term below the rounding": ("M/M/1", r"$L = \rho/(1-\rho) + 10^{-13}$", "refuted"),
    "a sum that is cut short": ("M/M/1", r"$L = \sum_{n=0}^{90} n (1-\rho) \rho^n$", "refuted"),
    "algebra past the samples": ("M/M/1", r"$(1 + y) x = x + x y + \lfloor x/50 \rfloor$", ""),
}


@pytest.mark.parametrize("name", CASES)
def test_outcomes(name, tmp_path):
    heading, text, outcomes = CASES[name]
    (tmp_path / "notes.md").write_text(f"# {heading}\n\n{text}\n", encoding="utf-8")
    assert [finding.outcome for finding in symq.check(tmp_path / "notes.md")] == outcomes.split()


def test_unknown_command_round_labelled_equations(tmp_path):
    display = r"\begin{equation}\grouped{L = \frac{\rho}{1-\rho} \\ W = \frac{1}{\mu+\lambda}}\label{m}\end{equation}"
    (tmp_path / "notes.tex").write_text(rf"\section{{M/M/1}} {display}", encoding="utf-8")
    assert [finding.outcome for finding in symq.check(tmp_path / "notes.tex")] == ["passed", "refuted"]
