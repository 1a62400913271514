"""The environment variable SYMQ_LONG_RUN multiplies the number of cases that the generated tests try."""

import os

LONG_RUN = int(os.environ.get("SYMQ_LONG_RUN", "1"))
