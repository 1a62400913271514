import random

from sympy import Rational, Sum, Symbol, exp, factorial, log

from symq.algebra.domain import Domain
from symq.claims.prove.signs import sign_of
from symq.symbols import K, c, lam, mu, n, t

j = Symbol("j", integer=True)
LOAD = lam / (c * mu)
PARTS = [1, 2, lam, mu, c, K, n, t, LOAD, LOAD**K, LOAD**n, LOAD ** (K + 1), exp(-mu * t), log(LOAD), factorial(n)]
PARTS += [Sum(LOAD**j, (j, 0, n)), Sum(LOAD**j, (j, c, K)), (1 + t) ** n, K - c, 1 - LOAD]


def test_a_sign_that_is_proved_holds_at_every_point():
    rng, domain, proved = random.Random(0), Domain().given([lam < c * mu, c <= K]), 0
    points = [
        {lam: load * servers * 2, mu: 2, c: servers, K: servers + spare, n: state, t: time}
        for load, servers, spare, state, time in [
            (Rational(1, 100), 1, 0, 0, 0),
            (Rational(99, 100), 1, 3, 4, 5),
            (Rational(1, 2), 3, 0, 1, Rational(1, 9)),
            (Rational(9, 10), 4, 1, 0, 0),
        ]
    ]
    for _ in range(70):
        first, second, third = (Rational(1) * part for part in rng.sample(PARTS, 3))
        expr = rng.choice([first - second, first * second - third, first + second * third, first * (1 - second)])
        if sign := sign_of(expr, domain):
            proved += 1
            values = [expr.subs(point).doit() for point in points]
            assert {int(bool(value > 0)) - int(bool(value < 0)) for value in values} <= sign.possibilities(), expr
    assert proved > 20
