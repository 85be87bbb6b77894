"""Rides that share a name, as in two parks: telling them apart, and noticing where nothing does."""

from collections.abc import Mapping

import numpy as np

from alloc_opt.domain.arrays import Array, Indices
from alloc_opt.errors import listed, shown
from alloc_opt.inputs.logs import headers
from alloc_opt.inputs.logs.sheet import Codes, Column, distinct
from alloc_opt.inputs.names import name_key
from alloc_opt.inputs.tables.table import as_text

CLASHING = 0.2  # the share of a ride's times that have two different waits, from which it is taken for two rides
_SIDE_BY_SIDE = 1.8  # rides in an hour, on average
_MOST_TWINS = 4  # of each name on average, where a column is no identifier
_FEWEST_TURNS, _SWING = 8, 5  # readings, and minutes from each to the next, that show two rides in turn


def told_apart(
    names: list[str],
    ride: Indices,
    seconds: Indices,
    minutes: Array,
    labels: Mapping[Column, Codes],
    notices: list[str],
) -> None:
    """Where one of the `labels` tells rides of one name apart, add each to `names`, and point its `ride` there."""
    spellings = dict[str, int]()
    first = np.array([spellings.setdefault(name_key(name), index) for index, name in enumerate(names)] + [-1])[ride]
    most = {each: len(ride) // 2 if headers.is_identity(each.header) else _MOST_TWINS * len(names) for each in labels}
    labels = {each: codes for each, codes in labels.items() if distinct(first) < distinct(first, codes) <= most[each]}
    if not labels:
        return
    pending = [(names[index], np.flatnonzero((first == index) & (seconds >= 0))) for index in spellings.values()]
    while pending:
        name, rows = pending.pop(0)
        own = {each: codes[rows] for each, codes in labels.items()}
        column = next((each for each in own if _are_several(seconds[rows], minutes[rows], each, own[each])), None)
        if column is None:
            notices += _changes_of_identity(name, own)
            continue
        parts = np.unique(own[column]).tolist()
        posting = np.unique(own[column][minutes[rows] >= 0]).tolist()
        for part in parts:  # a twin that never posts a wait leaves the plain name to the other
            names.append(name if posting == [part] else f"{name} ({as_text(column.cells[part])})")
            ride[rows[own[column] == part]] = len(names) - 1
            pending.append((names[-1], rows[own[column] == part]))
        notices.append(
            f"{shown(name)} stands for several rides, so it was read as "
            f"{listed(list(map(shown, names[-len(parts) :])))}."
        )


def _are_several(seconds: Indices, minutes: Array, column: Column, part: Codes) -> bool:
    """Whether the parts run side by side. Unless they are ids or parks, their waits must differ too."""
    if headers.is_identity(column.header):
        hours = seconds[part > 0] // 3600
        if distinct(hours, part[part > 0]) > distinct(hours) + 1:  # an id that changes overlaps for one hour
            return True
    posted = minutes >= 0
    seconds, part, minutes = seconds[posted], part[posted], minutes[posted]
    if not len(part) or distinct(seconds // 3600, part) < _SIDE_BY_SIDE * distinct(seconds // 3600):
        return False
    clash = distinct(seconds, (10 * minutes).astype(np.int64)) > (1 + CLASHING) * distinct(seconds)
    medians = [np.median(minutes[part == each]) for each in np.unique(part)]
    return distinct(seconds, part) > 0.95 * len(part) and (clash or max(medians) > 1.25 * min(medians) + 5)


def _changes_of_identity(name: str, labels: Mapping[Column, Codes]) -> list[str]:
    found = []
    for column, codes in labels.items():
        if headers.is_identity(column.header) and len(parts := np.unique(codes[codes > 0])) > 1:
            values = listed([shown(as_text(column.cells[part])) for part in parts.tolist()])
            found.append(
                f"{shown(name)} has the {shown(column.header)} {values} at different times, and was taken for one "
                "ride. If they are several, give each a name of its own."
            )
    return found


def clashing_share(seconds: Indices, minutes: Array) -> float:
    """How often one ride's posted waits, in order of time, differ at one time, as a share of their times."""
    same_time = np.diff(seconds) == 0
    return float((same_time & (np.diff(minutes) != 0)).sum() / max(len(seconds) - same_time.sum(), 1))


def alternate(minutes: Array) -> bool:
    """Whether one ride's posted waits swing to and fro, as two rides' do that are read in turn."""
    if len(minutes) < _FEWEST_TURNS:
        return False
    next_one, next_but_one = (np.median(np.abs(minutes[step:] - minutes[:-step])) for step in (1, 2))
    return bool(next_one >= max(_SWING, 3 * next_but_one))
