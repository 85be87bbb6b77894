"""IPOPT, through cyipopt, on whatever a Pyomo model holds."""

import math
from dataclasses import dataclass
from typing import Any

import cyipopt
import numpy as np
import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC

from alloc_opt.errors import InputError, SolverError
from alloc_opt.solvers.arrays import Array, Indices
from alloc_opt.solvers.callbacks import Callbacks
from alloc_opt.solvers.derivatives.functions import Functions
from alloc_opt.solvers.derivatives.tape import record

VERSION = ".".join(map(str, cyipopt.IPOPT_VERSION))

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
_CONVERGED = (0, 1, 3)  # to the tolerance, to the acceptable one, or until the steps vanish in rounding


def near(barrier: float) -> dict[str, Any]:
    """Options that keep IPOPT in the valley where it starts, by a small first barrier."""
    pushes = ("bound_push", "bound_frac", "slack_bound_push", "slack_bound_frac")
    return {"mu_init": barrier, "bound_mult_init_method": "mu-based"} | dict.fromkeys(pushes, barrier)


@dataclass(frozen=True)
class Outcome:
    converged: bool
    message: str
    iterations: int
    x: Array
    multipliers: Array  # how much the objective falls when a constraint's bound rises by one
    slopes: Array  # the Lagrangian's derivative in each variable, which is 0 between its bounds


class Nlp:
    """A Pyomo model's active objective and constraints, compiled once and solved from any start.

    Constraints under `model.dynamics` of the form `state == expression` are substituted into the rest,
    so that IPOPT searches only among trajectories that keep them.
    """

    def __init__(self, model: Any) -> None:
        objectives = list(model.component_data_objects(pyo.Objective, active=True))
        if len(objectives) != 1:
            raise InputError(f"The model has {len(objectives)} active objectives; expected one.")
        self._sign = 1.0 if objectives[0].sense == pyo.minimize else -1.0
        self.constraints, definitions = _split_constraints(model)
        sides = [constraint.to_bounded_expression(evaluate_bounds=True) for constraint in self.constraints]
        with PauseGC():
            self._tape = record([objectives[0].expr, *(body for _, body, _ in sides)], definitions)
        self._functions = Functions(self._tape)
        self.variables = self._tape.variables
        self._columns = {id(variable): index for index, variable in enumerate(self.variables)}
        self._rows = {id(constraint): index for index, constraint in enumerate(self.constraints)}
        self.row_low, self.row_high = _limits([(low, high) for low, _, high in sides])
        self.low, self.high = _limits([_range(variable) for variable in self.variables])

    def columns(self, variables: list[Any]) -> Indices:
        """Each variable's position, or -1 if nothing in the model depends on it."""
        return np.array([self._columns.get(id(variable), -1) for variable in variables], np.int64)

    def rows(self, constraints: list[Any]) -> Indices:
        return np.array([self._rows.get(id(constraint), -1) for constraint in constraints], np.int64)

    def current(self) -> Array:
        return np.array([variable.value or 0.0 for variable in self.variables], float)

    def values(self, x: Array) -> Array:
        """The objective, then each constraint's body."""
        return self._functions.values(x)

    def jacobian(self, x: Array) -> tuple[Indices, Indices, Array]:
        """Rows, counted as in `values`, columns and entries."""
        return self._functions.rows, self._functions.columns, self._functions.jacobian(x)

    def load(self, x: Array) -> None:
        for variable, value in zip(self.variables, x.tolist(), strict=True):
            variable.set_value(value, skip_validation=True)
        nodes = self._functions.nodes(x)
        for variable, place in self._tape.defined:
            variable.set_value(place if isinstance(place, float) else float(nodes[place]), skip_validation=True)

    @np.errstate(all="ignore")  # IPOPT itself steps back from a point where a function is not finite
    def solve(
        self,
        start: Array,
        low: Array | None = None,
        high: Array | None = None,
        row_high: Array | None = None,
        rugged: bool = False,
        **options: Any,
    ) -> Outcome:
        """`rugged` suits a model with many valleys, such as a day's: see `Callbacks`."""
        low, high = self.low if low is None else low, self.high if high is None else high
        row_high = self.row_high if row_high is None else row_high
        start = np.clip(start, low, high)
        if not len(start):
            return Outcome(True, "Nothing to choose.", 0, start, np.zeros(len(row_high)), start)
        width = self.high - self.low
        unit = np.where((width > 0) & (width < 1e10), np.maximum(width, 1.0), np.maximum(np.abs(start), 1.0))
        sizes = self._row_sizes(start, unit, row_high)
        if rugged:
            sizes[0] = self._sign * (self._term_sizes(start).sum() / len(start) or 1.0)
        scaled = Callbacks(self._functions, unit, sizes, (low / unit, high / unit) if rugged else None)
        problem = cyipopt.Problem(
            len(start), len(row_high), scaled, low / unit, high / unit, self.row_low / sizes[1:], row_high / sizes[1:]
        )
        for name, value in (_OPTIONS | options).items():
            problem.add_option(name, value)
        try:
            solution, info = problem.solve(start / unit)
        finally:
            problem.close()
        x = np.clip(solution * unit, low, high)
        multipliers = info["mult_g"] * sizes[0] / sizes[1:]
        rows, columns, entries = self.jacobian(x)
        slopes = np.bincount(columns, entries * np.concatenate([[1.0], multipliers])[rows], len(x)).astype(float)
        converged = info["status"] in _CONVERGED and bool(np.isfinite(info["obj_val"]))
        return Outcome(converged, info["status_msg"].decode(), scaled.iterations, x, multipliers, slopes)

    def _term_sizes(self, x: Array) -> Array:
        terms = np.abs(self._functions.terms(x)[self._tape.operations.term_row == 0])
        return terms[np.isfinite(terms) & (terms > 0)]

    def _row_sizes(self, x: Array, unit: Array, row_high: Array) -> Array:
        """What counts as 1 in each row. The objective's is negative when it is maximised."""
        rows, columns, entries = self.jacobian(x)
        slopes = np.zeros(len(row_high) + 1)
        np.maximum.at(slopes, rows, np.nan_to_num(np.abs(entries) * unit[columns], posinf=0))
        bounds = np.abs(np.where(np.isfinite(row_high), row_high, self.row_low))
        terms = self._term_sizes(x)
        # Small rides must be solved as closely as large ones, as far as the large ones' rounding allows.
        objective = max(terms.min(), 1e-5 * terms.max(), 1e-7 * slopes[0]) if len(terms) else slopes[0]
        sizes = np.concatenate([[objective], np.where(bounds > 0, bounds, slopes[1:])])
        sizes = np.where(np.isfinite(sizes) & (sizes > 0), sizes, 1.0)
        sizes[0] *= self._sign
        return sizes


