"""Writing a rational function as a textbook would: the shortest of its factored and split forms.

Candidates are costed on the polynomials, and only the winner is built as a sympy expression.
"""

from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly
from sympy import (
    Add,
    Dummy,
    Expr,
    Mul,
    Pow,
    Product,
    Rational,
    S,
    Sum,
    binomial,
    count_ops,
    exp,
    factorial,
    preorder_traversal,
)

from symq.algebra.field import Field
from symq.algebra.rational import Rat, variables_of
from symq.symbols import quantity

# Sizes in light traffic, in tenths. A bracket is written so that it is positive there: 1 - rho, mu - lam, K - c.
TYPICAL = {
    "N": 400,
    "K": 200,
    "j": 80,
    "n": 70,
    "i": 20,
    "c": 50,
    "k": 30,
    "mu": 30,
    "L": 17,
    "lam": 2,
    "rho": 2,
    "a": 3,
    "z": 5,
    "p": 5,
    "ES": 4,
}
SEARCH_TERMS = 60  # a larger polynomial is only collected on its generators
EXPANDED_TERMS = 600  # a larger one is left as it is


class Form(NamedTuple):
    cost: float
    build: Callable[[], Expr]


def length(expr: Expr) -> float:
    """Roughly the ink that an expression takes, on the scale of `Form.cost`."""
    return sum(
        3 if isinstance(node, Sum | Product) else node.is_Atom and node != -1 for node in preorder_traversal(expr)
    )


def times(*parts: Expr) -> Expr:
    """A product in which a number is not distributed over a lone sum."""
    number, rest = Mul(*(part for part in parts if part.is_Number)), Mul(*(p for p in parts if not p.is_Number))
    return Mul(number, rest, evaluate=False) if rest.is_Add and abs(number) != 1 else number * rest


@lru_cache(maxsize=4096)
def _typical(item: Expr) -> fmpq:
    if item.is_Symbol:
        entry, stem = quantity(item.name), item.name.split("_")[0]
        tenths = TYPICAL.get(stem, 1 if entry and entry.is_measure else 60 if item.is_integer else 9)
    elif isinstance(item, Pow | exp):  # the larger the exponent, the smaller the power
        used = item.exp.free_symbols
        return fmpq(1) / (10 + 50 * sum(_typical(x) for x in used if x.name != "rho")) / (1 + len(used))
    else:
        tenths = 30
    return fmpq(tenths, 10) + fmpq(sum(item_key(item).encode()) % 97, 10_000)


@lru_cache(maxsize=4096)
def item_key(item: Expr) -> str:
    """A tie-break that does not depend on the order in which a field met its variables."""
    return (
        item.name
        if item.is_Symbol
        else f"{type(item).__name__}({','.join(map(item_key, item.args))})"
        if item.args
        else str(item)
    )


def _absorb_into_factorials(exponents: dict[Expr, Expr]) -> None:
    """Inside a sum, write (N - j)/(N - j)! as 1/(N - j - 1)!, and (j + 1) j! as (j + 1)!."""
    for item, e in list(exponents.items()):
        if isinstance(item, factorial) and item.has(Dummy) and e == -1:
            size = item.args[0]
            for neighbour, power, new in ((size, 1, size - 1), (size + 1, -1, size + 1)):
                if neighbour.is_Add and exponents.get(neighbour) == power and item in exponents:
                    del exponents[neighbour], exponents[item]
                    exponents[factorial(new)] = e


def _binomials(exponents: dict[Expr, Expr]) -> list[Expr]:
    """Take N!/(j! (N - j)!) out of a product."""
    sizes = {
        sign: [x.args[0] for x, e in exponents.items() if isinstance(x, factorial) and e == sign] for sign in (1, -1)
    }
    for top, bottom in ((top, bottom) for top in sizes[1] for bottom in sizes[-1] if bottom.is_Symbol):
        if top - bottom in sizes[-1] and top != 2 * bottom:
            for size in (top, bottom, top - bottom):
                del exponents[factorial(size, evaluate=False)]
            return [binomial(top, bottom, evaluate=False)]
    return []


def without_leading_minus(expr: Expr) -> Expr:
    """-(x - y)/z as (y - x)/z, where the bracket is too mixed to have an order of its own."""
    number, parts = expr.as_coeff_mul()
    mixed = [x for x in parts if x.is_Add and count_ops(x) > 2 and any(t.could_extract_minus_sign() for t in x.args)]
    if not (expr.is_Mul and number < 0 and mixed):
        return expr
    turned = max(mixed, key=length)
    return times(-number, -turned, *(part for part in parts if part is not turned))


def _cheapest(forms: Iterable[Form]) -> Form:
    return min(forms, key=lambda form: form.cost)


