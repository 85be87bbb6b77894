"""Whole seats for a day: HiGHS picks one whole-day path of seats for each ride.

A period's seats change the queues of all later ones, so each path is evaluated in full. With the crowding
held, rides add up exactly, which makes the choice among paths a linear problem. Its answer is checked with the crowding
settled anew, and then suggests the next paths.
"""

import math
import time
from collections.abc import Callable, Sequence

import numpy as np

from alloc_opt.domain.arrays import Array
from alloc_opt.domain.plan import Plan
from alloc_opt.domain.tolerances import SEAT_ROUNDING, TOLERANCE
from alloc_opt.optimize.day import starts
from alloc_opt.optimize.day.paths import Surroundings, allowed, movable_cost, tried
from alloc_opt.optimize.local_solver import LocalSolver
from alloc_opt.optimize.solution import Solution
from alloc_opt.queueing.day.park import DayPark
from alloc_opt.runtime.progress import phase
from alloc_opt.solvers.linear.choice import choose

_ROUNDS = 40
_NODES = 5  # of one choice: further rounds gain more than a deeper search does
_PATHS = 400  # in one choice, beyond a few for each ride
_SCATTERED = 200
_GAP = 2e-4  # of the cost that a plan can move


@phase("Choosing whole seats")
def choose_day_seats(
    day: DayPark,
    fractional: Solution,
    guides: Sequence[Array],
    solver: LocalSolver,
    finish: Callable[[Plan], Solution | None],
    deadline: float,
) -> Solution | None:
    """`guides` are further paths of α. `finish` settles the continuous variables and checks the plan."""
    plan, best = fractional.plan, None
    others = _scattered(day, plan.alpha) if day.has_timed_passes else starts.simple_paths(day)
    others = np.broadcast_to(others, (len(others), *plan.alpha.shape))
    paths = np.concatenate([_roundings(day, plan.alpha), np.reshape(guides, (-1, *plan.alpha.shape)), others])
    around, gap = Surroundings.of(day, fractional), _GAP * movable_cost(day, fractional.plan)
    for _ in range(3):  # new extra capacity may allow other seats
        plan = _descend(day, plan, paths, around._replace(plan=plan), solver, gap, deadline)
        solution = finish(plan)
        if solution is None or (best and solution.cost > best.cost - gap):
            return min(filter(None, (best, solution)), key=lambda found: found.cost, default=None)
        if solution.plan.equals(plan):
            return solution
        best, plan, paths = solution, solution.plan, solution.plan.alpha[None]
    return best


def _whole(day: DayPark, paths: Array, others: Array) -> Array:
    """The nearest allowed paths in whole seats. Rides with no seats keep their α in `others`."""
    seats = day.lattice[:, None]

    def nearest(alpha: Array) -> Array:
        return np.round(alpha * seats) / np.maximum(seats, 1)

    return np.where(seats > 0, nearest(allowed(day, nearest(paths))), others)


def _roundings(day: DayPark, alpha: Array) -> Array:
    """Each way of rounding, also with a seat or two always left to the line that might be stranded."""
    seats = np.maximum(day.lattice[:, None], 1)
    counts = [np.floor(alpha * seats + shift) for shift in (0.5, 1 - SEAT_ROUNDING, 0.75, 0.25, SEAT_ROUNDING)]
    partly = (alpha > 0) & (alpha < 1)
    kept = [
        np.where(partly, np.clip(count, spare, np.maximum(seats - spare, spare)), count)
        for count in counts
        for spare in (1, 2)
    ]
    return np.array(counts + kept) / seats


def _scattered(day: DayPark, alpha: Array) -> Array:
    """Seeded paths within a seat or so of this one.

    Under timed passes, a limit on lateness ties each period's seats to the next one's, and few roundings keep it.
    Mending the nearest takes fewer rounds than coming back from a simple path that does keep it.
    """
    reach = np.linspace(0.5, 1.5, _SCATTERED)[:, None, None] / np.maximum(day.lattice[:, None], 1)
    return alpha + reach * np.random.default_rng(0).uniform(-1, 1, (_SCATTERED, *alpha.shape))


def _moves(day: DayPark, alpha: Array) -> Array:
    """A seat more or less in one period, or in all from or up to one."""
    period = np.array(day.periods)
    times = period[:: math.ceil(len(period) / 24)]
    stretches = [
        *(period == time for time in period),
        *(period >= time for time in times),
        *(period < time for time in times[2:]),
    ]
    seat = 1 / np.maximum(day.lattice[:, None], 1)
    return np.array([alpha + sign * stretch * seat for stretch in stretches for sign in (1, -1)])


def _descend(
    day: DayPark, plan: Plan, paths: Array, around: Surroundings, solver: LocalSolver, gap: float, deadline: float
) -> Plan:
    cost, reluctance = math.inf, 0.0
    for _ in range(_ROUNDS):
        paths = _whole(day, np.concatenate([paths, _moves(day, paths[0])]), plan.alpha)
        chosen = plan.changed(alpha=_choose(day, paths, around, gap, reluctance))
        found = solver.cost_of(chosen)
        stalled = found > cost - gap if math.isfinite(found) else np.array_equal(chosen.alpha, paths[0])
        if found <= cost:
            plan, cost = chosen, found
        if stalled or (math.isfinite(cost) and time.monotonic() > deadline):
            break
        if day.coupled:
            around = around._replace(crowding=solver.crowding(chosen))
            # Moves on many rides can together break what each alone would keep. Fewer then make it.
            reluctance = reluctance if math.isfinite(found) else max(4 * reluctance, gap / len(day.names))
        paths = chosen.alpha[None]
    return plan


def _choose(day: DayPark, paths: Array, around: Surroundings, gap: float, reluctance: float) -> Array:
    """The best path for each ride, or the nearest to what is allowed. Leaving the first path costs `reluctance`."""
    rides, found = np.arange(paths.shape[1]), tried(day, paths, around)
    moved = reluctance * (paths != paths[0]).any(axis=-1)
    cost, over, amount, priced = found.cost + moved, found.excess, found.use, found.priced(around) + moved
    priced = np.where(over <= over.min(axis=0) + TOLERANCE / 2, priced, np.inf)

    options = []
    for ride in rides:
        distinct = np.unique(paths[:, ride], axis=0, return_index=True)[1]
        ranked = sorted(
            distinct[np.isfinite(priced[distinct, ride])], key=lambda index: (index > 0, priced[index, ride])
        )
        # Beside the best at the prices, the path that takes least of each budget.
        thrift = amount[:, ranked, ride].sum(axis=-1)
        thrifty = [ranked[index] for index in thrift.argmin(axis=1)]
        options += [(ride, index) for index in dict.fromkeys(ranked[: 8 + _PATHS // len(rides)] + thrifty)]
    owner, path = np.array(options).T
    use = amount[:, path, owner].transpose(0, 2, 1) / day.budget_sizes[:, None, None]
    everything = np.arange(len(owner))
    rows = [
        (everything, row, most + TOLERANCE / 2)
        for rows, most in zip(use, day.budgets.caps / day.budget_sizes, strict=True)
        for row in rows
    ]
    chosen = choose(owner, cost[path, owner], rows, math.inf, gap, nodes=_NODES).chosen
    if chosen is None:
        chosen = choose(owner, cost[path, owner], rows, math.inf, gap, nodes=_NODES, fine=1e6 * gap).chosen
    taken = np.zeros(len(rides), np.int64) if chosen is None else path[chosen]
    return paths[taken, rides]
