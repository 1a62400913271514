import gc
import os
import tempfile

from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
gc.set_threshold(200_000)  # as the command does: sympy's caches make each collection slow


def pytest_configure(config):
    """Compiled code goes to a new cache, which the parallel workers inherit, and never to the user's."""
    if not hasattr(config, "workerinput"):
        folder = tempfile.TemporaryDirectory()
        config.add_cleanup(folder.cleanup)
        os.environ["SYMQ_CACHE_DIR"] = folder.name
