"""The cores that each command uses, as processor time over wall time, and whether its figures depend on them.

Usage: python -m benchmarks.cores [--jobs 1,2] [solve] [steady] [evaluate] [replan] [sensitivity] [python]
"""

import argparse
import os
import sys
import tempfile
from pathlib import Path

from alloc_opt import load
from benchmarks.timing import PRODUCT, run
from tests.support.parks import SCENARIOS

DAY, STEADY = SCENARIOS / "magic_mountain_day.yaml", SCENARIOS / "magic_mountain.yaml"
PROGRAM = "import sys, alloc_opt; print(alloc_opt.solve(sys.argv[1], jobs=int(sys.argv[-1])).to_json())"


def commands(folder: Path) -> dict[str, list[object]]:
    """Each takes the number of jobs as its last word."""
    counts = folder / "counts.csv"
    counts.write_text("name,inline,offline\n" + "".join(f'"{ride.name}",200,200\n' for ride in load(DAY).rides))
    cases: dict[str, list[object]] = {
        "solve": ["solve", DAY],
        "steady": ["solve", STEADY],
        "evaluate": ["evaluate", DAY],
        "replan": ["replan", DAY, "--at", "14:30", "--counts", counts],
        "sensitivity": ["sensitivity", STEADY],
    }
    found = {name: [*PRODUCT, *words, "--json", "--out", folder / name, "--jobs"] for name, words in cases.items()}
    return found | {"python": [sys.executable, "-c", PROGRAM, DAY]}


def main(folder: Path) -> None:
    cases = commands(folder)
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=list(cases))
    parser.add_argument("--jobs", default="1,2", help="The numbers of jobs to try, with commas between them.")
    asked = parser.parse_args()
    print(f"This machine has {os.cpu_count()} cores.")
    for name in asked.cases:
        runs = {jobs: run([*cases[name], jobs]) for jobs in asked.jobs.split(",")}
        if any(each.code for each in runs.values()):
            raise SystemExit(f"Failed: {cases[name]}")
        used = (f"jobs {jobs} uses {each.cores:.2f} cores for {each.seconds:.1f} s" for jobs, each in runs.items())
        same = len({each.output for each in runs.values()}) == 1
        compared = f" The results {'are the same' if same else 'DIFFER'}." * (len(runs) > 1)
        print(f"{name}: {'; '.join(used)}.{compared}", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
