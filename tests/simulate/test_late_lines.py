"""What the cross-check says of each line and period of a day."""

import pytest

from alloc_opt import Day, Scenario, evaluate
from alloc_opt.domain.prediction import Prediction
from alloc_opt.planning.arguments import Effort
from alloc_opt.planning.crosscheck.simulation import cross_check
from alloc_opt.planning.horizons.choice import horizon_of
from alloc_opt.report.sentences.findings import sentence
from alloc_opt.results.findings import Code
from alloc_opt.runtime.progress import silent
from tests.support.parks import ride

# The first hour's 1,500 all take a pass, and are told 15 minutes on average. The last 500 then get 100 seats an hour
# until the standby line is empty at 2:40, and wait 100 minutes where 25 were posted. So the hour's real wait is 40.
# The second hour's 1,500 all stand, are served at 900 an hour, and wait the 20 minutes that they are told.
STARVING = [0, 0.9]


def steady_flow(max_late_minutes=None, **changes):
    given = {"arrival_rate": 1500, "capacity": 1000, "abandonment_rate": 0, "arrival_scv": 0, "service_scv": 0}
    day = Day(opens="09:00", demand=[1, 1], max_late_minutes=max_late_minutes)
    return Scenario(rides=[ride(name="Comet", **given | changes)], day=day)


def evaluated(scenario, alpha=STARVING, arrivals=200_000):
    return evaluate(scenario, {scenario.rides[0].name: alpha}, arrivals=arrivals, jobs=1)


def lateness(result):
    return [warning for warning in result.warnings if "later than they were told" in warning]


def test_a_late_line_is_the_first_warning():
    assert evaluated(steady_flow()).warnings[0].replace("1,499", "1,500") == (  # the last guest comes on the hour
        "In simulation, guests ride over 15 minutes later than they were told. At Comet, guests who join the "
        "virtual queue in the period from 09:00 (about 1,500) are told 15 minutes and ride 25 minutes late."
    )


@pytest.mark.parametrize(("limit", "warned"), [(24, True), (24.8, False), (30, False)])
def test_lateness_is_held_against_the_days_limit_with_a_margin(limit, warned):
    assert bool(lateness(evaluated(steady_flow(limit)))) == warned


def test_a_plan_that_holds_its_split_is_not_late():
    assert not lateness(evaluated(steady_flow(), [0.5, 0.5]))


def test_a_wait_limit_is_held_against_the_real_wait_and_names_the_period():
    warnings = evaluated(steady_flow(max_offline_wait_minutes=35, max_inline_wait_minutes=21)).warnings
    (broken,) = (warning for warning in warnings if "exceeded in simulation" in warning)
    assert (
        broken.startswith("Comet (at least 40") and "35 in the period from 09:00): max_offline_wait_minutes" in broken
    )


def test_those_who_give_up_do_not_lower_the_wait_that_is_held_against_a_limit():
    def result(**limit):
        return evaluated(steady_flow(abandonment_rate=1, arrival_rate=3000, **limit), [0, 0])

    seen = result().rides[0].periods[1].simulated
    assert seen.offline_real_wait_minutes > 1.3 * seen.offline_wait_minutes
    warnings = result(max_offline_wait_minutes=1.15 * seen.offline_wait_minutes).warnings
    assert any("from 10:00): max_offline_wait_minutes is exceeded in simulation" in warning for warning in warnings)


def test_a_days_limit_on_no_shows_names_its_worst_period():
    warnings = evaluated(steady_flow(abandonment_rate=1, max_abandonment_probability=0.01), [0, 0]).warnings
    assert any("from 10:00, the worst of 2 periods): max_abandonment_probability is" in each for each in warnings)


@pytest.mark.parametrize(
    ("virtual", "standby", "apart"),
    [
        (40, 20, []),
        (43.7, 22.7, []),
        (44.5, 20, ["virtual wait in the period from 09:00 (40"]),
        (35, 10, ["standby wait in the period from 10:00 (20", "virtual wait in the period from 09:00 (40"]),
    ],
)
def test_the_verdict_holds_each_periods_real_wait_to_a_tenth_or_three_minutes(virtual, standby, apart):
    horizon = horizon_of(steady_flow())
    planned = Prediction(horizon.park, horizon.today.changed(alpha=horizon.today.extra + STARVING))
    (comet,) = horizon.rides(planned)
    claims = ({"offline_real_wait_minutes": virtual}, {"inline_real_wait_minutes": standby})
    periods = tuple(period.model_copy(update=claim) for period, claim in zip(comet.periods, claims, strict=True))
    effort = Effort(seed=0, arrivals=20_000, jobs=1, progress=silent)
    checked = cross_check(horizon, planned, [comet.model_copy(update={"periods": periods})], {}, effort)
    assert checked.rides[0].simulated.verdict == ("differs" if apart else "agrees")
    text = "".join(sentence(each) for each in checked.verdicts[0] if each.code == Code.FIGURES_DIFFER)
    places = [text.index(each) for each in apart]
    assert places == sorted(places) and text.count("predicted") == len(apart)


def test_a_starved_virtual_queue_is_named_unless_next_to_nobody_is_in_it():
    comet = ride(name="Comet", arrival_rate=1100, capacity=1000, abandonment_rate=0.25, opening_queue=100)
    demand = [1.1, 1.4, 1, 1, 1, 1, 0.95, 0.95, 1, 1, 0.95, 0.85, 0.8]
    alpha = [0, 0.876, 0.957, 0.985, 0.995, 0.998, *[1] * 7]
    result = evaluated(Scenario(rides=[comet], day=Day(opens="09:00", demand=demand)), alpha, 1_000_000)
    assert "virtual queue in the period from 10:00" in result.warnings[0]
    _, named, *rest = (each.simulated for each in result.rides[0].periods)
    assert named.offline_late_minutes > 60 and result.rides[0].simulated.offline_late_minutes < 15
    assert any((each.offline_late_minutes or 0) > named.offline_late_minutes for each in rest)


def test_a_mean_within_its_limit_still_shows_the_share_who_wait_longer():
    keys = {"seats": 24, "inline_wait_cost": 2, "abandonment_rate": 0.05, "max_offline_wait_minutes": 60}
    keys |= {"abandonment_cost": 20, "inline_holding_cost": 4, "offline_holding_cost": -2}
    day = Day(opens="10:00", demand=[0.5, 0.8, 1.05, 1.2, 1.25, 1.2, 1.15, 1.1, 1, 0.95, 0.8, 0.55])
    scenario = Scenario(rides=[ride(name="Dragon", arrival_rate=1210, capacity=1200, **keys)], day=day)
    result = evaluated(scenario, 5 / 24, 1_000_000)
    evening = result.rides[0].periods[8].simulated
    assert evening.offline_real_wait_minutes < 60 < evening.offline_wait_p90_minutes
    assert 0.15 < evening.offline_over_limit_share < 0.35 and evening.inline_over_limit_share is None
    assert result.rides[0].simulated.verdict == "agrees" and not lateness(result)


def test_a_park_with_a_closure_is_checked_though_only_one_ride_has_a_split_today():
    rides = [ride(name="Comet", running=[0, 1], current_alpha=0.5), ride(name="Dragon")]
    result = evaluate(Scenario(rides=rides, day=Day(demand=[1, 1])), 0.3, arrivals=20_000, jobs=1)
    closed, opened = (each.simulated for each in result.rides[0].periods)
    assert closed.riders == closed.offline_joins == 0 < opened.riders
    assert result.simulated.rivals == ()
