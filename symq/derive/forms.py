"""What a model can say of itself so that its measures are computed well in floating point.

A printed formula is short, but it may overflow or cancel. A model's `numeric_form` returns one of these descriptions,
and symq/numeric/lowering/forms.py turns it into code. They hold mathematics alone, and no code.
"""

from dataclasses import dataclass

from sympy import Expr

from symq.core.model import Model


@dataclass(frozen=True)
class AsInChain:
    """Each of these quantities equals a measure of a birth-death chain. The pairs are a name here and a name there."""

    chain: Model
    names: tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class PoissonCount:
    """The number has a Poisson distribution with this mean."""

    mean: Expr


@dataclass(frozen=True)
class GeometricCount:
    """The number has a geometric tail, whose ratio may be too small for its logarithm to be taken."""


@dataclass(frozen=True)
class ConstantServiceBacklog:
    """The queue is that of M/D/c, with so many servers at this load."""

    servers: Expr
    load: Expr


@dataclass(frozen=True)
class DepartureWeights:
    """The number is that of M/G/1, with this transform of the service time, and room for `capacity` if given."""

    transform: Expr
    rate: Expr
    load: Expr
    capacity: Expr | None = None


NumericForm = AsInChain | PoissonCount | GeometricCount | ConstantServiceBacklog | DepartureWeights
