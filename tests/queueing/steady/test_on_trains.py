"""The prediction for real trains. benchmarks/accuracy.py runs the comparison with simulation on more rides."""

import numpy as np
import pytest
from pytest import approx
from scipy.stats import poisson

from alloc_opt.queueing.steady.on_trains import on_trains
from alloc_opt.queueing.steady.train_cycle import arrival_counts
from tests.support.parks import ride
from tests.support.trains import misses_on_trains


def predicted(alpha, **changes):
    return on_trains(ride(**changes), alpha, 0.0)


def test_exponential_gaps_give_poisson_counts():
    values, chances = arrival_counts(22.4, 1.0)
    assert chances == approx(poisson.pmf(values, 22.4), abs=1e-9)


@pytest.mark.parametrize("load", [0.1, 0.5, 0.9, 0.99])
def test_one_seat_gives_the_mean_of_a_slotted_queue(load):
    # Pollaczek and Khinchine's backlog, and half of a headway's arrivals.
    found = predicted(1, arrival_rate=1600 * load, seats=1)
    assert found.inline_queue == approx(load**2 / (2 * (1 - load)) + load / 2, rel=1e-3)


@pytest.mark.parametrize(
    ("arrival_rate", "inline", "offline"),
    [(1600, 36.4, 35.9), (1610, 54.1, 53.6), (1620, 82.7, 82.2), (1650, 200.3, 199.8)],
)
def test_tatsus_long_run_queues(arrival_rate, inline, offline):
    assert predicted(0.5, arrival_rate=arrival_rate, seats=32)[:2] == approx((inline, offline), abs=1)


def test_a_line_with_fewer_seats_than_its_share_waits_longer():
    # Three of four seats go to the standby line. All 100 guests an hour beyond capacity give up, so 400 hold a pass.
    found = predicted(0.85, arrival_rate=1700, seats=4)
    assert found.inline_wait_minutes == approx(60 * 400 * 0.85 / 0.15 / 1200, rel=0.01)
    assert found.offline_wait_minutes == approx(60 * 400 / (400 + 100), rel=0.01)


def test_seeded_rides_against_simulation():
    misses = np.array([misses_on_trains(seed, 1e6) for seed in range(40)])
    assert (misses[:, 0] <= 0.05).mean() >= 0.95
    assert (misses[:, 1:] <= 0.1).mean() >= 0.95


@pytest.mark.parametrize("seed", range(150))
def test_extreme_rides_keep_the_balance_of_guests(seed):
    generator = np.random.default_rng(seed)
    capacity, load = 10 ** generator.uniform(-1, 6), generator.choice([1e-4, 0.5, 0.999, 1, 1.001, 3, 1e3])
    rate, alpha = 10 ** generator.uniform(-4, 4), generator.choice([0, 1e-6, 0.5, 0.9999])
    found = predicted(
        alpha,
        capacity=capacity,
        arrival_rate=load * capacity,
        abandonment_rate=rate,
        seats=generator.choice([1, 3, 32, 10_000]),
        arrival_scv=generator.choice([0, 1e-3, 1, 100]),
        inline_wait_cost=10 ** generator.uniform(-2, 2),
    )
    assert 0 <= found.inline_queue < np.inf
    assert 0.9 * (load - 1) * capacity - rate <= rate * found.offline_queue <= 1.01 * load * capacity
