"""What each speed mechanism is worth: a whole command with it, and with it turned off. Under 10% it should go.

Usage: python -m benchmarks.mechanisms [--repeats N] [NAME ...]

Two stay although they save less: `own-cache`, because Numba's can run stale code, and `rare-collection`, which is one
setting. `spare-cores` saves about 10% here, and more on 60 rides.
"""

import argparse
import json
import statistics
import sys
import tempfile
from pathlib import Path

from benchmarks.timing import run
from tests.support.parks import SCENARIOS
from tests.support.seasons import CROWDS

STEADY = ("solve", SCENARIOS / "magic_mountain.yaml")
DAY = ("solve", SCENARIOS / "magic_mountain_day.yaml", "--no-simulate")
# One process, since the change does not reach a study's other workers.
SEATED_SWEEP = ("sensitivity", *STEADY[1:], "--jobs", 1, "--vary", "rides.*.capacity=x1:x1.1:200")
SWEEP = (*SEATED_SWEEP, "--set", "whole_seats=false")
FREE = ("--set", "day.max_changes=null")
SIMULATED = (*DAY[:2], *FREE)
SEASON = (*DAY, *FREE, "--set", f"day.crowds={json.dumps(CROWDS)}")
NOTHING = "lambda *given: None"
# The command, the name that is replaced, and its stand-in.
MECHANISMS = {
    "one-model": (SWEEP, "optimize.template.Template.set_to", NOTHING),
    "near-start": (SWEEP, "optimize.steady.certificate.search.Search.proven_near", NOTHING),
    "knapsack": (SEATED_SWEEP, "solvers.linear.choice.cheapest_under_cap", NOTHING),
    "spare-cores": (SEASON, "api.plans.using_cores", "__import__('contextlib').nullcontext"),
    "one-start": ((*DAY, *FREE), "optimize.day.search.DaySearch._runs_are_dear", "False"),
    "settled-savings": (SIMULATED, "simulate.park.experiment.is_settled", NOTHING),
    "rare-collection": (DAY, "cli.collect_rarely", NOTHING),
    "pyomo-alone": (STEADY, "runtime.libraries.load_pyomo_alone", NOTHING),
    "own-cache": (STEADY, "runtime.kernel_cache._KernelCache", "__import__('numba').core.caching.FunctionCache"),
    "second-compiler": (STEADY, "cli.ahead.compiling_simulator", "__import__('contextlib').nullcontext"),
}
PROGRAM = """
import gc, pkgutil, sys
gc.disable()
from alloc_opt.cli import main
from alloc_opt.runtime.libraries import load_pyomo_alone
if not {name!r}.endswith("alone"):
    load_pyomo_alone()
owner, _, attribute = "alloc_opt.{name}".rpartition(".")
owner, stand_in = pkgutil.resolve_name(owner), {stand_in}
if {off}:
    setattr(owner, attribute, stand_in)
gc.enable()
main()
"""


def seconds(mechanism: str, off: bool, work: Path) -> float:
    command, name, stand_in = MECHANISMS[mechanism]
    cold = [f"NUMBA_CACHE_DIR={tempfile.mkdtemp(dir=work)}"] * (mechanism == "second-compiler")
    program = PROGRAM.format(name=name, stand_in=stand_in, off=off)
    done = run(["env", *cold, sys.executable, "-c", program, *command, "--out", work / "out"])
    if done.code:
        raise SystemExit(f"Failed: {mechanism}")
    return done.seconds


def main(work: Path) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=list(MECHANISMS))
    parser.add_argument("--repeats", type=int, default=3)
    asked = parser.parse_args()
    for name in asked.names:
        rounds = [[seconds(name, off, work) for off in (False, True)] for _ in range(asked.repeats)]
        on, off = map(statistics.median, zip(*rounds, strict=True))
        print(f"{name}: {on:.1f} s with it, {off:.1f} s without; it saves {1 - on / off:.0%}", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
