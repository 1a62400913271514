"""The shape of a chain: which states it cannot leave, and a good order in which to eliminate them."""

import heapq
from collections.abc import Collection, Iterator, Sequence
from itertools import accumulate

Graph = Sequence[Collection[int]]  # for each state, those that it moves to
NARROW = 20  # links that eliminating a state makes, on average


def _depth_first(graph: Graph, first: int, seen: set[int]) -> Iterator[int]:
    """The unseen states that `first` leads to, each after all those that it leads to."""
    path = [] if first in seen else [(first, iter(graph[first]))]
    seen.add(first)
    while path:
        following = next((target for target in path[-1][1] if target not in seen), None)
        if following is None:
            yield path.pop()[0]
        else:
            seen.add(following)
            path.append((following, iter(graph[following])))


def reachable(graph: Graph, first: int) -> list[int]:
    """The states that `first` leads to, itself included, in order."""
    return sorted(_depth_first(graph, first, set()))


def closed_classes(graph: Graph) -> list[list[int]]:
    """The sets of states that reach each other and nothing else, by Kosaraju's two searches.

    >>> closed_classes([[1, 3], [2], [1], []])
    [[1, 2], [3]]
    """
    backward: list[list[int]] = [[] for _ in graph]
    for source, targets in enumerate(graph):
        for target in targets:
            backward[target].append(source)
    seen: set[int] = set()
    finished = [state for first in range(len(graph)) for state in _depth_first(graph, first, seen)]
    seen.clear()
    classes = [set(_depth_first(backward, first, seen)) for first in reversed(finished)]
    closed = (states for states in classes if states and all(states.issuperset(graph[state]) for state in states))
    return sorted(sorted(states) for states in closed)


def elimination_order(graph: Graph) -> Iterator[tuple[int, set[int]]]:
    """Each state with the neighbours that it has left, fewest first, since eliminating it links all of them."""
    neighbours = [set(targets) for targets in graph]
    for source, targets in enumerate(graph):
        for target in targets:
            neighbours[target].add(source)
    waiting = sorted((len(others), state) for state, others in enumerate(neighbours))
    done = set()
    while waiting:
        count, state = heapq.heappop(waiting)
        if state in done or count != len(neighbours[state]):  # an entry that a later one has replaced
            continue
        done.add(state)
        yield state, neighbours[state]
        for other in neighbours[state]:
            neighbours[other] = (neighbours[other] | neighbours[state]) - {other, state}
            heapq.heappush(waiting, (len(neighbours[other]), other))


def is_narrow(graph: Graph) -> bool:
    """Whether eliminating the states makes few new links, as in a queue with a few phases but not in a lattice."""
    links = accumulate(len(neighbours) ** 2 for _, neighbours in elimination_order(graph))
    return all(total <= NARROW * len(graph) for total in links)
