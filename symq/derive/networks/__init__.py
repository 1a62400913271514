"""Networks of queues: the operational laws, and open and closed networks of product form.

A description of the stations comes in, and a `Model` goes out whose measures are throughputs, times and queues.
Read description.py first, for how the stations are stated; then network.py, for the measures that every network has.
open.py and closed.py add the one thing that differs, the time at a station. laws.py stands apart: it solves the laws
of operational.py for whatever was measured.
"""

from symq.derive.networks.closed import ClosedNetwork
from symq.derive.networks.laws import OperationalLaws
from symq.derive.networks.open import OpenNetwork

__all__ = ["ClosedNetwork", "OpenNetwork", "OperationalLaws"]
