"""In nested JSON, each ride gets its own waits and no other's."""

import json

import pytest

from alloc_opt import InputError
from tests.support.logs import COMET, RAPIDS, hourly_medians, json_lines, readings

WAITS = {"Comet": COMET, "Rapids": RAPIDS}
TIMES = [time for time, _ in readings(days=1)]


def history(name, key="minutes"):
    return [{"time": str(time), key: WAITS[name][time.hour]} for time in TIMES]


def by_ride(entry):
    return {name: entry(name) for name in WAITS}


def by_number(entry, key="r{}"):
    return {key.format(number): entry(name) for number, name in enumerate(WAITS)}


def snapshots(reply):
    """`reply` is given each ride's wait."""
    return [{"time": str(time)} | reply(by_ride(lambda name, time=time: WAITS[name][time.hour])) for time in TIMES]


def keyed(entry, **others):
    return snapshots(
        lambda waits: {"rides": {name.lower(): entry(name, wait) for name, wait in waits.items()} | others}
    )


def by_time(key, value):
    return [{key(time): value(by_ride(lambda name, time=time: WAITS[name][time.hour])) for time in TIMES}]


def listing(waits):
    return [{"name": name, "wait": wait} for name, wait in waits.items()]


SHAPES = {
    "histories under ids": [by_number(lambda name: {"about": {"title": name}, "history": history(name)})],
    "ids like dates": [by_number(lambda name: {"name": name, "log": history(name)}, "8001011{}")],
    "histories under names": [by_ride(lambda name: {"history": history(name)})],
    "deep": [{"a": {"parks": {"East": {"rides": by_ride(lambda name: {"b": {"c": history(name)}})}}}}],
    "lists within lists": [by_ride(lambda name: [{"source": "app", "readings": history(name)}])],
    "days under rides": [
        by_ride(lambda name: {"2026-06-12": [each | {"time": each["time"][11:]} for each in history(name)]})
    ],
    "times as keys": [by_ride(lambda name: {each["time"]: each["minutes"] for each in history(name)})],
    "rides under times": by_time(str, dict),
    "lists under times": by_time(str, listing),
    "positions under times": by_time(str, lambda waits: dict(enumerate(listing(waits)))),
    "parents": [
        {"name": "Park", "lands": [{"name": "North", "rides": [{"name": n, "log": history(n)} for n in WAITS]}]}
    ],
    "an inner name": [{"name": n, "log": [each | {"name": "sign"} for each in history(n)]} for n in WAITS],
    "a latest wait above": [{"name": n, "wait_time": 99, "history": history(n)} for n in WAITS],
    "a time of export above": [{"name": n, "timestamp": "2026-07-01 09:00", "log": history(n)} for n in WAITS],
    "other lines": [
        by_ride(lambda n: {"standby": history(n), "single_rider": history("Rapids"), "forecast": history("Rapids")})
    ],
    "a ride with no history": [
        {"r9": {"title": "Kite", "log": []}} | by_number(lambda name: {"title": name, "log": history(name)})
    ],
    "an unknown key": [by_ride(lambda name: {"log": history(name, "value")})],
    "snapshots": keyed(lambda name, wait: {"name": name, "wait": wait, "open": True}),
    "snapshots with no names": keyed(lambda name, wait: {"wait": wait}),
    "a closed ride with no wait": keyed(lambda name, wait: {"wait": wait}, kite={"status": "closed"}),
    "queues": keyed(lambda n, wait: {"queue": {"STANDBY": {"waitTime": wait}, "SINGLE_RIDER": {"waitTime": 1}}}),
    "tags": keyed(lambda name, wait: {"name": name, "wait": wait, "tags": [{"name": "Comet"}, {"name": "wet"}]}),
    "plain waits": snapshots(lambda waits: {"data": {"rides": waits}}),
    "a status for each": snapshots(
        lambda waits: {"waits": waits | {"Kite": 5}, "status": {"Kite": "closed", "Comet": "open", "Rapids": "open"}}
    ),
    "objects as fields": [
        {"ride": {"id": n, "name": n}, "park": {"id": 1, "name": "P"}, "reading": {"id": 1} | each}
        for n in WAITS
        for each in history(n)
    ],
}


@pytest.mark.parametrize("documents", SHAPES.values(), ids=SHAPES)
def test_each_ride_gets_its_own_waits(write, documents):
    path = write("log.jsonl", json_lines(documents))
    assert {name: hourly_medians(path, name)[0] for name in WAITS} == WAITS
    with pytest.raises((InputError, AssertionError), match="Kite"):
        assert hourly_medians(path, "Kite")[0], "Kite has no waits"


def test_a_record_with_no_name_does_not_take_the_one_before(write):
    records = [{"ride": "Comet"} | each for each in history("Comet")] + history("Rapids")
    with pytest.raises(InputError, match="record 17: The ride's name is missing"):
        hourly_medians(write("log.json", json.dumps(records)))


def test_a_key_that_is_given_twice_is_refused(write):
    content = json.dumps(by_ride(history)).replace("Rapids", "Comet")
    with pytest.raises(InputError, match="line 1: an object has the key 'Comet' twice"):
        hourly_medians(write("log.json", content))


def test_a_single_key_that_may_be_another_ride_is_pointed_out(write):
    _, said = hourly_medians(write("log.json", json.dumps({"Rapids": history("Rapids")})))
    assert "'group' holds 'Rapids'" in said


@pytest.mark.parametrize(
    "reply",
    [
        lambda waits: {"waits": {"Rapids": waits["Rapids"]}},
        lambda waits: {"name": "Comet", "wait": waits["Comet"], "nearby": listing(waits)[1:]},
    ],
    ids=["the only ride", "a neighbour"],
)
def test_another_rides_waits_do_not_stand_in(write, reply):
    with pytest.raises(InputError, match="no ride named 'Comet'"):
        hourly_medians(write("log.jsonl", json_lines(snapshots(reply))))


def test_a_dotted_path_can_be_named_as_the_wait(write):
    path = write("log.jsonl", json_lines(SHAPES["snapshots"]))
    assert hourly_medians(path, columns={"wait": "rides.comet.wait"})[0] == COMET
