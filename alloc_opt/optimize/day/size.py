"""How much memory a day's search and its whole model take. benchmarks/memory.py holds this against measurements."""

import math

import numpy as np

from alloc_opt.domain import limits
from alloc_opt.errors import InputError
from alloc_opt.optimize.day.alike import alike_rides
from alloc_opt.queueing.day.park import DayPark
from alloc_opt.queueing.day.rules.waits import WINDOW_MINUTES

# In bytes, for one ride and time step:
_STEP, _RESPONSE = 100e3, 80e3  # its lines; and its guests' response to the wait
_DERIVATIVES = 1.4e3  # for each of the ride's decisions
# For each guest who is followed to give the real waits, times the root of the number of periods that they may span.
_FOLLOWED_GUEST = 75e3
_TIMED = 1.3  # times as much with timed passes, as measured on days of at most eight rides
_COPY = 0.35  # times as much for a ride that shares its form with another


def _ride_bytes(day: DayPark) -> float:
    """The memory for one ride's Pyomo model and its derivatives, with every crowd."""
    rides, periods = day.rides, len(day.periods)
    responds = day.coupled or bool(np.isfinite(rides.tolerated_wait_minutes).any())
    decisions = periods * (1 + np.mean(rides.extra_capacity_max > 0))
    per_ride = sum(day.clock.steps) * (_STEP + _RESPONSE * responds + _DERIVATIVES * decisions)
    if np.isfinite([rides.max_inline_wait_minutes, rides.max_offline_wait_minutes, rides.max_late_minutes]).any():
        followed = sum(math.ceil(minutes / WINDOW_MINUTES) for minutes in day.clock.minutes)
        per_ride += followed * _FOLLOWED_GUEST * math.sqrt(periods)
    return float(len(day.days) * per_ride * (_TIMED if day.has_timed_passes else 1))


def search_bytes(day: DayPark) -> float:
    """The program itself takes about 300 MB more."""
    forms = len(alike_rides(day.days[0]))
    return _ride_bytes(day) * (forms + _COPY * (len(day.names) - forms))


def check_day_size(day: DayPark) -> None:
    """Raises InputError if the day is too large to plan."""
    room = limits.DAY_MODEL_BYTES / _ride_bytes(day)  # in rides that share no form
    if len(day.names) > room and (needed := search_bytes(day)) > limits.DAY_MODEL_BYTES:
        forms = len(alike_rides(day.days[0]))
        raise InputError(
            f"Planning this day {_over_the_limit(day, needed)} Plan at most "
            f"{math.floor(max(room, forms + (room - forms) / _COPY)):,} rides at once, or use fewer periods or "
            "--steady. "
            "evaluate can still cost a given plan."
        )


def check_whole_model_size(day: DayPark) -> None:
    if (needed := _ride_bytes(day) * len(day.names)) > limits.DAY_MODEL_BYTES:
        raise InputError(
            f"The whole Pyomo model of this day {_over_the_limit(day, needed)} Build it for at most "
            f"{math.floor(limits.DAY_MODEL_BYTES / _ride_bytes(day)):,} rides, or for fewer periods. solve needs less."
        )


def _over_the_limit(day: DayPark, needed: float) -> str:
    crowds = f" and {len(day.days)} crowds" * (len(day.days) > 1)
    return (
        f"for {len(day.names):,} rides{crowds} would take about {math.ceil(needed / 1e8) / 10:,.1f} GB of memory, "
        f"which is over the limit of {limits.DAY_MODEL_BYTES / 1e9:g} GB."
    )
