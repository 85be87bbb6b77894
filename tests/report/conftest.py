import pytest

from alloc_opt import Day, Scenario, evaluate
from tests.report.reading import changed, with_periods
from tests.support.parks import ride


@pytest.fixture(scope="session")
def day():
    """A day of three periods with round figures: it saves 245, and every line is on time."""
    comet = ride(name="Comet", arrival_rate=900, capacity=1000, seats=20, current_alpha=0.5, offline_holding_cost=-2)
    result = evaluate(Scenario(rides=[comet], day=Day(demand=[1, 1.3, 1])), 0.75, simulate=False)
    waits = {
        f"{line}_{name}_minutes": value
        for line in ("inline", "offline")
        for name, value in (("wait", 20), ("real_wait", 22), ("late", 2))
    }
    stress = tuple(changed(case, saving=300) for case in result.stress)
    safe = tuple(changed(each, factor=None, value=None) for each in result.break_even)
    result = changed(result, cost=1000, current_cost=1245, stress=stress, break_even=safe, warnings=())
    return with_periods(result, *[waits] * 3)
