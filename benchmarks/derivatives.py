"""Our derivatives beside Pyomo's NL writer with CasADi, on a day whose rides share one variable in each step.

Usage: python -m benchmarks.derivatives [--routes ROUTE ...] [--rides N] [--rounds N]

CasADi's routes, `kept` and `substituted`, are slow, so they run only if named. Give them few `--rides`, and a cap on
memory: with the states kept as variables, four rides take nearly two minutes and 1.3 GB. `substituted` needs far more.

The times are processor times on one thread, and each route has a process of its own. Each derivative is timed at a new
point, and our Hessian's time includes the Jacobian's, which IPOPT needs there anyway. CasADi uses its scalar graph and
its own build of IPOPT, with the same start, tolerances and first barrier, but the default scaling and no convex blocks.
The benchmark fails if the routes' values or derivatives disagree at a seeded point.
"""

import argparse
import json
import os
import resource
import statistics
import sys
import tempfile
import time
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC
from pyomo.core.expr.numvalue import is_potentially_variable
from pyomo.repn.plugins.nl_writer import NLWriter
from scipy.sparse import coo_array, diags_array
from scipy.sparse.linalg import splu

from alloc_opt import load
from alloc_opt.optimize.day.equations import Equations
from alloc_opt.optimize.day.model import day_model
from alloc_opt.queueing.day.park import DayPark
from alloc_opt.solvers.expressions import Evaluation, leaf_value
from alloc_opt.solvers.ipopt import RUGGED, near
from alloc_opt.solvers.nlp import Nlp
from benchmarks.days import DAY, copies
from benchmarks.timing import run

BARRIER = 3e-2


def park(count):
    """The shipped day, or `count` rides like its own, with the budget in proportion."""
    scenario = load(DAY)
    if count != len(scenario.rides):
        rides = copies(scenario, 10).rides[:count]
        budgets = tuple(each.model_copy(update={"max": each.max * len(rides) / 12}) for each in scenario.budgets)
        day = scenario.day.model_copy(update={"attendance": scenario.day.attendance * count / 12})
        scenario = scenario.model_copy(update={"rides": rides, "budgets": budgets, "day": day})
    return DayPark.of(scenario, scenario.day)


def coupled_model(day, algebra_type, for_export=False):
    start = day.box.middle
    with patch("alloc_opt.optimize.day.model.Equations", algebra_type):
        model = day_model(day, start, for_export=for_export)
    model.crowding.set_values(dict(enumerate(day.path(start).crowding.tolist())))
    return model


class NamedExpressions(Equations):
    """Each named quantity as a Pyomo `Expression`, which the NL writer exports once, as a defined variable."""

    def named(self, name, values):
        model, found = self.block, np.array(values, object)
        if model.component(name) is None:
            model.add_component(name, pyo.Expression(pyo.Any))
        for place, ride in enumerate(model.rides):
            if is_potentially_variable(found[place]):
                model.component(name)[ride, self.index] = found[place]
                found[place] = model.component(name)[ride, self.index]
        return found


class Ours:
    algebra = Equations

    def __init__(self, model):
        nlp = self.nlp = Nlp(model)
        self.variables, self.constraints, self.start = nlp.variables, nlp.constraints, nlp.current()
        self.values, self.jacobian, self.hessian = nlp.values, nlp.functions.jacobian, nlp.functions.hessian
        self.jacobian_places = nlp.functions.rows, nlp.functions.columns
        self.hessian_places = tuple(nlp.functions.hessian_structure)
        self.row_high = nlp.row_high

    def solve(self):
        outcome = self.nlp.solve(self.start, **near(BARRIER), **RUGGED)
        return self.values(outcome.x)[0], outcome.iterations, outcome.converged


