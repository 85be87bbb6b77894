"""Timed passes, simulated and predicted, against an independent simulation and what must hold on every day."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from alloc_opt import evaluate
from alloc_opt.domain.schema import minutes_of
from alloc_opt.planning.horizons.choice import horizon_of
from alloc_opt.simulate.books import layout as at
from alloc_opt.simulate.park.passes import slots_of
from alloc_opt.simulate.park.replica import ParkReplica, ParkRun
from tests.support.timed import four_rides, short_day

FEW = {"pass_user_share": 0.35}
# From 150 days of a simulation that was written apart from this package. Its costs are good to about 0.2%.
# α, day keys, price; cost, passes, no-shows; when Comet and Kite sell out; and their signs from 14:00 to 15:00.
TABLE = [
    (1, {}, None, 393_100, 0, 0, (None, None), (68.8, 35.4)),
    (0.5, {}, None, 341_100, 17_480, 2_215, ("15:07", "17:35"), (55.1, 29.2)),
    (0.25, {}, None, 308_400, 26_160, 2_893, ("15:50", "17:56"), (59.8, 32.7)),
    (0.5, FEW, None, 361_800, 15_400, 635, ("18:49", "20:59"), (97.4, 63.5)),
    (0.5, FEW | {"passes_at_once": 1}, None, 366_100, 13_970, 313, ("20:23", "20:59"), (105.9, 56.8)),
    (0.5, {"hour_value": 15}, 10, 206_200, 13_820, 922, ("17:44", None), (72.0, 50.0)),
]


@pytest.mark.parametrize("alpha, day, price, cost, passes, no_shows, sold_out, signs", TABLE)
def test_the_independent_simulations_table(alpha, day, price, cost, passes, no_shows, sold_out, signs):
    result = evaluate(four_rides(day, pass_price=price, current_alpha=None), alpha, arrivals=1e6, jobs=1)
    for whole, rides in ((result, result.rides), (result.simulated, [ride.simulated for ride in result.rides])):
        assert whole.cost == approx(cost, rel=0.01)
        assert whole.revenue == approx((price or 0) * passes, rel=0.01)
        assert sum(ride.offline_joins for ride in rides) == approx(passes, rel=0.015, abs=0.01)
        assert sum(ride.abandonments for ride in rides) == approx(no_shows, rel=0.04, abs=0.01)
        for ride, time in zip(rides, sold_out, strict=False):
            assert (
                ride.sells_out_at is None
                if time is None
                else abs(minutes_of(ride.sells_out_at) - minutes_of(time)) <= 15
            )
    at_two = [ride.periods[5] for ride in result.rides[:2]]
    assert [period.inline_wait_minutes for period in at_two] == approx(signs, rel=0.04)
    assert [period.simulated.inline_sign_minutes for period in at_two] == approx(signs, rel=0.04)
    if (alpha, day) == (0.5, {}):
        assert [period.quota for period in at_two] == approx([837, 659], rel=0.01)


periods = st.tuples(st.sampled_from([0, 0.5, 1, 1]), st.sampled_from([0.0, 0.25, 0.6, 0.97, 1.0]))


@given(
    st.lists(periods, min_size=4, max_size=4).filter(lambda day: any(running for running, _ in day)),
    st.sampled_from([0, 0.05, 1.5]),
    st.sampled_from([0, 400]),
    st.sampled_from([None, 12]),
)
@settings(max_examples=20)
def test_no_pass_is_for_a_time_when_its_ride_is_shut_and_no_quota_is_oversold(day, no_show_rate, opening_queue, seats):
    running, alpha = np.transpose(day)
    keys = {"abandonment_rate": no_show_rate, "opening_queue": opening_queue, "seats": seats, "running": tuple(running)}
    horizon = horizon_of(short_day(**keys))
    plan = horizon.park.as_run(horizon.today.changed(alpha=alpha + np.zeros((2, 1))))
    runs, quotas = horizon.runs(plan), horizon.park.quotas(plan)
    replica = ParkReplica(ParkRun(runs, horizon.crowd), (0,))
    list(replica.extend(1))
    for given_ride, run, loaded, tally in zip(horizon.scenario.rides, runs, quotas, replica.tally, strict=True):
        assert (loaded >= np.round((1 - alpha) * given_ride.capacity * running)).all()
        assert not loaded[(running == 0) | (alpha == 1)].any()
        assert np.array_equal(np.histogram(slots_of(run)["time"], range(5))[0], loaded)
        assert len(slots_of(run)) == loaded.sum()
        # Whoever took a pass in or after some period has one for then or later.
        taken = tally[:, at.OFFLINE, at.JOINED]
        assert taken.sum() <= loaded.sum() and (np.cumsum(taken[-2::-1]) <= np.cumsum(loaded[::-1])).all()
        assert not taken[:-1][running == 0].any()
        day_total = tally.sum(axis=0)
        assert day_total[:, at.JOINED] == approx(day_total[:, at.SERVED] + day_total[:, at.GAVE_UP], abs=0)
        assert day_total[:, at.RIDER_HOURS] + day_total[:, at.QUITTER_HOURS] == approx(day_total[:, at.AREA], rel=1e-9)


@pytest.mark.parametrize("day, keys", [({}, {}), (FEW, {}), ({"hour_value": 15}, {"pass_price": 8})])
def test_wishes_are_worked_back_so_that_todays_plan_has_about_the_waits_at_which_guests_were_counted(day, keys):
    """A park's own counts and signs, taken from a simulated day, give that day again."""
    real = four_rides(day, current_alpha=None, **keys)
    seen = [[period.simulated for period in ride.periods] for ride in evaluate(real, 0.5, arrivals=4e5, jobs=1).rides]
    signs, rides = [[each.inline_sign_minutes for each in periods] for periods in seen], []
    for ride, periods, waits in zip(real.rides, seen, signs, strict=True):
        standing = [
            0,
            *np.convolve([each.inline_queue for each in periods], [0.5, 0.5], "valid"),
            periods[-1].inline_queue,
        ]
        joins = [each.offline_joins + each.riders - each.offline_seats for each in periods] + np.diff(standing)
        counted = {
            "demand": tuple(joins / ride.arrival_rate),
            "current_wait_minutes": tuple(waits),
            "current_alpha": 0.5,
        }
        rides.append(ride.model_copy(update=counted))
    horizon = horizon_of(real.model_copy(update={"rides": tuple(rides)}))
    found = horizon.park.path(horizon.today).means.inline_wait_minutes
    assert found[:2].mean(axis=1) == approx(np.mean(signs[:2], axis=1), rel=0.1)
