"""The best plan found for a park's day: IPOPT from several starts. There is no bound."""

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from alloc_opt.domain.arrays import Array
from alloc_opt.domain.plan import Plan
from alloc_opt.optimize.day import prices, starts
from alloc_opt.optimize.day.model import day_model
from alloc_opt.optimize.day.nearest import LOOKING, excess_over_limits, name_unkept, nearer_plans, needs
from alloc_opt.optimize.day.paths import Surroundings, allowed, allowed_plan, movable_cost, tried
from alloc_opt.optimize.local_solver import LocalSolver
from alloc_opt.optimize.solution import Solution
from alloc_opt.optimize.template import Recorded
from alloc_opt.queueing.day.park import DayPark
from alloc_opt.runtime.progress import Progress, phase, silent

_REPRICINGS = 4
_SCATTERED = 240  # random starts, times the rides and periods of each
_NEARLY_KEPT = 0.02  # an `excess_over_limits` that IPOPT may yet close
_ROOM = (0.005, 0.02)  # shares of a limit left free for rounding to whole seats
_WORTHWHILE = 2e-4  # of the cost that a plan can move; far below the model's own error


def _valid(day: DayPark, plan: Plan, crowding: Array) -> bool:
    day.path(plan, crowding if len(crowding) else None)  # which `keeps` then finds
    return day.keeps(plan)


