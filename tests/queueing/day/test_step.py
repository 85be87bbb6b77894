"""One step, and each correction, against results that are known without the model."""

import numpy as np
import pytest
from pytest import approx
from scipy.stats import norm, poisson

from alloc_opt.domain.plan import Plan
from alloc_opt.domain.rides import Rides
from alloc_opt.queueing.day.algebra import NUMBERS
from alloc_opt.queueing.day.rules import corrections
from alloc_opt.queueing.day.rules.service import nearness
from alloc_opt.queueing.day.scheme import VIRTUAL_QUEUE
from alloc_opt.queueing.day.smoothing import end_weight, level_far_below, rounded
from alloc_opt.queueing.day.state import Conditions
from alloc_opt.queueing.day.step import step
from tests.support.parks import ride


def rules_of(rides, alpha):
    return VIRTUAL_QUEUE.under(Conditions(rides, 1 / 6, rides.arrival_rate, Plan.of(alpha), NUMBERS), NUMBERS)


def inputs(alpha, **changes):
    return rules_of(Rides.of([ride(**changes)]), np.array([float(alpha)]))


def after(steps, given, state=None):
    state = state or given.service.at_opening(given.admission.at_opening())
    for _ in range(steps):
        state = step(state, given)
    return state


def test_an_overloaded_standby_line_grows_by_the_excess():
    assert after(1, inputs(1, arrival_rate=2200, opening_queue=1000)).backlog.inline == approx(1100, abs=0.1)


@pytest.mark.parametrize("rate", [0.25, 3])
def test_an_overloaded_virtual_queue_follows_its_differential_equation(rate):
    # dQ/dt = θ - γQ
    state = after(6, inputs(0, arrival_rate=2200, opening_queue=1000, abandonment_rate=rate))
    assert state.means.offline_queue > 0
    assert state.backlog.offline + 1 == approx(600 / rate + (1000 - 600 / rate) * np.exp(-rate), rel=0.006)


@pytest.mark.parametrize("scv", [0, 1, 3])
def test_a_quiet_ride_settles_at_pollaczek_and_khinchines_mean(scv):
    means = after(6, inputs(1, arrival_rate=1120, service_scv=scv)).means
    assert (means.inline_queue, means.idle) == approx((0.7 + 0.49 * (1 + scv) / 0.6, 0.3), rel=0.01)


def test_a_quiet_ride_with_trains_holds_half_a_headways_arrivals():
    assert after(3, inputs(1, arrival_rate=480, seats=32)).means.inline_queue == approx(4.8, rel=0.01)


def test_a_line_shrinks_no_faster_than_it_is_served():
    # 600 guests stand in each line when α rises to 0.9. The virtual queue then gets 160 seats an hour.
    start = after(0, inputs(0.5, opening_queue=1200, abandonment_rate=0))
    state = after(6, inputs(0.9, abandonment_rate=0), start)
    assert tuple(state.backlog) == approx((760, 440), abs=4)


def test_each_ride_of_a_park_takes_its_own_step():
    given = [{"seats": 32, "arrival_rate": 1900}, {"service_scv": 1, "arrival_rate": 1500}]
    rides, alpha = Rides.of([ride(**each) for each in given]), np.array([0.25, 0.75])
    together = after(4, rules_of(rides, alpha))
    apart = [after(4, inputs(share, **each)).means.offline_queue[0] for share, each in zip(alpha, given, strict=True)]
    assert together.means.offline_queue == approx(apart)


@pytest.mark.parametrize("x", [-30, -2, -0.5, 0, 0.5])
def test_nearness_against_the_cut_off_normal(x):
    density = np.exp(norm.logpdf(x) - norm.logcdf(x))
    assert nearness(x * (x + density)) == approx((x + density) * density, rel=0.025)


@pytest.mark.parametrize("level", [0.1, 0.3, 0.5, 1, 3, 20])
def test_the_backlog_of_trains_against_spitzers_identity(level):
    drift, root = 1 / (2 * level), np.sqrt(np.arange(1, 200 * level**2 + 50))
    exact = (norm.pdf(drift * root) / root - drift * norm.cdf(-drift * root)).sum()
    assert corrections.left_by_trains(level, 1.0) == approx(exact, abs=0.025)


@pytest.mark.parametrize("share", [0.05, 0.27, 0.61, 0.93])
@pytest.mark.parametrize("waiting", [0.1, 1, 8, 16])
def test_whole_guests_against_counting_them(share, waiting):
    counts = np.arange(1, 200)
    chances = poisson.pmf(counts[:, None], 2 * waiting * np.linspace(0.005, 0.995, 100)).mean(axis=1)
    exact = chances @ (np.ceil(share * (counts - 1) - 1e-9) - share * counts)
    assert corrections.whole_guests(Rides.of([ride(seats=32)]), share, waiting) == approx(exact, abs=0.1)


def test_a_second_guest_in_service_counts_only_where_services_are_regular():
    rides = Rides.of([ride(), ride(service_scv=1), ride(seats=4)])
    assert corrections.second_in_service(rides, 1.0, 1.0) == approx([0.5, 0, 0])


@pytest.mark.parametrize("decay", [1e-3, 0.5, 2, 6, 1000])
def test_the_weight_of_a_steps_end(decay):
    assert end_weight(decay) == approx(1 / -np.expm1(-decay) - 1 / decay, abs=0.02 * min(decay, 1))


def test_a_rounded_corner_is_a_third_of_its_width_too_high_at_most():
    parts = np.linspace(0, 50, 501)
    assert (rounded(parts, 3.0) - np.maximum(parts - 3, 0)).max() == approx(1)
    assert rounded(np.array([0, 3000.0]), 3.0) == approx([0, 2997], abs=1e-5)


def test_a_levelled_limit_allows_the_same_values_and_has_the_same_slope_at_its_cap():
    values = np.linspace(-30, 60, 9001)
    levelled = level_far_below(values, 15.0)
    assert np.array_equal(levelled <= 15 + 1e-9, values <= 15 + 1e-9)
    assert np.gradient(levelled, values)[4500] == approx(1, abs=1e-4)
    assert np.ptp(levelled[values < 7.5]) == 0
