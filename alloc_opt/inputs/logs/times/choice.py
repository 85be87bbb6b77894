"""Which of a log's columns of times tells when a reading was taken, on the park's clock."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from alloc_opt.domain.arrays import Array
from alloc_opt.errors import InputError
from alloc_opt.inputs.logs import cells, headers
from alloc_opt.inputs.logs.dates import DAY, moment
from alloc_opt.inputs.logs.sheet import Column, Sheet, distinct, spread_rows
from alloc_opt.inputs.logs.times.zones import offset_between

_FIRST_ROWS = 20_000  # that show how often a time moves
_RARELY = 3  # times less often than another, as the time of an export moves
_SAME_TIME, _SAME_MINUTE = 1800, 120  # seconds


def is_stamp(column: Column) -> bool:
    """Whether it holds dates with times."""
    return column.share(lambda cell: cells.time_kind(cell) == "stamp") > 0.5


def reading_times(timed: Sequence[Column], labels: Sequence[Column]) -> list[Column]:
    """The best of the `timed` columns, or several that are equally good. `labels` may tell rides apart.

    A time of fetching comes before one that moves only when the wait does.
    """
    stamps = list(filter(is_stamp, timed))
    moves = _moves([each for each in stamps if not headers.is_other_time(each.header)], labels)
    usable = [each for each in timed if _RARELY * moves.get(each, np.inf) >= max(moves.values(), default=0)]
    best = headers.best("time", [each for each in usable if not headers.tells_of_change(each.header)])
    best = [each for each in best if each in stamps] or best
    fetched = [each for each in moves if each in usable and headers.tells_of_fetching(each.header)]
    if fetched and (not best or moves[fetched[0]] > moves.get(best[0], np.inf)):
        return fetched[:1]
    return best or headers.best("time", usable) or [each for each in usable if each in stamps] or usable[:1]


def _moves(stamps: Sequence[Column], labels: Sequence[Column]) -> dict[Column, int]:
    """How many different times each column gives the rides. One that is often blank gives none."""
    rides = [each.codes[:_FIRST_ROWS] for each in labels if len(each.cells) - 1 <= len(each.codes) / 2]
    filled = {each: np.count_nonzero(each.codes) for each in stamps}
    return {
        each: distinct(*rides, each.codes[:_FIRST_ROWS]) * bool(count >= 0.8 * max(filled.values()))
        for each, count in filled.items()
    }


def _clocks(column: Column) -> Array:
    """The time of day in some rows, in seconds. It is NaN where there is none."""
    rows = spread_rows(len(column.codes))
    found = np.full(len(rows), np.nan)
    for place, row in enumerate(rows):
        with suppress(ValueError, OverflowError):
            found[place] = (moment(column.at(row)).seconds or 0) % DAY
    return found


def _gaps(time: Column, other: Column) -> Array:
    gaps = _clocks(other) - _clocks(time)
    return gaps[np.isfinite(gaps)]


def _zones_apart(time: Column, other: Column) -> int | None:
    """The seconds between two columns that show the same moments on two clocks. None for any other two."""
    gaps = _gaps(time, other)
    offsets = offset_between(gaps)
    on_the_minute = np.abs((gaps - offsets + DAY / 2) % DAY - DAY / 2) <= _SAME_MINUTE
    if not len(gaps) or on_the_minute.mean() < 0.9 or np.ptp(offsets[on_the_minute]) > 3600:
        return None
    furthest = int(np.abs(offsets[on_the_minute]).max())
    return None if 0 < furthest < 3600 else furthest


def _offsets(column: Column) -> set[int | None]:
    """A column's offsets from UTC, as its cells or its header give them."""
    found = {moment(cell).offset for cell in column.sample if cells.time_kind(cell)}
    return {0} if found == {None} and headers.says_utc(column.header) else found


def _localness(column: Column, converts: bool) -> int:
    """How surely a column gives the park's clock. Once the park's zone is known, any time with an offset does."""
    offsets = _offsets(column)
    if None not in offsets:
        return 4 if converts else 0 if offsets == {0} else 2
    return 3 if headers.says_local(column.header) else 1


def on_other_clocks(time: Column, timed: Sequence[Column]) -> list[Column]:
    """The columns that show the same moments as `time`, in another zone."""
    return [
        other
        for other in timed
        if not headers.is_other_time(other.header)
        and headers.tells_of_change(other.header) == headers.tells_of_change(time.header)
        and (is_stamp(other) or headers.says_local(other.header) or headers.rank("time", other.header) is not None)
        and _zones_apart(time, other)
    ]


def most_local(sheet: Sheet, clocks: Sequence[Column], converts: bool) -> Column:
    """The park's own, of columns in different zones. `converts` says that the park's zone is known."""
    first, *others = sorted(clocks, key=lambda each: (-_localness(each, converts), not is_stamp(each)))
    for other in others:
        if _localness(other, converts) == _localness(first, converts) < 4 and _zones_apart(first, other):
            raise _different_times(sheet, first, other, "park's")
    return first


def check_against_clocks(sheet: Sheet, time: Column, others: Sequence[Column]) -> None:
    """A form stamps each row when it is sent, which may be hours after the time that was typed into it."""
    for other in others:
        is_clock = headers.rank("time", other.header) == 2 and not headers.says_utc(other.header)
        if is_clock and other.share(lambda cell: cells.time_kind(cell) == "clock") > 0.5 and is_stamp(time):
            gaps = _gaps(time, other)
            if _offsets(time) == {None} and len(gaps) and np.median(np.abs(gaps)) > _SAME_TIME:
                raise _different_times(sheet, time, other, "reading's")


def _different_times(sheet: Sheet, one: Column, other: Column, whose: str) -> InputError:
    return InputError(
        f"{sheet.labels[0]}: {sheet.name(one)} and {sheet.name(other)} give different times. Name the {whose} with "
        "--time-column."
    )
