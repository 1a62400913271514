"""Which quantities a model has, and the values of those that it leaves unsaid, such as c = 1 in M/M/1."""

from functools import lru_cache

from sympy import Basic, Expr, IndexedBase, S, Symbol

from symq.core.model import Model
from symq.core.parameters import ARGUMENTS
from symq.symbols import ES, ES2, ES3, VOCABULARY, Ca, Cs, K, N, a, c, lam, mu, quantity, rho, symbol
from symq.vocabulary import kendall


class Fit:
    """How the vocabulary fits one model.

    `names` are the quantities that the model has. `stems` are those that it has for each class or station, such as W
    for W_1 and W_2. `implied` gives the value of each quantity that the model leaves unsaid.
    """

    def __init__(self, model: Model) -> None:
        self.model = model
        self.names = _names(model)
        self.stems = _stems(model, self.names)
        self.implied: dict[Symbol, Expr] = {}
        for name, value in _usual_values(model):
            is_unsaid = not self.has(name.name) and name not in self.implied
            if is_unsaid and (adapted := self.adapted(S(value))) is not None:
                self.implied[name] = adapted

    def has(self, name: str) -> bool:
        """Whether the model has a parameter, an abbreviation or a measure of this name."""
        stem, _, number = name.rpartition("_")
        if name in self.names or name in self.stems or (stem in self.stems and number.isdigit()):
            return True
        return (name == "classes" and bool(self.stems)) or self.model.offers(name)

    def adapted(self, meaning: Basic) -> Expr | None:
        """A meaning in the model's own quantities, or None if the model lacks one of them."""
        needed = [name for name in meaning.atoms(Symbol) if not name.is_Dummy and name not in self.implied]
        return meaning.xreplace(self.implied) if all(self.has(name.name) for name in needed) else None

    def shortened(self, meaning: Expr) -> Expr:
        """rho for lam/(c*mu), or a for lam/mu, where the model defines them so."""
        loads = {entry.symbol: entry.expr for entry in self.model.abbreviations if entry.symbol in (rho, a)}
        means = {ES: 1 / mu} if self._mean_is_reciprocal_of_mu() else {}

        def in_rates(expr: Expr) -> Expr:
            return expr.xreplace(loads).xreplace(loads).xreplace(means)  # one load may be defined by the other

        return next((load for load in (rho, a) if load in loads and in_rates(load) == in_rates(meaning)), meaning)

    def _mean_is_reciprocal_of_mu(self) -> bool:
        """Whether the model says that ES is 1/mu. In a user's model, mu may be the rate of one stage of service."""
        stated = [(entry.symbol, entry.expr) for entry in self.model.abbreviations]
        stated += [relation.args for relation in self.model.relations]
        return (ES, 1 / mu) in stated or (mu, 1 / ES) in stated

    def numbered(self, meaning: Expr, number: Expr) -> Expr | None:
        """A quantity of one class or station; None if the model does not have it for each."""
        if not meaning.is_Symbol or meaning.name not in self.stems:
            return None
        return symbol(f"{meaning.name}_{number}") if number.is_Integer else IndexedBase(Symbol(meaning.name))[number]


def _inputs(model: Model) -> list[str]:
    """The names of the model's parameters and abbreviations, and of the other ways to give them."""
    own = [*model.symbols, *(entry.symbol for entry in model.definitions)]
    related = {name.name for relation in model.relations for name in relation.free_symbols if name.is_Symbol}
    return [*(name.name for name in own), *sorted(related)]


def _names(model: Model) -> tuple[str, ...]:
    """Every name that the model has a use for: its inputs, its measures and their arguments."""
    names = [*_inputs(model), *model.measures, *filter(model.offers, VOCABULARY)]
    if "EX" in names:  # the transform of a batch's size is an input, and so in no list of parameters
        names.append("pgf_X")
    needed = {entry.argument for name in names if (entry := quantity(name))}
    return tuple(dict.fromkeys([*names, *(argument.name for argument in ARGUMENTS if argument.name in needed)]))


def _stems(model: Model, names: tuple[str, ...]) -> tuple[str, ...]:
    """Found from the names that end in _1 once the model has two classes."""
    with_two = model.instances(["lam_2"])[0]
    firsts = [name for name in (*_inputs(with_two), *with_two.measures) if name.endswith("_1")]
    in_vocabulary = [name for name in firsts if quantity(name)]
    models_own = [name for name in firsts if name not in names]  # such as q_1, which exists only with a definite count
    return tuple(dict.fromkeys(name.removesuffix("_1") for name in (*in_vocabulary, *models_own)))


def _usual_values(model: Model) -> list[tuple[Symbol, Expr | int]]:
    """What each quantity is if the model does not say, by Kendall's notation. The first that fits counts."""
    form = kendall.parse(model.name)
    servers = form.slots[2] if form else str(getattr(model, "servers", ""))
    values: list[tuple[Symbol, Expr | int]] = [(c, int(servers))] if servers.isdigit() else []
    values += [(ES, 1 / mu), (mu, 1 / ES), (a, lam * ES), (rho, a / c), (rho, a)]
    if not form:
        return values
    (arrivals, service), (capacity, population) = form.kinds, form.slots[3:5]
    if arrivals == "M":
        values.append((Ca, 1))
    if service == "M":
        values += [(ES2, 2 * ES**2), (ES3, 6 * ES**3), (Cs, 1)]
    elif service == "D":
        values += [(ES2, ES**2), (ES3, ES**3), (Cs, 0)]
    if capacity == kendall.UNBOUNDED:
        values.append((symbol("throughput"), lam))
    else:
        values.append((K, N if capacity == population else c))
    return values


@lru_cache(maxsize=128)
def fit_of(model: Model) -> Fit:
    """The one `Fit` of a model."""
    return Fit(model)
