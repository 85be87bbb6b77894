"""JSON and JSON Lines as flat records, among them the saved replies of the two public feeds."""

import datetime as dt
import json
import re
from collections.abc import Iterator
from typing import Any

from alloc_opt.errors import InputError
from alloc_opt.inputs.logs.sheet import Faults

Record = dict[str, Any]
ZONE = "\0zone"  # the key of the park's time zone, where a reply names it

_BETWEEN = re.compile(r"[\s,\ufeff\x1a]*")
_NEXT_DOCUMENT = re.compile(r"\n(?=[\[{])|\Z")
_DECODER = json.JSONDecoder(parse_constant=lambda name: None)
_STALE = dt.timedelta(days=1)


def records(label: str, text: str, faults: Faults) -> Iterator[Record]:
    for document in _documents(label, text, faults):
        try:
            yield from _flat(document, {})
        except RecursionError:
            faults.add(f"{label}: a record is nested too deeply.")


def _documents(label: str, text: str, faults: Faults) -> Iterator[Any]:
    """One at a time, also from a list that is the whole file. A broken line of JSON Lines spoils only itself."""
    place, in_list = 0, False
    while (place := _skipped(text, place)) < len(text):
        if text[place] == "[]"[in_list]:
            place, in_list = place + 1, not in_list
            continue
        try:
            document, place = _DECODER.raw_decode(text, place)
        except (ValueError, RecursionError) as error:
            line = getattr(error, "lineno", 0) if in_list else text.count("\n", 0, place) + 1
            message = f"{label}, line {line}: this is not JSON ({getattr(error, 'msg', 'it is too deep or long')})."
            following = _NEXT_DOCUMENT.search(text, place)
            if in_list or faults.count > 1000 or not following:
                raise InputError(message) from error
            faults.add(message)
            place = following.end()
        else:
            yield document
    if in_list:
        faults.add(f"{label}: the list is never closed, so the file may be cut short.")


def _skipped(text: str, place: int) -> int:
    found = _BETWEEN.match(text, place)
    return found.end() if found else place


def _dicts(value: Any) -> list[Record]:
    return [item for item in value if isinstance(item, dict)] if isinstance(value, list) else []


def _flat(node: Any, above: Record) -> Iterator[Record]:
    """Each innermost object, with the values of the objects around it. A list's key becomes the `group`."""
    if not isinstance(node, dict):
        for item in _dicts(node):
            yield from _flat(item, above)
    elif (reply := _feed_reply(node)) is not None:
        yield from reply
    else:
        values, lists = dict(above), dict[str, list[Record]]()
        replies = _gather(node, "", values, lists)
        for key, items in lists.items():
            yield from _flat(items, values | {"group": key})
        yield from replies if replies or lists else [values]


def _gather(node: Record, prefix: str, values: Record, lists: dict[str, list[Record]]) -> list[Record]:
    """Sort an object's members into plain values and lists of objects. Returns the feeds' records within it."""
    replies = []
    for key, value in node.items():
        if isinstance(value, dict):
            reply = _feed_reply(value)
            replies += _gather(value, f"{prefix}{key}.", values, lists) if reply is None else reply
        elif not isinstance(value, list):
            values[prefix + key] = _cell(value)
        elif items := _dicts(value):
            lists[key] = items
    return replies


def _cell(value: Any) -> Any:
    return "" if value is None else str(value) if isinstance(value, bool | list | dict) else value


def _member(node: Any, *keys: str) -> Any:
    for key in keys:
        node = node.get(key) if isinstance(node, dict) else None
    return node


def _feed_reply(node: Record) -> list[Record] | None:
    if "liveData" in node:  # themeparks.wiki, which also lists shows and restaurants
        entries = _dicts(node["liveData"])
        waits = [_member(each, "queue", "STANDBY", "waitTime") for each in entries]
        found = [
            (each.get("name"), each.get("status"), wait, each.get("lastUpdated"))
            for each, wait in zip(entries, waits, strict=True)
            if each.get("entityType", "ATTRACTION") == "ATTRACTION"
        ]
    elif "lands" in node or any("last_updated" in each for each in _dicts(node.get("rides"))):  # queue-times.com
        entries = [ride for land in (*_dicts(node.get("lands")), node) for ride in _dicts(land.get("rides"))]
        found = [
            (each.get("name"), each.get("is_open"), each.get("wait_time"), each.get("last_updated")) for each in entries
        ]
    else:
        return None
    rows = [dict(zip(("ride", "status", "wait (minutes)", "time"), map(_cell, each), strict=True)) for each in found]
    zone = {ZONE: node["timezone"]} if isinstance(node.get("timezone"), str) else {}
    return [row | zone for row in _at_one_time(rows)]


def _at_one_time(rows: list[Record]) -> list[Record]:
    """A feed stamps a ride when it changes, so each ride of a reply is as it stood at the reply's latest stamp.

    A ride that has not changed for a day is no longer being reported, and is left out.
    """
    try:
        stamps = [dt.datetime.fromisoformat(row["time"]) for row in rows]
        latest = max(stamps)
    except (TypeError, ValueError):
        return rows
    if len({row["ride"] for row in rows}) < len(rows) and latest - min(stamps) > _STALE / 48:  # no single reply
        return rows
    time = rows[stamps.index(latest)]["time"]
    return [row | {"time": time} for row, stamp in zip(rows, stamps, strict=True) if latest - stamp < _STALE]
