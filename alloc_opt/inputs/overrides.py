"""Applies `--set KEY=VALUE` to a draft scenario."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

from alloc_opt.domain.schema import Kind, Scenario, is_by_period, kind_of
from alloc_opt.errors import InputError, shown
from alloc_opt.inputs.entries import Entry, Findings
from alloc_opt.inputs.idle_overrides import Ledger
from alloc_opt.inputs.keys import MODELS, Key, matching, parse_key
from alloc_opt.inputs.multiples import Multiple
from alloc_opt.inputs.yaml.document import Node, Scalar, parse
from alloc_opt.inputs.yaml.draft import Draft, DraftReader

_TABLE = Key("", "", "rides")
_MOST_NOTICES = 20


class Overrides:
    """The ride table is set first, so that the other overrides reach its rides. Those apply in their order.

    Multiples come last, once the scenario is whole.
    """

    def __init__(self, given: Iterable[str] | Mapping[str, Any], draft: Draft, findings: Findings) -> None:
        self.texts = _as_texts(given)
        self._draft, self._findings, self._ledger = draft, findings, Ledger(draft)
        self._parsed: list[tuple[Key, str, str]] = []
        self._multiples: list[Multiple] = []
        for found in filter(None, (_split(assignment, findings) for assignment in self.texts)):
            if multiple := Multiple.written(*found):
                self._multiples.append(multiple)
            else:
                self._parsed.append(found)

    def set_table(self) -> None:
        for key, value, where in self._parsed:
            if key == _TABLE:
                self._ledger.set_table(where, {"file": value})

    def set_values(self) -> None:
        for key, value, where in self._parsed:
            if key != _TABLE:
                self._set(key, value, where)

    def multiplied(self, scenario: Scenario) -> Scenario:
        for multiple in self._multiples:
            scenario = multiple.applied_to(scenario)
        return scenario

    def notices(self, default_name: str) -> list[str]:
        """One for each override without which the scenario would be the same."""
        found = list(self._ledger.idle(default_name))
        if len(found) > _MOST_NOTICES + 1:
            found[_MOST_NOTICES:] = [f"{len(found) - _MOST_NOTICES:,} more overrides have no effect."]
        return found

    def _set(self, key: Key, value: str, where: str) -> None:
        model = MODELS[key.section]
        try:
            if not value:
                raise ValueError("The value is missing; write null to go back to the default.")
            node: Node = Scalar(1, value, True)
            is_list = is_by_period(model, key.field) and self._is_list(value, kind_of(model, key.field))
            if is_list or (kind_of(model, key.field) in ("ratios", "texts") and value != "null"):
                node = parse(value if value.startswith("[") else f"[{value}]", lambda line: where)
            entries = _entries_for(self._draft, key, where)
        except InputError as error:
            self._findings.absorb(error)
        except ValueError as error:
            self._findings.add(where, str(error))
        else:
            located = DraftReader(node, lambda line: where, self._findings).value(model, key.field, node)
            self._ledger.set_value(key, entries, located)

    def _is_list(self, value: str, kind: Kind) -> bool:
        """A lone comma between digits may be a decimal mark, or group thousands."""
        if value.startswith("[") or value.count(",") > 1 or ", " in value:
            return True
        if kind != "ratio" or "," not in value:
            return False
        if "." in value or "%," in value:
            return True
        demand = self._draft.day.values.get("demand") if self._draft.day else None
        if demand and isinstance(demand.value, list) and len(demand.value) == 2 and value[-2:] in (",0", ",1"):
            raise ValueError(f"This could be one number or two. Write {value.replace(',', '.')} or [{value}].")
        return False


def _as_texts(overrides: Iterable[str] | Mapping[str, Any]) -> list[str]:
    if isinstance(overrides, Mapping):
        return [
            f"{key}={value if isinstance(value, str) else json.dumps(value, default=lambda array: array.tolist())}"
            for key, value in overrides.items()
        ]
    return [overrides] if isinstance(overrides, str) else list(overrides)


def split_assignment(assignment: str) -> tuple[Key, str]:
    """`KEY=VALUE`, where a name in the key may itself contain `=`. Raises ValueError."""
    failure = ValueError("Expected KEY=VALUE.")
    for index in reversed([index for index, character in enumerate(assignment) if character == "="]):
        try:
            return parse_key(assignment[:index]), assignment[index + 1 :].strip()
        except ValueError as error:
            failure = error
    raise failure


def _split(assignment: str, findings: Findings) -> tuple[Key, str, str] | None:
    where = f"--set {shown(assignment)}"
    try:
        assignment.encode()
        return (*split_assignment(assignment), where)
    except ValueError as error:
        findings.add(where, str(error))
        return None


def _entries_for(draft: Draft, key: Key, where: str) -> list[Entry]:
    if key.section == "day":
        draft.day = draft.day or Entry(where)
        return [draft.day]
    if key.section in ("", "defaults"):
        return [draft.defaults if key.section else draft.top]
    entries = getattr(draft, key.section)
    if not entries and key.section == "rides":  # their absence is already reported
        return []
    names = [entry.values["name"].value if "name" in entry.values else None for entry in entries]
    return [entries[index] for index in matching(key, names)]
