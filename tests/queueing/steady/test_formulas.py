import mpmath
import numpy as np
import pytest
from pytest import approx

from alloc_opt.domain.rides import Rides
from alloc_opt.queueing.steady import diffusion
from alloc_opt.queueing.steady.state import SteadyState
from tests.support import reference
from tests.support.parks import ride

mpmath.mp.dps = 60


def exact_g(x):
    return x + mpmath.npdf(x) / mpmath.ncdf(x)


@pytest.mark.parametrize(("x", "expected"), [(-8, 0.121368112236113), (-10, 0.0980932339625120)])
def test_g_where_the_printed_form_fails(x, expected):
    assert diffusion.g(x) == approx(expected, rel=1e-13)


@pytest.mark.parametrize("x", [-1e6, -1000, -301, -299, -40, -12.01, -11.99, -3, 0, 2, 40, 1e5])
def test_moments_and_percentiles_against_high_precision(x):
    g = exact_g(mpmath.mpf(x))
    assert diffusion.mean(x, 2.0, 1.0) == approx(float(g), rel=1e-12)
    assert diffusion.second_moment(x, 2.0, 1.0) == approx(float(1 + x * g), rel=1e-9)
    level = mpmath.mpf(float(diffusion.quantile(0.9, x, 2.0, 1.0)))
    assert float(mpmath.ncdf(x - level) / mpmath.ncdf(x)) == approx(0.1, rel=1e-6)


def test_nobody_giving_up_gives_the_brownian_queue():
    state = SteadyState(Rides.of([ride(arrival_rate=1120)]), np.ones(1), 0)
    assert state.queue == approx(1120 / (2 * 480))
    assert state.offline_queue == 0


def test_an_overloaded_standby_line_has_no_steady_state():
    assert diffusion.mean(5.0, 1600.0, 0.0) == np.inf


@pytest.mark.parametrize("alpha", [0.0, 0.3, 0.9])
def test_every_measure_against_the_reference(alpha):
    given = ride(arrival_rate=1630, inline_wait_cost=2, service_scv=0.5, offline_seat_cost=0.1, extra_capacity_cost=3)
    state = SteadyState(Rides.of([given]), np.array([alpha]), 12.0)
    for name, expected in reference.measures(given, alpha, 12.0).items():
        assert getattr(state, name) == approx(expected, rel=1e-11), name


def test_abandonment_probability_stays_a_probability_where_17_does_not():
    state = SteadyState(Rides.of([ride(arrival_rate=2080)]), np.array([0.75]), 0)
    assert state.first_order_abandonment_probability == approx(1.2)
    assert state.abandonment_probability == approx(0.545, abs=5e-4)
