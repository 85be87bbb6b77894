"""The prediction for real trains beside a simulation."""

from alloc_opt import evaluate
from tests.support.parks import random_train_ride


def misses_on_trains(seed, arrivals):
    """The relative errors of the guests waiting and of both waits; 0 where the prediction is within the interval."""
    (found,) = evaluate(*random_train_ride(seed), arrivals=arrivals).rides
    expected, seen = found.on_trains, found.simulated
    rows = [
        (
            expected.inline_queue + expected.offline_queue,
            seen.inline_queue + seen.offline_queue,
            seen.inline_queue_halfwidth + seen.offline_queue_halfwidth,
        ),
        (expected.inline_wait_minutes, seen.inline_wait_minutes, seen.inline_wait_halfwidth_minutes),
        (expected.offline_wait_minutes, seen.offline_wait_minutes, seen.offline_wait_halfwidth_minutes),
    ]
    return [
        0 if not simulated or abs((value or 0) - simulated) <= halfwidth else abs((value or 0) / simulated - 1)
        for value, simulated, halfwidth in rows
    ]
