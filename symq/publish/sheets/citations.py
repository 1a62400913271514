"""The published formulas that a model's results are proved equal to. Each proof is made again for the sheet."""

from functools import cache, cached_property

from symq.claims.prove.verdict import Verdict
from symq.claims.verify.claims import Claim, library_claims
from symq.core.model import Model
from symq.library import catalog
from symq.library.catalog import is_in_library

_SECONDS = 120  # far more than any needs, so that a slow machine writes the same sheet


@cache
def claims() -> tuple[Claim, ...]:
    return library_claims()


@cache
def verdict_of(claim: Claim) -> Verdict:
    return claim.verify(seconds=_SECONDS)


def claims_about(model: Model) -> list[Claim]:
    """There are none about a model of the user's own."""
    if not is_in_library(model):
        return []
    return [claim for claim in claims() if catalog.model(claim.model).title == model.title]


def _key(claim: Claim) -> str:
    """A claim's id starts with a word for its source, which is cut short if no other then looks the same."""
    word = claim.id.split()[0]
    alike = {other.id.split()[0] for other in claims() if other.id.startswith(word[:3])}
    return word[:3] if len(word) > 5 and len(alike) == 1 else word


class Citations:
    """`sources` holds the source for each key that has been used."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.sources: dict[str, str] = {}

    @cached_property
    def _proved(self) -> list[tuple[Claim, Verdict]]:
        wanted = (x for x in claims_about(self.model) if x.expected == "proved")
        general = (x for x in wanted if catalog.model(x.model).fixed == self.model.fixed)
        return [(claim, verdict) for claim in general if (verdict := verdict_of(claim)).status == "proved"]

    def of(self, measure: str) -> str:
        """As "[Men 11.3.8; Ye]", with the numbers of the equations where they have any."""
        places: dict[str, dict[str, None]] = {}
        for claim in (claim for claim, verdict in self._proved if verdict.measure == measure):
            number = (*claim.id.split(), "")[1].strip("(),")
            places.setdefault(_key(claim), {}).update({number: None} if number[:1].isdigit() else {})
            self.sources[_key(claim)] = claim.source
        cited = (f"{key}\u00a0{', '.join(numbers)}" if numbers else key for key, numbers in sorted(places.items()))
        return f"[{'; '.join(cited)}]" if places else ""
