"""The records of a JSON or JSON Lines file."""

import json
import re
from collections.abc import Iterator, Mapping
from itertools import chain, islice
from pathlib import Path
from typing import Any

from alloc_opt.errors import InputError, shown
from alloc_opt.inputs.logs.json.feeds import Record, objects_in
from alloc_opt.inputs.logs.json.nesting import Flattener
from alloc_opt.inputs.logs.sheet import Faults

_BETWEEN = re.compile(r"[\s,\ufeff\x1a]*")
_NEXT_DOCUMENT = re.compile(r"\n(?=[\[{])|\Z")
_TIME_IN_NAME = re.compile(
    r"(?<![0-9])(20[0-9]{2})[-_.]?([01][0-9])[-_.]?([0-3][0-9])[-_T ]?([0-2][0-9])[-_.:h]?([0-5][0-9])"
    r"(?:[-_.:]?[0-5][0-9](?:[-.][0-9]+)?)?(Z?)(?![0-9])"
)
_FETCHED = "fetched (file name)"


class _RepeatedKeyError(ValueError):
    """One object gives a key two values, of which a JSON reader would keep only the last."""


def _each_key_once(pairs: list[tuple[str, Any]]) -> Record:
    found = dict(pairs)
    if len(found) < len(pairs) and (lost := [key for key, value in pairs if found[key] != value]):
        raise _RepeatedKeyError(lost[0])
    return found


_DECODER = json.JSONDecoder(parse_constant=lambda name: None, object_pairs_hook=_each_key_once)


def records(path: Path, text: str, columns: Mapping[str, str], faults: Faults) -> Iterator[Record]:
    """`columns` are the headers that the user named. A file of one object may have its time in its name."""
    documents, flattener = _documents(str(path), text, faults), Flattener(columns)
    first = list(islice(documents, 2))
    fetched = _time_in_name(path) if len(first) == 1 else {}
    for document in chain(first, documents):
        try:
            for node in [document] if isinstance(document, dict) else objects_in(document):
                found = flattener.records(node)
                yield from (record | fetched for record in found) if fetched else found
        except RecursionError:
            faults.add(f"{path}: a record is nested too deeply.")


def _time_in_name(path: Path) -> Record:
    if found := _TIME_IN_NAME.search(path.stem):
        return {_FETCHED: "{}-{}-{} {}:{}{}".format(*found.groups())}
    found = re.search("(?<![0-9])1[0-9]{9}(?:[0-9]{3})?(?![0-9])", path.stem)  # Unix time
    return {_FETCHED: found[0]} if found else {}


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
            line = getattr(error, "lineno", 0) * in_list or text.count("\n", 0, place) + 1
            cause = f"this is not JSON ({getattr(error, 'msg', 'it is too deep or long')})"
            if isinstance(error, _RepeatedKeyError):
                cause = f"an object has the key {shown(error.args[0])} twice; expected each key once"
            message = f"{label}, line {line}: {cause}."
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
