import pytest

from alloc_opt import Ride, build_model, evaluate
from alloc_opt.domain.measures import BUDGET_UNITS, LIMITS, REPORTED
from alloc_opt.domain.schema import BudgetKind
from tests.support.parks import busy_day, one_ride


@pytest.mark.parametrize("scenario", [one_ride(seats=32), busy_day()], ids=["steady", "day"])
def test_each_measure_of_the_table_is_predicted_simulated_and_modelled(scenario):
    (found,), model = evaluate(scenario, 0.5, arrivals=1e5).rides, build_model(scenario)
    for name, measure in REPORTED.items():
        if getattr(found, name) is not None:
            assert getattr(found.simulated, name) is not None
            assert (found.simulated.halfwidth(name) is None) == (measure.halfwidth is None)
            assert model.component(name) is not None


def test_the_schema_has_the_tables_budgets_and_limits():
    assert set(BudgetKind.__args__) == set(BUDGET_UNITS)
    assert set(LIMITS) == {key for key in Ride.model_fields if key.startswith("max_")}
