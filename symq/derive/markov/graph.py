"""The shape of a chain: which states it cannot leave, and a good order in which to eliminate them."""

import heapq
from collections.abc import Collection, Iterator, Sequence

Graph = Sequence[Collection[int]]  # for each state, those that it moves to


def _finished(graph: Graph, first: int, seen: set[int]) -> Iterator[int]:
    """The unseen states that `first` leads to, each after all those that it leads to."""
    path = [] if first in seen else [(first, iter(graph[first]))]
    seen.add(first)
    while path:
        following = next((x for x in path[-1][1] if x not in seen), None)
        if following is None:
            yield path.pop()[0]
        else:
            seen.add(following)
            path.append((following, iter(graph[following])))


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
    order = [x for first in range(len(graph)) for x in _finished(graph, first, seen)]
    seen.clear()
    classes = [set(_finished(backward, first, seen)) for first in reversed(order)]
    return sorted(sorted(part) for part in classes if part and all(part.issuperset(graph[x]) for x in part))


def elimination_order(graph: Graph) -> Iterator[tuple[int, set[int]]]:
    """Each state with the neighbours that it has left, fewest first: eliminating it links all of them."""
    near = [set(targets) for targets in graph]
    for source, targets in enumerate(graph):
        for target in targets:
            near[target].add(source)
    waiting, done = sorted((len(others), x) for x, others in enumerate(near)), set()
    while waiting:
        count, state = heapq.heappop(waiting)
        if state in done or count != len(near[state]):
            continue
        done.add(state)
        yield state, near[state]
        for other in near[state]:
            near[other] = (near[other] | near[state]) - {other, state}
            heapq.heappush(waiting, (len(near[other]), other))
