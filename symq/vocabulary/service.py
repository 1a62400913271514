"""The further quantities of queues with general service or arrivals."""

from symq.vocabulary.quantity import Quantity

QUANTITIES: tuple[Quantity, ...] = ()
