"""Which quantities a model has, and the values of those that it leaves unsaid, such as c = 1 in M/M/1."""

from functools import lru_cache

from sympy import Basic, Expr, IndexedBase, S, Symbol

from symq.core.model import Model
from symq.symbols import ES, ES2, ES3, VOCABULARY, Ca, Cs, K, N, a, c, lam, mu, quantity, rho, symbol
from symq.vocabulary import kendall

_ARGUMENTS = ("n", "t", "p", "z", "s")


class Fit:
    def __init__(self, model: Model) -> None:
        self.model = model
        related = sorted({x.name for relation in model.relations for x in relation.free_symbols if x.is_Symbol})
        given = [x.name for x in (*model.symbols, *(entry.symbol for entry in model.definitions))]
        own = [*given, *related, *model.measures, *filter(model.offers, VOCABULARY)]
        own += ["pgf_X"] * ("EX" in given)  # a transform that is an input, and so in no list of parameters
        needed = {entry.argument for name in own if (entry := quantity(name))}
        self.names = tuple(dict.fromkeys([*own, *(x for x in _ARGUMENTS if x in needed)]))
        wide = model.instances(["lam_2"])[0]
        several = (*(x.name for x in (*wide.symbols, *(entry.symbol for entry in wide.definitions))), *wide.measures)
        several += tuple(x.name for relation in wide.relations for x in relation.free_symbols if x.is_Symbol)
        first = [x for x in several if x.endswith("_1")]
        # Beyond the vocabulary's are the model's own, such as q_j, which get their numbers only with a definite count.
        own_stems = (x[:-2] for x in first if x not in self.names)
        self.stems = tuple(dict.fromkeys((*(x[:-2] for x in first if quantity(x)), *own_stems)))
        self.implied: dict[Symbol, Expr] = {}
        for x, value in self._unsaid():
            if not self.has(x.name) and x not in self.implied and (adapted := self.adapted(S(value))) is not None:
                self.implied[x] = adapted

    def _unsaid(self) -> list[tuple[Symbol, Expr | int]]:
        form = kendall.parse(self.model.name)
        servers = form.slots[2] if form else str(getattr(self.model, "servers", ""))
        found: list[tuple[Symbol, Expr | int]] = [(c, int(servers))] if servers.isdigit() else []
        found += [(ES, 1 / mu), (mu, 1 / ES), (a, lam * ES), (rho, a / c), (rho, a)]
        if form and form.kinds[0] == "M":
            found += [(Ca, 1)]
        if form and form.kinds[1] in "MD":
            second, third = (2, 6) if form.kinds[1] == "M" else (1, 1)
            found += [(ES2, second * ES**2), (ES3, third * ES**3), (Cs, second - 1)]
        if form and form.slots[3] == kendall.UNBOUNDED:
            found += [(symbol("throughput"), lam)]
        elif form:
            found += [(K, N if form.slots[3] == form.slots[4] else c)]
        return found

    def has(self, name: str) -> bool:
        stem, _, number = name.rpartition("_")
        numbered = (stem in self.stems and number.isdigit()) or name in self.stems
        return name in self.names or numbered or (name == "classes" and bool(self.stems)) or self.model.offers(name)

    def adapted(self, meaning: Basic) -> Expr | None:
        """A meaning in the model's own quantities, or None if the model lacks one of them."""
        named = [x for x in meaning.atoms(Symbol) if not x.is_Dummy and x not in self.implied]
        return meaning.xreplace(self.implied) if all(self.has(x.name) for x in named) else None

    def shortened(self, meaning: Expr) -> Expr:
        """rho for lam/(c*mu), and so on, where the model has such a name."""
        definitions = {entry.symbol: entry.expr for entry in self.model.abbreviations if entry.symbol in (rho, a)}
        rates = {ES: 1 / mu}
        written = meaning.xreplace(definitions).xreplace(definitions).xreplace(rates)
        same = (
            x
            for x in (rho, a)
            if x in definitions and x.xreplace(definitions).xreplace(definitions).xreplace(rates) == written
        )
        return next(same, meaning)

    def numbered(self, meaning: Expr, number: Expr) -> Expr | None:
        """A quantity of one class or station."""
        if not meaning.is_Symbol or meaning.name not in self.stems:
            return None
        return symbol(f"{meaning.name}_{number}") if number.is_Integer else IndexedBase(Symbol(meaning.name))[number]


@lru_cache(maxsize=128)
def fit_of(model: Model) -> Fit:
    return Fit(model)
