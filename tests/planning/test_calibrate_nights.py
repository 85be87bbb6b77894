"""A feed that runs on overnight does not make a ride's day longer."""

import pytest

from alloc_opt import InputError
from alloc_opt.inputs.logs.options import LogOptions
from alloc_opt.inputs.logs.readings import read_log
from alloc_opt.planning.calibration.choices import Choices, hours_of
from alloc_opt.planning.calibration.usual_day import UsualDay
from alloc_opt.report.sentences.findings import sentence
from tests.support.logs import COMET, RAPIDS, readings, text_table

FROZEN = dict.fromkeys(range(24), 20) | COMET
ZERO = dict.fromkeys(range(24), 0) | COMET
CLOSED = dict.fromkeys(range(24), "closed") | RAPIDS


@pytest.fixture
def fit(write):
    """The hours and medians that Comet's demand would be fitted to, and the warnings on them."""

    def fitted(comet, rapids, hours=(), zeros=None):
        rows = [
            (time, name, "CLOSED" if wait == "closed" else "OPERATING", wait)
            for name, waits in (("Comet", comet), ("Rapids", rapids))
            for time, wait in readings(waits)
        ]
        path = write("log.csv", text_table([("time", "ride", "status", "wait"), *rows]))
        choices = Choices(None, None, None, hours_of(hours), zeros, None, None)
        day = UsualDay(read_log([path], LogOptions()), {"Comet": "Comet"}, choices)
        clock = [int(day.clock(hour)[:2]) for hour in day.hours]
        medians = day.median_day("Comet", day.rides["Comet"].readings).minutes
        return dict(zip(clock, medians, strict=True)), " ".join(map(sentence, day.findings()))

    return fitted


@pytest.mark.parametrize(
    "comet",
    [FROZEN, FROZEN | dict.fromkeys(range(3, 10), 5), FROZEN | {4: "closed"}, dict.fromkeys(range(24), 15)],
    ids=["frozen", "reset at night", "closed for an hour", "never changes"],
)
@pytest.mark.parametrize("rapids", [CLOSED, FROZEN], ids=["alone", "with the rest"])
def test_a_frozen_night_is_refused(fit, comet, rapids):
    with pytest.raises(InputError, match=r"'Comet' would be open for 2\d hours.*--hours"):
        fit(comet, rapids)


def test_the_refusal_names_the_night_and_stated_hours_settle_it(fit):
    with pytest.raises(InputError, match="from 18:00 to 10:00"):
        fit(FROZEN, FROZEN)
    assert fit(FROZEN, FROZEN, hours="10:00-18:00")[0] == COMET
    assert fit(FROZEN, FROZEN, hours="00:00-24:00")[0] == FROZEN


def test_zeros_at_night_mean_closed_though_the_status_says_operating(fit):
    found, said = fit(ZERO, CLOSED)
    assert found == COMET and "--zeros open" in said
    assert fit(ZERO, CLOSED, zeros="open")[0] == ZERO


def test_another_rides_frozen_night_does_not_split_the_day(fit):
    found, _ = fit(COMET, dict.fromkeys(range(24), 90) | RAPIDS | {13: 5})
    assert list(found.items()) == list(COMET.items())


@pytest.mark.parametrize(
    "comet",
    [{hour: 20 + 5 * (hour % 3) for hour in range(24)}, {hour: FROZEN[hour] for hour in range(10, 24)}],
    ids=["changes all night", "frozen until the logger stops"],
)
def test_a_long_day_that_may_be_real_is_fitted_with_a_warning(fit, comet):
    found, said = fit(comet, {})
    assert found == comet and "the day is long" in said
