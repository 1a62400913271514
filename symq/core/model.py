"""What every model offers, whichever method derives its formulas."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, fields, replace
from typing import Self

from sympy import Eq, Expr, Symbol

from symq.algebra.precision import cached_property, exclusive
from symq.core.formula import Definition, Formula, Requirement, Step, joined_labels, used_definitions
from symq.core.names import instead_of_parameter, refuse_reserved
from symq.core.parameters import check_range
from symq.errors import InvalidModel, InvalidParameter, UnknownName, suggestion
from symq.symbols import displaced, quantity
from symq.vocabulary.values import read_number


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Model:
    """A queueing system. `model[name]` is the `Formula` of a measure, derived on first use.

    A method subclasses this, and gives `measures`, `symbols` and `derive`. `fixed` holds parameters that the model's
    name has bound, as M/M/2 binds c; `aliases` holds the letters that it has given them, as M/M/m does.
    """

    name: str = "queue"
    title: str = ""
    fixed: tuple[tuple[Symbol, Expr], ...] = ()
    aliases: tuple[tuple[str, str], ...] = ()

    @property
    def measures(self) -> tuple[str, ...]:
        """The names of the measures that it offers."""
        raise NotImplementedError

    @property
    def symbols(self) -> tuple[Symbol, ...]:
        """The independent parameters, fixed ones included."""
        raise NotImplementedError

    def derive(self, name: str) -> Formula:
        """Derive a measure for which `offers` is true. Build the result with `formula`."""
        raise NotImplementedError

    def offers(self, name: str) -> bool:
        """Whether there is such a measure. A method may offer more than it lists, such as moments of every order."""
        return name in self.measures

    def why_not(self, name: str) -> str:
        """Why a measure of the vocabulary is not offered."""
        if moment := re.fullmatch(r"moment(\d+)_(\w+)", name):
            lower = [order for order in range(1, int(moment[1])) if self.offers(f"moment{order}_{moment[2]}")]
            if lower:
                return f"moments are derived up to order {max(lower)}"
        return "symq does not derive it for this kind of model"

    @property
    def abbreviations(self) -> tuple[Definition, ...]:
        """Quantities such as rho that the formulas are written in, each defined by the parameters."""
        return ()

    @property
    def relations(self) -> tuple[Eq, ...]:
        """Further equations, as `ES = 1/mu`, by which other sets of parameters are accepted."""
        return ()

    @property
    def requirements(self) -> tuple[Requirement, ...]:
        """What the parameters must satisfy for every measure, stability included."""
        return ()

    @property
    def assumptions(self) -> tuple[str, ...]:
        """What the model takes for granted, in short sentences."""
        return ()

    @property
    def originals(self) -> dict[Symbol, Symbol]:
        """The user's own symbols, where the derivation works with copies that carry a range."""
        return {}

    def time_power_of(self, name: str) -> int | None:
        """The power of time in the unit of a measure or parameter: -1 for a rate. None if the model cannot tell."""
        entry = quantity(name)
        return entry.time if entry else None

    def stand_in(self, parameter: Symbol) -> Expr | None:
        """What a parameter must equal while steps are checked with one distribution in place of a general one.

        If an Erlang distribution stands in for the service time, ES2 is no longer free: it is that distribution's.
        """
        return None

    def specialise(self, values: Mapping[str, object]) -> tuple["Model", dict[str, object]]:
        """The model that these arguments select, as `lam_3` selects three classes, and the arguments left over."""
        return self, dict(values)

    def instances(self, names: Iterable[str]) -> tuple["Model", ...]:
        """The models to try a claim about these names on: itself, unless it has a symbolic number of classes."""
        return (self,)

    @cached_property
    def definitions(self) -> tuple[Definition, ...]:
        """The abbreviations, and the values of the fixed parameters."""
        return (*self.abbreviations, *(Definition(name, value) for name, value in self.fixed))

    @property
    def parameters(self) -> tuple[str, ...]:
        """One sufficient set of parameters, by the names that the model takes."""
        return tuple(self._free_parameters())

    def _free_parameters(self) -> dict[str, Symbol]:
        """The parameters that are not fixed, each under the name that the model takes."""
        letters, fixed = self.letters, dict(self.fixed)
        return {letters.get(each.name, each.name): each for each in self.symbols if each not in fixed}

    @property
    def letters(self) -> dict[str, str]:
        """The letter of each quantity that does not go by its usual one: m for c in M/M/m, and u for s in M/M/s."""
        return dict(self.aliases) | displaced(dict(self.aliases))

    def given(self, /, **values: object) -> Self:
        """The model with some parameters fixed."""
        free, fixed = self._free_parameters(), []
        for name, value in values.items():
            if name not in free:
                remedy = instead_of_parameter(name, free, f"it has {', '.join(free)}")
                raise InvalidParameter(f"{self.name} has no parameter {name} to fix; {remedy}", name)
            number = read_number(name, value)
            check_range(name, free[name], number)
            fixed.append((free[name], number))
        return replace(self, fixed=(*self.fixed, *fixed))

    def renamed(self, name: str, title: str) -> Self:
        """The same model under another name. Unlike `replace`, this does not check its rates or equations again."""
        copy = object.__new__(type(self))
        vars(copy).update({field.name: getattr(self, field.name) for field in fields(self)}, name=name, title=title)
        return copy

    def formula(
        self,
        name: str,
        body: Expr,
        steps: Iterable[Step] | Callable[[], Iterable[Step]],
        *,
        where: Iterable[Definition] = (),
        requirements: Iterable[Requirement] | None = None,
        approximation: str = "",
        definition: Expr | None = None,
        label: str = "",
    ) -> Formula:
        """A formula of this model. Measures and abbreviations that the body names become its "where" lines.

        It inherits the approximation, the requirements and the named quantities of each measure that it names.
        """
        lines = {line.symbol: line for line in (*self.definitions, *where)}
        needs = list(self.requirements if requirements is None else requirements)
        approximations = [approximation]

        def definition_of(named: Symbol) -> Definition | None:
            is_new = named not in lines and named not in self.symbols and named.name != name
            if is_new and self.offers(named.name):
                measure = self[named.name]
                lines.update({line.symbol: line for line in measure.where})
                lines[named] = Definition(named, measure.body, measure.meaning)
                needs.extend(measure.requirements)
                approximations.append(measure.approximation)
            return lines.get(named)

        used = used_definitions([body], definition_of)
        refuse_reserved(self._free_parameters().values(), reserved=[line.symbol for line in used])
        return Formula(
            model=self,
            name=name,
            body=body,
            where=used,
            requirements=tuple(dict.fromkeys(needs)),
            derivation=steps if callable(steps) else tuple(steps).__iter__,
            approximation=joined_labels(approximations),
            definition=definition,
            label=label,
        )

    @cached_property
    def _derived(self) -> dict[str, Formula]:
        """The formulas that have been derived so far."""
        return {}

    def __getitem__(self, name: str) -> Formula:
        """The formula of a measure, which is derived once."""
        if not isinstance(name, str):
            raise self._unknown(str(name))
        if name not in self._derived:
            with exclusive():
                if not self.offers(name):
                    raise self._unknown(name)
                self._refuse_taken_argument(name)
                if name not in self._derived:  # another thread may have derived it while this one waited
                    self._derived[name] = self.derive(name)
        return self._derived[name]

    def _refuse_taken_argument(self, name: str) -> None:
        """A measure's own argument, such as the p of a quantile, must not be confused with a parameter of that name."""
        entry = quantity(name)
        if entry and entry.argument and any(parameter.name == entry.argument for parameter in self.symbols):
            raise InvalidModel(
                f"{name} is a function of {entry.argument}, which is also a parameter of {self.name}; "
                "give the parameter another name",
                name,
            )

    def _unknown(self, name: str) -> UnknownName:
        """The error for a measure that is not offered."""
        listing = f"it offers {', '.join(self.measures)}"
        if (entry := quantity(name)) and entry.is_measure:
            return UnknownName(f"{self.name} has no {name}, because {self.why_not(name)}; {listing}", name)
        return UnknownName(
            f"{self.name} has no measure {name[:40]!r}; {suggestion(name, self.measures, listing)}", name
        )

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and self.offers(name)

    def __iter__(self) -> Iterator[str]:
        return iter(self.measures)

    def _repr_mimebundle_(self, **_: object) -> dict[str, str]:
        from symq.printing.display import mimebundle

        return mimebundle(self)

    def __repr__(self) -> str:
        return f"<Model {self.name}>"
