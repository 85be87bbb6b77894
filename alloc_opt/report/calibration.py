"""What `calibrate` returns, and its commented scenario file."""

import json
import re
import textwrap
import zlib

from alloc_opt.errors import exact
from alloc_opt.report.words import counted, percent
from alloc_opt.results.calibration import ASSUMED, FittedDay

_SEAL = "# calibrate replaces this file only while it is unedited: "


class Calibration(FittedDay):
    def to_yaml(self) -> str:
        (ride,), day = self.scenario.rides, self.scenario.day
        assert day
        notes = [
            f"Fitted to the median day of {_quoted(self.log)}, over {counted(self.days, 'day')}. The fitted standby "
            f"waits miss the hourly medians by {percent(self.mean_error)} on average.",
            "Demand counts the guests who joined a line behind current_wait_minutes. A wait log cannot show how many "
            "saw the "
            "sign and walked on: tolerated_wait_minutes assumes that. A missed ride costs as much as a no-show, "
            "unless you set "
            "missed_ride_cost.",
            *(_quoted(warning)[1:-1] for warning in self.warnings),
        ]
        lines = [
            line for note in notes for line in textwrap.wrap(note, 100, initial_indent="# ", subsequent_indent="#   ")
        ]
        lines += [
            "format: 1",
            f"name: {_quoted(self.scenario.name)}",
            "rides:",
            f"  - name: {_quoted(ride.name)}",
            "    # Given",
        ]
        lines += [
            f"    {key}: {exact(value)}"
            for key in ("capacity", "seats", "current_alpha")
            if (value := getattr(ride, key)) is not None
        ]
        lines += [
            "    # Fitted",
            f"    arrival_rate: {exact(ride.arrival_rate)}  # the day's mean",
            f"    opening_queue: {exact(ride.opening_queue)}",
            f"    current_wait_minutes: [{exact(ride.current_wait_minutes)}]",
        ]
        lines += [
            "    # Assumptions. The fit depends on abandonment_rate and inline_wait_cost: refit if you change them."
        ]
        lines += [
            f"    {key}: {exact(getattr(ride, key))}  # assumption" + ", not measured" * (key in self.assumed)
            for key in ASSUMED
        ]
        lines += ["day:", f'  opens: "{day.opens}"', "  period_minutes: 60"]
        lines += [f"  max_late_minutes: {exact(day.max_late_minutes)}", "  demand:  # multiples of arrival_rate"]
        for multiple, hour in zip(day.demand, self.hours, strict=True):
            median = "none" if hour.median_wait_minutes is None else f"{hour.median_wait_minutes:g} min"
            flag = "" if hour.explained else "; no demand explains it"
            lines.append(
                f"    - {multiple:.4f}  # {hour.start}: median {median}, "
                f"fitted {hour.fitted_wait_minutes:.1f} min{flag}"
            )
        return _sealed("\n".join(lines) + "\n")


def _quoted(text: str) -> str:
    """In double quotes, with everything escaped that YAML takes for a line break or refuses."""
    return re.sub(
        "[\x7f-\x9f\u2028\u2029\ud800-\udfff\ufeff\ufffe\uffff]",
        lambda found: f"\\u{ord(found[0]):04x}",
        json.dumps(text, ensure_ascii=False),
    )


def _sealed(body: str) -> str:
    return f"{body}{_SEAL}{zlib.crc32(body.encode()):08x}\n"


def is_unedited(text: str) -> bool:
    """Whether this is a scenario just as `to_yaml` wrote it."""
    return text == _sealed(text.rpartition(_SEAL)[0])
