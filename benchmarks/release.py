"""An earlier commit and the working tree in turns, on that commit's own scenarios. By default it is release 1.

Usage: python -m benchmarks.release [--against COMMIT] [--repeats N] [steady] [day] [sweep] [day-study] [compile]
"""

import argparse
import io
import json
import statistics
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from benchmarks.timing import Timed, run

ROOT, RELEASE = Path(__file__).parents[1], "9d9bc73"
SWEEP = ("--vary", "rides.*.arrival_rate=x0.97:x1.03:40", "--vary", "budgets.passes.max=3000:9000:25")
CASES = {
    "steady": ("solve", "magic_mountain.yaml"),
    "day": ("solve", "magic_mountain_day.yaml"),
    "sweep": ("sensitivity", "magic_mountain.yaml", *SWEEP),
    "day-study": ("sensitivity", "magic_mountain_day.yaml"),
}


def extracted(commit: str, folder: Path) -> Path:
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True, check=True).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    return folder


def timed(tree: Path, scenarios: Path, case: str, out: Path, cache: Path) -> Timed:
    command, file, *flags = CASES[case]
    words = [sys.executable, "-P", "-m", "alloc_opt", command, scenarios / file, *flags, "--json", "--out", out]
    done = run(["env", f"PYTHONPATH={tree}", f"NUMBA_CACHE_DIR={cache}", *words])
    if done.code:
        raise SystemExit(f"Failed in {tree}: {words}")
    return done


def costs(runs: tuple[Timed, ...]) -> str:
    old, new = (json.loads(each.output) for each in runs)
    text = f"cost {old['cost']:,.2f} and {new['cost']:,.2f}"
    pairs = [(a["cost"], b["cost"]) for a, b in zip(old.get("sweep", ()), new.get("sweep", ()), strict=True)]
    return text + (f"; the worst point costs {max(b / a - 1 for a, b in pairs):+.1e} more" if pairs else "")


def show(case: str, seconds: list[list[float]], note: str = "") -> None:
    old, new = map(statistics.median, zip(*seconds, strict=True))
    print(f"{case}: before {old:.1f} s, now {new:.1f} s, {old / new:.2f} times as fast. {note}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=["compile", *CASES])
    parser.add_argument("--against", default=RELEASE, metavar="COMMIT")
    parser.add_argument("--repeats", type=int, default=3)
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)
        trees = extracted(asked.against, work / "release"), ROOT

        def in_turns(case: str, cache: str = "cache") -> tuple[Timed, ...]:
            scenarios = trees[0] / "scenarios"
            return tuple(timed(tree, scenarios, case, work / "out", work / cache) for tree in trees)

        compiling = []
        for repeat in range(asked.repeats if "compile" in asked.cases else 1):
            cache = f"cache{repeat or ''}"
            cold, warm = in_turns("steady", cache), in_turns("steady", cache)
            compiling.append([first.seconds - second.seconds for first, second in zip(cold, warm, strict=True)])
        if "compile" in asked.cases:
            show("compile", compiling, "That is a first steady solve less the second.")
        if {"day", "day-study"} & set(asked.cases):
            in_turns("day")  # which compiles the rest
        for case in (each for each in asked.cases if each != "compile"):
            rounds = [in_turns(case) for _ in range(asked.repeats)]
            show(case, [[each.seconds for each in runs] for runs in rounds], costs(rounds[0]))


if __name__ == "__main__":
    main()
