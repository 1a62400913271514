import pytest


@pytest.fixture
def without_hints(monkeypatch):
    """Skip the search for hints, which is most of the time that a refutation takes, where a test does not read them."""
    monkeypatch.setattr("symq.claims.prove.diagnosis.hints", lambda *_: iter(()))
