"""The four rules of a ride, for single guests. Times are in hours.

These are a second writing of the rules in `queueing/day/rules/`, and share no code with them, so that each checks the
other. Every kernel calls these.
"""

import math
from typing import Any

from alloc_opt.runtime.compiled import inlined, lean_helper
from alloc_opt.simulate.run import Period, System

Office = Any  # a record with the fields of both a `System` and the `PassRules`

# Admission: who joins which line?


@lean_helper
def choice_weights(system: System, period: Period) -> tuple[float, float, float]:
    """The a, b and c of `standby_lead`, by which a guest joins the standby line when a·Q_I + c ≤ b·Q_O.

    That is w_I Q_I/α ≤ w_O Q_O/(1-α). b is a hair high, so that rounding hides no tie, and c closes
    the inline line at α = 0.
    """
    alpha = period.alpha
    return (
        system.inline_wait_cost * (1 - alpha),
        system.offline_wait_cost * alpha * (1 + 1e-12),
        1.0 if alpha == 0 else 0.0,
    )


@inlined
def standby_lead(weights: tuple[float, float, float], inline: float, offline: float) -> float:
    """By how much the standby line feels shorter. A guest chooses it unless this is negative.

    It must be linear in the two lengths, since a lone ride's kernel moves it by a fixed step for each guest.
    """
    return weights[1] * offline - (weights[0] * inline + weights[2])


@lean_helper
def deterrence(system: System, period: Period) -> tuple[float, float]:
    """For each line, the d such that a guest who chooses it behind Q others joins with probability exp(-d·Q).

    That is 2^(-V/τ), because the line chosen is the one with the shorter felt wait V.
    """
    inline, offline = quote_rates(period)
    per_hour = 60 * math.log(2) / system.tolerated_wait_minutes
    return per_hour * inline, per_hour * offline * system.offline_wait_cost / system.inline_wait_cost


@inlined
def pass_odds(office: Office, sign: float, return_hours: float) -> float:
    """Under timed passes: the odds (W_I/U)^k that a guest who joins takes the pass on offer, which feels like U."""
    weight = office.offline_wait_cost / office.inline_wait_cost
    ratio = sign / (5 / 60 + office.price / office.hour_value + return_hours * weight)
    return ratio**4 if office.choice_sharpness == 4 else ratio**office.choice_sharpness  # the first is much quicker


@inlined
def walks_on(office: Office, sign: float, odds: float, resolve: float) -> bool:
    """Under timed passes, a guest joins with the chance 2^(-V/τ), where V = W_I/(1 + odds)^(1/k).

    Their `resolve` is an exponential draw with mean 1. The odds are 0 if no pass is offered.
    """
    strain = 60 * math.log(2) * sign / (resolve * office.tolerated_wait_minutes)
    return (strain**4 if office.choice_sharpness == 4 else strain**office.choice_sharpness) > 1 + odds


# Service: who gets the seats?


@inlined
def own_seats(seats: int, alpha: float) -> int:
    return int(alpha * seats + 1e-9)  # k/seats·seats can fall just short of k


@inlined
def board(inline: int, offline: int, seats: int, alpha: float) -> tuple[int, int]:
    """Who rides: floor(α·seats) standby guests and the rest virtual, with spare seats lent."""
    from_inline = min(inline, max(own_seats(seats, alpha), seats - offline))
    return from_inline, min(offline, seats - from_inline)


@inlined
def standby_share(inline: int, offline: int, alpha: float) -> float:
    """The standby line's share of continuous service: α, or all that the other line leaves."""
    return 0.0 if inline == 0 else alpha if offline > 0 else 1.0


# Abandonment: who never returns?


@lean_helper
def giving_up(system: System, inline: float, offline: float) -> float:
    """How many guests an hour give up, of lines of these lengths: γ·Q_O.

    It must be a rate times each line's length, added up, since callers find a line's rate by giving it one guest.
    """
    return system.abandonment_rate * offline


# Waits: what is posted? What guests really wait is timed, in `books/`.


@lean_helper
def quote_rates(period: Period) -> tuple[float, float]:
    """The hours quoted for each guest ahead, in each line."""
    return 1 / (period.capacity * period.alpha), 1 / (period.capacity * (1 - period.alpha))


@inlined
def standby_sign(standing: int, capacity: float, boarding: float) -> float:
    """Under timed passes: Q_I/(μ - b), where μ - b counts as at least 5% of μ."""
    return standing / max(capacity - boarding, 0.05 * capacity)


@inlined
def boarding_rate(before: float, hours: float, boarded: int) -> float:
    """b, so many hours after it was last reckoned, as so many holders board. Its time constant is 15 minutes."""
    x = 4 * hours  # between two trains, its series gives exp(-x) to four digits and more quickly
    return before * (1 - x * (1 - x / 2 * (1 - x * (1 / 3))) if x < 0.2 else math.exp(-x)) + 4 * boarded
