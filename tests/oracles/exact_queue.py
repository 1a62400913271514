"""M/M/c and M/M/c/K in exact fractions, from the balance equations. It uses nothing from symq."""

from fractions import Fraction


def measures(lam, mu, c=1, K=None, n=0):
    """Each quantity by its name in the vocabulary, or None if the parameters are not admissible."""
    lam, mu = Fraction(lam), Fraction(mu)
    rho = lam / (c * mu)
    if (K is None and rho >= 1) or (K is not None and not (c <= K and n <= K)):
        return None
    last = max(c, n) if K is None else K
    weights = [Fraction(1)]
    for state in range(1, last + 1):
        weights.append(weights[-1] * lam / (min(state, c) * mu))
    # Without a capacity, the states past the last have geometric weights.
    beyond = weights[-1] * rho / (1 - rho) if K is None else 0
    waiting_beyond = beyond * (last - c + 1 / (1 - rho)) if K is None else 0
    total = sum(weights) + beyond
    blocked = 0 if K is None else weights[-1] / total
    admitted = lam * (1 - blocked)
    queued = (sum(max(state - c, 0) * weight for state, weight in enumerate(weights)) + waiting_beyond) / total
    return {
        **{"lam": lam, "mu": mu, "c": c, "K": K, "n": n, "rho": rho, "a": lam / mu},
        **{"p0": 1 / total, "p_n": weights[n] / total, "P_block": blocked, "throughput": admitted},
        "P_wait": ((sum(weights[c:]) + beyond) / total - blocked) / (1 - blocked),
        "utilization": admitted / (c * mu),
        "Lq": queued,
        "L": queued + admitted / mu,
        "Wq": queued / admitted,
        "W": queued / admitted + 1 / mu,
    }
