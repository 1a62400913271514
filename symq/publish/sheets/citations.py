"""The published formulas that a model's results are proved equal to. Each proof is made again for the sheet."""

from functools import cache

from symq.algebra.precision import cached_property
from symq.claims.prove.verdict import Verdict
from symq.claims.verify.claims import Claim, library_claims
from symq.core.model import Model
from symq.library import catalog
from symq.library.catalog import is_in_library

_SECONDS = 120  # far more than any needs, so that a slow machine writes the same sheet


@cache
def claims() -> tuple[Claim, ...]:
    """The library's published formulas."""
    return library_claims()


@cache
def verdict_of(claim: Claim) -> Verdict:
    """The verdict on a claim, reached once for all the sheets and reports of a run."""
    return claim.verify(seconds=_SECONDS)


def claims_about(model: Model) -> list[Claim]:
    """The published formulas about a model. There are none about a model of the user's own."""
    if not is_in_library(model):
        return []
    return [claim for claim in claims() if catalog.model(claim.model).title == model.title]


def _key(claim: Claim) -> str:
    """The key of a claim's source: the first word of its id, cut to three letters unless another starts alike."""
    word = claim.id.split()[0]
    alike = {other.id.split()[0] for other in claims() if other.id.startswith(word[:3])}
    return word[:3] if len(word) > 5 and len(alike) == 1 else word


class Citations:
    """The citations for one model's formulas. `sources` collects the source behind each key that has been used."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.sources: dict[str, str] = {}

    @cached_property
    def _proved(self) -> list[tuple[Claim, Verdict]]:
        """The claims about this very model, and not a special case of it, that are proved."""
        candidates = [
            claim
            for claim in claims_about(self.model)
            if claim.expected == "proved" and catalog.model(claim.model).fixed == self.model.fixed
        ]
        return [(claim, verdict) for claim in candidates if (verdict := verdict_of(claim)).status == "proved"]

    def of(self, measure: str) -> str:
        """The citation for a measure, such as "[Men 11.3.8; Ye]", with the numbers of the equations that have any."""
        numbers_by_key: dict[str, list[str]] = {}
        for claim, verdict in self._proved:
            if verdict.measure != measure:
                continue
            self.sources[_key(claim)] = claim.source
            numbers = numbers_by_key.setdefault(_key(claim), [])
            number = (*claim.id.split(), "")[1].strip("(),")  # the second word of the id, if it has one
            if number[:1].isdigit() and number not in numbers:
                numbers.append(number)
        cited = [
            f"{key}\u00a0{', '.join(numbers)}" if numbers else key for key, numbers in sorted(numbers_by_key.items())
        ]
        return f"[{'; '.join(cited)}]" if cited else ""
