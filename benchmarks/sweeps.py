"""Whole `sensitivity` commands on the 12-ride park. Usage: python -m benchmarks.sweeps"""

import tempfile
from collections.abc import Iterator

import psutil

from alloc_opt import load
from alloc_opt.inputs.keys import Change, Key
from alloc_opt.planning.sensitivity.resolving.points import Job, Point
from alloc_opt.planning.sensitivity.resolving.runner import Runner
from alloc_opt.planning.sensitivity.resolving.workers import Cores
from alloc_opt.runtime.progress import silent
from benchmarks.timing import PRODUCT, medians
from tests.support.parks import SCENARIOS

PARK = SCENARIOS / "magic_mountain.yaml"


def commands(folder: str) -> None:
    default = [*PRODUCT, "sensitivity", PARK, "--out", folder, "--jobs", 2]

    def sweep(count: int) -> list[object]:
        return [
            *default,
            "--vary",
            "rides.*.arrival_rate=x0.97:x1.03:40",
            "--vary",
            f"budgets.passes.max=3000:9000:{count // 40}",
        ]

    plain, thousand = medians(default, sweep(1000), repeats=3)
    print(f"The default report: {plain}\nWith 1,000 sweep points: {thousand}")
    print("With 10,000 sweep points:", *medians(sweep(10_000), repeats=1))


def memory_without_the_table() -> None:
    def points() -> Iterator[Point]:
        return (Point((Change(Key("budgets", "passes", "max"), 3000 + index / 2),)) for index in range(10_000))

    workers, me = Cores(2, load(PARK), False), psutil.Process()
    for done, _ in enumerate(
        Runner(Job(load(PARK), None, None), workers, None, silent, str, 16).answers("", points(), 10_000), 1
    ):
        if done in (1000, 10_000):
            held = sum(process.memory_info().rss for process in (me, *me.children()))
            print(f"After {done:,} points, with the answers dropped: {held / 2**20:,.0f} MB in all processes")
    workers.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        commands(name)
    memory_without_the_table()
