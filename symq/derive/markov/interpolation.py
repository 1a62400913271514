"""The same weights as `elimination` gives, from their values on a grid modulo some primes.

Where a chain is a lattice, elimination multiplies very many large polynomials. In a few symbols it is far cheaper to
eliminate at every point of a grid at once, and to interpolate. Nothing is guessed: each spanning tree takes at most
one rate from a row, which bounds the degrees and the coefficients of the weights in advance.
"""

import math
import random
from collections.abc import Collection, Iterator
from functools import cache
from typing import Any

from flint import fmpz, fmpz_mpoly, nmod_mat

from symq.algebra.precision import cached_property
from symq.derive.markov.elimination import Rows
from symq.derive.markov.graph import elimination_order

MAX_DEGREE = 1000  # so that a row of products of 11 and 31 bits adds up exactly in a double
MAX_VALUES = 12_000_000  # held at once, for one prime
MAX_LINKS = 3_000_000
IMPORTING_NUMPY = 2e8  # nanoseconds

Array = Any  # of numpy, which is imported only if a chain comes this way
Terms = tuple[tuple[tuple[int, ...], int], ...]  # a polynomial, as the exponents and the coefficient of each term


class Grid:
    """The points at which a chain's weights are to be found.

    `degrees` bounds the degree of a weight in each variable, and `bits` the length of its coefficients.
    """

    def __init__(self, rows: Rows) -> None:
        self.rows = rows
        self._terms = [{target: _as_terms(rate) for target, rate in row.items()} for row in rows]
        self._exponents = [{exponents for terms in row.values() for exponents, _ in terms} for row in self._terms]
        row_degrees = [map(max, zip(*exponents, strict=True)) for exponents in self._exponents]
        self.degrees = [sum(degrees) for degrees in zip(*row_degrees, strict=True)]
        row_sizes = (sum(abs(weight) for terms in row.values() for _, weight in terms) for row in self._terms)
        self.bits = 2 + sum(map(math.log2, row_sizes))

    @cached_property
    def order(self) -> list[tuple[int, set[int]]] | None:
        """Each state in the order of elimination, with its neighbours then; None if that makes too many links."""
        found, links = [], 0
        for state, neighbours in elimination_order(self.rows):
            found.append((state, neighbours))
            links += len(neighbours) ** 2
            if links > MAX_LINKS:
                return None
        return found

    def axes(self, variables: Collection[int]) -> list[int]:
        """Those of the variables in which the weights must be interpolated, by rising degree.

        If the rates of each row are homogeneous in them, so are the weights. The variable of highest degree is then
        left out: it is set to 1, and its exponents follow from the total degree.
        """
        used = sorted((variable for variable in variables if self.degrees[variable]), key=self.degrees.__getitem__)

        def total_degrees(row: set[tuple[int, ...]]) -> set[int]:
            return {sum(exponents[variable] for variable in used) for exponents in row}

        is_homogeneous = all(len(total_degrees(row)) == 1 for row in self._exponents)
        return used[:-1] if is_homogeneous else used

    def cost(self, variables: Collection[int]) -> float:
        """The work in nanoseconds of a typical core, if only these variables were symbols; infinite past a limit."""
        lengths = [self.degrees[variable] + 1 for variable in self.axes(variables)]
        points, states = math.prod(lengths), len(self.rows)
        if max(lengths, default=0) > MAX_DEGREE or points * states > MAX_VALUES / 4 or self.order is None:
            return math.inf
        neighbours = [len(own) for _, own in self.order]
        if points * sum(neighbours) > MAX_VALUES:
            return math.inf
        # The constants are rough costs in nanoseconds: of one array operation, and of each point in it.
        eliminating = sum(count**2 + 2 * count + 12 for count in neighbours) * (2000 + 5 * points)
        interpolating = 150 * states * points + sum(length**3 + 300 * length**2 for length in lengths)
        primes, assembling = self.bits / 30 + 1, 1500 * states * points
        return IMPORTING_NUMPY + (eliminating + interpolating) * primes + assembling

    def weights(self, one: fmpz_mpoly) -> list[fmpz_mpoly]:
        """The weights, put together from their coefficients modulo each prime by the Chinese remainder theorem."""
        import numpy as np

        variables = range(len(self.degrees))
        axes, residues, primes = self.axes(variables), [], []
        for prime in _primes():
            try:
                residues.append(self._coefficients(axes, prime))
            except ZeroDivisionError:  # a pivot happens to vanish at one of the points
                continue
            primes.append(prime)
            if math.prod(primes).bit_length() > self.bits + 1:
                break
        modulus, ring, found = math.prod(primes), one.context(), []
        basis = np.array([modulus // prime * pow(modulus // prime, -1, prime) for prime in primes], dtype=object)
        set_to_one = next((variable for variable in variables if self.degrees[variable] and variable not in axes), None)
        row_degrees = [sum(next(iter(row))) for row in self._exponents]
        for state, own_degree in enumerate(row_degrees):
            layers = np.stack([layer[state] for layer in residues])
            occurs = layers.any(axis=0)
            # Coefficients may be negative, so take the residue that is nearest to 0.
            coefficients = (basis @ layers[:, occurs].astype(object) + modulus // 2) % modulus - modulus // 2
            exponents = np.zeros((len(coefficients), len(variables)), dtype=np.int64)
            exponents[:, axes] = np.argwhere(occurs)[:, : len(axes)]
            if set_to_one is not None:  # a weight takes one rate from each of the other rows
                exponents[:, set_to_one] = sum(row_degrees) - own_degree - exponents.sum(axis=1)
            found.append(ring.from_dict(dict(zip(map(tuple, exponents.tolist()), coefficients, strict=True))))
        return found

    def _coefficients(self, axes: list[int], prime: int) -> Array:
        """The coefficients of each state's weight modulo the prime, indexed by state and then by the exponents.

        The weights are found on a grid of points, and interpolated along one variable in `axes` after another. The
        points are random, seeded by the prime, so that a pivot is unlikely to vanish; if one does, it raises
        `ZeroDivisionError`.
        """
        import numpy as np

        chance = random.Random(prime)
        nodes = [chance.sample(range(1, prime), self.degrees[variable] + 1) for variable in axes] or [[1]]
        grid = np.meshgrid(*(np.array(own, dtype=np.int64) for own in nodes), indexing="ij")
        coordinates = [coordinate.ravel() for coordinate in grid]

        @cache
        def on_the_grid(terms: Terms) -> Array:
            """The value of a rate's polynomial at every point of the grid, modulo the prime.

            Powers are taken one factor at a time, and reduced after each, so that they fit in 64 bits.
            """
            total = 0
            for exponents, coefficient in terms:
                term = np.full_like(coordinates[0], coefficient % prime)
                for variable, coordinate in zip(axes, coordinates, strict=False):
                    for _ in range(exponents[variable]):
                        term = _reduced(term * coordinate, prime)
                total = _reduced(total + term, prime)
            return total

        rows = [{target: on_the_grid(terms) for target, terms in row.items()} for row in self._terms]
        values = np.stack(self._eliminated(rows, prime)).reshape(len(rows), *map(len, nodes))
        for axis, points in enumerate(nodes, 1):
            values = np.moveaxis(_interpolated(np.moveaxis(values, axis, -1), points, prime), -1, axis)
        return values.astype(np.int32)

    def _eliminated(self, rows: list[dict[int, Array]], prime: int) -> list[Array]:
        """The weight of each state at every point of the grid, by eliminating the states modulo the prime."""
        *eliminated, (last, _) = self.order or []
        determinant, inflows = 1, []
        for state, neighbours in eliminated:
            pivot = _reduced(sum(rows[state].values()), prime)
            determinant, inverse = _reduced(determinant * pivot, prime), _inverse(pivot, prime)
            sources = [source for source in neighbours if state in rows[source]]
            shares = {source: _reduced(rows[source].pop(state) * inverse, prime) for source in sources}
            for source, share in shares.items():
                for target, rate in rows[state].items():
                    if target != source:
                        rows[source][target] = _reduced(rows[source].get(target, 0) + share * rate, prime)
            rows[state] = {}
            inflows.append((state, shares))
        found = {last: determinant}
        for state, shares in reversed(inflows):
            flows = (_reduced(found[source] * share, prime) for source, share in shares.items())
            found[state] = _reduced(sum(flows), prime)
        return [found[state] for state in range(len(rows))]


def _as_terms(rate: fmpz_mpoly) -> Terms:
    return tuple((tuple(map(int, exponents)), int(weight)) for exponents, weight in rate.terms())


def _primes() -> Iterator[int]:
    """The primes of 31 bits, largest first. A product of two residues then fits in 64 bits."""
    return (number for number in range(2**31 - 1, 2**30, -2) if fmpz(number).is_prime())


def _reduced(values: Array, prime: int) -> Array:
    return values - values // prime * prime  # numpy vectorises // by a scalar, and not %


def _inverse(values: Array, prime: int) -> Array:
    """The inverse of each value modulo the prime. It raises `ZeroDivisionError` if one is 0.

    Inverting is slow, so the values are multiplied in pairs and only the products are inverted, recursively: 1/a = b/(a
    b).
    """
    import numpy as np

    if len(values) <= 8:
        if not values.all():
            raise ZeroDivisionError
        return np.array([pow(value, -1, prime) for value in values.tolist()], dtype=np.int64)
    pairs = np.append(values, np.ones(len(values) % 2, dtype=np.int64)).reshape(2, -1)
    both = _inverse(_reduced(pairs[0] * pairs[1], prime), prime)
    return _reduced(pairs[::-1] * both, prime).ravel()[: len(values)]


def _interpolated(values: Array, points: list[int], prime: int) -> Array:
    """The coefficients, lowest first and modulo the prime, of the polynomials that take these values at `points`.

    The last axis of `values` runs over the points. It is multiplied by the inverse of their Vandermonde matrix, in
    pieces small enough for doubles to be exact.
    """
    import numpy as np

    powers = [[1] * len(points)]
    for _ in points[1:]:
        powers.append([power * point % prime for power, point in zip(powers[-1], points, strict=True)])
    inverse = np.array([int(entry) for entry in nmod_mat(powers, prime).inv().entries()]).reshape(len(points), -1)
    flat, total = values.reshape(-1, len(points)).astype(float), 0
    for shift in (22, 11, 0):  # multiply in doubles, by eleven bits of the inverse at a time
        total = _reduced(total * 2048 + (flat @ (inverse >> shift & 2047).astype(float)).astype(np.int64), prime)
    return np.reshape(total, values.shape)
