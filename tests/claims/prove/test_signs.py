from sympy import Symbol

from symq.algebra.domain import Domain
from symq.claims.prove.signs import sign_of
from symq.core.nodes import UnknownCountTransform, UnknownTransform

x, law, mean = (Symbol(name, positive=True) for name in ("x", "law", "mean"))


def test_a_laplace_transform_is_below_one_but_a_z_transform_need_not_be():
    assert sign_of(1 - UnknownTransform(x, law, mean), Domain()).direction == 1
    assert sign_of(1 - UnknownCountTransform(x, law, mean), Domain()) is None
