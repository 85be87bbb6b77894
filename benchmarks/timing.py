"""Timing whole commands. A shared machine's speed drifts, so rivals take turns and medians are compared."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from alloc_opt import Scenario

PRODUCT = (sys.executable, "-m", "alloc_opt")
_AS_INSTALLED = {key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}


class Timed(NamedTuple):
    seconds: float
    megabytes: float  # the peak of the largest process
    output: str
    code: int
    cores: float  # processor time over wall time, with the processes that it waited for
    slowest: float = 0.0

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s (slowest {self.slowest or self.seconds:.1f} s), {self.megabytes:,.0f} MB"


def run(command: Sequence[object]) -> Timed:
    with tempfile.TemporaryFile("w+") as out:
        start = time.perf_counter()
        process = subprocess.Popen(list(map(str, command)), stdout=out, stderr=subprocess.DEVNULL, env=_AS_INSTALLED)
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - start, os.waitstatus_to_exitcode(status)
        out.seek(0)
        cores = (usage.ru_utime + usage.ru_stime) / seconds
        return Timed(seconds, usage.ru_maxrss / 1024, out.read(), process.returncode, cores)


def medians(*commands: Sequence[object], repeats: int = 5) -> list[Timed]:
    rounds = [[run(command) for command in commands] for _ in range(repeats)]
    found = []
    for command, runs in zip(commands, zip(*rounds, strict=True), strict=True):
        if any(each.code for each in runs):
            raise SystemExit(f"Failed: {command}")
        times = [each.seconds for each in runs]
        megabytes = statistics.median(each.megabytes for each in runs)
        found.append(runs[0]._replace(seconds=statistics.median(times), megabytes=megabytes, slowest=max(times)))
    return found


def saved(scenario: Scenario, path: Path) -> Path:
    path.write_text(scenario.model_dump_json(exclude_defaults=True))
    return path
