"""Why a plan is what it is: what holds each α, what each budget is worth, and what clashes."""

from typing import Any

import numpy as np

from alloc_opt.optimize import alone
from alloc_opt.optimize.clash import Clash, Remedy
from alloc_opt.optimize.park import OVERLOADED_ALPHA_MAX, Park, Plan, Solution, limit_measure, quantities
from alloc_opt.planning.figures import Columns, Figures
from alloc_opt.planning.result import ClosedFormCheck, Conflict, Relaxation
from alloc_opt.planning.words import BUDGET_UNITS, LIMIT_NAMES, amount, exact, listed, percent
from alloc_opt.queueing.closed_form import closed_form_alpha
from alloc_opt.queueing.rides import Mask
from alloc_opt.scenario.schema import LIMIT_KEYS

_AGREEMENT = 1e-5


def closed_form_checks(figures: Figures) -> list[ClosedFormCheck | None]:
    """Where a constraint moves α off the closed form, IPOPT is checked on the ride without it."""
    park, (alpha, extra) = figures.setting.park, figures.plan
    exact_alpha = closed_form_alpha(park.rides, extra)
    checks: list[ClosedFormCheck | None] = [None] * len(alpha)
    known = np.flatnonzero(np.isfinite(exact_alpha))
    if not len(known):
        return checks
    rides = alone.unconstrained(alone.with_capacity(park.rides, extra)).take(known)
    free, solved = Park.apart(rides), alpha[known].copy()
    reachable = np.minimum(exact_alpha[known], free.box[:, 1])  # α* = 1 at λ = μ is only a limit
    moved = np.abs(solved - reachable) > _AGREEMENT
    if moved.any():
        solved[moved] = alone.ipopt_alpha(rides.take(moved))
    least = free.state(Plan(reachable, 0 * reachable)).cost
    for row, index in enumerate(known.tolist()):
        checks[index] = ClosedFormCheck(
            solver_alpha=solved[row],
            agrees=bool(abs(solved[row] - reachable[row]) <= _AGREEMENT),
            constraint_cost=max(figures.costs[index] - least[row], 0.0) if moved[row] else 0.0,
        )
    return checks


def _steady_holds(figures: Figures, solution: Solution) -> tuple[dict[str, Mask], list[str]]:
    """For each constraint, the rides whose α it holds; and for each ride, what it would do without them."""
    park, smooth = figures.setting.park, solution.fractional or solution
    (alpha, extra), rides = smooth.plan, park.rides
    built = alone.with_capacity(rides, extra)
    state, best = park.state(smooth.plan), alone.own_best_alpha(alone.unconstrained(built), alpha)
    own = alone.own_best_alpha(built, alpha)
    freed, free = park.state(Plan(own, extra)), park.state(Plan(best, extra))
    material = 1e-7 * np.abs(park.cost_weights * quantities(state)).sum(axis=0)
    held = state.cost - free.cost > material
    holds = {
        "alpha_min": held & (best < rides.alpha_min) & (alpha <= rides.alpha_min + 1e-6),
        "alpha_max": held & (best > rides.alpha_max) & (alpha >= rides.alpha_max - 1e-6),
    }
    for key in LIMIT_KEYS:
        most = getattr(rides, key)
        holds[key] = held & (limit_measure(free, key) > most) & (limit_measure(state, key) >= most * (1 - 1e-5))
        holds[key] |= held & (limit_measure(free, key) > most) & (state.cost - freed.cost <= material)
    wants = np.einsum("bqr,qr->br", park.budget_weights, quantities(freed) - quantities(state))
    for name, more, price, spare in zip(
        park.budget_names, wants, smooth.prices, park.caps - park.used(state), strict=True
    ):
        holds[f"budgets.{name}"] = (state.cost - freed.cost > material) & (more > 0) & ((price > 0) | (more > spare))
    holds["whole_seats"] = np.abs(figures.plan.alpha - alpha) > 1e-6
    pairs = zip(best.tolist(), (figures.costs - free.cost).tolist(), strict=True)
    return holds, [
        f" Left free it would take {percent(share)} standby and cost {amount(less)} an hour less."
        for share, less in pairs
    ]


