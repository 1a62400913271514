"""The further quantities of finite chains and generating functions."""

from symq.vocabulary.quantity import Quantity

QUANTITIES: tuple[Quantity, ...] = ()
