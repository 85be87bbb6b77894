"""With a core to spare, a day's rivals are simulated while the solver works."""

import pytest

from alloc_opt import Day, Scenario, solve
from alloc_opt.simulate import rounds
from alloc_opt.simulate.head_start import HeadStart
from tests.support.parks import ride


@pytest.mark.parametrize(
    ("breakdowns", "kinds"), [(0, {"Replica"}), (1, {"Replica", "ParkReplica"})], ids=["rivals", "breakdowns"]
)
def test_a_head_start_changes_no_figure(breakdowns, kinds, monkeypatch):
    shared = {"seats": 32, "current_alpha": 0.5, "breakdowns_per_day": breakdowns}
    rides = [ride(**shared), ride(name="B", arrival_rate=1500, **shared)]
    scenario = Scenario(rides=rides, day=Day(demand=[0.9, 1.2, 1.1, 0.8]))
    monkeypatch.setattr(rounds, "default_effort", lambda rides, day: 12e6)
    alone, taken, take = solve(scenario, jobs=1), [], HeadStart.take

    monkeypatch.setattr(HeadStart, "take", lambda *given: taken.append(take(*given)) or taken[-1])
    assert solve(scenario, jobs=2) == alone
    assert {type(each).__name__ for each in taken if each} == kinds
