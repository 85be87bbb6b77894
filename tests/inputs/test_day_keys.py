import pytest

from alloc_opt import InputError, load
from alloc_opt.domain.schema import shares_today

PARK = """
defaults: {arrival_rate: 900, capacity: 1000, abandonment_rate: 0.25, abandonment_cost: 40, inline_holding_cost: 2,
           offline_holding_cost: -2, KEY: 0.6}
day: {demand: [1, 1]}
rides: [{name: A}, {name: B, current_alpha: [0.7, 0.8]}, {name: C, current_offline_share: 10%, running: [0, 50%]}]
"""


def first_shares(scenario):
    return [shares_today(ride, 2)[0] for ride in scenario.rides]


@pytest.mark.parametrize(
    ("default", "overrides", "shares"),
    [
        ("current_alpha", [], [0.6, 0.7, 0.9]),
        ("current_offline_share", [], [0.4, 0.7, 0.9]),
        ("current_alpha", ["defaults.current_offline_share=0.6"], [0.4, 0.7, 0.9]),
        ("current_alpha", ["rides.*.current_offline_share=0.7,0.2"], [0.3, 0.3, 0.3]),
        ("current_offline_share", ["rides.C.current_alpha=0.1"], [0.4, 0.7, 0.1]),
        ("current_alpha", ["rides.C.current_offline_share=null"], [0.6, 0.7, 0.6]),
    ],
)
def test_the_nearer_share_wins_under_either_key(default, overrides, shares, write):
    scenario = load(write("park.yaml", PARK.replace("KEY", default)), overrides)
    assert (first_shares(scenario), scenario.source.notices) == (shares, ())


def test_the_days_keys_in_overrides(write):
    path = write("park.yaml", PARK.replace("KEY", "current_alpha"))
    scenario = load(path, ["rides.A.running=[0,1]", "day.max_late_minutes=15"])
    assert ([ride.running for ride in scenario.rides], scenario.day.max_late_minutes) == ([(0, 1), 1, (0, 0.5)], 15)
    (notice,) = load(path, ["rides.A.current_alpha=0.3", "rides.A.current_offline_share=0.3"]).source.notices
    assert "undone by the later" in notice
    for override, message in (("rides.A.running=0,1", "one number or two"), ("day.retry_share=40", "0.4 or 40%")):
        with pytest.raises(InputError, match=message):
            load(path, [override])


def test_the_days_keys_in_a_ride_table(write):
    write("rides.csv", 'Ride,Running,Current alpha,Current virtual share\nA,0 1,,\nB,,"0.7,0.8",\nC,50%,,10%; 20%\n')
    scenario = load(write("park.yaml", PARK.replace("KEY", "current_alpha")), ["rides=rides.csv"])
    assert [ride.running for ride in scenario.rides] == [(0, 1), 1, 0.5]
    assert [shares_today(ride, 2) for ride in scenario.rides] == [(0.6, 0.6), (0.7, 0.8), (0.9, 0.8)]