def _split_constraints(model: Any) -> tuple[list[Any], list[tuple[Any, Any]]]:
    constraints, definitions = [], {}
    dynamics = model.component("dynamics")
    for constraint in model.component_data_objects(pyo.Constraint, active=True):
        if constraint.parent_component() is dynamics and constraint.equality:
            state, expression = constraint.expr.args
            free = getattr(state, "bounds", None) == (None, None) and not state.fixed
            if free and id(state) not in definitions:
                definitions[id(state)] = (state, expression)
                continue
        constraints.append(constraint)
    return constraints, list(definitions.values())


def _range(variable: Any) -> tuple[float | None, float | None]:
    if variable.fixed:
        return variable.value, variable.value
    if not variable.is_continuous():
        raise InputError(f"The variable {variable.name} is an integer; IPOPT takes only continuous ones.")
    return variable.bounds


def _limits(pairs: list[tuple[float | None, float | None]]) -> tuple[Array, Array]:
    return (
        np.array([-math.inf if low is None else low for low, _ in pairs], float),
        np.array([math.inf if high is None else high for _, high in pairs], float),
    )


def solve_model(model: Any) -> float:
    """Run IPOPT on a Pyomo model from its variables' values, load the solution, and return the objective.

    The optimum is a local one. If the model has a `dual` suffix, it receives each constraint's
    derivative of the objective in its bound. Raises `SolverError`, and loads nothing, if IPOPT fails.
    """
    nlp = Nlp(model)
    fixed = RUGGED if model.component("dynamics") is not None else {}
    for options in (near(1e-4), {}):
        outcome = nlp.solve(nlp.current(), **options, **fixed)
        if outcome.converged:
            break
    else:
        raise SolverError(f"IPOPT found no solution: {outcome.message}")
    nlp.load(outcome.x)
    if isinstance(model.component("dual"), pyo.Suffix):
        model.dual.update(zip(nlp.constraints, (-outcome.multipliers).tolist(), strict=True))
    return float(nlp.values(outcome.x)[0])
