"""Handing a day to another solver: the time that Pyomo's NL writer takes, and the cost that CasADi reads from its file.

Usage: python -m benchmarks.export
"""

import tempfile
import time
from pathlib import Path

import casadi
import numpy as np
from pyomo.repn.plugins.nl_writer import NLWriter

from alloc_opt import build_model, evaluate, load
from benchmarks.days import DAY

SMALL = Path(__file__).parents[1] / "alloc_opt" / "report" / "files" / "starter_day.yaml"


def writing(path: Path) -> None:
    model, start = build_model(DAY), time.perf_counter()
    model.write(str(path))
    print(f"The shipped day is written in {time.perf_counter() - start:.1f} s, as {path.stat().st_size / 1e6:.0f} MB.")


def reading(path: Path) -> None:
    """CasADi is given only the plan. It finds the states from a start that is 5% off, by the file's own equations."""
    park = load(SMALL, {"whole_seats": False})
    model, read = build_model(park), casadi.NlpBuilder()
    with path.open("w") as file:
        written = NLWriter().write(model, file, linear_presolve=False, scale_model=False)
    read.import_nl(str(path))
    decided = np.array([each.parent_component() in (model.alpha, model.extra_capacity) for each in written.variables])
    equations, x = np.array(read.g_lb) == read.g_ub, np.array(read.x_init)
    unknown, rows = casadi.vertcat(*read.x), casadi.vertcat(*read.g)
    problem = {"x": unknown, "f": 0, "g": rows[np.flatnonzero(equations).tolist()]}
    options = {"expand": True, "print_time": False, "ipopt": {"print_level": 0, "sb": "yes", "tol": 1e-10}}
    sides = np.array(read.g_lb)[equations]
    found = casadi.nlpsol("states", "ipopt", problem, options)(
        x0=np.where(decided, x, 1.05 * x),
        lbx=np.where(decided, x, -np.inf),
        ubx=np.where(decided, x, np.inf),
        lbg=sides,
        ubg=sides,
    )
    theirs = float(casadi.Function("cost", [unknown], [read.f])(found["x"]))
    plan = {name: [model.alpha[name, period].value for period in model.periods] for name in model.rides}
    ours = evaluate(park, plan, simulate=False).cost
    print(f"The plan costs {ours:,.4f}, and by CasADi {theirs:,.4f}: they differ by {abs(theirs / ours - 1):.0e}.")
    if not abs(theirs / ours - 1) < 1e-7:
        raise SystemExit("The costs disagree.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        reading(Path(folder, "small.nl"))
        writing(Path(folder, "day.nl"))