class DaySearch:
    def __init__(
        self, day: DayPark, deadline: float, progress: Progress = silent, recorded: Recorded | None = None
    ) -> None:
        self.day, self._deadline, self._progress = day, deadline, progress
        self._recorded = recorded
        self._found: list[Solution] = []
        self._cut_short = self._only_guide = False
        self._tried: list[Plan] = []
        self._nearest: Plan | None = None
        self._box = day.box  # and with the prices held, once they are rounded

    @cached_property
    def _solver(self) -> LocalSolver:
        day = self.day
        recorded = self._recorded or Recorded.of(day_model(day, day.box.low, levelled=True))
        return LocalSolver(day, recorded, partial(_valid, day), rugged=True)

    @cached_property
    def _fallbacks(self) -> list[Plan]:
        return list(starts.fallback_plans(self.day))

    @cached_property
    def _simple_paths(self) -> Array:
        return starts.simple_paths(self.day)

    @cached_property
    def _cheapest_simple_paths(self) -> Plan:
        around = Surroundings.unpriced(self.day, self._middle.changed(extra=self.day.box.high.extra))
        return starts.best_paths(self.day, self._simple_paths, around)[0]

    @cached_property
    def _middle(self) -> Plan:
        """The plan in the middle of its bounds, but at the best prices for that."""
        day, middle = self.day, self.day.box.middle
        return (
            prices.with_best_prices(day, Surroundings.unpriced(day, middle)) if prices.chooses_prices(day) else middle
        )

    def _worthwhile(self, solution: Solution) -> float:
        return _WORTHWHILE * movable_cost(self.day, solution.plan)

    @property
    def _best(self) -> Solution | None:
        return min(self._found, key=lambda solution: solution.cost, default=None)

    def _rough_above(self) -> float:
        """A run needs its last digits only if its plan will be the best, and is more than a guide to whole seats."""
        if self._only_guide:
            return -math.inf
        return best.cost if (best := self._best) else math.inf

    def _try(self, start: Plan, barrier: float) -> None:
        if self._found and time.monotonic() > self._deadline:
            self._cut_short = True
        elif not any(start.equals(earlier) for earlier in self._tried):
            self._progress("Planning the day", len(self._tried) + 1, len(self._tried) + 4)
            self._tried.append(start)
            solution = self._solver.solve(start, self.day.box, barrier, rough_above=self._rough_above())
            start_cost = self._solver.cost_of(start)
            if start_cost < (solution.cost if solution else math.inf):  # IPOPT left the start's valley
                self._found += filter(
                    None, [self._solver.solve(start, self.day.box, 1e-8) or self._solver.solution_at(start)]
                )
            self._found += filter(None, [solution])

    def _finished(self, plan: Plan) -> Solution | None:
        """The plan's α on the rides with whole seats, and IPOPT's choice of the rest."""
        box = self._box.with_alpha_held(plan.alpha, self.day.lattice[:, None] > 0)
        polished = None if box.low.equals(box.high) else self._solver.solve(plan, box, 1e-6)
        return polished or self._solver.solution_at(plan)

    @phase("Searching for a day plan")
    def run(self, given: Sequence[Plan] = (), quick: bool = False, priced: bool = True) -> Solution | None:
        """None if no plan was found.

        `given` are further starts, such as today's plan. `quick` trusts them to be near the best.
        """
        day = self.day
        self._progress("Planning the day", 0, 2)
        self._only_guide = (not priced and bool(day.lattice.all())) or (
            prices.chooses_prices(day) and not day.lattice.all()
        )
        guesses = [allowed_plan(day, plan) for plan in given]
        if self._is_hopeless(guesses, quick):
            return None
        for start in guesses if quick else ():
            self._try(start, 1e-5)
        if not self._found:
            for start, barrier in self._first_starts():
                self._try(start, barrier)
        for start in guesses:
            best = self._best
            if best is None or self._solver.cost_of(start) < best.cost:
                self._try(start, 1e-3)
        if not self._found:
            self._from_nearest(guesses if quick else ())
        self._reprice(
            self._simple_paths[: starts.CONSTANT_PATHS if day.has_timed_passes else None],
            [plan.alpha for plan in guesses],
        )
        if prices.chooses_prices(day):
            self._try_other_prices()
        if not (quick or day.has_timed_passes):  # whose cost has few valleys
            self._scatter()
        found = self._best and self._rounded(self._best, guesses, priced)
        return found and replace(found, iterations=self._solver.iterations, cut_short=self._cut_short)

    def _rounded(self, best: Solution, guesses: list[Plan], priced: bool) -> Solution | None:
        """The plan with prices to post and whole seats, where it needs them."""
        day = self.day
        # Where every α is rounded too, the search for whole seats mends what rounding the prices breaks.
        posted = self._with_posted_prices(best) if prices.chooses_prices(day) and not day.lattice.all() else best
        if posted is None:
            return None
        shadow_prices = self._solver.shadow_prices(posted, self._box) if priced else None
        best = replace(self._tidied(posted), shadow_prices=shadow_prices)
        best = self._plainer(best, guesses) if day.has_timed_passes else best
        return self._with_whole_seats(best, guesses) if day.whole_seats else best

    def _first_starts(self) -> Iterator[tuple[Plan, float]]:
        """Each with its barrier. Timed passes seldom end at a simple path, and IPOPT is slow to leave one."""
        if self.day.has_timed_passes:
            yield self._middle, 0.3
        if not self._found:
            yield self._cheapest_simple_paths, 1e-3
            yield self._middle, 3e-2

    def _try_other_prices(self) -> None:
        if best := self._best:
            start = prices.with_best_prices(self.day, Surroundings.of(self.day, best))
            if self._solver.cost_of(start) < best.cost - self._worthwhile(best):
                self._try(start, 1e-4)

    def _with_posted_prices(self, best: Solution) -> Solution | None:
        """The plan with prices that a park would post, and the rest chosen anew for them."""
        day = self.day
        for start in prices.roundings(day, Surroundings.of(day, best)):
            self._box = day.box.with_price_held(start.price)
            solved, as_it_is = self._solver.solve(start, self._box, 1e-6), self._solver.solution_at(start)
            if solved and not (as_it_is and as_it_is.cost < solved.cost):
                return replace(solved, slopes=solved.slopes.changed(price=best.slopes.price))
            if as_it_is:
                return replace(best, plan=as_it_is.plan, cost=as_it_is.cost)
        return None

    def _is_hopeless(self, guesses: Sequence[Plan], quick: bool) -> bool:
        """Whether no simple plan keeps the limits, no short run reaches one that does, and the nearest is far off."""

        def any_kept(plans: Sequence[Plan]) -> bool:
            return any(math.isfinite(self._solver.cost_of(plan)) for plan in plans)

        if any_kept(guesses) or any_kept(self._fallbacks):
            return False
        start = guesses[0] if quick and guesses else self._cheapest_simple_paths
        if self._solver.probe(start, self.day.box, 1e-3):
            return False
        return excess_over_limits(self.day, self.nearest(guesses if quick else ())) >= _NEARLY_KEPT

    def nearest(self, guesses: Sequence[Plan] = ()) -> Plan:
        """The plan that passes the limits least. Its α need not be whole seats."""
        if self._nearest is None:
            self._nearest = self._best.plan if self._best else self._least_shortfall(guesses)
        return self._nearest

    def _least_shortfall(self, guesses: Sequence[Plan]) -> Plan:
        day = self.day
        gentlest = min(self._fallbacks, key=lambda plan: excess_over_limits(day, plan))
        for done, plan in enumerate(
            nearer_plans(day, guesses or [gentlest, day.box.middle, self._cheapest_simple_paths])
        ):
            if done == 0:
                name_unkept(needs(day, plan), self._progress)
            self._progress(LOOKING, done + 1, 10)
        return plan

    def _from_nearest(self, guesses: Sequence[Plan]) -> None:
        for start in self._fallbacks:
            if not self._found and math.isfinite(self._solver.cost_of(start)):
                self._try(start, 1e-2)
        if not self._found and excess_over_limits(self.day, self.nearest(guesses)) < _NEARLY_KEPT:
            self._try(self.nearest(), 1e-4)

    def _with_whole_seats(self, fractional: Solution, guides: list[Plan]) -> Solution | None:
        from alloc_opt.optimize.day.seats import choose_day_seats

        day = self.day
        paths = [plan.alpha for plan in guides]
        guide = fractional
        if prices.chooses_prices(day):
            guide = replace(fractional, plan=next(prices.roundings(day, Surroundings.of(day, fractional))))
            self._box = day.box.with_price_held(guide.plan.price)
        whole = choose_day_seats(
            day, guide, [] if day.has_timed_passes else paths, self._solver, self._finished, self._deadline
        )
        constants = self._fallbacks if whole is None else []
        paths += [plan.alpha for plan in constants]
        # A limit may hold only thanks to the other rides, so that no seats on its own ride mend what rounding broke.
        for share in _ROOM:
            if whole or time.monotonic() > self._deadline:
                break
            if (roomy := self._solver.with_room(guide, self._box, share)) is None:
                break
            whole = choose_day_seats(day, roomy, paths, self._solver, self._finished, self._deadline)
        if whole is None:  # a constant α has whole seats as it stands, where no rounding of a finer plan fits
            for plan in constants:
                whole = whole or self._finished(plan.changed(price=guide.plan.price)) or self._solver.solution_at(plan)
        kept = [plan for plan in guides if np.array_equal(day.on_lattice(plan.alpha), plan.alpha)]
        for plan in kept:  # a given plan stays, unless leaving it is worthwhile
            if self._solver.cost_of(plan) <= (whole.cost + self._worthwhile(whole) if whole else np.finfo(float).max):
                whole = self._solver.solution_at(plan) or whole
        multipliers = {
            name: getattr(fractional, name)
            for name in ("prices", "limit_prices", "shadow_prices", "step_price", "crowd_prices")
        }
        return whole and replace(whole, fractional=fractional, **multipliers)

    def _reprice(self, simple: Array, given: list[Array]) -> None:
        """At the best plan's prices, move each ride to the best valley known, and solve again."""
        day = self.day
        for _ in range(_REPRICINGS):
            best = self._best
            if best is None or self._cut_short:
                return
            known = np.array([solution.plan.alpha for solution in self._found] + given)
            paths = [starts.nearby_paths(day, best.plan.alpha), known, np.repeat(simple, len(day.arrivals), axis=1)]
            start, saving = starts.best_paths(day, np.concatenate(paths), Surroundings.of(day, best))
            if day.has_timed_passes:  # a saving that only the prices promise seldom comes, and a run is dear
                saving = best.cost - self._solver.cost_of(start)
            if saving <= self._worthwhile(best):
                return
            self._try(start, 1e-4)
            if self._best is best:
                return

    def _scatter(self) -> None:
        """Prices cannot show rides how to take turns at a scarce budget, or to move together. Seeded starts can, in a
        small park."""
        best, (low, high), generator = self._best, self.day.box, np.random.default_rng(0)
        count = min(_SCATTERED // low.alpha.size, 10) if best and (best.prices.any() or self.day.coupled) else 0
        for _ in range(count // 4 if self.day.coupled else count):  # a coupled run takes four times as long
            alpha = allowed(self.day, generator.uniform(low.alpha, high.alpha))
            self._try(self._middle.changed(alpha=alpha), 1e-2)

    def _plainer(self, solution: Solution, guesses: Sequence[Plan]) -> Solution:
        """With a given path, or else the most passes, on each ride where that costs next to nothing.

        Seats for passes that nobody takes cost nothing, so IPOPT leaves such an α anywhere. Too few can cost
        something on a day that chance makes busy, which the formulas do not see.
        """
        day, around, allowance = self.day, Surroundings.of(self.day, solution), self._worthwhile(solution)
        own = solution.plan.alpha
        for others in ([*(plan.alpha for plan in guesses), day.box.low.alpha], [plan.alpha for plan in guesses]):
            paths = allowed(day, np.array([*others, own]))
            scores = tried(day, paths, around).scores(around)
            chosen = (scores <= scores[-1] + allowance).argmax(axis=0)
            found = self._solver.solution_at(solution.plan.changed(alpha=paths[chosen, np.arange(len(own))]))
            if found and found.cost <= solution.cost + 2 * allowance:
                return replace(solution, plan=found.plan, cost=found.cost)
        return solution

    def _tidied(self, solution: Solution) -> Solution:
        """With α that lie within a thousandth of a bound put on it, if that costs next to nothing."""
        (low, high), alpha = self.day.box, solution.plan.alpha
        raised = np.where(high.alpha - alpha < 1e-3, high.alpha, alpha)
        for tidy in (np.where(alpha - low.alpha < 1e-3, low.alpha, raised), raised):
            found = self._solver.solution_at(solution.plan.changed(alpha=tidy))
            if found and found.cost <= solution.cost + self._worthwhile(solution):
                return replace(solution, plan=found.plan, cost=found.cost)
        return solution
