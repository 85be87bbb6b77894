"""Closures, periods of unequal length, counts at the start, and what each period's riders really wait."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from alloc_opt.planning.crosscheck.observed import simulated_period, simulated_ride
from alloc_opt.simulate.books import layout as at
from alloc_opt.simulate.books import waits
from alloc_opt.simulate.lone.replica import Replica
from alloc_opt.simulate.lone.rounds import simulate
from alloc_opt.simulate.observed import Costs, Request
from alloc_opt.simulate.park.experiment import simulate_park
from alloc_opt.simulate.park.replica import ParkReplica, ParkRun
from alloc_opt.simulate.run import Breakdowns, Coupling, Period, Run, System

# Trains of ten, guests who come at fixed gaps, and no no-shows: nothing is left to chance.
CLOCKWORK = System(10, 0.0, 1.0, 1.0, 0.0, 0.0)


def day(*periods, system=CLOCKWORK, **fields):
    return Run(system, tuple(Period(*map(float, each)) for each in periods), 1.0, **fields)


def park_of(run, breakdowns=()):
    return ParkRun((run,), Coupling(0.0, (math.inf,) * len(run.periods)), breakdowns)


def figures(run, park_clock=True, follow=True):
    """The ride's, and each period's."""
    requests = [Request(run, Costs(1.0, 1.0, 1.0), (), follow)]
    (seen,) = simulate_park(requests, park_of(run).crowd, 0, 1, 1).rides if park_clock else simulate(requests, 0, 1, 1)
    return simulated_ride(seen, ()), [simulated_period(seen, index) for index in range(len(run.periods))]


def test_an_opening_queue_chooses_its_lines_and_waits_for_a_late_opening():
    whole, (closed, opened) = figures(day((20.5, 0, 0.5), (0, 100, 0.5), opening_queue=20))
    assert (closed.inline_queue, closed.offline_queue, closed.missed_rides) == approx((10, 10, 20))
    assert (closed.riders, closed.offline_seats, closed.offline_joins) == (0, 0, 0)
    assert closed.inline_real_wait_minutes is closed.inline_wait_p90_minutes is closed.inline_late_share is None
    assert (opened.riders, opened.offline_seats) == (20, 50)
    assert whole.inline_real_wait_minutes == approx(69)  # half on each of the trains at 66 and 72 minutes
    assert whole.inline_wait_p90_minutes == approx(72, rel=0.02)
    assert whole.inline_late_minutes is None and not whole.quote_errors


def test_a_ride_that_closes_early_runs_on_as_in_its_last_open_period():
    _, periods = figures(day((0, 100, 0.8), (20.5, 0, 0.1), (0, 0, 0.1), counts=(400, 400)))
    assert [each.riders for each in periods] == [100] * 3
    assert [each.offline_seats for each in periods] == approx([20, 0, 0])
    assert periods[1].missed_rides == 20
    assert periods[1].inline_queue == approx(320 - 8 * 4.5)


def test_the_lines_of_a_ride_that_never_opens_are_served_after_closing():
    run = day((0, 0, 0.5), (0, 0, 0.5), counts=(20, 0))
    whole, periods = figures(replace(run, run_on_capacity=50.0))
    assert [(each.riders, each.inline_queue) for each in periods] == [(0, 20), (0, 20)]
    assert (whole.riders, whole.inline_real_wait_minutes) == approx((20, 120 + 18))
    with pytest.raises(ValueError, match="run_on_capacity"):
        figures(run)


def test_counts_replace_the_opening_queue_even_in_a_line_that_is_closed():
    whole, (only,) = figures(day((0, 100, 1), opening_queue=500, counts=(20, 10)))
    assert (whole.riders, whole.inline_real_wait_minutes, whole.offline_real_wait_minutes) == approx((30, 9, 18))
    assert only.offline_joins == 0 and only.offline_real_wait_minutes is None and not whole.quote_errors


def test_virtual_guests_give_up_while_the_ride_is_closed():
    run = day((0, 0, 0.5), (0, 100, 0.5), system=CLOCKWORK._replace(abandonment_rate=0.5), counts=(0, 4000))
    assert figures(run)[1][0].abandonments == approx(4000 * (1 - math.exp(-0.5)), rel=0.03)


def test_periods_of_unequal_length_book_each_guest_where_they_joined():
    # Guests come at 10, 20 and 30 minutes, and then at 42 and 54. Trains leave at 24, 48 and 72.
    run = day((6, 25, 1), (5, 25, 1), lengths=(0.5 + 1e-7, 0.45))
    whole, (first, second) = figures(run)
    assert run.arrivals_per_unit == approx(5.25)
    assert (first.inline_real_wait_minutes, second.inline_real_wait_minutes) == approx((12, 12), abs=1e-3)
    assert (first.riders, second.riders) == approx((2 / 0.5, 2 / 0.45), rel=1e-5)
    assert whole.inline_queue == approx((14 + 4 + 18 + 6 + 3) / 57, rel=1e-4)


def test_a_day_of_unequal_periods_has_its_breakdowns_over_its_own_hours():
    equal = day((20, 100, 0.5), (20, 100, 0.5), (20, 100, 0.5), (20, 100, 0.5))
    missed = []
    for run in (equal, day((20, 100, 0.5), (20, 100, 0.5), lengths=(0.25, 3.75))):
        replica = ParkReplica(park_of(run, (Breakdowns(2, 0.5),)), (0,))
        list(replica.extend(200))
        missed.append(replica.tally[..., at.MISSED].sum())
    assert missed[0] > 2000 and missed[1] == approx(missed[0], rel=0.01)


@pytest.mark.parametrize("park_clock", [True, False], ids=["park", "ride"])
def test_a_periods_real_wait_lateness_and_shares_by_hand(park_clock):
    # Guest k of 12 comes at 4.8k minutes, is told 2(k - 1), and rides on the only train of the hour, at its end.
    run = day((12.5, 30, 1), (0, 30, 1), system=CLOCKWORK._replace(seats=30), wait_limits=(0.5, math.inf))
    whole, (first, second) = figures(replace(run, late_limit=0.1), park_clock)
    assert (first.inline_real_wait_minutes, first.inline_late_minutes) == approx((28.8, 17.8))
    assert (whole.inline_real_wait_minutes, whole.inline_late_minutes) == approx((28.8, 17.8))
    assert (first.inline_over_limit_share, first.inline_late_share) == approx((6 / 12, 8 / 12))
    assert first.inline_wait_p90_minutes == approx(50.4, rel=0.016)
    assert first.offline_real_wait_minutes is first.offline_over_limit_share is second.inline_late_minutes is None
    assert figures(replace(run, wait_limits=(math.inf, 0.5)), park_clock)[1][0].inline_over_limit_share is None
    unfollowed = figures(run, park_clock, follow=False)[1][0]
    assert unfollowed.inline_real_wait_minutes is unfollowed.inline_wait_p90_minutes is None


def test_a_day_of_many_periods_has_wider_bins_and_still_finds_its_percentile():
    run = day((12.5, 30, 1), *[(0, 30, 1)] * 199, system=CLOCKWORK._replace(seats=30))
    assert figures(run)[1][0].inline_wait_p90_minutes == approx(50.4, rel=0.08)
    assert waits.empty_histograms(288).nbytes < 300_000


def test_a_rides_own_kernels_refuse_what_they_do_not_know():
    for run in (day((5, 0, 1), (5, 10, 1)), day((5, 10, 1), counts=(0, 0)), day((5, 10, 1), lengths=(0.5,))):
        assert np.isfinite(park_of(run).effort_per_day)
        with pytest.raises(ValueError, match="park's clock"):
            Replica(run, (0,))


def test_a_closed_ride_whose_last_guest_gives_up_has_no_train_due():
    impatient = System(10, 30.0, 1.0, 1.0, 1.0, 0.0)
    run = day((200, 10, 0), (5000, 0, 0), (5000, 0, 0), system=impatient)
    _, (first, second, third) = figures(run)
    assert first.offline_queue == approx(200 / 30, rel=0.5) and second.offline_queue < 1 and third.offline_queue == 0


def test_a_ride_that_has_closed_for_good_empties_its_lines_at_once():
    run = day((0, 0, 0.5), (0, 0, 0.5), counts=(20, 0), run_on_capacity=50.0, run_on_from=0.0)
    assert figures(run)[0].inline_real_wait_minutes == approx(18)  # half on each of the trains at 12 and 24 minutes
