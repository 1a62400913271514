"""Ways to place the states of a finite chain. Each gives a column and a row for every state, or None if it is unfit."""

import math
from collections.abc import Sequence
from typing import Any

from symq.publish.sheets.document import Point

_FEW = 8  # states
_WELL_FILLED = 0.5  # a few states that fill less of a lattice than this look better otherwise


def on_lattice(states: Sequence[Any]) -> list[Point] | None:
    """States that are pairs, with the coordinate that has more values running across."""
    if not all(isinstance(state, tuple) and len(state) == 2 for state in states):
        return None
    axes = [list(dict.fromkeys(values)) for values in zip(*states, strict=True)]
    axes = [sorted(axis) if all(isinstance(value, int) for value in axis) else axis for axis in axes]
    if len(states) <= _FEW and len(states) < _WELL_FILLED * math.prod(map(len, axes)):
        return None
    across, down = (1, 0) if len(axes[1]) > len(axes[0]) else (0, 1)
    return [(axes[across].index(state[across]), axes[down].index(state[down])) for state in states]


def in_layers(count: int, links: Sequence[tuple[int, int]]) -> list[Point]:
    """A column for each distance from the first state. The states are numbered from 0."""
    either_way = [pair for source, target in links for pair in ((source, target), (target, source))]
    layers = [[0]]
    placed = {0}
    while len(placed) < count:
        # Neighbours follow the order of the last layer, so that few links cross.
        neighbours = [other for state in layers[-1] for end, other in either_way if end == state]
        layer = [state for state in dict.fromkeys(neighbours) if state not in placed]
        layers.append(layer or [min(set(range(count)) - placed)])
        placed.update(layers[-1])
    places: dict[int, Point] = {}
    for column, layer in enumerate(layers):
        middle = (len(layer) - 1) / 2
        places |= {state: (column, 1.3 * (row - middle)) for row, state in enumerate(layer)}
    return [places[state] for state in range(count)]


def on_circle(count: int) -> list[Point] | None:
    """A few states, evenly spaced and starting on the left."""
    if not 3 <= count <= _FEW:
        return None
    radius = 0.55 / math.sin(math.pi / count)
    angles = (2 * math.pi * place / count for place in range(count))
    return [(-radius * math.cos(angle), -radius * math.sin(angle)) for angle in angles]
