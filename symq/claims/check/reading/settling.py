"""Settling one reading for each stretch of text: the queue and the meanings under which most of its formulas hold."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from sympy import Product

from symq.claims.check.context.stretches import Stretch
from symq.claims.check.reading.candidates import any_queue, named_queues, other_queues, queues_for, with_limited_room
from symq.claims.check.reading.conventions import MEANS
from symq.claims.check.reading.equations import Equation, OwnDefinitions
from symq.claims.check.reading.glossary import Glossary
from symq.claims.check.reading.interpretation import Interpretation, is_queue_formula, is_worth_searching, links_of
from symq.claims.check.reading.names import NameAt
from symq.claims.check.reading.options import Options, Precedent
from symq.claims.check.reading.readings import OWN, Link
from symq.claims.check.reading.samples import SampledQueue, any_chain
from symq.symbols import a, rho


def _has_product_of_rates(equation: Equation) -> bool:
    """Whether an equation multiplies indexed names together, as the solution of a birth-death chain does."""
    products = (product for place in equation.symbolic for product in equation.side(place).atoms(Product))
    return any(product.has(NameAt) for product in products)


def _candidates(stretch: Stretch, claims: Sequence[Equation]) -> Iterator[SampledQueue]:
    """The queues to try for a stretch. One that the words name gives way only to itself with limited room."""
    yield from queues_for(stretch)
    telling = [one for one in claims if is_queue_formula(one) and is_worth_searching(links_of(one)[0])]
    if telling and not stretch.is_set_by_user:
        named = named_queues(stretch)
        yield from with_limited_room(named[0], telling) if named else other_queues(telling)


class Interpreter:
    """Settles the stretches of one document in order. What one bears out is a precedent for the next."""

    def __init__(self, glossary: Glossary, definitions: OwnDefinitions) -> None:
        self.glossary, self.definitions = glossary, definitions
        self._options: dict[tuple, Options] = {}
        self._interpreted: dict[tuple, Interpretation] = {}
        self.precedents: dict[str, Precedent] = {}

    def interpret(self, equations: Sequence[Equation], queue: SampledQueue, only: Link | None = None) -> Interpretation:
        """The best reading of some equations, or of `only` one link, as being about a queue."""
        if (*equations, queue) not in self._options:
            options = Options(equations, queue, self.glossary, self.definitions, self.precedents)
            self._options[*equations, queue] = options
        memo = (*equations, queue, only)
        if memo not in self._interpreted:
            self._interpreted[memo] = Interpretation(equations, self._options[*equations, queue], only)
        return self._interpreted[memo]

    def settle(self, equations: Sequence[Equation]) -> Interpretation:
        """The best reading of a stretch. What it bears out becomes a precedent."""
        stretch = equations[0].statement.stretch
        claims = [equation for equation in equations if links_of(equation)]
        best, best_support = None, -1.0
        for queue in _candidates(stretch, claims):
            found = self.interpret(equations, queue)
            support = sum(min(found.support(equation), 1) for equation in claims)
            if stretch.named and queue.name not in [model.name for model in stretch.named]:
                support -= 0.5
            if queue is any_chain() and any(map(_has_product_of_rates, claims)):
                support += 0.1  # such a product holds for simpler queues too, so the general chain wins a tie
            if support > best_support + 1e-4:
                best, best_support = found, support
            if best_support >= len(claims):
                break
        best = best or self.interpret(equations, any_queue())
        self._remember(best)
        return best

    def return_to(self, settled: Interpretation) -> None:
        """Go back to the precedents that were in force when a stretch was settled."""
        self.precedents = settled.options.precedents

    def _remember(self, settled: Interpretation) -> None:
        """Keep what a stretch has borne out."""
        self.precedents = dict(self.precedents)  # the stretch keeps those that it was settled under
        for key, option in settled.chosen.items():
            witnesses = settled.witnesses_of(key)
            if witnesses and option.meaning is not OWN:
                lines = tuple(equation.statement.place().line for equation in witnesses)
                is_load = option.meaning in (rho, a) and any(equation.head_key == key for equation in witnesses)
                is_defined = is_load or option.grade == "stated" and option.meaning in MEANS
                precedent = Precedent(option.meaning, settled.queue.model.title, lines, is_defined)
                earlier = self.precedents.get(key)
                if earlier and (earlier.meaning, earlier.model) == (precedent.meaning, precedent.model):
                    precedent = replace(
                        earlier, lines=(*earlier.lines, *lines), is_defined=is_defined or earlier.is_defined
                    )
                self.precedents[key] = precedent
