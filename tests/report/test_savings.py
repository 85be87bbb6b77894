import pytest

from alloc_opt.results.plan import Rival, SimulatedPark, Stress
from tests.report.reading import Reports, changed, stored_day


def simulated(result, saving, halfwidth):
    today = Rival(
        plan="current", alpha=None, cost=0, cost_difference=saving, cost_difference_halfwidth=halfwidth, allowed=True
    )
    return changed(result, simulated=SimulatedPark(cost=1000, cost_halfwidth=10, rivals=(today,)))


@pytest.mark.parametrize(
    ("saving", "halfwidth", "said", "disagree", "doubtful"),
    [
        (143, 24, "saves 143 ± 24", True, False),
        (230, 5, "saves 230 ± 5", False, False),
        (200, 60, "saves 200 ± 60", False, False),
        (200, 250, "saves 200 ± 250", False, True),
        (-120, 20, "costs 120 ± 20 more", True, False),
    ],
)
def test_the_simulated_saving_stands_beside_the_predicted_one(day, folder, saving, halfwidth, said, disagree, doubtful):
    for text in Reports(simulated(day, saving, halfwidth), folder).all:
        assert f"It saves 245 a day on today's split. In simulation it {said}" in text
        assert ("disagree" in text) == disagree
        assert ("cannot be told from no saving" in text) == doubtful
        assert ("holds in every case" in text) == (saving > halfwidth)


def test_the_tables_give_units_totals_and_what_is_simulated(day, folder):
    stress = (Stress(name="rain", saving=200), Stress(name="breakdowns", saving=130, halfwidth=30))
    reports = Reports(changed(simulated(day, 143, 24), stress=stress), folder)
    assert reports.sheets["Stress"][1:5] == [
        ("the inputs as given", 245, None, "predicted"),
        ("the inputs as given", 143, 24, "simulated"),
        ("rain", 200, None, "predicted"),
        ("breakdowns", 130, 30, "simulated"),
    ]
    assert ("Total cost, money", 1245, 1000, 245) in reports.sheets["Guests"]
    for text in (reports.terminal, reports.page):
        assert "the inputs as given 143 ± 24 simulated rain 200 predicted" in text
        assert "This plan Saving, money a day" in text and "Total cost, money 1,245 1,000 245" in text
    assert all("count as revenue" in text for text in reports.all)


@pytest.mark.parametrize(
    ("part", "said"),
    [
        (200, "Of the saving, 200 comes from added capacity"),
        (345, "lacks saves 345; the change of split then costs 100"),
    ],
)
def test_the_saving_says_what_comes_from_added_capacity(day, folder, part, said):
    assert all(said in text for text in Reports(changed(day, saving_from_capacity=part), folder).all)


def test_a_stored_result_that_did_not_try_everything_is_not_said_to_hold(folder):
    stress = (Stress(name="the no-show rate doubled", saving=200),)
    for text in Reports(changed(stored_day(), cost=1000, current_cost=1245, stress=stress), folder).all:
        assert "did not try every cost and assumption" in text and "holds in every case" not in text