def _day_holds(figures: Figures, solution: Solution) -> dict[str, Mask]:
    park, day, smooth = figures.setting.park, figures.setting.day, solution.fractional or solution
    assert day
    rides, (alpha, _), slopes = park.rides, smooth.plan, smooth.slopes.alpha
    pull = 1e-5 * np.abs(figures.costs)[:, None]
    (low, high), means = day.bounds, day.state(smooth.plan).means
    holds = {
        "alpha_min": (rides.alpha_min > 0) & ((alpha <= low.alpha + 1e-4) & (slopes > pull)).any(axis=1),
        "alpha_max": (rides.alpha_max < 1) & ((alpha >= high.alpha - 1e-4) & (slopes < -pull)).any(axis=1),
    }
    holds |= {key: (prices > 0).any(axis=1) for key, prices in smooth.limit_prices.items()}
    holds["max_alpha_step"] = (np.abs(np.diff(alpha)) >= day.step_limits[:, None] - 1e-4).any(axis=1) & (
        day.max_step < 1
    )
    for name, kind, members, prices in zip(
        park.budget_names, park.budget_kinds, park.members, smooth.prices, strict=True
    ):
        holds[f"budgets.{name}"] = members & ((getattr(means, kind) > 1e-6) & (prices > 0)).any(axis=1)
    return holds | {"whole_seats": (np.abs(figures.plan.alpha - alpha) > 1e-3).any(axis=1)}


def _in_words(hold: str) -> str:
    if hold.startswith("budgets."):
        return f"the budget {hold.removeprefix('budgets.')}"
    return (LIMIT_NAMES | {"whole_seats": "whole seats"}).get(hold, hold)


def _unheld(alpha: Any) -> str:
    if np.all(alpha == 1):
        return "Standby only is cheapest."
    if np.all(alpha == 0):
        return "Virtual only is cheapest."
    if np.ndim(alpha):
        return "Nothing holds it: this is the cheapest path found."
    if alpha == OVERLOADED_ALPHA_MAX:
        return "The cost falls all the way towards standby only, which has no steady state; the search stops here."
    return "Nothing holds it: either way, the cost rises."


def ride_reasons(figures: Figures, solution: Solution) -> Columns:
    count = len(figures.costs)
    holds, without = (
        (_day_holds(figures, solution), [""] * count) if figures.setting.day else _steady_holds(figures, solution)
    )
    names = np.array(list(holds), object)
    held_by = [tuple(names[row]) for row in np.array(list(holds.values())).T]
    reasons = [
        f"Held by {listed([_in_words(hold) for hold in some])}.{freedom}" if some else _unheld(alpha)
        for some, freedom, alpha in zip(held_by, without, figures.plan.alpha, strict=True)
    ]
    return {"held_by": held_by, "reason": reasons}


def budget_reason(figures: Figures, index: int, price: float, whole_seats: bool) -> str:
    park, day = figures.setting.park, figures.setting.day
    one, many = BUDGET_UNITS[park.budget_kinds[index]]
    spare = park.caps[index] - figures.used[index]
    if price > 0:
        saving = f"One more {one}{' all day' if day else ''} would save {amount(price)} {'a day' if day else 'an hour'}"
        return saving + (", on average: whole seats take it up in steps." if whole_seats else ".")
    if spare > 1e-6 * park.budget_sizes[index]:
        return (
            f"Not used up: {amount(spare)} {many} are left{' at the peak' if day else ''}. "
            "A little more would save nothing."
        )
    return "Used up, but a little more would save nothing."


def change_in_words(remedy: Remedy) -> str:
    verb = "set" if isinstance(remedy.needed, bool) else "raise" if remedy.needed > remedy.now else "lower"
    return f"{verb} {remedy.key} from {exact(remedy.now)} to {exact(remedy.needed)}"


def conflict_of(clash: Clash, first: bool) -> Conflict:
    keys = [str(key) for key in clash.keys]
    changes = [change_in_words(remedy) for remedy in clash.remedies]
    message = f"{listed(keys, 8)} cannot {'be met' if len(keys) == 1 else 'all be met'}"
    message += (
        "." if first or not any(key.section == "budgets" for key in clash.keys) else ", even with the changes above."
    )
    if clash.together:
        message += f" These changes together would do, though smaller ones may: {listed(changes, 8)}."
    elif clash.cut_short:
        message += (
            " The time limit ended the search for the cause, so fewer keys may clash, and there may be more clashes."
        )
        message += f" This would end it, though a smaller change may: {'; or '.join(changes)}." if changes else ""
    elif changes:
        message += f" The smallest change that would do: {'; or '.join(changes)}."
    return Conflict(
        budgets=tuple(key.name for key in clash.keys if key.section == "budgets"),
        rides=tuple(dict.fromkeys(key.name for key in clash.keys if key.section == "rides")),
        keys=tuple(keys),
        relaxations=tuple(Relaxation(key=str(key), now=now, needed=needed) for key, now, needed in clash.remedies),
        message=message,
    )
