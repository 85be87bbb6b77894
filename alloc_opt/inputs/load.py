"""From a scenario file and its overrides to a validated `Scenario`."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from alloc_opt.domain import limits, rules
from alloc_opt.domain.schema import Budget, Day, Ride, Scenario, Source
from alloc_opt.errors import InputError, listed, shown
from alloc_opt.inputs import text
from alloc_opt.inputs.entries import BAD, TWINS, Findings, Located, required, valid_values
from alloc_opt.inputs.overrides import Overrides
from alloc_opt.inputs.tables.ride_table import not_understood, read_rides
from alloc_opt.inputs.yaml.document import Node, Pairs, Scalar, parse
from alloc_opt.inputs.yaml.draft import Draft, DraftReader


def load(
    path: str | os.PathLike[str], overrides: Iterable[str] | Mapping[str, Any] = (), *, steady: bool = False
) -> Scenario:
    """Read a YAML or JSON scenario, or the scenario that a stored result was made from.

    `overrides` are `KEY=VALUE` texts as `--set` takes them, or a mapping from such keys to values.
    `steady` ignores the `day` block. Raises `InputError` with every problem found.
    """
    file, findings = Path(path), Findings()
    text.check_size(file, limits.FILE_BYTES)
    if file.suffix.lower() in (".csv", ".tsv", ".xlsx"):
        raise InputError(
            f"{file}: this is a table; expected a scenario file. Write one with `alloc-opt new park.yaml`, "
            f"and put `rides: {file.name}` in place of its list of rides."
        )

    def place(line: int) -> str:
        return f"{file}:{line}"

    with text.open_text(file, findings.notices) as stream:
        root = _scenario_node(parse(stream.read(), place))
    draft = DraftReader(root, place, findings).draft()
    given = Overrides(overrides, draft, findings)
    given.set_table()

    paths, hashes = [os.path.abspath(file)], {file.name: text.digest(file)}
    columns: list[tuple[str, str, str]] = []
    if draft.table:
        table = file.parent / draft.table["file"].replace("\\", "/").replace("\0", "")
        try:
            draft.rides, columns = read_rides(table, draft.table, findings)
            hashes[draft.table["file"]] = text.digest(table)
            paths.append(os.path.abspath(table))
        except InputError as error:
            findings.absorb(error)
            draft.rides = []
        if len(draft.rides) > limits.RIDES:
            raise InputError(f"{table}: {len(draft.rides):,} rides are over the limit of {limits.RIDES:,}.")
    elif not draft.rides and draft.table is None:
        findings.add(draft.top.place, "There are no rides; expected a list, or a table's path, under rides.")
    given.set_values()
    if columns:
        _missing_columns(draft, columns, str(table), findings)
    if steady:
        draft.day = None

    stem = file.stem.encode("utf-8", "replace").decode()
    findings.notices += given.notices(stem)
    values = {"name": stem} | _validated(draft, findings)
    source = Source(
        paths=tuple(paths),
        hashes=hashes,
        overrides=tuple(given.texts),
        notices=tuple(findings.notices),
        columns=tuple(columns),
    )
    return Scenario(**values, source=source)


def _missing_columns(draft: Draft, columns: list[tuple[str, str, str]], label: str, findings: Findings) -> None:
    """A key that no ride of a table has is one problem, and not one for each ride."""
    lacking = [key for key in required(Ride) if not any(entry.has(key) for entry in (draft.defaults, *draft.rides))]
    if lacking and draft.rides:
        unknown = not_understood([header for header, key, _ in columns if not key])
        findings.add(
            label, f"No ride has {listed(lacking, 9)}; expected a column for each, or a value under defaults.{unknown}"
        )
        for entry in draft.rides:
            entry.values |= dict.fromkeys(lacking, Located(BAD, entry.place))


def _scenario_node(root: Node) -> Node:
    """A result file keeps its scenario under `provenance`."""
    node = root
    for wanted in ("provenance", "scenario"):
        pairs = node.pairs() if isinstance(node, Pairs) else []
        inner = [value for key, value in pairs if isinstance(key, Scalar) and key.text == wanted]
        if not inner:
            return root
        node = inner[0]
    return node


def _validated(draft: Draft, findings: Findings) -> dict[str, Any]:
    top = valid_values(Scenario, draft.top, findings)
    valid_values(Ride, draft.defaults, findings)
    for entry in draft.rides:
        inherited = {key: value for key, value in draft.defaults.values.items() if not entry.has(TWINS.get(key))}
        entry.values = inherited | entry.values
    rides = [valid_values(Ride, entry, findings, "ride") for entry in draft.rides]
    budgets = [valid_values(Budget, entry, findings, "budget") for entry in draft.budgets]
    day = valid_values(Day, draft.day, findings, "day") if draft.day else None
    for entry, ride in zip(draft.rides, rides, strict=True):
        for path, message in rules.of_ride(ride):
            findings.add(entry.place_of(path[0]), message)
        load_factor = ride.get("arrival_rate", 1) / ride.get("capacity", 1)
        if "arrival_rate" in ride and "capacity" in ride and not 0.005 < load_factor < 50:
            findings.notices.append(
                f"{shown(ride.get('name'))} has arrival_rate {ride['arrival_rate']:g} and capacity "
                f"{ride['capacity']:g}. Check that both are per hour, and that no thousands separator slipped."
            )
    for (section, index, key), message in rules.of_park(rides, budgets, day):
        entries = [draft.day or draft.top] if section == "day" else getattr(draft, str(section))
        findings.add(entries[int(index)].place_of(key), message)
    findings.raise_any()
    return top | {"rides": rides, "budgets": budgets, "day": day}
