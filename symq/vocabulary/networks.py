"""The further quantities of networks."""

from symq.vocabulary.quantity import Quantity

QUANTITIES: tuple[Quantity, ...] = ()
