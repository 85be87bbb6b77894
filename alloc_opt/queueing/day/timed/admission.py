"""Admission under timed passes: who joins, and who takes a pass? To a guest who is offered one, it feels like

    U = 5 minutes + W_O·w_O/w_I + price/hour_value

of standing. With the odds x = (W_I/U)^k they feel the wait V = W_I/(1 + x)^(1/k), join with probability 2^(-V/τ), and
then take the pass with probability x/(1 + x). Any other guest joins the standby line with probability 2^(-W_I/τ).
"""

import math
from typing import NamedTuple

import numpy as np

from alloc_opt.domain.arrays import Array, Numbers
from alloc_opt.domain.rides import Rides
from alloc_opt.queueing.day.algebra import Algebra
from alloc_opt.queueing.day.smoothing import positive_part
from alloc_opt.queueing.day.state import Choices, Conditions

BOTHER_HOURS = 5 / 60  # of booking a pass
NOBODY = 0.01  # guests: keeps the logarithm of an empty line finite
_LAST_PASS = 0.5  # guests: the width of the corner at which a ride that nobody asks for sells out
_NO_PASS = 1e-9
# By chance, a short standby line's variance is its length squared, and a long one's this many times its length.
# Guests' choices hold it steady once passes are booked ahead, and not while they only fill unsold slots.
_STEADY_DISPERSION, _FREE_DISPERSION = 1.0, 6.5
_UNSOLD_PUSHBACK = 0.1  # how much a pass counts as moving the lines while it only fills an unsold slot
_LEAST_SLOPE = 3e-3  # keeps the root of a share of 0 differentiable
_EMPTY_SEAT = 10  # guests: how far each empty seat counts as lying between a line and its being moved by a choice


def felt_pass_hours(rides: Rides, price: Array, return_hours: Numbers) -> Array:
    """U: the standing that a pass feels like."""
    return (
        BOTHER_HOURS
        + price * (1 / rides.hour_value)
        + return_hours * (rides.offline_wait_cost / rides.inline_wait_cost)
    )


def still_on_sale(unsold: Array, wanted: Array) -> Array:
    """min(unsold/wanted, 1): the part of a step in which passes last. Its corner is rounded, as days differ."""
    return (1 + ((wanted + _LAST_PASS) / (positive_part(unsold) + _NO_PASS)) ** 4) ** -0.25


class Flows(NamedTuple):
    """Guests an hour."""

    joins: Array  # either line
    passes: Array
    choosers: Array  # who join, and were offered a pass
    wanted: Array  # the passes that would be taken in the whole step, if there were enough


class Seen(NamedTuple):
    """What the guests of one time step find, and how many there are to change it."""

    standing: Array
    sign_rate: Array  # μ - b
    holders: Array
    return_hours: Array
    joins: Numbers  # in the whole step, as are the next two
    choosers: Array
    empty_seats: Numbers
    ahead: Numbers  # the share of further passes that would put off the next return time, and not fill an unsold slot


