"""On first use, a second process compiles the simulator into the cache while this one compiles the solver."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from alloc_opt.domain.schema import Scenario


@contextmanager
def compiling_simulator(scenario: Scenario) -> Iterator[None]:
    """Nothing waits for it: whatever it has not finished in time is compiled here as well."""
    one_ride = scenario.model_copy(update={"rides": scenario.rides[:1], "budgets": ()})
    try:
        helper = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, one_ride.model_dump_json(exclude_defaults=True)],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
    except OSError:
        yield
        return
    with helper:
        try:
            yield
        finally:
            with suppress(OSError):
                helper.kill()


if __name__ == "__main__":
    from alloc_opt.api.plans import evaluate
    from alloc_opt.runtime.libraries import collect_rarely

    collect_rarely()
    evaluate(Scenario.model_validate_json(sys.argv[1]), 0.5, arrivals=1, jobs=1)
