import gc
import os
import tempfile

from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
# The oracles' matrices are small, and OpenBLAS's threads would only fight the other workers for the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
collect_ignore_glob = ["released/*/models"]  # users' files, which hold no tests
gc.set_threshold(200_000)  # as the command does: sympy's caches make each collection slow


def pytest_collection_modifyitems(items):
    """The build takes longest, so it starts first, and the other workers are not left waiting for it."""
    items.sort(key=lambda item: "test_the_build_is_what_is_committed" not in item.name)


def pytest_configure(config):
    """Compiled code goes to a new cache, which the parallel workers inherit, and never to the user's."""
    if not hasattr(config, "workerinput"):
        folder = tempfile.TemporaryDirectory()
        config.add_cleanup(folder.cleanup)
        os.environ["SYMQ_CACHE_DIR"] = folder.name
