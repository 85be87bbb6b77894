"""What must hold on every path."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from alloc_opt.simulate.books import layout as at
from alloc_opt.simulate.lone.replica import Replica
from alloc_opt.simulate.lone.state import NOW
from alloc_opt.simulate.park.kernels import ride as park_ride
from alloc_opt.simulate.park.kernels.state import RIDE
from alloc_opt.simulate.rules import board
from alloc_opt.simulate.run import Period, Run, System
from tests.support.systems import shares, systems


def ran(run, units, seed=0, follow=True):
    replica = Replica(run, (seed,), follow)
    list(replica.extend(units))
    return replica


@given(systems, st.floats(0.05, 3), shares, st.integers(0, 99))
def test_arrivals_equal_served_plus_abandoned_plus_waiting(system, load, alpha, seed):
    replica = ran(Run(system, (Period(200 * load, 200.0, alpha),)), 30, seed)
    tally, waiting = replica.tally[0], replica.lines.counts[:, at.WAITING]
    assert tally[:, at.JOINED] == approx(tally[:, at.SERVED] + tally[:, at.GAVE_UP] + waiting, abs=0)
    assert tally[:, at.RIDERS] == approx(tally[:, at.SERVED], abs=0)
    assert tally[at.INLINE, at.GAVE_UP] == 0
    assert tally[:, at.JOINED].sum() == approx(6000 * load, abs=12 * (6000 * load) ** 0.5)
    assert (alpha > 0 or tally[at.INLINE, at.JOINED] == 0) and (alpha < 1 or tally[at.OFFLINE, at.JOINED] == 0)


@given(
    systems,
    st.lists(st.tuples(st.just(0.0) | st.floats(0.01, 3), shares), min_size=1, max_size=5),
    st.integers(0, 5000),
)
def test_littles_law_holds_exactly_over_whole_days(system, periods, opening):
    run = Run(system, tuple(Period(200 * load, 200.0, alpha) for load, alpha in periods), 0.5, opening)
    replica = ran(run, 3)
    tally = replica.tally.sum(axis=0)
    assert not replica.lines.counts[:, at.WAITING].any()
    assert tally[:, at.RIDERS] + tally[:, at.QUITTERS] == approx(tally[:, at.JOINED], abs=0)
    assert tally[:, at.RIDER_HOURS] + tally[:, at.QUITTER_HOURS] == approx(tally[:, at.AREA], rel=1e-9)
    assert replica.tally[..., at.RIDERS] + replica.tally[..., at.QUITTERS] == approx(
        replica.tally[..., at.JOINED], abs=3
    )


@given(st.integers(0, 90), st.integers(0, 90), st.integers(1, 60), shares)
@settings(max_examples=400)
def test_no_seat_leaves_empty_while_someone_waits(inline, offline, seats, alpha):
    from_inline, from_offline = board(inline, offline, seats, alpha)
    assert from_inline + from_offline == min(seats, inline + offline)
    assert 0 <= from_inline <= inline and 0 <= from_offline <= offline


@pytest.mark.parametrize("seats", [0, 20])
@pytest.mark.parametrize("alpha", [0.0, 0.01, 0.4, 1.0])
def test_a_crowd_is_cleared_at_full_capacity_whichever_line_it_is_in(seats, alpha):
    periods = (Period(0.0, 200.0, 0.5), Period(0.0, 200.0, alpha))
    replica = ran(Run(System(seats, 0.0, 1.0, 1.0, 1.0, 0.0), periods, 0.5, 1000), 1)
    assert replica.lines.clocks[NOW] == approx(5)


def test_alpha_of_k_over_seats_gives_k_seats():
    assert all(board(999, 999, seats, k / seats) == (k, seats - k) for seats in range(1, 130) for k in range(seats + 1))


def test_ties_go_inline_even_where_rounding_hides_them():
    # With α = 0.3 the fourth guest of each ten meets Q_I/3 = Q_O/7 exactly, and 1 - 0.3 is no double.
    replica = ran(Run(System(5, 0.0, 1.0, 1.0, 1.0, 0.0), (Period(0.0, 5.0, 0.3),), 0.5, 901), 1)
    assert list(replica.tally[-1, :, at.JOINED]) == [271, 630]


@given(systems, st.floats(0.5, 2), st.floats(0.1, 0.9))
@settings(max_examples=20)
def test_following_guests_changes_no_count(system, load, alpha):
    run = Run(system, (Period(200 * load, 200.0, alpha),))
    assert np.array_equal(*(ran(run, 40, follow=follow).tally[..., : at.RIDERS] for follow in (True, False)))


def test_memory_does_not_grow_with_arrivals():
    run = Run(System(32, 0.25, 1.0, 1.0, 1.0, 0.0), (Period(1700.0, 1600.0, 0.5),))
    assert ran(run, 3000)._log.nbytes == ran(run, 30)._log.nbytes


def test_under_a_rule_by_which_standby_guests_give_up_too_each_line_loses_its_share(monkeypatch):
    monkeypatch.setattr(park_ride, "giving_up", lambda system, inline, offline: 0.5 * inline + 0.25 * offline)
    ride = np.zeros(1, RIDE).view(np.recarray)[0]
    ride.quitting = 0.5 * 300 + 0.25 * 200
    with np.errstate(over="ignore"):  # the random stream wraps round
        for _ in range(2000):
            ride.counts[:, at.WAITING] = 300, 200
            park_ride._give_up(ride, np.empty((2, 0, 3)))
    assert ride.sums[:, at.GAVE_UP] == approx([1500, 500], abs=60)
