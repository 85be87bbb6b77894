"""From a log and what is known of its rides to a fit."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path

from alloc_opt.domain.rules import PRICE_KEYS
from alloc_opt.domain.schema import Day, Ride, Scenario
from alloc_opt.errors import InputError, did_you_mean, listed, shown
from alloc_opt.inputs.keys import validated
from alloc_opt.inputs.logs.options import LogOptions
from alloc_opt.inputs.logs.readings import printable_name, read_log
from alloc_opt.inputs.names import matches
from alloc_opt.planning.calibration.choices import Choices
from alloc_opt.planning.calibration.fit import ParkFit
from alloc_opt.planning.calibration.given_rides import Matched, Values, matched, no_capacities, one_ride, table_rides
from alloc_opt.results.calibration import ASSUMED, FittedDay
from alloc_opt.results.findings import Code, Finding, about
from alloc_opt.runtime.progress import Progress

_MOST_HINTS = 8


def calibrated(
    paths: Sequence[Path],
    options: LogOptions,
    choices: Choices,
    ride: str | None,
    table: Path | None,
    defaults: Values,
    progress: Progress,
) -> tuple[FittedDay, list[Finding]]:
    """`defaults` are ride keys for every ride."""
    table_notes = list[str]()
    rides = table_rides(table, table_notes) if table else []
    # Refused before the log is read: a bad assumption, or a price that this scheme cannot take.
    for prices in [{}, *({key: each[key] for key in PRICE_KEYS if key in each} for each in rides)]:
        any_ride = validated(Ride, {"name": "Ride", "arrival_rate": 1, "capacity": 1} | ASSUMED | defaults | prices)
        validated(Scenario, {"rides": [any_ride], "day": validated(Day, {"demand": [1], **choices.day})})
    if table and ride:
        names = [each["name"] for each in rides]
        if not (rides := [each for each in rides if each["name"] in matches(ride, names)]):
            raise InputError(f"{table}: there is no ride named {shown(ride)}.{did_you_mean(ride, names)}")
    options = replace(options, wanted=tuple(each["name"] for each in rides) or tuple(filter(None, [ride])))
    progress("Reading the log", 0, 2)
    log = read_log(paths, options, [table] if table else [])
    source = paths[0].absolute() if len(paths) == 1 else paths[0].absolute().parent
    name = printable_name(source.stem) or "Park"
    if table:
        found = matched(log, rides, defaults, table)
    elif "capacity" in defaults:
        logged_as, name = one_ride(log, ride, name)
        found = Matched({logged_as: {"name": name}}, [], [], [])
    else:
        found = Matched({}, [], [], [])
    if not found.rides:
        raise no_capacities(log, ride or name)
    progress("Fitting", 1, 2)
    fit = ParkFit(log, found.rides, defaults, choices)
    log_name = printable_name(paths[0].absolute().name) + (f" and {len(paths) - 1:,} more" if len(paths) > 1 else "")
    result = fit.result(name, log_name)
    found = found._replace(only_in_log=[]) if ride else found
    more = {
        "only_in_log": tuple(found.only_in_log),
        "only_in_table": tuple(found.only_in_table),
        "notes": (*result.notes, *table_notes),
    }
    return result.model_copy(update=more), [*_of_names(found), *fit.findings()]


def _of_names(found: Matched) -> Iterator[Finding]:
    hints = [
        near for name in found.only_in_table[:_MOST_HINTS] for near in get_close_matches(name, found.only_in_log, 1)
    ]
    yield from about(Code.ONLY_IN_TABLE, map(shown, found.only_in_table), key=listed(list(map(shown, hints))))
    yield from about(Code.ONLY_IN_LOG, map(shown, found.only_in_log))
    yield from about(Code.NO_CAPACITY, map(shown, found.without_capacity))
    loose = ((name, values["name"]) for name, values in found.rides.items() if name and name != values["name"])
    yield from about(Code.MATCHED_LOOSELY, (f"{shown(theirs)} = {shown(ours)}" for theirs, ours in loose))
