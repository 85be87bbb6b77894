"""Values with the places they came from, and their validation against the schema."""

from dataclasses import dataclass, field
from functools import cache
from typing import Annotated, Any, NamedTuple

from pydantic import BaseModel, TypeAdapter, ValidationError

from alloc_opt.domain.schema import unit_of
from alloc_opt.errors import InputError, shown

_MOST_PROBLEMS = 1000


class Located(NamedTuple):
    value: Any
    place: str


# Stands for a value whose problem is already listed, so that it is not also reported as missing.
BAD = object()


# Each of these keys says what the other does, so a value for one takes the place of a weaker value for the other.
TWINS = {"current_alpha": "current_offline_share", "current_offline_share": "current_alpha"}


@dataclass
class Entry:
    """One ride, budget or day as the user wrote it."""

    place: str
    values: dict[str, Located] = field(default_factory=dict)

    def has(self, key: str | None) -> bool:
        return key in self.values and self.values[key].value is not None

    def place_of(self, key: object) -> str:
        return self.values[key].place if isinstance(key, str) and key in self.values else self.place


@dataclass
class Findings:
    """What reading has found so far. A bad default is one problem, however many rides it reaches."""

    problems: dict[str, None] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)

    def add(self, place: str, message: str) -> None:
        self.problems[f"{place}: {message}"] = None
        if len(self.problems) >= _MOST_PROBLEMS:
            raise InputError(*self.problems, f"Stopped after {_MOST_PROBLEMS:,} problems.")

    def absorb(self, error: InputError) -> None:
        self.problems.update(dict.fromkeys(error.problems))

    def raise_any(self) -> None:
        if self.problems:
            raise InputError(*self.problems)


@cache
def _adapter(model: type[BaseModel], key: str) -> TypeAdapter[Any]:
    info = model.model_fields[key]
    annotation: Any = Annotated[(info.annotation, *info.metadata)] if info.metadata else info.annotation
    return TypeAdapter(annotation, config={"allow_inf_nan": False})


@cache
def required(model: type[BaseModel]) -> tuple[str, ...]:
    return tuple(key for key, info in model.model_fields.items() if info.is_required())


def expectation(detail: Any) -> str:
    """One of pydantic's errors as "expected ..."."""
    context = detail.get("ctx", {})
    for bound, words in (("ge", "at least"), ("gt", "more than"), ("le", "at most"), ("lt", "less than")):
        if bound in context:
            return f"expected {words} {context[bound]:g}"
    if "max_length" in context:
        return f"that is over the limit of {context['max_length']:,} in length"
    if "min_length" in context:
        return "expected something, not an empty value"
    if "pattern" in context:
        return 'expected a time of day such as "10:00"'
    if detail["type"] == "int_from_float":
        return "expected a whole number"
    return str(detail["msg"]).replace("Input should be", "expected").removeprefix("Value error, ")


def percent_hint(value: object) -> str:
    """A sentence for a share that seems to be a percentage without its sign, or nothing."""
    if isinstance(value, int | float) and 2 <= value <= 100:
        return f" For {value:g} percent, write {value / 100:g} or {value:g}%."
    return ""


def valid_values(model: type[BaseModel], entry: Entry, findings: Findings, what: str = "") -> dict[str, Any]:
    """The entry's values that the schema accepts. With `what`, missing keys are problems too."""
    values = {}
    for key, (value, place) in entry.values.items():
        if value is BAD or value is None:
            continue
        try:
            values[key] = _adapter(model, key).validate_python(value)
        except ValidationError as error:
            for detail in error.errors():
                hint = percent_hint(detail["input"]) if unit_of(model, key) == "share" else ""
                findings.add(place, f"{key} is {shown(detail['input'])}; {expectation(detail)}.{hint}")
    missing = [key for key in required(model) if key not in entry.values or entry.values[key].value is None]
    if what and missing:
        name = f" {shown(values['name'])}" if "name" in values else ""
        remedy = " here or under defaults" if what == "ride" and missing != ["name"] else ""
        findings.add(entry.place, f"The {what}{name} has no {', '.join(missing)}; expected a value{remedy}.")
    return values
