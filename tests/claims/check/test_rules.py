"""Whether a formula that fails is an error or belongs to a variation, and the kinds of claim beyond plain formulas."""

import pytest

import symq

L, W = r"$L = \frac{\rho}{1-\rho}$", r"$W = \frac{1}{\mu-\lambda}$"
STORY = "The owner rents the shop next door, where a cousin sells stamps, postcards, sweets and lottery tickets."
CASES = {
    # A variation differs by a factor or a term, and its formulas fail together.
    "two stations in a row": (
        "M/M/1",
        rf"{W}" "\n\n" rf"{STORY} $L = \frac{{2\rho}}{{1-\rho}}$, $W = \frac{{2}}{{\mu-\lambda}}$",
        "passed unchecked unchecked",
    ),
    "a term for a delay": (
        "M/M/1",
        rf"{L}" "\n\n" r"With a warm-up, $W = \frac{1}{\mu-\lambda} + E[I]$",
        "passed unchecked",
    ),
    "a sign beside a failure": (
        "M/M/1",
        rf"{STORY} $p_0 = \frac{{1}}{{1+\rho}}$, $L = \frac{{\rho}}{{1+\rho}}$",
        "unchecked suspect",
    ),
    "a lost factor between witnesses": (
        "M/M/c",
        r"$L_q = \lambda W_q$, $W_q = \frac{P_w}{c\mu-\lambda}$, $L = \rho + \frac{\rho}{1-\rho}P_w$",
        "passed passed refuted",
    ),
    "a witness that comes later": ("Queues", r"$W = \frac{1}{\mu+\lambda}$" "\n\n## Length\n\n" + L, "refuted passed"),
    "the only queue that is named": (
        "Notes",
        "The bank is an M/M/c queue.\n\n## Results\n\n" r"$W_q = \frac{P_w}{c\mu}$",
        "refuted",
    ),
    "the only queue, without its symbols": (
        "Notes",
        "The bank is an M/M/1 queue.\n\n## Results\n\n" r"$W_q = \frac{\rho}{3\mu + \lambda}$",
        "unchecked",
    ),
    "time in services": ("M/D/1", r"$W_q = \frac{\lambda}{2(1-\lambda)}$", "unchecked"),
    "time in services, as the text says": ("M/D/1", r"Let $\mu = 1$. $W_q = \frac{\lambda}{2(1-\lambda)}$", "passed"),
    "a chance of one's own": ("Queues", r"Write $a = \frac{\lambda}{\mu + \lambda}$.", ""),
    "a missing plus": (
        "Birth-death processes",
        r"$$p_0 = 1/(1 + \sum_{n=1}^{2} \prod_{i=1}^{n} \rho_i) \Rightarrow"
        r" p_0 = 1/(1 + \prod_{i=1}^{1} \rho_i \prod_{i=1}^{2} \rho_i)$$",
        "unchecked refuted",
    ),
    "an unpaired bracket": ("M/M/1", r"$L_q = \frac{\lambda^2}{\mu(\mu-\lambda}$", "suspect"),
    "two stations of a network": ("Operational laws", r"$R = R_1 V_1 + R_2 V_2$", ""),
    "a term that is tiny with many servers": (
        "M/M/150",
        r"$W = \frac{1}{\mu} + \frac{P_w}{150\mu+\lambda}$",
        "refuted",
    ),
    "many servers that the text has given": (
        "M/M/c",
        r"Let $c = 150$. $p_0 = 1/(\sum_{i=0}^{c-1}\frac{a^i}{i!} + \frac{a^c}{c!(1+\rho)})$",
        "refuted",
    ),
    "a letter for a sum's index": (
        "Erlang B",
        r"$p_0 = 1/\sum_{k=0}^{c} \frac{a^c}{c!}$",
        "refuted",
    ),
    "a settled name is not bent": (
        "M/M/1",
        r"The time in the system is T. $E[T] = \frac{1}{\mu-\lambda}$, and $P(T>t) = e^{-\lambda t}$",
        "passed refuted",
    ),
    "much room is not endless room": ("M/M/1/500", r"$L = \frac{\rho}{1-\rho}$", "refuted"),
    "a question of arithmetic": ("M/M/1", "Is 0.75/0.25 = 4?", "unchecked"),
    "a very small loss": ("M/M/1/K", "λ = 1, μ = 2, K = 100\n\n$P_{block} = 3.94 \\times 10^{-31}$", "passed"),
    "a very small loss that is wrong": (
        "M/M/1/K",
        "λ = 1, μ = 2, K = 100\n\n$P_{block} = 5.1 \\times 10^{-14}$",
        "refuted",
    ),
    # Bounds.
    "a bound": ("Operational laws", r"$X \le \min(\frac{1}{D_{max}}, \frac{N}{D+Z})$", "passed"),
    "a bound on both sides": ("Operational laws", r"$\frac{N}{N D + Z} \le X \le \frac{N}{D+Z}$", "passed"),
    "a bound with a wrong sign": ("Operational laws", r"$R \ge N D_{max} + Z$", "refuted"),
    "a rate below a time": ("Operational laws", r"$X \le D_{max}$", "refuted"),
    "a condition on a measure": ("M/M/c", r"We need $L < c$.", ""),
    "a label and no left side": (
        "M/M/1",
        "- mean number in the system: `rho / (1 - rho)`\n- mean wait in queue: `1 / (mu - lambda)`",
        "passed refuted",
    ),
    "a fraction that cancels": ("M/M/2", r"$p_0 = \frac{1+\rho}{1+\rho}$", "suspect"),
    "a title is no gloss": ("Finite capacity: M/M/1/N", r"$$P_0 = \frac{1-\rho}{1-\rho^N}$$", "refuted"),
    "the residual work with a bar": (
        "M/G/1",
        r"$\bar W = \frac{\lambda E[S^2]}{2(1-\rho)}$, $\bar W_0 = \frac{\lambda}{2} E[S^2]$",
        "passed passed",
    ),
    "a new load from faster service": (
        "M/M/1",
        "λ = 3, μ = 4, so that W = 1.0.\n\nAnd with a better machine?\n\nρ = 0.5, Lq = 0.50, W = 0.333",
        "passed passed unchecked",
    ),
    "a factor that changes the unit": ("M/M/c", r"$W_q = \frac{\lambda P_w}{c\mu-\lambda}$", "refuted"),
    "a case with the state for a size": (
        "M/M/c",
        r"$p_n = \begin{cases} \frac{n^n}{n!}\rho^n p_0 & n \le c \\ \frac{c^c}{c!}\rho^n p_0 & n \ge c \end{cases}$",
        "refuted",
    ),
    "loads that are defined in another section": (
        "Non-preemptive priority queues",
        r"$\sigma_1 = \lambda_1 E[S_1]$, $\sigma_2 = \lambda_1 E[S_1] + \lambda_2 E[S_2]$"
        "\n\n## The second class\n\n"
        r"$W_2 = \frac{\sum_{i=1}^{3} \lambda_i E[S_i^2]/2}{(1-\sigma_1)(1-\sigma_2)}$",
        "passed",
    ),
    "loads that are not defined": (
        "Non-preemptive priority queues",
        r"$W_k = \frac{W_0}{(1-\sigma_{k-1})(1-\sigma_k)}$",
        "unchecked",
    ),
    "an old result beside new data": (
        "M/M/1/K",
        "$\\lambda = 4$, $\\mu = 5$, $K = 3$, $L = 1.22$, $K = 6$, $L = 1.22$",
        "passed refuted",
    ),
    "an event in a table": ("M/M/1", "| what | formula |\n|-|-|\n| over k jobs | $P(N>k) = \\rho^{k+1}$ |", "passed"),
    "an asymptotic bound with a wrong sign": (
        "Operational laws",
        r"The asymptotic bound is $R \ge N D_{max} + Z$.",
        "refuted",
    ),
    "the states of an example": ("M/M/c/K", r"$L_q = p_4 + 2 p_5 = 0.4$", ""),
    "Little's law without the losses": ("M/M/1/K", r"Let R be the mean response time. $R = L/\lambda$", "refuted"),
    "the tail of another variable than the mean": (
        "M/M/1",
        r"$E[W] = \frac{\rho}{\mu-\lambda}$, $P(W > t) = e^{-(\mu-\lambda)t}$",
        "passed unchecked",
    ),
    "a range of values": ("M/M/1", "λ = 4, μ = 5\n\nL = 3 - 4 customers", "unchecked"),
    "a recurring decimal": ("M/M/1", "p0 = 1/6 = 0,1(6)", "unchecked"),
    "an exponent that is not raised": ("M/M/1", "W = 1/200 = 5 × 10-3", "unchecked"),
    # What the sentence says of a formula.
    "a limit": ("M/M/1/K", rf"Letting $K\to\infty$ we find {L}.", "unchecked"),
    "a limit with a wrong sign": ("M/M/1", r"As $t\to\infty$ we find $L = \frac{\rho}{1+\rho}$.", "refuted"),
    "endless servers": ("M/M/c", r"With infinitely many servers $p_0 = e^{-\lambda/\mu}$.", "passed"),
    "the wait of the delayed": ("M/M/c", r"Those who are delayed wait $W_q = \frac{1}{c\mu-\lambda}$.", "unchecked"),
    "a law before it is adapted": ("M/M/1/K", r"Little's law, $L = \lambda W$, needs the effective rate.", "unchecked"),
    "a time called mu": ("M/M/1", r"Let $\mu$ be the mean service time. $W = \frac{\mu}{1-\lambda\mu}$", "passed"),
    "a wait without service": ("M/M/1", rf"The mean waiting time, excluding service, is {W}.", "refuted"),
    "a time with service": ("M/M/1", rf"The mean time in the system, including service, is {W}.", "passed"),
    "the tail of the other time": ("M/M/1", r"The sojourn time has $P(W > t) = \rho e^{-(\mu-\lambda)t}$.", "refuted"),
    "a coefficient that is not squared": (
        "M/G/1",
        r"Let $C$ be the coefficient of variation of service. $L_q = \frac{\rho^2(1+C)}{2(1-\rho)}$",
        "refuted",
    ),
    "a coefficient that is squared": (
        "M/G/1",
        r"Let $c_s$ be the squared coefficient of variation. $L_q = \frac{\rho^2(1+c_s)}{2(1-\rho)}$",
        "passed",
    ),
    "the idle chance of endless room": ("M/M/1/K", r"$p_0 = 1-\rho$", "unchecked"),
    "ranges before their formulas": (
        "M/M/c",
        r"For $n \le c$, $\lambda p_{n-1} = n\mu p_n$, for $n > c$, $\lambda p_{n-1} = c\mu p_n$.",
        "passed passed",
    ),
    "ranges after their formulas": (
        "M/M/c",
        r"$\lambda p_{n-1} = n\mu p_n$ for $n \le c$, and $\lambda p_{n-1} = c\mu p_n$ for $n > c$.",
        "passed passed",
    ),
    "the formula of the other range": ("M/M/c", r"For $n > c$, $p_n = \frac{(\lambda/\mu)^n}{n!}p_0$.", "refuted"),
    "a ranged index is no size": ("M/M/c", r"For $n \ge c$, $\lambda p_{n-1} = n\mu p_n$.", "unchecked"),
    "mixed numbers": ("M/M/1", r"$\lambda = 4$, $\mu = 6$, $L_q = 1\frac{1}{3}$, $P_0 = 33\frac13\%$", "passed passed"),
    "a product under a slash": ("M/M/c", r"$\rho = 12/4 \times 5 = 0.6$", "unchecked"),
    "a time converted outside the maths": ("M/M/1", r"$W = 0.2$ hours $= 20$ minutes", "refuted"),
    "a working day": ("M/M/1", "λ = 4 per day, μ = 5 per day\n\nWq = 6.4 hours", ""),
    "a load that its rates do not give": ("M/M/1", "λ = 2, μ = 5, ρ = 0.45", "suspect"),
    "a negative mean": ("M/M/1", r"λ = 5, μ = 4, $L = \frac{\lambda}{\mu-\lambda} = -5$", "passed unchecked"),
    # Notations.
    "spreadsheet functions in plain text": ("Erlang B", "P_block = POWER(a,c)/FACT(c)*p0", "passed"),
    "a wrong formula in spreadsheet functions": ("Erlang B", "P_block = POWER(a,c+1)/FACT(c)*p0", "refuted"),
    "a queue at one customer fewer": ("Mean value analysis", r"$R_i(N) = D_i(1+Q_i(N-1))$", "passed"),
    "a queue at the same population": ("Mean value analysis", r"$R_i(N) = S_i(1+Q_i(N))$", "refuted"),
    "a queue at one customer more": ("Mean value analysis", r"$R_i(N) = S_i(1+Q_i(N+1))$", "refuted"),
    "a label with a model": ("M/D/1", r"$W_q^{M/D/1} = \frac{1}{2} W_q^{M/M/1}$", "passed"),
    "bits and a line's rate": ("M/M/1", r"$T = \frac{1}{\mu C - \lambda}$", "passed"),
    "factory physics": ("M/M/1", r"$WIP = \frac{u}{1-u}$, $CT = \frac{t_e}{1-u}$", "passed passed"),
    "estimates with hats": ("M/M/1", r"$\hat W_q = \frac{\hat\rho}{\hat\mu - \hat\lambda}$", "passed"),
    "the residual work of classes": (
        "Non-preemptive priority queues",
        r"$W_0 = \frac{1}{2}\sum_{j=1}^{P} \lambda_j E[S_j^2]$",
        "passed",
    ),
    "an exponential law": (
        "Queues",
        r"Service times are exponential: $F(t) = 1 - e^{-\mu t}$ and $f(t) = \mu e^{-\mu t}$.",
        "passed passed",
    ),
    "a more general queue's formula": ("M/M/1", r"$W_q = \frac{\lambda E[S^2]}{2(1-\rho)}$", "passed"),
    "a simpler queue's formula": (
        "M/M/c",
        r"$W_q = \frac{P_w}{c\mu-\lambda}$, $W = \frac{1}{\mu} + \frac{P_w}{\mu-\lambda}$",
        "passed refuted",
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_outcomes(name, tmp_path):
    heading, text, outcomes = CASES[name]
    (tmp_path / "notes.md").write_text(f"# {heading}\n\n{text}\n", encoding="utf-8")
    assert [finding.outcome for finding in symq.check(tmp_path / "notes.md")] == outcomes.split()
