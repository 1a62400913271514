import pytest

import symq


@pytest.fixture(scope="session")
def exported():
    """A model's measures as the functions that `symq code` writes. They are the programs that `lambdify` compiles."""

    def load(model, *measures, **options):
        module = {}
        exec(symq.code(model, *measures, **options), module)
        found = (x for x in module.values() if " of " in (getattr(x, "__doc__", None) or "").partition(":")[0])
        return {x.__doc__.split()[0]: x for x in found if callable(x) and x.__doc__.split()[0] in symq.model(model)}

    return load
