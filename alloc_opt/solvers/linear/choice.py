"""Choose one option from each group at least cost, under shared caps.

This is a MILP, which HiGHS solves unless it is small and has a single cap. HiGHS is called directly. Pyomo's interface
to it redirects the whole process's output while it solves, and two threads that do so at once hang.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import highspy
import numpy as np

from alloc_opt.domain.arrays import Array, Indices
from alloc_opt.errors import SolverError
from alloc_opt.solvers.linear.highs import run_highs
from alloc_opt.solvers.linear.knapsack import cheapest_under_cap

Row = tuple[Indices, Array, float]  # options, their coefficients, and the cap on their sum

_OPTIONS = {"mip_rel_gap": 0.0, "mip_feasibility_tolerance": 1e-9}
# Where the search ends after a few nodes anyway, restarts, stored cuts and most heuristics take nine tenths of the
# time, and seldom find a better choice.
_BRIEF = {
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
    "mip_pool_soft_limit": 1,
    "mip_pool_age_limit": 1,
    "mip_lp_age_limit": 1,
}


@dataclass(frozen=True)
class Choice:
    chosen: Indices | None  # one option for each group, in the groups' order
    bound: float  # on the cost of any choice; infinite if none exists


def choose(
    groups: Indices,
    costs: Array,
    rows: Iterable[Row],
    seconds: float,
    gap: float,
    nodes: int | None = None,
    fine: float | None = None,
) -> Choice:
    """`groups` gives each option's group, sorted. Rows should be scaled so that 1e-9 of one is negligible.

    `gap` is the cost by which the choice may miss the best one. With a `fine`, a cap may be exceeded at
    that cost for each unit.
    """
    starts = np.flatnonzero(np.diff(groups, prepend=-1))
    sizes = np.diff(starts, append=len(groups))
    floors = np.minimum.reduceat(costs, starts)
    above = costs - np.repeat(floors, sizes)
    unit = max(gap * 1e4, 1e-9 * above.max(), 1e-300)
    forced = np.repeat(sizes == 1, sizes)
    column_of = np.cumsum(~forced) - 1  # only an option that has a rival gets a variable

    caps: list[Row] = []
    for options, coefficients, cap in rows:
        left = float(cap - coefficients[forced[options]].sum())
        free = ~forced[options] & (np.abs(coefficients) > 1e-12)
        if free.any():
            caps.append((column_of[options[free]], np.minimum(coefficients[free], 1e9), left))
        elif left < 0 and fine is None:
            return Choice(None, math.inf)
    if forced.all():
        return Choice(starts, float(floors.sum()))

    if len(caps) <= 1 and nodes is None and fine is None:
        uses, room = np.zeros(len(costs)), math.inf
        for columns, coefficients, left in caps:
            uses[np.flatnonzero(~forced)[columns]], room = coefficients, left
        if (chosen := cheapest_under_cap(starts, above, uses, room)) is not None:
            return Choice(chosen, float(costs[chosen].sum()))

    highs = _program(above[~forced] / unit, sizes[sizes > 1], caps, None if fine is None else fine / unit)
    brief = {} if nodes is None else _BRIEF | {"mip_max_nodes": nodes}
    _run(highs, time_limit=float(min(seconds, 1e9)), mip_abs_gap=float(gap / unit), **brief)
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return Choice(None, math.inf)
    info = highs.getInfo()
    proven = info.mip_node_count >= 0 and highs.getModelStatus() != highspy.HighsModelStatus.kSolveError
    bound = float(floors.sum() + unit * (max(info.mip_dual_bound, 0.0) if proven else 0.0))
    if info.primal_solution_status != highspy.kSolutionStatusFeasible:
        return Choice(None, bound)
    taken = forced | (np.array(highs.getSolution().col_value)[column_of] > 0.5)
    return Choice(np.flatnonzero(taken), bound)


def _program(costs: Array, sizes: Indices, caps: list[Row], fine: float | None) -> highspy.Highs:
    """A binary variable for each cost, in groups of these sizes. With a `fine`, each cap gets one for its excess."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    count = len(costs)
    columns, ones = np.arange(count, dtype=np.int32), np.ones(count)
    _accepted(highs.addVars(count, np.zeros(count), ones))
    _accepted(highs.changeColsCost(count, columns, costs))
    _accepted(highs.changeColsIntegrality(count, columns, np.full(count, highspy.HighsVarType.kInteger)))
    one_each, starts = np.ones(len(sizes)), (np.cumsum(sizes) - sizes).astype(np.int32)
    _accepted(highs.addRows(len(sizes), one_each, one_each, count, starts, columns, ones))
    for row, (used, coefficients, cap) in enumerate(caps, len(sizes)):
        _accepted(highs.addRow(-math.inf, cap, len(used), used.astype(np.int32), coefficients))
        if fine is not None:
            _accepted(highs.addCol(fine, 0.0, math.inf, 1, np.array([row], np.int32), np.array([-1.0])))
    return highs


def _run(highs: highspy.Highs, **limits: float) -> None:
    for name, value in (limits | _OPTIONS).items():
        _accepted(highs.setOptionValue(name, value))
    highs.HandleUserInterrupt = True
    run_highs(highs)
    highs.HandleUserInterrupt = False  # its callbacks refer to it, and would keep its memory until a rare collection


def _accepted(status: highspy.HighsStatus) -> None:
    """HiGHS leaves out what it refuses, and would then solve another problem."""
    if status == highspy.HighsStatus.kError:
        raise SolverError("HiGHS refused the choice of whole seats, since a number in it is out of its range.")
