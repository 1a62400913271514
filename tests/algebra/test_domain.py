from itertools import product

from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Rational

from symq.algebra.domain import Domain
from symq.symbols import K, c, n, rho, z

DOMAIN = Domain().given([c <= K, rho < 1])
MONOMIALS = [1, c, K, n, rho, z, c * rho, K * rho, c * K, z**2]
GRID = [
    {c: servers, K: servers + room, n: state, rho: Rational(load, 100), z: x}
    for servers, room, state, load, x in product((1, 9), (0, 30), (0, 50), (1, 99), (-20, 0, 20))
]


@settings(max_examples=150)
@given(st.lists(st.tuples(st.sampled_from(MONOMIALS), st.sampled_from([1, 1, 2, -1])), min_size=1, max_size=3))
def test_a_sign_that_is_claimed_is_true(terms):
    expr = sum((weight * term for term, weight in terms), Rational(0))
    if DOMAIN.nonnegative(expr):
        least = min(expr.xreplace(point) for point in GRID)
        assert least > 0 if DOMAIN.positive(expr) else least >= 0


def test_facts_are_used():
    assert DOMAIN.positive(K - c * rho)
    assert DOMAIN.positive((K - c + 1) / (1 - rho))
    assert DOMAIN.given([c > K]).is_empty
    assert DOMAIN.sign(K - c) is None