class Substituted:
    """CasADi's scalar graph, which is its fastest form that needs no C compiler, and its own IPOPT.

    With the states substituted it needs over 8 GB for 12 rides, so give this route `--rides 2`.
    """

    algebra = NamedExpressions

    def __init__(self, model):
        import casadi

        with tempfile.TemporaryDirectory() as folder:
            path, read = Path(folder) / "day.nl", casadi.NlpBuilder()
            with path.open("w") as file:
                written = NLWriter().write(model, file, linear_presolve=False, scale_model=False)
            read.import_nl(str(path))
        self.variables, self.constraints, self.start = written.variables, written.constraints, np.array(read.x_init)
        self.limits = {"lbx": read.x_lb, "ubx": read.x_ub, "lbg": read.g_lb, "ubg": read.g_ub}
        self.row_high = np.array(read.g_ub)
        rows = casadi.Function("rows", [casadi.vertcat(*read.x)], [read.f, casadi.vertcat(*read.g)]).expand()
        x = casadi.SX.sym("x", len(read.x))
        cost, bodies = rows(x)
        options = {name: value for name, value in (near(BARRIER) | RUGGED).items() if name != "rugged"}
        options |= {"print_level": 0, "sb": "yes", "bound_relax_factor": 0.0, "mumps_pivot_order": 6}
        problem = {"x": x, "f": cost, "g": bodies}
        self.solver = casadi.nlpsol("day", "ipopt", problem, {"ipopt": options, "print_time": False})
        self.rows = casadi.Function("rows", [x], [casadi.vertcat(cost, bodies)])
        self.gradient, self.slopes, self.bends = map(
            self.solver.get_function, ("nlp_grad_f", "nlp_jac_g", "nlp_hess_l")
        )
        rows, columns = self.slopes.sparsity_out(1).get_triplet()
        self.jacobian_places = np.r_[[0] * len(read.x), np.add(rows, 1)], np.r_[: len(read.x), columns]
        self.hessian_places = tuple(map(np.array, self.bends.sparsity_out(0).get_triplet()))

    @staticmethod
    def _call(function, *arguments):
        """The last result's entries, through CasADi's buffers, which spare it all conversions."""
        (buffer, evaluate), last = function.buffer(), function.n_out() - 1
        out = np.empty(function.nnz_out(last))
        for place, argument in enumerate(arguments):
            buffer.set_arg(place, memoryview(argument))
        buffer.set_res(last, memoryview(out))
        evaluate()
        return out

    def values(self, x):
        return self._call(self.rows, x)

    def jacobian(self, x):
        return np.concatenate([self._call(self.gradient, x), self._call(self.slopes, x)])

    def hessian(self, x, weights):
        return self._call(self.bends, x, np.empty(0), weights[:1], weights[1:])

    def solve(self):
        cost, stats = float(self.solver(x0=self.start, **self.limits)["f"]), self.solver.stats()
        return cost, stats["iter_count"], stats["success"]


class StatesKept(Substituted):
    """Every named quantity is a variable of IPOPT's, and starts on the trajectory of the starting plan."""

    algebra = Equations


ROUTES = {"ours": Ours, "substituted": Substituted, "kept": StatesKept}


def timed(function, *arguments):
    start = time.process_time()
    return function(*arguments), time.process_time() - start


def follow_equations(model):
    value = Evaluation(leaf_value)  # `pyo.value` would walk a shared part once for each use
    for equation in model.dynamics.values():
        state, expression = equation.expr.args
        state.set_value(value(expression))


