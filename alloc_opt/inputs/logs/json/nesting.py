"""Nested JSON as flat records. A ride or a time may be a value, a key, or a value of an object further out."""

import datetime as dt
import re
from collections.abc import Collection, Iterable, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

from alloc_opt.inputs.logs import headers
from alloc_opt.inputs.logs.dates import moment
from alloc_opt.inputs.logs.json.feeds import Record, objects_in, reply_records

GROUP = "group"  # the column for the key under which a record is listed
_PARENT = "parent."  # before an outer object's key that an inner one has too
_PLAIN = frozenset({str, int, float})
_YEARS = range(1990, 2100)  # a key such as 80010110 is an id, and no date


class _Parts(NamedTuple):
    values: Record  # an object's own, and those of the objects that describe it, such as `about.title`
    records: list[Record]  # those within it, still without these values


def _cell(value: Any) -> Any:
    return value if type(value) in _PLAIN else "" if value is None else str(value)


@lru_cache(maxsize=65_536)
def _column_of_key(key: str) -> str:
    """`time` or `date` for a key that is one, and otherwise `GROUP`."""
    try:
        date, seconds, _ = moment(key)
    except (ValueError, OverflowError):
        return GROUP
    if dt.date.fromordinal(max(date)).year not in _YEARS if date else re.fullmatch("[0-9.,]+", key):
        return GROUP
    return "date" if seconds is None else "time"


def _handed_down(values: Record, records: list[Record]) -> list[Record]:
    """Add an outer object's values to the records within it. A key that any of them has keeps its inner meaning."""
    taken, added = set[str]().union(*records), Record()
    for key, value in values.items():
        while key in taken:
            key = _PARENT + key
        taken.add(key)
        added[key] = value
    for record in records:
        record.update(added)
    return records


class Flattener:
    """`columns` are the headers that the user named, by role. A dotted one keeps its object in one record."""

    def __init__(self, columns: Mapping[str, str]) -> None:
        self._wait, self._named = columns.get("wait"), [header for header in columns.values() if "." in header]

    def records(self, node: Record) -> list[Record]:
        if _PLAIN.issuperset(map(type, node.values())) and min(node, default="")[:1] > "9":
            return [node]  # flat already, with no key that starts with a digit as a time does
        return self._joined(self._parts(node, ""))

    def _is_wait(self, key: str) -> bool:
        return key == self._wait or headers.rank("wait", key) is not None

    def _has_wait(self, keys: Iterable[str]) -> bool:
        return any(map(self._is_wait, keys))

    def _joined(self, parts: _Parts) -> list[Record]:
        """An outer wait, such as the latest or an average, is no reading of the records within.

        Nor is the ride that has it theirs, if they name their own.
        """
        values, records = parts
        if not records:
            return [values] if values else []
        withheld = set(filter(self._is_wait, values))
        if withheld:
            withheld |= {key for key in records[0] if headers.rank("ride", key) is not None}
        return _handed_down({key: value for key, value in values.items() if key not in withheld}, records)

    def _parts(self, node: Record, path: str) -> _Parts:
        reply = reply_records(node)
        values, objects, groups = Record(), dict[str, _Parts](), dict[str, list[Record]]()
        for key, value in node.items():
            if not isinstance(value, (dict, list)):
                if key[:1].isdigit() and _column_of_key(key) != GROUP:
                    groups[key] = [{"wait": _cell(value)}]
                else:
                    values[key] = _cell(value)
            elif isinstance(value, dict):
                objects[key] = self._parts(value, f"{path}{key}.")
            elif reply is None:
                groups[key] = [record for item in objects_in(value) for record in self.records(item)]
        if not (objects or groups or reply):
            return _Parts(values, [])
        named = [key for key in objects if any(header.startswith(f"{path}{key}.") for header in self._named)]
        entries = set() if reply else self._entries(node, values, objects, named)
        for key, parts in objects.items():
            if key in entries:
                groups[key] = self._joined(parts)
            else:
                values |= {f"{key}.{name}": value for name, value in parts.values.items()}
                groups[key] = parts.records
        if reply:
            return _Parts(values, [{key: _cell(value) for key, value in each.items()} for each in reply])
        return _Parts(values, self._of_groups(groups, self._has_wait(values)))

    def _entries(self, node: Record, values: Record, objects: Mapping[str, _Parts], named: Collection[str]) -> set[str]:
        """Which inner objects stand for a ride or a time of their own. The others describe the outer one.

        An entry holds waits, or is a sibling of one that does, such as a closed ride with no wait.
        """
        fields = {key for key in objects if headers.names_a_field(key)}
        described = [f"{key}.{name}" for key in fields for name in objects[key].values]
        is_reading = self._has_wait([*values, *described]) or any(self._has_wait(objects[key].values) for key in named)
        entries = {
            key
            for key, (own, records) in objects.items()
            if self._has_wait(set[str]().union(*records))
            or _column_of_key(key) != GROUP
            or (self._has_wait(own) and key not in fields and not is_reading)
        }
        their_keys = set[str]().union(*(node[key] for key in entries))
        with_status = {key for key in objects if any(headers.rank("status", name) is not None for name in node[key])}
        alike = {key for key in objects if not their_keys.isdisjoint(node[key])}
        if not is_reading and (entries or len(with_status - fields) > 1):
            entries |= (alike | with_status) - fields
        return entries - set(named)

    def _of_groups(self, groups: Mapping[str, list[Record]], is_reading: bool) -> list[Record]:
        """The records of each list or entry, with its key. Forecasts, other lines and lists of tags are left out."""
        groups = {key: records for key, records in groups.items() if records and headers.rank("other", key) != 0}
        with_waits = {key for key, records in groups.items() if any(map(self._has_wait, records))}
        found = []
        for key, records in groups.items():
            if key in with_waits or not (is_reading or with_waits) or self._are_closed(records, is_reading):
                found += _handed_down({_column_of_key(key): key}, records)
        return found

    def _are_closed(self, records: list[Record], within_reading: bool) -> bool:
        return not within_reading and any(headers.rank("status", key) is not None for key in records[0])
