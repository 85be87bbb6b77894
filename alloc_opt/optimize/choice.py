"""Choose one option from each group at least cost, under shared caps: a Pyomo MILP, solved by HiGHS."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.contrib.solver.common.results import TerminationCondition
from pyomo.contrib.solver.solvers.highs import Highs

from alloc_opt.queueing.rides import Array, Indices

Row = tuple[Indices, Array, float]  # options, their coefficients, and the cap on their sum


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
    nodes: int = 2**31 - 1,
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

    model = pyo.ConcreteModel("whole seats")
    model.take = pyo.Var(np.flatnonzero(~forced).tolist(), domain=pyo.Binary)

    def weighted(options: Indices, coefficients: Array) -> Any:
        return sum(
            weight * model.take[option] for option, weight in zip(options.tolist(), coefficients.tolist(), strict=True)
        )

    model.one_each = pyo.ConstraintList()
    for start, size in zip(starts[sizes > 1], sizes[sizes > 1], strict=True):
        model.one_each.add(weighted(np.arange(start, start + size), np.ones(size)) == 1)
    model.caps = pyo.ConstraintList()
    model.excess = pyo.VarList(domain=pyo.NonNegativeReals)
    for options, coefficients, cap in rows:
        left = float(cap - coefficients[forced[options]].sum())
        free = ~forced[options] & (np.abs(coefficients) > 1e-12)
        if free.any():
            use = weighted(options[free], np.minimum(coefficients[free], 1e9))
            model.caps.add(use <= left + (0 if fine is None else model.excess.add()))
        elif left < 0 and fine is None:
            return Choice(None, math.inf)
    if forced.all():
        return Choice(starts, float(floors.sum()))
    fines = (fine or 0) / unit * sum(model.excess.values())
    model.cost = pyo.Objective(expr=weighted(np.flatnonzero(~forced), above[~forced] / unit) + fines)

    results = Highs().solve(
        model,
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
        time_limit=min(seconds, 1e9),
        rel_gap=0.0,
        abs_gap=gap / unit,
        solver_options={"mip_feasibility_tolerance": 1e-9, "mip_max_nodes": nodes, "output_flag": False},
    )
    if results.termination_condition == TerminationCondition.provenInfeasible:
        return Choice(None, math.inf)
    bound = float(floors.sum() + unit * max(results.objective_bound or 0.0, 0.0))
    if results.incumbent_objective is None:
        return Choice(None, bound)
    results.solution_loader.load_vars()
    taken = forced.copy()
    taken[[option for option, variable in model.take.items() if variable.value > 0.5]] = True
    return Choice(np.flatnonzero(taken), bound)
