"""Overrides such as `rides.*.arrival_rate=x1.1`, which multiply what a loaded scenario has."""

import re
from typing import NamedTuple

from alloc_opt.domain.schema import DAY_ONLY_KEYS, Scenario, kind_of
from alloc_opt.errors import InputError, listed
from alloc_opt.inputs.keys import MODELS, Change, Key, changed, targets
from alloc_opt.inputs.numbers import PLAIN


class Multiple(NamedTuple):
    key: Key
    text: str  # of the factor
    place: str

    @classmethod
    def written(cls, key: Key, value: str, place: str) -> "Multiple | None":
        """None if the value is no multiple, as a name that starts with an x is not."""
        numeric = key.section and kind_of(MODELS[key.section], key.field) not in ("text", "texts", "flag")
        return cls(key, value[1:].strip(), place) if numeric and re.match("[xX×]", value) else None

    def applied_to(self, scenario: Scenario) -> Scenario:
        try:
            return self._applied_to(scenario)
        except InputError as error:
            raise InputError(*(f"{self.place}: {problem}" for problem in error.problems)) from error
        except ValueError as error:
            raise InputError(f"{self.place}: {error}") from error

    def _applied_to(self, scenario: Scenario) -> Scenario:
        key, field = self.key, self.key.field
        if not PLAIN.fullmatch(self.text):
            raise ValueError("Expected a multiple such as x1.1, with a point as its decimal mark.")
        if key.section == "defaults":
            raise ValueError(f"A default cannot be multiplied; use rides.*.{field}.")
        if scenario.day is None and (key.section == "day" or field in DAY_ONLY_KEYS):
            return self._with_notice(scenario, f"changes nothing: {field} counts only in a day plan")
        holders = [vars(each) for each in targets(scenario, key)]
        if not any(each[field] for each in holders):
            raise ValueError(f"{field} is zero or not set, so a multiple of it changes nothing; give a value.")
        if key == Key("day", "", "demand"):
            missed, why = [ride.name for ride in scenario.rides if ride.demand], "it has a demand of its own"
        else:
            missed, why = [each["name"] for each in holders if each[field] is None], f"its {field} is not set"
        scenario = changed(scenario, [Change(key, float(self.text), relative=True)])
        return self._with_notice(scenario, f"misses a ride where {why}: {listed(missed)}") if missed else scenario

    def _with_notice(self, scenario: Scenario, reason: str) -> Scenario:
        notices = (*scenario.source.notices, f"{self.place} {reason}.")
        return scenario.model_copy(update={"source": scenario.source.model_copy(update={"notices": notices})})
