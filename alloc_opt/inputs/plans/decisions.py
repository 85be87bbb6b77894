"""A slot's share and added riders, from columns that repeat each other and of which some may have been edited."""

from contextlib import suppress
from typing import NamedTuple

from alloc_opt.domain.plan import seat_share, seats_for_standby
from alloc_opt.domain.schema import Ride
from alloc_opt.errors import listed, shown
from alloc_opt.inputs.entries import Findings
from alloc_opt.inputs.plans.layouts import DECIDING_COLUMNS, SPLIT, Slot
from alloc_opt.inputs.plans.written import same
from alloc_opt.inputs.tables.cell_values import Cell, Numbers

_WORDS = {
    "alpha": "The standby share",
    "inline_seats": "The number of standby seats",
    "offline_seats": "The number of virtual seats",
    "extra": "The number of added riders",
}
_CLOSED = ("", "closed", "down", "-", "–", "—")
_SHOWN_SHARE = 0.000501  # a sheet that is saved as text keeps a tenth of a percent
_SHOWN_PASSES = 0.51  # and whole passes


class RowValues(NamedTuple):
    alpha: float | None  # None if the slot is blank or closed
    extra: float


class PlanPeriod(NamedTuple):
    """The stretch of time that a slot stands for."""

    ride: Ride
    running: float
    hours: float

    def passes(self, share: float, extra: float) -> float:
        """The virtual seats in it, at a share of the real seats."""
        return self.hours * (1 - share) * (self.ride.capacity * self.running + extra) * (self.running > 0)