def numbers(route, model):
    """Values and derivatives in the decisions at a seeded point, with variables and rows in order of their names.

    States that the route keeps as variables are eliminated here, by the implicit function theorem.
    """

    def split(items, listing, first):
        listed = set(map(id, listing.values()))
        order = sorted(range(len(items)), key=lambda place: items[place].name)
        return ([first + place for place in order if (id(items[place]) in listed) == side] for side in (False, True))

    (free, states), (rows, equations) = (
        split(route.variables, model.state, 0),
        split(route.constraints, model.dynamics, 1),
    )
    generator, rows = np.random.default_rng(0), [0, *rows]
    for column in free:
        route.variables[column].set_value(route.start[column] * generator.uniform(0.9, 1.1))
    follow_equations(model)
    x, weights = np.array([each.value for each in route.variables]), np.zeros(len(route.constraints) + 1)
    weights[rows] = generator.uniform(-1, 1, len(rows))
    values = route.values(x) - np.r_[0, route.row_high]  # the NL writer moves a row's constant into its bound
    jacobian = coo_array((route.jacobian(x), route.jacobian_places), (len(weights), len(x))).tocsr()
    moves = np.zeros((len(x), len(free)))
    moves[free] = np.eye(len(free))
    if states:
        factors = splu(jacobian[equations][:, states].tocsc())
        moves[states] = -factors.solve(jacobian[equations][:, free].toarray())
        weights[equations] = -factors.solve((weights @ jacobian)[states], "T")
    half = coo_array((route.hessian(x, weights), route.hessian_places), (len(x), len(x))).tocsr()
    hessian = half + half.T - diags_array(half.diagonal())
    return {"values": values[rows, None], "Jacobian": jacobian[rows] @ moves, "Hessian": moves.T @ (hessian @ moves)}


def measure(name, rides, saved):
    """One route's figures, in CPU seconds. Each call is at a new point, and so includes whatever it builds on."""
    if name == "ours":  # either loads the machine code
        Ours(coupled_model(park(1), Ours.algebra)).solve()
    else:
        __import__("casadi")
    with PauseGC():
        model, build = timed(coupled_model, park(rides), ROUTES[name].algebra, name != "ours")
    if name == "kept":
        follow_equations(model)
    route, prepare = timed(ROUTES[name], model)
    figures, weights = {"build s": build, "prepare s": prepare}, np.ones(len(route.constraints) + 1)
    for kind, *rest in (("values",), ("jacobian",), ("hessian", weights)):
        times = [timed(getattr(route, kind), route.start * (1 + 1e-9 * k), *rest)[1] for k in range(1, 8)]
        figures[f"{kind} ms"] = 1000 * statistics.median(times)
    (cost, iterations, converged), solve = timed(route.solve)
    figures |= {"solve s": solve, "iterations": iterations, "converged": converged, "cost": cost}
    figures["MB"] = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    np.savez(saved, **numbers(route, model))
    return figures


def main(options, folder):
    os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"  # idle threads would count as CPU time
    command, found = [sys.executable, "-m", "benchmarks.derivatives", "--rides", options.rides], {}
    for name in options.rounds * options.routes:
        child = run([*command, "--routes", name, "--save", folder / f"{name}.npz"])
        if child.code:
            raise SystemExit(f"Failed: {name}")
        found.setdefault(name, []).append(json.loads(child.output))
    for name, rounds in found.items():
        medians = {key: statistics.median(each[key] for each in rounds) for key in rounds[0]}
        print(f"{name}:", ", ".join(f"{key} {round(value, 2):,}" for key, value in medians.items()))
    first, *others = found
    for name in others:
        ours, theirs = (np.load(folder / f"{each}.npz") for each in (first, name))
        for kind in ours:
            gap = (np.abs(ours[kind] - theirs[kind]) / np.abs(theirs[kind]).max(axis=1, keepdims=True)).max()
            print(f"{kind}: {first} and {name} differ by {gap:.0e} of a row's largest entry")
            if not gap < 1e-7:
                raise SystemExit("The routes disagree.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--routes", nargs="+", choices=ROUTES, default=["ours"])
    parser.add_argument("--rides", type=int, choices=range(1, 121), default=12, metavar="1..120")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--save", help="measure the first route in this process, and save its derivatives here")
    options = parser.parse_args()
    if options.save:
        print(json.dumps(measure(options.routes[0], options.rides, options.save)))
    else:
        with tempfile.TemporaryDirectory() as name:
            main(options, Path(name))
