"""One run of IPOPT, through cyipopt."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import cyipopt
import numpy as np

from alloc_opt.domain.arrays import Array
from alloc_opt.runtime.cores import one_blas_thread
from alloc_opt.runtime.interrupts import holding_interrupts, raise_held_interrupt
from alloc_opt.runtime.progress import LOG
from alloc_opt.solvers.callbacks import Callbacks, Enough
from alloc_opt.solvers.problem import Bounds, Functions
from alloc_opt.solvers.scaling import Scales

VERSION = ".".join(map(str, cyipopt.IPOPT_VERSION))

# MUMPS keeps state in global variables, and other threads get their turn at each callback.
_ONE_RUN_AT_A_TIME = threading.RLock()
_OPTIONS = {
    "sb": "yes",  # no banner on standard output
    "print_level": 0,
    "option_file_name": "",  # a stray ipopt.opt in the working folder must not change a plan
    "bound_relax_factor": 0.0,  # past α = 1 lies the square root of a negative number
    "nlp_scaling_method": "none",  # scaled here, so that every tolerance is relative
    "check_derivatives_for_naninf": "yes",
    "tol": 1e-10,
    "acceptable_tol": 1e-7,
    "acceptable_constr_viol_tol": 1e-9,
    "constr_viol_tol": 1e-9,
    "max_iter": 500,
    "mumps_pivot_order": 6,  # QAMD, which copes with a budget's dense row
}
RUGGED: dict[str, Any] = {"rugged": True, "tol": 1e-7, "acceptable_tol": 1e-4, "acceptable_iter": 8, "max_iter": 400}
# To the tolerance or the acceptable one, until the steps vanish or it is `enough`, or to what the equations fix.
_CONVERGED = (0, 1, 3, 5, 6)


def near(barrier: float) -> dict[str, Any]:
    """Options that keep IPOPT in the valley where it starts, by a small first barrier."""
    pushes = ("bound_push", "bound_frac", "slack_bound_push", "slack_bound_frac")
    return {"mu_init": barrier, "bound_mult_init_method": "mu-based"} | dict.fromkeys(pushes, barrier)


class Duals(NamedTuple):
    """The multipliers and slopes with which IPOPT ended, kept to warm-start the next run."""

    multipliers: Array
    slopes: Array


def warm(barrier: float) -> dict[str, Any]:
    """Options that take a start and its `Duals` as they are."""
    pushes = ("bound_push", "bound_frac", "slack_bound_push", "slack_bound_frac", "mult_bound_push")
    return {"warm_start_init_point": "yes", "mu_init": barrier} | {f"warm_start_{each}": barrier for each in pushes}


@dataclass(frozen=True)
class IpoptRun:
    converged: bool
    message: str
    iterations: int
    x: Array
    multipliers: Array  # how much the objective falls when a constraint's bound rises by one
    slopes: Array  # the Lagrangian's derivative in each variable, which is 0 between its bounds


@np.errstate(all="ignore")  # IPOPT itself steps back from a point where a function is not finite
def run(
    functions: Functions,
    start: Array,
    bounds: Bounds,
    scales: Scales,
    maximise: bool = False,
    rugged: bool = False,
    enough: Enough | None = None,
    duals: Duals | None = None,
    **options: Any,
) -> IpoptRun:
    """Run IPOPT once. Constraints with no bound or no variable are left out; the caller must check the latter."""
    units, sizes = scales.units, scales.sizes.copy()
    sizes[0] *= -1 if maximise else 1
    multipliers = np.zeros(len(bounds.row_high))
    if not len(start):
        return IpoptRun(True, "Nothing to choose.", 0, start, multipliers, start)
    kept = np.isfinite(bounds.row_low) | np.isfinite(bounds.row_high)
    kept &= np.bincount(functions.rows, minlength=len(sizes))[1:] > 0
    low, high = bounds.low / units, bounds.high / units
    row_low, row_high = (bounds.row_low / sizes[1:])[kept], (bounds.row_high / sizes[1:])[kept]
    if (row_low == row_high).sum() > (low < high).sum():  # IPOPT may crash on this
        return IpoptRun(False, "There are more equations than free variables.", 0, start, multipliers, 0 * start)
    scaled = Callbacks(functions, units, sizes, kept, (low, high) if rugged else None, enough)
    given = []
    if duals:
        pushing = duals.slopes * units / sizes[0]
        given = [(duals.multipliers * sizes[1:] / sizes[0])[kept], np.maximum(pushing, 0), np.maximum(-pushing, 0)]
    solution, info = _solve(scaled, Bounds(low, high, row_low, row_high), start / units, given, _OPTIONS | options)
    x = np.clip(solution * units, bounds.low, bounds.high)
    multipliers[kept] = info["mult_g"] * sizes[0] / sizes[1:][kept]
    weighted = functions.jacobian(x) * np.concatenate([[1.0], multipliers])[functions.rows]
    slopes = np.bincount(functions.columns, weighted, len(x)).astype(float)
    LOG.info("IPOPT ended after %d iterations: %s", scaled.iterations, info["status_msg"].decode())
    converged = info["status"] in _CONVERGED and bool(np.isfinite(info["obj_val"]))
    return IpoptRun(converged, info["status_msg"].decode(), scaled.iterations, x, multipliers, slopes)


def _solve(
    callbacks: Callbacks, bounds: Bounds, start: Array, duals: list[Array], options: dict[str, Any]
) -> tuple[Array, dict[str, Any]]:
    shielded = _ShieldedCallbacks(callbacks, len(start), len(bounds.row_high))
    with _ONE_RUN_AT_A_TIME, one_blas_thread(), holding_interrupts(), _own_log() as log_options:
        problem = cyipopt.Problem(len(start), len(bounds.row_high), shielded, *bounds)
        try:
            for name, value in (options | log_options).items():
                problem.add_option(name, value)
            solution, info = problem.solve(start, *(each.tolist() for each in duals))
        finally:
            problem.close()
    if shielded.failures:
        raise shielded.failures[0]
    return solution, info


@contextmanager
def _own_log() -> Iterator[dict[str, Any]]:
    """The options with which IPOPT writes its log, which is passed on when the run ends. Standard output stays free."""
    if not LOG.isEnabledFor(logging.DEBUG):
        yield {}
        return
    with TemporaryDirectory() as folder:
        path = Path(folder, "ipopt.log")
        path.touch()
        yield {"output_file": str(path), "file_print_level": 5}
        LOG.debug("%s", path.read_text("utf-8", "replace").strip())


class _ShieldedCallbacks:
    """Callbacks that never raise. They keep the first exception, or Ctrl-C's, in `failures`, and then stop IPOPT.

    cyipopt answers an exception by telling IPOPT that all went well, and IPOPT then reads memory that nobody has
    filled. It also crashes if it is told that every evaluation fails. So it gets zeros until it asks whether to go on.
    """

    def __init__(self, callbacks: Callbacks, variables: int, rows: int) -> None:
        self.failures = list[BaseException]()
        self.jacobianstructure, self.hessianstructure = callbacks.jacobianstructure, callbacks.hessianstructure
        shielded = partial(_call_shielded, self.failures)
        self.objective = partial(shielded, callbacks.objective, 0.0)
        self.gradient = partial(shielded, callbacks.gradient, np.zeros(variables))
        self.constraints = partial(shielded, callbacks.constraints, np.zeros(rows))
        self.jacobian = partial(shielded, callbacks.jacobian, np.zeros(len(self.jacobianstructure()[0])))
        self.hessian = partial(shielded, callbacks.hessian, np.zeros(len(self.hessianstructure()[0])))
        self.intermediate = partial(shielded, callbacks.intermediate, False)


def _call_shielded(failures: list[BaseException], callback: Callable[..., Any], after_failure: Any, *given: Any) -> Any:
    if not failures:
        try:
            raise_held_interrupt()
            return callback(*given)
        except BaseException as error:
            failures.append(error)
    return after_failure
