"""Ctrl-C at seeded random moments of a day's solve, in turns from the command line and from Python.

Usage: python -m benchmarks.interrupts [--count N] [--seed N] [--first-run] [SCENARIO]
"""

import argparse
import random
import statistics
import tempfile
from itertools import cycle, islice
from pathlib import Path

from benchmarks.timing import PRODUCT, run
from tests.support.interrupts import Ending, interrupt_command, interrupt_python
from tests.support.parks import SCENARIOS

ENTRIES = {"command line": interrupt_command, "Python": interrupt_python}
TARGET_SECONDS = 2.0
PYTHON_START_SECONDS = 0.2  # before which none of the package's code has run


def show(name: str, endings: list[Ending]) -> None:
    seconds = [each.seconds for each in endings]
    print(
        f"{name}: {len(endings)} interrupts, {sum(bool(each.fault) for each in endings)} lost or crashed, "
        f"{sum(each > TARGET_SECONDS for each in seconds)} over {TARGET_SECONDS:g} s; "
        f"median {statistics.median(seconds):.2f} s, slowest {max(seconds):.2f} s"
    )


def main(work: Path) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenario", nargs="?", default=SCENARIOS / "magic_mountain_day.yaml")
    parser.add_argument("--count", type=int, default=300)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--first-run", action="store_true", help="Start each solve with no compiled kernels.")
    asked = parser.parse_args()

    def environment() -> dict[str, str]:
        return {"NUMBA_CACHE_DIR": tempfile.mkdtemp(dir=work)} if asked.first_run else {}

    def whole_solve_seconds() -> float:
        settings = [f"{name}={value}" for name, value in environment().items()]
        return run(["env", *settings, *PRODUCT, "solve", asked.scenario, "--out", work / "out"]).seconds

    length = min(whole_solve_seconds() for _ in range(1 if asked.first_run else 2))
    print(f"A whole solve takes {length:.1f} s.", flush=True)
    generator, endings = random.Random(asked.seed), {name: list[Ending]() for name in ENTRIES}
    for name, interrupt in islice(cycle(ENTRIES.items()), asked.count):
        ending = None
        while ending is None:
            moment = generator.uniform(PYTHON_START_SECONDS, length)
            ending = interrupt(asked.scenario, moment, work / "out", environment())
        endings[name].append(ending)
        if ending.fault or ending.seconds > TARGET_SECONDS:
            print(f"{name}, at {moment:.2f} s: took {ending.seconds:.2f} s. {ending.fault}", flush=True)
    for name, found in endings.items():
        if found:
            show(name, found)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