class TimedAdmission:
    """What guests choose at each ride, through one period."""

    def __init__(self, given: Conditions) -> None:
        self._given, rides = given, given.rides
        self._deterrence = 60 * math.log(2) / rides.tolerated_wait_minutes  # of an hour, on the logarithm of joining

    def flows(self, choices: Choices, tries: Array, offered: Array, unsold: Array, algebra: Algebra) -> Flows:
        """`offered` is the share of guests who may take a pass, while any of the `unsold` ones are left."""
        choosers = algebra.shared(tries * offered * choices.joins_if_offered)
        wanted = choosers * choices.takes_pass * self._given.hours
        on_sale = algebra.named("on_sale", still_on_sale(unsold, wanted))
        choosers = algebra.named("choosers", choosers * on_sale)
        joins = algebra.named("joins", choosers + tries * (1 - offered * on_sale) * choices.joins_otherwise)
        return Flows(joins, algebra.named("passes_taken", choosers * choices.takes_pass), choosers, wanted)

    def response(
        self, standing: Array, sign_rate: Array, felt_pass: Array, ahead: Numbers, algebra: Algebra
    ) -> Choices:
        """What guests choose behind so many in the standby line on average, whose sign divides them by `sign_rate`.

        The line is a deviation longer for half of the guests, and a deviation shorter for the others.
        """
        rides, sharpness = self._given.rides, self._given.rides.choice_sharpness
        guests = algebra.shared(standing + NOBODY)
        sign = algebra.shared(guests / sign_rate)
        dispersion = _FREE_DISPERSION + (_STEADY_DISPERSION - _FREE_DISPERSION) * ahead
        spread = 1 / (1.1 + guests / dispersion) + rides.seats**2 / (12 * guests**2 + 4 * rides.seats**2)
        spread = algebra.shared((spread / (1 + spread**2) ** 0.5) ** 0.5)
        declines, felt = [], []
        for wait in (sign * (1 - spread), sign * (1 + spread)):
            log_both = algebra.shared(algebra.log(1 + algebra.exp(sharpness * algebra.log(wait / felt_pass))))
            declines.append(algebra.exp(-log_both))
            felt.append(wait * algebra.exp(-log_both / sharpness))
        return Choices(
            algebra.exp(-self._deterrence * sign),
            algebra.exp(-self._deterrence * (felt[0] + felt[1]) / 2),
            algebra.shared(1 - (declines[0] + declines[1]) / 2),
        )

    def corrected(self, guess: Choices, seen: Seen, algebra: Algebra) -> Choices:
        """From a guess and the lines that it gives, nearly the choices that are the response to their own lines."""
        rides = self._given.rides
        moved = seen.choosers / 2 * (_UNSOLD_PUSHBACK + (1 - _UNSOLD_PUSHBACK) * seen.ahead)  # by the step's middle
        felt = algebra.named("felt_pass_hours", felt_pass_hours(rides, self._given.plan.price, seen.return_hours))
        response = self.response(seen.standing, seen.sign_rate, felt, seen.ahead, algebra)
        # By how much ln(W_I/U) would fall if all who choose took a pass, against none.
        each_pass = (
            seen.return_hours / (seen.holders + moved / 2 + 1) * rides.offline_wait_cost / rides.inline_wait_cost
        )
        pushback = moved * (1 / (seen.standing + _EMPTY_SEAT * seen.empty_seats + 1) + each_pass / felt)
        joining = algebra.shared(1 + self._deterrence * seen.joins / (2 * seen.sign_rate))
        found = (
            *(old + (new - old) / joining for old, new in zip(guess[:2], response[:2], strict=True)),
            _balanced_share(
                guess.takes_pass, response.takes_pass, algebra.shared(pushback), rides.choice_sharpness, algebra
            ),
        )
        return Choices._make(map(algebra.named, Choices._fields, found))


def _balanced_share(guess: Array, response: Array, pushback: Array, sharpness: Array, algebra: Algebra) -> Array:
    """The share s whose odds are the response's, times exp(k·pushback·(guess - s)), by two steps of Newton's method."""

    def nearer(share: Array, answer: Array) -> Array:
        """The logistic curve's slope is read between the two shares, and more steeply the further apart they are."""
        slope = (share * (1 - share) * answer * (1 - answer) + _LEAST_SLOPE**2) ** 0.5 + (share - answer) ** 2 / 2
        return algebra.shared(share + (answer - share) / (1 + sharpness * pushback * slope))

    first = nearer(guess, response)
    shift = algebra.shared(pushback * (guess - first))  # of ln(W_I/U), which levels off as the logarithm does
    odds = algebra.shared(response * algebra.exp(sharpness * shift / (1 + shift**2 / 4) ** 0.5))
    return nearer(first, algebra.shared(odds / (odds + 1 - response)))


def before_any_line(rides: Rides) -> Choices:
    """With no line, all join and nobody bothers with a pass."""
    none = np.zeros(np.shape(rides.capacity)[-1])
    return Choices(none + 1, none + 1, none)
