"""The same weights as `elimination` gives, from their values on a grid modulo some primes.

Where a chain is a lattice, elimination multiplies very many large polynomials. In a few symbols it is far cheaper to
eliminate at every point of a grid at once, and to interpolate. Nothing is guessed: each spanning tree takes at most
one rate from a row, which bounds the degrees and the coefficients of the weights in advance.
"""

import math
import random
from collections.abc import Collection, Iterator
from typing import Any

from flint import fmpz, fmpz_mpoly, nmod_mat

from symq.algebra.precision import cached_property
from symq.derive.markov.elimination import Rows
from symq.derive.markov.graph import elimination_order

MAX_DEGREE = 1000  # so that a row of products of 11 and 31 bits adds up exactly in a double
MAX_VALUES = 12_000_000  # held at once, for one prime
MAX_LINKS = 3_000_000

Array = Any  # of numpy, which is imported only if a chain comes this way


class Grid:
    """The points at which a chain's weights are to be found."""

    def __init__(self, rows: Rows) -> None:
        self.rows = rows
        self.terms = [
            {j: [(tuple(map(int, e)), int(x)) for e, x in rate.terms()] for j, rate in row.items()} for row in rows
        ]
        self._powers = [{powers for terms in row.values() for powers, _ in terms} for row in self.terms]
        self.degrees = [
            sum(column) for column in zip(*(map(max, zip(*row, strict=True)) for row in self._powers), strict=True)
        ]
        self.bits = 2 + sum(math.log2(sum(abs(x) for terms in row.values() for _, x in terms)) for row in self.terms)

    @cached_property
    def order(self) -> list[tuple[int, set[int]]] | None:
        found, links = [], 0
        for state, neighbours in elimination_order(self.rows):
            found.append((state, neighbours))
            if (links := links + len(neighbours) ** 2) > MAX_LINKS:
                return None
        return found

    def axes(self, variables: Collection[int]) -> list[int]:
        """The variables to interpolate in. If every row is homogeneous, one of them can be 1."""
        used = sorted((v for v in variables if self.degrees[v]), key=self.degrees.__getitem__)
        homogeneous = all(len({sum(powers[v] for v in used) for powers in row}) == 1 for row in self._powers)
        return used[: len(used) - homogeneous]

    def cost(self, variables: Collection[int]) -> float:
        """In nanoseconds of a typical core, if only these variables were symbols."""
        lengths = [self.degrees[v] + 1 for v in self.axes(variables)]
        points, states = math.prod(lengths), len(self.rows)
        if max(lengths, default=0) > MAX_DEGREE or points * states > MAX_VALUES / 4 or self.order is None:
            return math.inf
        if points * sum(len(near) for _, near in self.order) > MAX_VALUES:
            return math.inf
        operations = sum(len(near) ** 2 + 2 * len(near) + 12 for _, near in self.order)
        each = operations * (2000 + 5 * points) + 150 * states * points + sum(x**3 + 300 * x**2 for x in lengths)
        return 2e8 + each * (self.bits / 30 + 1) + 1500 * states * points

    def weights(self, one: fmpz_mpoly) -> list[fmpz_mpoly]:
        import numpy as np

        everything = range(len(self.degrees))
        axes, residues, primes = self.axes(everything), [], []
        for prime in _primes():
            try:
                residues.append(self._coefficients(axes, prime))
            except ZeroDivisionError:  # a pivot happens to vanish at one of the points
                continue
            primes.append(prime)
            if math.prod(primes).bit_length() > self.bits + 1:
                break
        modulus, ring, found = math.prod(primes), one.context(), []
        basis = [modulus // prime * pow(modulus // prime, -1, prime) for prime in primes]
        unit = next((v for v in everything if self.degrees[v] and v not in axes), None)
        heights = [sum(next(iter(row))) for row in self._powers]
        for state, height in enumerate(heights):
            layers = np.stack([layer[state] for layer in residues])
            present = layers.any(axis=0)
            whole = np.array(basis, dtype=object) @ layers[:, present].astype(object)
            powers = np.zeros((len(whole), len(everything)), dtype=np.int64)
            powers[:, axes] = np.argwhere(present)[:, : len(axes)]
            if unit is not None:
                powers[:, unit] = sum(heights) - height - powers.sum(axis=1)
            signed = (whole + modulus // 2) % modulus - modulus // 2
            found.append(ring.from_dict(dict(zip(map(tuple, powers.tolist()), signed, strict=True))))
        return found

    def _coefficients(self, axes: list[int], prime: int) -> Array:
        """The coefficients of each state's weight, modulo the prime."""
        import numpy as np

        chance = random.Random(prime)
        nodes = [chance.sample(range(1, prime), self.degrees[v] + 1) for v in axes] or [[1]]
        coordinates = [x.ravel() for x in np.meshgrid(*(np.array(x, dtype=np.int64) for x in nodes), indexing="ij")]

        def value(terms: list[tuple[tuple[int, ...], int]]) -> Array:
            total = 0
            for powers, weight in terms:
                term = np.full_like(coordinates[0], weight % prime)
                for v, coordinate in zip(axes, coordinates, strict=False):
                    for _ in range(powers[v]):
                        term = _reduced(term * coordinate, prime)
                total = _reduced(total + term, prime)
            return total

        known = {key: value(list(key)) for key in {tuple(terms) for row in self.terms for terms in row.values()}}
        rows = [{j: known[tuple(terms)] for j, terms in row.items()} for row in self.terms]
        values = np.stack(self._eliminated(rows, prime)).reshape(len(rows), *map(len, nodes))
        for axis, points in enumerate(nodes, 1):
            values = np.moveaxis(_interpolated(np.moveaxis(values, axis, -1), points, prime), -1, axis)
        return values.astype(np.int32)

    def _eliminated(self, rows: list[dict[int, Array]], prime: int) -> list[Array]:
        *steps, (last, _) = self.order or []
        determinant, inflows = 1, []
        for k, neighbours in steps:
            pivot = _reduced(sum(rows[k].values()), prime)
            determinant, inverse = _reduced(determinant * pivot, prime), _inverse(pivot, prime)
            column = {i: _reduced(rows[i].pop(k) * inverse, prime) for i in neighbours if k in rows[i]}
            for i, share in column.items():
                rows[i] |= {j: _reduced(rows[i].get(j, 0) + share * x, prime) for j, x in rows[k].items() if j != i}
            rows[k] = {}
            inflows.append((k, column))
        found = {last: determinant}
        for k, column in reversed(inflows):
            found[k] = _reduced(sum(_reduced(found[i] * share, prime) for i, share in column.items()), prime)
        return [found[i] for i in range(len(rows))]


def _primes() -> Iterator[int]:
    return (x for x in range(2**31 - 1, 2**30, -2) if fmpz(x).is_prime())


def _reduced(values: Array, prime: int) -> Array:
    return values - values // prime * prime  # numpy vectorises // by a scalar, and not %


def _inverse(values: Array, prime: int) -> Array:
    """Every inverse from a few, since 1/a = b/(a b)."""
    import numpy as np

    if len(values) <= 8:
        if not values.all():
            raise ZeroDivisionError
        return np.array([pow(x, -1, prime) for x in values.tolist()], dtype=np.int64)
    pairs = np.append(values, np.ones(len(values) % 2, dtype=np.int64)).reshape(2, -1)
    both = _inverse(_reduced(pairs[0] * pairs[1], prime), prime)
    return _reduced(pairs[::-1] * both, prime).ravel()[: len(values)]


def _interpolated(values: Array, points: list[int], prime: int) -> Array:
    """The coefficients of the polynomials that take these values, along the last axis."""
    import numpy as np

    powers = [[1] * len(points)]
    for _ in points[1:]:
        powers.append([x * y % prime for x, y in zip(powers[-1], points, strict=True)])
    inverse = np.array([int(x) for x in nmod_mat(powers, prime).inv().entries()]).reshape(len(points), -1)
    flat, total = values.reshape(-1, len(points)).astype(float), 0
    for shift in (22, 11, 0):
        total = _reduced(total * 2048 + (flat @ (inverse >> shift & 2047).astype(float)).astype(np.int64), prime)
    return np.reshape(total, values.shape)