class Layout:
    """Lays out the values of one field. Unless `thorough`, it tries only the likeliest forms.

    >>> from symq.symbols import K, rho
    >>> layout = Layout(Field())
    >>> layout(layout.field((rho**2 + rho) / (rho**2 - 1) * -rho**K))
    rho**(K + 1)/(1 - rho)
    """

    def __init__(self, field: Field, thorough: bool = True) -> None:
        self.field, self.thorough = field, thorough
        self._abbreviations = [
            (name, monomial.as_coeff_Mul()[0], dict(monomial.as_coeff_Mul()[1].as_powers_dict()))
            for name, monomial in field.abbreviations.items()
            if monomial.is_Mul and not monomial.has(Add)
        ]
        self._forms: dict[Rat, Form] = {}
        self._shown: dict[Expr, Expr] = {}
        self._lengths: dict[Expr, float] = {}

    def __call__(self, value: Rat | Expr) -> Expr:
        return self.form(value if isinstance(value, Rat) else self.field(value)).build()

    def form(self, value: Rat) -> Form:
        if (known := self._forms.get(value)) is None:
            if value.size > EXPANDED_TERMS or not value:
                known = Form(5.0 * value.size * bool(value), lambda: self.field.expr(value))
            else:
                known = _cheapest([self._factored(value), *self._fractions(value)])
            self._forms[value] = known
        return known

    def _fractions(self, value: Rat) -> Iterable[Form]:
        """The value as a sum of two simpler fractions, or as the reciprocal of a sum."""
        if value.den.is_one():
            return
        yield from self._splits(value)
        field, generators = self.field, self.field.generators(Rat(value.den))
        above, below = value.num.degrees(), value.den.degrees()
        for v in generators if value.size <= SEARCH_TERMS else ():
            floor = value.den.subs({v: 0})
            # The new denominator must divide the old one, or it could vanish where the value is finite.
            if above[v] <= below[v] <= 2 and floor and (value.den % floor).is_zero() and (head := value.subs(v, 0)):
                yield self._sum(self.form(head), self._factored(value - head), 0)
        several = len(generators) > 1 or any(isinstance(field.items[v], Sum) for v in generators)
        if not several or len(value.den) == 1 or field.generators(Rat(value.num / value.num.term_content())):
            return
        # The numerator goes below the line of the inner sum, so it may vanish only where the denominator does too.
        doubtful = (field(proviso.expr) for proviso in field.nonzero(value))
        if all(any(part == field(x.expr) for x in value.provisos) for part in doubtful) and (
            inverse := min(self._splits(1 / value), key=lambda form: form.cost, default=None)
        ):
            yield Form(inverse.cost - 2, lambda: 1 / inverse.build())

    def _splits(self, value: Rat) -> Iterable[Form]:
        """The value as the terms without one variable plus the terms with it."""
        items = self.field.items
        free = set(variables_of(value.num / value.num.term_content())) - set(
            variables_of(value.den / value.den.term_content())
        )
        ranked = sorted(free, key=lambda v: (items[v].is_Symbol, not self._is_named(items[v]), item_key(items[v])))
        small = self.thorough and 2 < len(value.num) <= 8 and value.den.is_one()
        if small and (constant := value.num.subs(dict.fromkeys(variables_of(value.num), 0))):
            yield self._sum(self.form(Rat(constant)), self._factored(Rat(value.num - constant)), 0.6)
        tried = 1 if not self.thorough or len(value.num) > 14 else 4 if len(value.num) <= 8 else 2
        for v in ranked[:tried]:
            lowest = self.field.context.gen(v) ** int(value.num.term_content().degrees()[v])
            head = Rat((value.num / lowest).subs({v: 0}) * lowest, value.den)
            yield self._sum(self.form(head), self.form(value - head), 0.45)

    @staticmethod
    def _is_named(item: Expr) -> bool:
        entry = quantity(item.name) if item.is_Symbol else None
        return bool(entry and (entry.is_measure or entry.time > 1))

    @staticmethod
    def _sum(left: Form, right: Form, surcharge: float) -> Form:
        return Form(left.cost + right.cost + 0.5 + surcharge, lambda: left.build() + right.build())

    def _factored(self, value: Rat) -> Form:
        number, parts = value.factors()
        powers = {self.field.items[variables_of(part)[0]]: e for part, e in parts if len(part) == 1}
        brackets = []
        for part, e in parts:
            if len(part) > 1:
                sign = self._orientation(part)
                number *= sign ** abs(e)
                brackets.append((part * sign, e))
        forms = [(self._polynomial(part), e) for part, e in brackets]
        cost, number, powers = self._monomial(number, powers, alone=not forms)
        cost += sum(form.cost + 0.5 + 0.5 * (abs(e) != 1) for form, e in forms)
        inside = {self.field.items[v] for part, e in brackets if e > 0 for v in variables_of(part)}
        cost += 4 * sum(e < 0 and item in inside and not item.is_Symbol for item, e in powers.items())  # half cancelled
        return Form(cost, lambda: self._product(number, powers, [(form.build(), e) for form, e in forms]))

    def _polynomial(self, polynomial: fmpq_mpoly) -> Form:
        """An irreducible polynomial, written out or collected."""
        items, used = self.field.items, variables_of(polynomial)
        terms = [
            self._monomial(weight, {items[v]: int(powers[v]) for v in used if powers[v]}, alone=True)
            for powers, weight in polynomial.terms()
        ]
        complement = len(terms) == 2 and polynomial.total_degree() == 1 and len(used) == 1
        cost = sum(term[0] + 0.5 for term in terms) - (1.7 if complement else 0.5)  # 1 - x reads as one thing
        expanded = Form(cost, lambda: Add(*(self._product(number, powers, []) for _, number, powers in terms)))
        return _cheapest([expanded, *self._splits(Rat(polynomial))]) if len(terms) > 2 and len(used) > 1 else expanded

    def _orientation(self, polynomial: fmpq_mpoly) -> int:
        """The sign that makes the factor positive at typical values."""
        items = self.field.items
        value = polynomial.subs({v: _typical(items[v]) for v in variables_of(polynomial)})
        return -1 if value and value.leading_coefficient() < 0 else 1

    def _monomial(self, number: fmpq, powers: dict[Expr, int], alone: bool) -> tuple[float, fmpq, dict[Expr, int]]:
        """The cost of number * powers after using whichever abbreviations shorten it."""

        def cost(number: fmpq, powers: dict[Expr, int]) -> float:
            ink = sum(self._length(item) + 0.5 * (abs(e) != 1) for item, e in powers.items())
            ink += 3 * sum(item.is_Pow and e < 0 for item, e in powers.items())
            bare = alone and all(e < 0 for e in powers.values())
            return ink + (abs(number.p) != 1 or bare) + (number.q != 1)

        best = cost(number, powers), number, powers
        for name, scale, monomial in self._abbreviations:
            while True:
                _, number, powers = best
                trials = []
                for e in {1 if powers[x] > 0 else -1 for x in monomial if x in powers}:
                    merged = {**powers, name: powers.get(name, 0) + e}
                    merged.update({x: powers.get(x, 0) - e * int(m) for x, m in monomial.items()})
                    merged = {x: m for x, m in merged.items() if m}
                    scaled = number / fmpq(scale.p, scale.q) ** e
                    trials.append((cost(scaled, merged), scaled, merged))
                trial = min(trials, key=lambda entry: entry[0], default=best)
                if trial[0] >= best[0]:
                    break
                best = trial
        return best

    def _length(self, item: Expr) -> float:
        if item not in self._lengths:
            self._lengths[item] = 1 if item.is_Symbol else 0.6 * length(item) + 0.5
        return self._lengths[item]

    def _product(self, number: fmpq, powers: dict[Expr, int], brackets: list[tuple[Expr, int]]) -> Expr:
        """Multiply out, joining the powers of one base or of one exponent, and all exponentials."""
        exponents: dict[Expr, Expr] = {}
        for item, e in [*((self.shown(item), e) for item, e in powers.items()), *brackets]:
            base, exponent = (item.base, item.exp) if isinstance(item, Pow | exp) else (item, S.One)
            exponents[base] = exponents.get(base, S.Zero) + exponent * e
        parts = [exp(self(exponents.pop(S.Exp1)))] if S.Exp1 in exponents else []
        _absorb_into_factorials(exponents)
        parts += _binomials(exponents)
        for e in dict.fromkeys(exponents.values()):
            bases = [base for base in exponents if exponents[base] == e]
            parts += [base**e for base in bases] if e.is_Number or len(bases) == 1 else [self.product(Mul(*bases)) ** e]
        return times(Rational(int(number.p), int(number.q)), *parts)

    def shown(self, item: Expr) -> Expr:
        """A generator with its insides laid out."""
        if item.is_Symbol:
            return item
        if item not in self._shown:
            if item.is_Pow:
                shown = Pow(self(item.base), item.exp)
            elif isinstance(item, Sum | Product) and len(item.limits) == 1 and not item.function.has(Sum):
                shown = item.func(self.product(item.function), *item.limits)
            else:
                shown = item
            self._shown[item] = shown
        return self._shown[item]

    def expanded(self, value: Rat) -> Expr:
        """A polynomial term by term."""
        return Add(*(self.product(term) for term in Add.make_args(self.field.expr(value))))

    def product(self, expr: Expr) -> Expr:
        """An expression as one product, never split into a sum."""
        value = self.field(expr)
        return self._factored(value).build() if value else S.Zero
