"""Writing a rational function as a textbook would: the shortest of its factored and split forms.

Candidates are costed on the polynomials, and only the winner is built as a sympy expression. A cost is roughly the
number of letters and numbers that a form takes, with a half for each sign, bracket and exponent.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly
from sympy import Add, Basic, Dummy, Expr, Mul, Pow, Product, Rational, S, Sum, binomial, count_ops, exp, factorial

from symq.algebra.field import Field
from symq.algebra.rational import Rat, variables_of
from symq.algebra.typical import item_key, typical_value
from symq.symbols import quantity

SEARCH_TERMS = 60  # a larger polynomial is only collected on its generators
EXPANDED_TERMS = 600  # a larger one is left as it is


class Form(NamedTuple):
    """One way to write a value: what it costs, and how to build it."""

    cost: float
    build: Callable[[], Expr]


class Monomial(NamedTuple):
    """A number times powers of symbols and generators, with its cost."""

    cost: float
    number: fmpq
    powers: dict[Expr, int]


def length(expr: Basic) -> float:
    """Roughly how long an expression is in print: 1 for each symbol or number, and 3 for a sum or product sign."""
    if not expr.args:
        return int(expr.is_Atom and expr is not S.NegativeOne)
    own = 3 if isinstance(expr, Sum | Product) else int(bool(expr.is_Atom))
    return own + sum(map(length, expr.args))


def times(*parts: Expr) -> Expr:
    """A product in which a number is not distributed over a lone sum."""
    number = Mul(*(part for part in parts if part.is_Number))
    rest = Mul(*(part for part in parts if not part.is_Number))
    return Mul(number, rest, evaluate=False) if rest.is_Add and abs(number) != 1 else number * rest


def without_leading_minus(expr: Expr) -> Expr:
    """Move a product's leading minus sign into one of its brackets: -(u v - x y)/z becomes (x y - u v)/z.

    Only a bracket of more than two operations with a negative term is turned round; a short one such as 1 - rho keeps
    its usual order. With no such bracket, the expression is returned as it is.
    """
    number, parts = expr.as_coeff_mul()
    if not (expr.is_Mul and number < 0):
        return expr
    mixed = [part for part in parts if _is_mixed_bracket(part)]
    if not mixed:
        return expr
    turned = max(mixed, key=length)
    return times(-number, -turned, *(part for part in parts if part is not turned))


def _is_mixed_bracket(expr: Expr) -> bool:
    return bool(expr.is_Add and count_ops(expr) > 2 and any(term.could_extract_minus_sign() for term in expr.args))


def _absorb_into_factorials(exponents: dict[Expr, Expr]) -> None:
    """Write (N - j)/(N - j)! as 1/(N - j - 1)!, and 1/((j + 1) j!) as 1/(j + 1)!, where j is the index of a sum.

    `exponents` maps each factor of a product to its exponent, and is changed in place.
    """
    for item, exponent in list(exponents.items()):
        if isinstance(item, factorial) and item.has(Dummy) and exponent == -1:
            size = item.args[0]
            for neighbour, power, new_size in ((size, 1, size - 1), (size + 1, -1, size + 1)):
                if neighbour.is_Add and exponents.get(neighbour) == power and item in exponents:
                    del exponents[neighbour], exponents[item]
                    exponents[factorial(new_size)] = exponent


def _take_out_binomial(exponents: dict[Expr, Expr]) -> Expr:
    """Remove N!/(j! (N - j)!) from a product and return it as a binomial coefficient; or return 1."""
    above = [item.args[0] for item, exponent in exponents.items() if isinstance(item, factorial) and exponent == 1]
    below = [item.args[0] for item, exponent in exponents.items() if isinstance(item, factorial) and exponent == -1]
    for top in above:
        for chosen in below:
            if chosen.is_Symbol and top - chosen in below and top != 2 * chosen:
                for size in (top, chosen, top - chosen):
                    del exponents[factorial(size, evaluate=False)]
                return binomial(top, chosen, evaluate=False)
    return S.One


def _cheapest(forms: Iterable[Form]) -> Form:
    return min(forms, key=lambda form: form.cost)


def _added(left: Form, right: Form, surcharge: float) -> Form:
    """The sum of two forms. The surcharge makes it lose to a product that is about as short."""
    return Form(left.cost + right.cost + 0.5 + surcharge, lambda: left.build() + right.build())


def _is_worth_collecting(item: Expr) -> bool:
    """Whether a reader expects to see this symbol once, as with a measure or a second moment."""
    entry = quantity(item.name) if item.is_Symbol else None
    return bool(entry and (entry.is_measure or entry.time > 1))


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
        # The search meets the same parts again and again, so each of its stages remembers its results.
        self._forms: dict[Rat, Form] = {}
        self._products: dict[Rat, Form] = {}
        self._polynomials: dict[Rat, tuple[int, Form]] = {}
        self._terms: dict[tuple, Monomial] = {}
        self._shown: dict[Expr, Expr] = {}
        self._lengths: dict[Expr, float] = {}

    def for_field(self, field: Field) -> "Layout":
        """The layout of a copy of the field, which remembers the forms that have been found so far."""
        twin = Layout(field, self.thorough)
        twin._forms, twin._products = dict(self._forms), dict(self._products)
        twin._polynomials, twin._terms, twin._shown = dict(self._polynomials), dict(self._terms), dict(self._shown)
        return twin

    def __call__(self, value: Rat | Expr) -> Expr:
        return self.form(value if isinstance(value, Rat) else self.field(value)).build()

    def product(self, expr: Expr) -> Expr:
        """An expression as one product, never split into a sum."""
        value = self.field(expr)
        return self._as_product(value).build() if value else S.Zero

    def expanded(self, value: Rat) -> Expr:
        """A polynomial term by term."""
        return Add(*(self.product(term) for term in Add.make_args(self.field.expr(value))))

    def form(self, value: Rat) -> Form:
        """The cheapest way found to write a value."""
        if (form := self._forms.get(value)) is None:
            if not value:
                form = Form(0.0, lambda: S.Zero)
            elif value.size > EXPANDED_TERMS:
                form = Form(5.0 * value.size, lambda: self.field.expr(value))
            else:
                form = _cheapest([self._as_product(value), *self._as_fractions(value)])
            self._forms[value] = form
        return form

    # The candidates.

    def _as_fractions(self, value: Rat) -> Iterator[Form]:
        """The value as a sum of two simpler fractions, or as the reciprocal of a sum."""
        if value.den.is_one():
            return
        yield from self._splits(value)
        generators = self.field.generators(Rat(value.den))
        if value.size <= SEARCH_TERMS:
            yield from self._splits_at_zero(value, generators)
        has_several = len(generators) > 1 or any(isinstance(self.field.items[index], Sum) for index in generators)
        if has_several and self._can_be_inverted(value) and (inverses := list(self._splits(1 / value))):
            inverse = _cheapest(inverses)
            yield Form(inverse.cost - 2, lambda: 1 / inverse.build())

    def _splits_at_zero(self, value: Rat, generators: list[int]) -> Iterator[Form]:
        """Ways to write the value as its limit when a power in its denominator is 0, plus a correction.

        L of M/M/1/K is written so: rho/(1 - rho), which is its value at rho^K = 0, less a term in rho^K. `generators`
        are the positions of the denominator's powers, sums and the like among the field's variables.
        """
        for index in generators:
            if not value.num.degrees()[index] <= value.den.degrees()[index] <= 2:
                continue
            # The new denominator must divide the old one, or it could vanish where the value is finite.
            denominator = value.den.subs({index: 0})
            if denominator and (value.den % denominator).is_zero() and (at_zero := value.subs(index, 0)):
                yield _added(self.form(at_zero), self._as_product(value - at_zero), 0)

    def _can_be_inverted(self, value: Rat) -> bool:
        """Whether the value may be written as 1/(a sum of fractions), as p0 usually is.

        That divides by the value's numerator. So each factor of it that may be zero must already be excluded by one of
        the value's provisos.
        """
        field = self.field
        if len(value.den) == 1 or field.generators(Rat(value.num / value.num.term_content())):
            return False
        excluded = [field(proviso.expr) for proviso in value.provisos]
        return all(field(proviso.expr) in excluded for proviso in field.nonzero(value))

    def _splits(self, value: Rat) -> Iterator[Form]:
        """Ways to write the value as a sum of two parts, one for each of a few variables of its numerator.

        The first part has the terms with that variable's lowest power, and the second has the others. A short
        polynomial is also tried as its constant term plus the rest.
        """
        items, numerator = self.field.items, value.num
        common = numerator.term_content()
        variables = variables_of(numerator / common)
        if not value.den.is_one():
            in_denominator = variables_of(value.den / value.den.term_content())
            variables = [index for index in variables if index not in in_denominator]
        elif self.thorough and 2 < len(numerator) <= 8:
            constant = numerator.subs(dict.fromkeys(variables_of(numerator), 0))
            if constant:
                yield _added(self.form(Rat(constant)), self._as_product(Rat(numerator - constant)), 0.6)

        def preference(index: int) -> tuple[bool, bool, str]:
            """Generators first, and then the symbols that a reader expects to see collected."""
            return items[index].is_Symbol, not _is_worth_collecting(items[index]), item_key(items[index])

        lowest_powers = common.degrees()
        for index in sorted(variables, key=preference)[: self._variables_to_try(len(numerator))]:
            lowest = self.field.context.gen(index) ** int(lowest_powers[index])
            head = (numerator / lowest).subs({index: 0}) * lowest
            others = Rat(numerator - head, value.den, value.provisos)
            yield _added(self.form(Rat(head, value.den)), self.form(others), 0.45)

    def _variables_to_try(self, terms: int) -> int:
        """How many variables to split a polynomial on. The search grows quickly, so a long one gets fewer."""
        if not self.thorough or terms > 14:
            return 1
        return 4 if terms <= 8 else 2

    def _as_product(self, value: Rat) -> Form:
        """The value as a monomial times powers of irreducible polynomials."""
        if (known := self._products.get(value)) is not None:
            return known
        items = self.field.items
        number, parts = value.factors()
        powers = {items[variables_of(part)[0]]: exponent for part, exponent in parts if len(part) == 1}
        brackets: list[tuple[Form, int]] = []
        for part, exponent in parts:
            if len(part) > 1:
                sign, bracket = self._bracket(part)
                number *= sign ** abs(exponent)
                brackets.append((bracket, exponent))
        monomial = self._abbreviated(number, powers, alone=not brackets)
        cost = monomial.cost + sum(bracket.cost + (0.5 if abs(exponent) == 1 else 1) for bracket, exponent in brackets)
        if divisors := [item for item, exponent in monomial.powers.items() if exponent < 0 and not item.is_Symbol]:
            # A generator that stands both in a bracket and below the line looks half cancelled.
            above = (part for part, exponent in parts if len(part) > 1 and exponent > 0)
            cost += 4 * len({items[index] for part in above for index in variables_of(part)}.intersection(divisors))

        def build() -> Expr:
            return self._built(monomial, [(bracket.build(), exponent) for bracket, exponent in brackets])

        form = self._products[value] = Form(cost, build)
        return form

    def _bracket(self, polynomial: fmpq_mpoly) -> tuple[int, Form]:
        """The sign that makes an irreducible polynomial positive at typical values, and its form with that sign."""
        key = Rat(polynomial)
        if (known := self._polynomials.get(key)) is None:
            sign = self.orientation(polynomial)
            known = self._polynomials[key] = sign, self._as_polynomial(polynomial * sign)
        return known

    def _as_polynomial(self, polynomial: fmpq_mpoly) -> Form:
        """An irreducible polynomial, written out or collected."""
        variables = variables_of(polynomial)
        terms = [self._term(weight, exponents, variables) for exponents, weight in polynomial.terms()]
        is_complement = len(terms) == 2 and len(variables) == 1 and polynomial.total_degree() == 1
        cost = sum(term.cost + 0.5 for term in terms) - (1.7 if is_complement else 0.5)  # 1 - x reads as one thing
        expanded = Form(cost, lambda: Add(*(self._built(term, []) for term in terms)))
        if len(terms) > 2 and len(variables) > 1:
            return _cheapest([expanded, *self._splits(Rat(polynomial))])
        return expanded

    def _term(self, weight: fmpq, exponents: tuple[int, ...], variables: list[int]) -> Monomial:
        """One term of a polynomial in these variables."""
        powers = [(index, int(exponents[index])) for index in variables if exponents[index]]
        key = (str(weight), *powers)
        if (term := self._terms.get(key)) is None:
            named = {self.field.items[index]: exponent for index, exponent in powers}
            term = self._terms[key] = self._abbreviated(weight, named, alone=True)
        return term

    def orientation(self, polynomial: fmpq_mpoly) -> int:
        """The sign that makes a polynomial positive at typical values."""
        items = self.field.items
        value = polynomial.subs({index: typical_value(items[index]) for index in variables_of(polynomial)})
        return -1 if value and value.leading_coefficient() < 0 else 1

    # The monomials.

    def _abbreviated(self, number: fmpq, powers: dict[Expr, int], alone: bool) -> Monomial:
        """number * powers, after using whichever abbreviations shorten it. `alone` says that no bracket follows."""
        best = self._costed(number, powers, alone)
        for name, scale, meaning in self._abbreviations:
            while directions := {1 if best.powers[item] > 0 else -1 for item in meaning if item in best.powers}:
                trials = [self._with_name(best, name, scale, meaning, power, alone) for power in directions]
                trial = min(trials, key=lambda monomial: monomial.cost)
                if trial.cost >= best.cost:
                    break
                best = trial
        return best

    def _with_name(
        self, monomial: Monomial, name: Expr, scale: Rational, meaning: dict[Expr, Expr], power: int, alone: bool
    ) -> Monomial:
        """The monomial rewritten with one more `power` of the abbreviation `name`, at the same value.

        The abbreviation equals `scale` times the product of powers in `meaning`, as a = c rho, so the monomial is
        multiplied by the one and divided by the other. `alone` says that no bracket follows it.
        """
        powers = {**monomial.powers, name: monomial.powers.get(name, 0) + power}
        for item, exponent in meaning.items():
            powers[item] = powers.get(item, 0) - power * int(exponent)
        number = monomial.number if scale is S.One else monomial.number / fmpq(scale.p, scale.q) ** power
        return self._costed(number, {item: exponent for item, exponent in powers.items() if exponent}, alone)

    def _costed(self, number: fmpq, powers: dict[Expr, int], alone: bool) -> Monomial:
        """A monomial with the cost of reading it: its factors, its exponents, and the numerals that it must show."""
        cost = 0.0
        penalty = 0
        needs_a_one_above = alone
        for item, exponent in powers.items():
            cost += (1 if item.is_Symbol else self._length(item)) + (0 if abs(exponent) == 1 else 0.5)
            if exponent > 0:
                needs_a_one_above = False
            elif item.is_Pow:  # books put rho^K above the line
                penalty += 3
        numeral_above = 1 if needs_a_one_above or abs(number.p) != 1 else 0
        numeral_below = 1 if number.q != 1 else 0
        return Monomial(cost + penalty + numeral_above + numeral_below, number, powers)

    def _length(self, generator: Expr) -> float:
        """The cost of a power, factorial or sum. It reads as one thing, so it costs less than its printed length."""
        if generator not in self._lengths:
            self._lengths[generator] = 0.6 * length(generator) + 0.5
        return self._lengths[generator]

    # The expressions.

    def _built(self, monomial: Monomial, brackets: list[tuple[Expr, int]]) -> Expr:
        """The sympy expression for a monomial times `brackets`, each of which is given with its exponent.

        Powers of one base are joined, and so are powers with one symbolic exponent, and all exponentials. Factorials
        that make a binomial coefficient are written as one.
        """
        exponents: dict[Expr, Expr] = {}
        for item, power in [*((self.shown(item), power) for item, power in monomial.powers.items()), *brackets]:
            base, exponent = (item.base, item.exp) if isinstance(item, Pow | exp) else (item, S.One)
            exponents[base] = exponents.get(base, S.Zero) + exponent * power
        parts = [exp(self(exponents.pop(S.Exp1)))] if S.Exp1 in exponents else []
        _absorb_into_factorials(exponents)
        parts.append(_take_out_binomial(exponents))
        for exponent in dict.fromkeys(exponents.values()):
            bases = [base for base in exponents if exponents[base] == exponent]
            if exponent.is_Number or len(bases) == 1:
                parts += [base**exponent for base in bases]
            else:
                parts.append(self.product(Mul(*bases)) ** exponent)
        return times(Rational(int(monomial.number.p), int(monomial.number.q)), *parts)

    def shown(self, item: Expr) -> Expr:
        """A variable of the field for print: a power has its base laid out, and a sum or product its term."""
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