class DecisionReader:
    def __init__(self, numbers: Numbers, findings: Findings) -> None:
        self._numbers, self._findings = numbers, findings
        self.edits: list[str] = []  # that took effect
        self.doubts: list[str] = []  # cells that were not followed

    def values(self, slot: Slot) -> dict[str, float] | None:
        """The decisions that are filled in. None means that a problem is listed."""
        found = {}
        for field in DECIDING_COLUMNS:
            cell = slot.cells.get(field)
            if cell and cell.text.casefold() not in _CLOSED:
                if slot.written and same(cell.value, slot.written[field].value):  # the copy has every digit
                    cell = Cell(slot.written[field].value, cell.place)
                found[field] = self._numbers.read(cell, _WORDS[field], "ratio" if field == "alpha" else "count")
        valid = {field: value for field, value in found.items() if value is not None}
        return valid if len(valid) == len(found) else None

    def figure(self, slot: Slot, field: str) -> float | None:
        """A cell that decides nothing, as it was written, if it holds a number."""
        with suppress(KeyError, ValueError):
            cell = (slot.written or slot.cells)[field]
            if field == "running":
                return 0.0 if cell.text == "closed" else self._numbers.parse(cell, "ratio")
            return self._numbers.parse(cell)
        return None

    def decide(self, slot: Slot, values: dict[str, float], period: PlanPeriod) -> RowValues | None:
        """What a row decides for its ride. None if that cannot be read, which is then listed as a problem."""
        extra, split = values.get("extra", 0.0), {field: values[field] for field in SPLIT if field in values}
        written = slot.written or {}
        changed = [
            field
            for field in DECIDING_COLUMNS
            if field in written and not same(slot.cells[field].value, written[field].value)
        ]
        if "extra" in changed:
            self.edits.append(f"{slot.cells['extra'].place}: the edit was used, so {extra:g} riders an hour are added.")
        if not split:
            return RowValues(None, extra)
        shut = [
            field for field in SPLIT if field in slot.cells and slot.cells[field].text.casefold() in ("closed", "down")
        ]
        if shut and period.running:
            self._findings.add(
                slot.cells[shut[0]].place,
                f"A plan cannot close {shown(period.ride.name)}. Set its running to 0 for that period in the scenario.",
            )
            return None
        edited = [field for field in changed if field in split]
        if slot.written is None:
            alpha = self._without_copy(slot, split, period, extra)
        elif edited:
            alpha = self._follow(slot, {field: split[field] for field in edited}, period.ride)
        else:
            alpha = self._agreed(slot, {"alpha": split["alpha"]} if "alpha" in split else split, period.ride)
        return None if alpha is None else RowValues(alpha, extra)

    def _agreed(self, slot: Slot, split: dict[str, float], ride: Ride) -> float | None:
        """The share that all these cells mean."""
        seats, counted = ride.seats or 0, [field for field in split if field != "alpha"]
        if not counted:
            return split["alpha"]
        if wrong := [field for field in counted if not (seats and split[field].is_integer() and split[field] <= seats)]:
            remedy = (
                f"expected a whole number from 0 to {seats}, the seats on a train of {shown(ride.name)}"
                if seats
                else f"the scenario gives {shown(ride.name)} no seats. Clear this cell, and give the standby share"
            )
            for field in wrong:
                self._findings.add(slot.cells[field].place, f"{_WORDS[field]} is {split[field]:g}; {remedy}.")
            return None
        standby = _standby_seats(split, seats)
        if len(set(standby.values())) == 1:
            return split.get("alpha", standby[counted[0]] / seats)
        meanings = [f"{standby[field]:g} by {slot.cells[field].place.rpartition(', ')[2]}" for field in split]
        self._findings.add(
            slot.cells[next(iter(split))].place,
            f"The share and the seats disagree: of the {seats} seats of {shown(ride.name)}, the standby line gets "
            f"{listed(meanings)}. Keep the cell that you mean, and clear the others.",
        )
        return None

    def _follow(self, slot: Slot, edited: dict[str, float], ride: Ride) -> float | None:
        alpha = self._agreed(slot, edited, ride)
        if alpha is not None:
            when = f" from {slot.start.text}" if slot.start else ""
            seats = f", which is {seats_for_standby(alpha, ride.seats):g} of {ride.seats} seats" if ride.seats else ""
            self.edits.append(
                f"{slot.cells[next(iter(edited))].place}: the edit was used, so {shown(ride.name)} has a standby "
                f"share of {100 * alpha:.4g}%{when}{seats}."
            )
        return alpha

    def _without_copy(self, slot: Slot, split: dict[str, float], period: PlanPeriod, extra: float) -> float | None:
        """The passes still show the split as it was written, so the cells that differ from them are the edits.

        A majority would not do: to change both numbers of seats is as natural as to change the share alone.
        """
        ride, seats, passes = period.ride, period.ride.seats or 0, self.figure(slot, "passes")

        def fits(share: float) -> bool:
            if passes is None:
                return False
            return abs(period.passes(share, extra) - passes) <= (_SHOWN_PASSES if passes.is_integer() else 0.01)

        def fits_alpha(alpha: float) -> bool:
            """Passes are counted at α, or in steady state on real trains."""
            return fits(alpha) or fits(float(seat_share(alpha, seats)))

        if len(split) == len(SPLIT) and (train := split["inline_seats"] + split["offline_seats"]):
            share = split["inline_seats"] / train
            if slot.cells["alpha"].text.endswith("%") and abs(split["alpha"] - share) <= _SHOWN_SHARE:
                split = split | {"alpha": share}
            same_split = seats_for_standby(split["alpha"], train) == split["inline_seats"]
            if train != seats and same_split and fits(share) and not (seats and fits(split["inline_seats"] / seats)):
                self.doubts.append(
                    f"{slot.cells['inline_seats'].place}: these seats are for a train of {train:g}, which is not "
                    "the scenario's. The standby share was used."
                )
                return split["alpha"]
        standby = _standby_seats(split, seats)
        intact = {
            standby[field]
            for field in split
            if seats and (fits_alpha(split[field]) if field == "alpha" else fits(standby[field] / seats))
        }
        if len(intact) == 1 and (edited := {field: split[field] for field in split if standby[field] not in intact}):
            return self._follow(slot, edited, ride)
        alpha = self._agreed(slot, split, ride)
        if alpha is not None and passes is not None and not fits_alpha(alpha):
            self.doubts.append(
                f"{slot.cells['passes'].place}: the row has {passes:,.0f} passes, but its share of "
                f"{100 * alpha:.4g}% and {extra:g} added riders give {period.passes(alpha, extra):,.0f}. The share "
                "and the added riders were used."
            )
        return alpha


def _standby_seats(split: dict[str, float], seats: int) -> dict[str, float]:
    """The standby seats that each filled cell implies."""
    return {
        field: float(seats_for_standby(value, seats))
        if field == "alpha"
        else value
        if field == "inline_seats"
        else seats - value
        for field, value in split.items()
    }
