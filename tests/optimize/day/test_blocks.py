"""The day model's parts can be replaced and repeated: a rule, and a crowd."""

from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
import pytest
from pytest import approx

from alloc_opt import Day, Scenario, build_model, evaluate, solve_model
from alloc_opt.domain.plan import Plan
from alloc_opt.domain.prediction import Prediction
from alloc_opt.domain.rides import Rides
from alloc_opt.optimize.day.model import day_model, define_crowd
from alloc_opt.queueing.day.park import DayPark
from alloc_opt.queueing.day.rules.abandonment import Abandonment
from alloc_opt.queueing.day.state import ByLine
from alloc_opt.solvers.nlp import Nlp
from tests.support.parks import ride


def scenario(size=1.0, **changes):
    given = ride(arrival_rate=1700 * size, seats=32, inline_holding_cost=6, tolerated_wait_minutes=60, **changes)
    return Scenario(rides=[given], day=Day(demand=[1.2, 1], attendance=4000 * size))


def park_of(given):
    return DayPark.of(given, given.day)


def test_a_second_crowd_is_a_second_block_over_the_same_decisions():
    park = park_of(scenario())
    model = day_model(park, park.box.middle)
    model.quiet = pyo.Block()
    plan = Plan.of(np.array([[model.alpha["A", period] for period in model.periods]], object))
    model.objective.expr += define_crowd(model.quiet, replace(park, busyness=0.8), plan)
    least = solve_model(model)

    def both_days(shares):
        return sum(evaluate(scenario(size), shares, simulate=False).cost for size in (1, 0.8))

    assert least == approx(both_days([model.alpha["A", period].value for period in model.periods]), rel=1e-7)
    assert least < both_days(0.5)
    assert len(Nlp(model).variables) == len(model.alpha) + 2 * len(model.steps)  # both blocks' states are substituted


class BothLinesGiveUp(Abandonment):
    @staticmethod
    def rates(rides):
        return ByLine(rides.abandonment_rate, rides.abandonment_rate)


def test_a_scheme_with_another_rule_changes_the_prediction_and_the_model_alike():
    given = Scenario(rides=[ride(arrival_rate=2200, opening_queue=1000, abandonment_rate=2)], day=Day(demand=[1] * 3))
    park = park_of(given)
    park = replace(park, scheme=park.scheme._replace(abandonment=BothLinesGiveUp))
    standby_only = Prediction(park, Plan.of(np.ones(park.shape)))
    assert standby_only.rates.inline_queue[0, -1] == approx(600 / 2, rel=0.03)  # where dQ/dt = θ - γQ comes to rest
    assert standby_only.rates.abandonments[0, -1] == approx(600, rel=0.03)
    model = Nlp(day_model(park, standby_only.plan))
    assert model.values(model.current())[0] == approx(standby_only.cost, rel=1e-9)


def test_a_column_that_is_no_ride_key_is_an_error(monkeypatch):
    monkeypatch.setattr(Rides, "_fields", ("capacty", *Rides._fields[1:]))
    with pytest.raises(KeyError, match="capacty"):
        Rides.of([ride()])


def test_a_short_day_with_real_waits_gives_a_small_nl_file(tmp_path):
    limited = Scenario(rides=scenario(max_offline_wait_minutes=200).rides, day=Day(demand=[1.2, 1, 1, 0.9]))
    build_model(limited).write(str(tmp_path / "day.nl"))
    assert (tmp_path / "day.nl").stat().st_size < 600_000
