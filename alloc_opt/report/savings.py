"""What a plan saves, predicted and simulated, and whether that holds."""

from typing import NamedTuple

from alloc_opt.errors import listed
from alloc_opt.report.lateness import running_late
from alloc_opt.report.text import money, per
from alloc_opt.report.words import percent
from alloc_opt.results.plan import Result

_AS_GIVEN = "the inputs as given"
_NEAR = 0.1  # a simulated saving within this share of the predicted one bears it out


class SavingCase(NamedTuple):
    name: str
    saving: float
    halfwidth: float | None  # if it was simulated

    @property
    def source(self) -> str:
        return "predicted" if self.halfwidth is None else "simulated"


def baseline(result: Result) -> str:
    return "carrying on" if result.replanned else "today's split"


def predicted_saving(result: Result) -> float | None:
    if result.current_cost is None or result.cost is None:
        return None
    gain = result.current_cost - result.cost
    return gain if abs(gain) > 1e-9 * abs(result.cost) else 0.0


def simulated_saving(result: Result) -> SavingCase | None:
    rivals = result.simulated.rivals if result.simulated and predicted_saving(result) else ()
    found = (rival for rival in rivals if rival.plan == "current")
    return next((SavingCase(_AS_GIVEN, each.cost_difference, each.cost_difference_halfwidth) for each in found), None)


def saving(result: Result) -> str:
    """By the same formula. A day's cost is mostly beyond any plan, so it gets no share."""
    gain, today = predicted_saving(result), result.current_cost
    if gain is None or today is None:
        return ""
    if not gain:
        return f"It costs the same as {baseline(result)}."
    share = f" ({percent(abs(gain / today))})" if today > 0 and result.cost_per == "hour" else ""
    size = money(abs(gain), result) + ("" if result.replanned else f" {per(result)}{share}")
    broken = f", which breaks {listed(result.current_breaks, 2)}" if result.current_breaks else ""
    claim = f"saves {size} {'over' if result.replanned else 'on'}" if gain > 0 else f"costs {size} more than"
    sentences = (f"It {claim} {baseline(result)}{broken}.", _from_capacity(result, gain), _in_simulation(result, gain))
    return " ".join(filter(None, sentences))


def _saves(gain: float, result: Result) -> str:
    return f"{'saves' if gain >= 0 else 'costs'} {money(abs(gain), result)}"


def _from_capacity(result: Result, gain: float) -> str:
    part = result.saving_from_capacity
    if part is None:
        return ""
    other = "carrying on" if result.replanned else "today's plan"
    added = f"added capacity that {other} lacks"
    if 0 <= part <= gain:
        return f"Of the saving, {money(part, result)} comes from {added}."
    return f"By itself, {added} {_saves(part, result)}; the change of split then {_saves(gain - part, result)}."


def _in_simulation(result: Result, gain: float) -> str:
    seen = simulated_saving(result)
    if seen is None:
        return ""
    halfwidth = seen.halfwidth or 0.0
    size = money(abs(seen.saving), result, halfwidth)
    sentence = f"In simulation it saves {size}" if seen.saving >= 0 else f"In simulation it costs {size} more"
    if abs(seen.saving) <= halfwidth:
        sentence += ", which cannot be told from no saving"
    if abs(seen.saving - gain) > max(_NEAR * abs(gain), halfwidth):
        return f"{sentence}. The prediction and the simulation disagree; trust the simulation."
    return f"{sentence}."


def stress_rows(result: Result) -> list[SavingCase]:
    """The stress table, after the saving with nothing changed. It is empty if the plan is today's."""
    gain, seen = predicted_saving(result), simulated_saving(result)
    if gain is None or not any(each.saving for each in result.stress):
        return []
    cases = (SavingCase(each.name, each.saving, each.halfwidth) for each in result.stress)
    return [SavingCase(_AS_GIVEN, gain, None), *([seen] if seen else []), *cases]


def stress_range(result: Result) -> str:
    """How far the saving moves in the stress table, and on which assumptions it is gone."""
    rows = stress_rows(result)
    if not rows:
        return ""
    low, high = (money(end(each.saving for each in rows), result) for end in (min, max))
    sentence = f"With one assumption changed at a time, the saving runs from {low} to {high}."
    if rows[0].saving <= 0:
        return sentence
    cases = sorted(result.stress, key=lambda each: each.saving)
    gone = [each.name for each in cases if each.saving <= 0]
    doubtful = [each.name for each in cases if 0 < each.saving <= (each.halfwidth or 0)]
    if gone:
        sentence += f" It can vanish: today's split is the cheaper one with {_either(gone)}."
    if doubtful:
        sentence += f" With {_either(doubtful)}, the simulation cannot tell it from no saving."
    if any(each.saving <= (each.halfwidth or 0) for each in rows):
        return sentence
    if running_late(result):
        return f"{sentence} None of these figures puts a price on running late."
    return f"{sentence} The saving holds in every case."


def _either(names: list[str]) -> str:
    return " or ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
