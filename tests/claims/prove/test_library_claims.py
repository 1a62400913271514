"""Each printed formula in derivations/claims gets the verdict recorded for it."""

import pytest

from symq.claims.verify.claims import library_claims


@pytest.mark.parametrize("claim", library_claims(), ids=lambda claim: claim.id)
@pytest.mark.usefixtures("without_hints")
def test_claim(claim):
    verdict = claim.verify()
    assert verdict.status == claim.expected, str(verdict)
    assert (verdict.counterexample is not None) == (claim.expected == "refuted")
