"""How the work reports on itself: progress for a user, and a log for a researcher."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

LOG = logging.getLogger("alloc_opt")  # phases at INFO, and IPOPT's own log at DEBUG; so it is silent by default
Progress = Callable[[str, float, float], None]  # what is going on, how much is done, and of how much


def silent(label: str, done: float, total: float) -> None:
    """Show nothing."""


@contextmanager
def phase(name: str) -> Iterator[None]:
    """Log a part of the work, and how long it took. This also serves as a decorator."""
    start = time.perf_counter()
    LOG.info("%s...", name)
    yield
    LOG.info("%s took %.2f s.", name, time.perf_counter() - start)
