"""G/G/c, G/G/c+allen-cunneen, allen-cunneen: Any arrivals and service, c servers (Allen-Cunneen approximation)."""

from symq import ApproximateQueue
from symq.symbols import ES, Ca, Cs, c, rho, symbol

model = ApproximateQueue(
    wait=symbol("erlang_C") * ES / (c * (1 - rho)) * (Ca**2 + Cs**2) / 2,
    approximation="the Allen-Cunneen formula",
    servers=c,
)
