"""Writing the nodes that are not sums over a chain: quantiles, fixed points and closed networks."""

from sympy import Expr, S

from symq.algebra.nodes import Least
from symq.numeric.lowering.analysis import Kernel, NoKernel
from symq.numeric.lowering.expressions import Handler, Writer
from symq.numeric.lowering.transient import write_transient
from symq.symbols import symbol

MAX_MVA_STEPS = 2 * 10**9


class Quantile(Kernel):
    """`Quantile(x, tail, cdf, p)`: the least x at which the cdf reaches p."""

    kind = "plain"


class Mass(Kernel):
    """`Mass(mean, n)`: a Poisson probability."""


class BacklogField(Kernel):
    """`BacklogField(field, c, rho)`: a field of the kernel of that name."""


def _backlog(w: Writer, node: BacklogField) -> str:
    """Call the kernel of M/D/c once, and take one field of its result."""
    name, servers, load = node.args
    return f"{w.block.let('found', f'backlog({w.plain(servers)}, {w.wide(load)})')}.{name}"


def _quantile(w: Writer, node: Quantile) -> str:
    """Search with both the tail and the cdf, so that a level near 0 or near 1 keeps its digits."""
    x, tail, cdf, level = node.args
    search = "least_count" if x.is_integer else "least_time"
    return f"{search}({w.function(x, tail, 'tail')}, {w.function(x, cdf, 'cdf')}, {w.plain(level)})"


def _least(w: Writer, node: Least) -> str:
    """The code for a `Least` node, a quantile: the least x at which a cdf reaches a level.

    The search also needs the tail. The model's own formula for it is used if there is one, since 1 - cdf loses digits.
    """
    x, cdf, level = node.args
    tail = symbol(cdf.name.replace("cdf_", "tail_")) if cdf.is_Symbol and cdf.name.startswith("cdf_") else None
    return _quantile(w, Quantile(x, tail if tail in w.definitions else 1 - cdf, cdf, level))


def _fixed_point(w: Writer, node: Least) -> str:
    """The code for the x in (0, 1) at which the node's expression `gap` is zero, by Newton's method in 32 digits.

    It raises `NoKernel` if x is hidden in a named quantity, which the derivative would miss.
    """
    x, gap, _ = node.args
    if any(other in w.definitions and w.definitions[other].has(x) for other in gap.free_symbols):
        raise NoKernel("a fixed point")
    functions = w.function(x, gap, "gap", "wide"), w.function(x, gap.diff(x).powsimp(), "slope", "wide")
    return w.block.let("zero", f"fixed_point({', '.join(functions)})")


def _alternating(w: Writer, node: Expr) -> str:
    """Refuse to write an alternating sum, which is then left to ball arithmetic."""
    raise NoKernel("a sum whose terms cancel")


def _residence(w: Writer, node: Expr) -> str:
    """The code for the residence time at one station of a closed network, by mean value analysis.

    At a delay station it is the demand. For the others the kernel `mva` is run once, and fills a list. If that would
    take too many steps the value is NaN. Several classes, or several servers at a station, raise `NoKernel`.
    """
    system, (station, _) = node.system, node.place
    if len(system.population) > 1 or any(count not in (1, S.Infinity) for count in system.servers):
        raise NoKernel("a closed network with several classes, or several servers at a station")
    if system.servers[station] is S.Infinity:
        return w.plain(system.demands[station][0])
    # The key leaves out the station, so all stations share one entry, whose braces take the place in the list.
    key = Kernel(*node.args[2:]), "plain"
    queues = [place for place, count in enumerate(system.servers) if count == 1]
    if key not in w.memo:
        delays = sum((row[0] for place, row in enumerate(system.demands) if place not in queues), system.think[0])
        demands, size = ", ".join(w.plain(system.demands[place][0]) for place in queues), len(queues)
        jobs = w.plain(system.population[0])
        given = f"int({jobs}), {size}, {w.plain(delays)}, [{demands}]"
        solve = f"    mva({given}, {{name}}, [0.0] * {size})"
        form = f"{{name}} = [0.0] * {size}\nif {jobs} < {MAX_MVA_STEPS / size:.0f}:\n{solve}"
        times = w.block.let("residence", solve, form)
        w.memo[key] = f"{times}[{{}}] if {jobs} < {MAX_MVA_STEPS / size:.0f} else NAN"
    return w.memo[key].format(queues.index(station))


# By name, so that a method is loaded only if a formula comes from it.
HANDLERS: dict[str, Handler] = {
    "Quantile": ("plain", _quantile),
    "Mass": ("scaled", lambda w, node: f"mass(poisson({w.plain(node.args[0])}), {w.plain(node.args[1])})"),
    "BacklogField": ("scaled", _backlog),
    "AlternatingSum": ("wide", _alternating),
    "QuotientOrLimit": ("wide", lambda w, node: w.wide(node.in_cases())),
    "Least": ("plain", _least),
    "FixedPoint": ("wide", _fixed_point),
    "Residence": ("plain", _residence),
    "SolvedInTime": ("plain", write_transient),
}
