"""The simulator against exact results and independent simulators."""

import numpy as np
import pytest
from pytest import approx

from alloc_opt import evaluate
from tests.support.parks import one_ride
from tests.support.plain_simulator import run_trains

MARKOV = {"arrival_rate": 50, "capacity": 50, "abandonment_rate": 1, "service_scv": 1, "inline_wait_cost": 2}


def simulated(alpha, arrivals, seed=0, **changes):
    return evaluate(one_ride(**changes), alpha, arrivals=arrivals, seed=seed).rides[0].simulated


def test_intervals_cover_the_exact_markov_chain():
    runs = [simulated(0.5, 100_000, seed, **MARKOV) for seed in range(100)]
    assert sum(abs(run.inline_queue - 2.481568) <= run.inline_queue_halfwidth for run in runs) >= 88
    assert sum(abs(run.offline_queue - 4.338128) <= run.offline_queue_halfwidth for run in runs) >= 88
    assert np.mean([run.inline_queue for run in runs]) == approx(2.481568, rel=0.005)
    assert np.mean([run.inline_queue_halfwidth for run in runs]) < 0.05 * 2.481568


@pytest.mark.parametrize(
    ("arrival_rate", "seats", "inline", "offline"),
    [
        (1600, None, 32.0, 31.5),
        (1620, None, 82.0, 81.5),
        (1600, 32, 36.4, 35.9),
        (1610, 32, 54.1, 53.6),
        (1650, 32, 200.3, 199.8),
    ],
)
def test_tatsus_long_run_queues(arrival_rate, seats, inline, offline):
    seen = simulated(0.5, 3e7, arrival_rate=arrival_rate, seats=seats)
    assert seen.inline_queue == approx(inline, abs=4)  # the paper's runs of a third as long vary by 1 to 2
    assert seen.inline_queue - seen.offline_queue == approx(inline - offline, abs=0.06)


@pytest.mark.parametrize("scv", [0, 0.4, 1, 3])
def test_one_line_gives_pollaczek_and_khinchines_mean(scv):
    seen = simulated(1, 3e6, arrival_rate=70, capacity=100, service_scv=scv)
    assert seen.inline_queue == approx(0.7 + 0.49 * (1 + scv) / 0.6, rel=0.025)
    assert seen.inline_wait_minutes == approx(60 * seen.inline_queue / 70, rel=0.005)


@pytest.mark.parametrize("scv", [0, 0.5, 2])
def test_renewal_arrivals_give_the_gi_m_1_wait(scv):
    root = 0.5
    for _ in range(500):  # the transform of the gap at μ(1 - root)
        decay = (1 - root) / 0.7
        root = (1 + scv * decay) ** (-1 / scv) if scv else np.exp(-decay)
    seen, mean = (
        simulated(1, 3e6, arrival_rate=70, capacity=100, arrival_scv=scv, service_scv=1),
        60 / (100 * (1 - root)),
    )
    assert seen.inline_wait_minutes == approx(mean, rel=0.015)
    assert seen.inline_wait_median_minutes == approx(np.log(2) * mean, rel=0.015)
    assert seen.inline_wait_p90_minutes == approx(np.log(10) * mean, rel=0.02)


def test_a_virtual_queue_alone_is_a_birth_and_death_chain():
    weights = np.cumprod([1, *(50 / (50 + count) for count in range(1, 200))])
    seen = simulated(0, 3e6, **MARKOV)
    assert seen.offline_queue == approx(np.average(np.arange(200), weights=weights), rel=0.01)
    assert seen.offline_queue_second_moment == approx(np.average(np.arange(200) ** 2, weights=weights), rel=0.02)
    assert seen.inline_wait_minutes is None


def test_guests_waits_against_a_plain_simulator():
    guests = [guest for guest in run_trains(130, 100, 10, 0.3, 1.0, 1500, seed=1, inline_weight=2) if guest[1] > 10]
    seen = simulated(0.3, 3e6, arrival_rate=130, capacity=100, seats=10, abandonment_rate=1, inline_wait_cost=2)
    inline, offline = (np.array([guest[2:] for guest in guests if guest[0] == line]) for line in ("inline", "offline"))
    rode = offline[offline[:, 1] == 1]
    for line, waits in (("inline", inline[:, 0]), ("offline", offline[:, 0])):
        found = [getattr(seen, f"{line}_wait{kind}_minutes") for kind in ("", "_median", "_p90")]
        assert found == approx(60 * np.array([waits.mean(), *np.percentile(waits, (50, 90))]), rel=0.03)
    assert seen.offline_wait_served_minutes == approx(60 * rode[:, 0].mean(), rel=0.03)
    assert seen.abandonment_probability == approx(1 - offline[:, 1].mean(), rel=0.03)
    misses = {
        "inline": inline[:, 2] / 30 - inline[:, 0],
        "offline": rode[:, 2] / 70 - rode[:, 0],
        "offline_refined": np.log1p(rode[:, 2] / 70) - rode[:, 0],
    }
    for error in seen.quote_errors:
        assert error.rms_minutes == approx(60 * np.sqrt(np.mean(misses[error.quote] ** 2)), rel=0.04)
        assert error.mean_minutes == approx(60 * misses[error.quote].mean(), abs=0.25)


def test_the_refined_quote_beats_the_papers_on_an_overloaded_ride():
    seen = simulated(0.75, 1e6, arrival_rate=2080, seats=32)
    errors = {error.quote: error.rms_minutes for error in seen.quote_errors}
    assert errors["offline_refined"] < errors["offline"] / 10
    assert seen.abandonment_probability == approx(0.545, abs=0.01)
