"""Networks of queues: the operational laws, and open and closed networks of product form."""

from symq.derive.networks.closed import ClosedNetwork
from symq.derive.networks.laws import OperationalLaws
from symq.derive.networks.open import OpenNetwork

__all__ = ["ClosedNetwork", "OpenNetwork", "OperationalLaws"]
