"""A name that is labelled with a queue is about that queue."""

import pytest

import symq


@pytest.mark.parametrize("name", ["W^{%s}", "W_{%s}", "E[W]_{%s}", "E[W^{%s}]", "W(%s)"])
def test_a_formula_of_one_queue_is_not_proved_under_the_label_of_another(name):
    assert symq.verify("M/M/1", name % "M/M/1" + r" = 1/(\mu-\lambda)").status == "proved"
    assert symq.verify("M/M/1", name % "M/D/1" + r" = 1/(\mu-\lambda)").status == "undecided"
