"""How sure a saving is, and which limit holds the plan back."""

from collections import Counter
from collections.abc import Iterator

from alloc_opt.errors import exact, listed, shown
from alloc_opt.inputs.keys import parse_key
from alloc_opt.report.brief.part import Part, figure, price_of
from alloc_opt.report.figures import budget_unit, counted, money, per, priced
from alloc_opt.report.sentences.phrases import hold_in_words
from alloc_opt.report.sentences.planners_words import KEY_NAMES, without_keys
from alloc_opt.report.summaries.crowds import losing_crowds
from alloc_opt.report.summaries.savings import NO_MONEY, baseline, in_simulation, predicted_saving
from alloc_opt.report.summaries.stress import either, nearest_break_evens
from alloc_opt.results.plan import BreakEven, Easing, Result

_SHARE_STEP = 0.01
_OF_SHARES = ("alpha_min", "alpha_max", "max_alpha_step", "max_abandonment_probability")
_NO_LIMITS = ("whole_seats", "least_gain", "max_changes", "max_rides_with_passes")  # or none that a little eases
_FREE = "No budget or limit was found to hold it back."
_NAMED = 3


def how_sure(result: Result) -> Part:
    gain = predicted_saving(result)
    sentences = [*(_undoing(result) if gain and gain > 0 else ()), *_checks(result, gain)]
    return Part("How sure it is", sentences=[" ".join(filter(None, sentences))])


def _undoing(result: Result) -> Iterator[str]:
    """The nearest break-even, and any case without one in which the saving is gone."""
    tried = {each.key for each in nearest_break_evens(result)}
    gone = [each.name for each in result.stress if each.saving <= (each.halfwidth or 0) and each.key not in tried]
    if found := nearest_break_evens(result):
        yield f"The saving is gone if {_break_even(found[0], result)}."
        if others := [each.name for each in found[1:]]:
            named = others if len(others) <= _NAMED else [*others[:2], f"{len(others) - 2} others"]
            yield f"A larger error in {either(named)} would undo it too."
    elif result.break_even and not gone:
        yield "No one assumption undoes the saving, from a quarter to four times its value."
    elif not result.break_even:
        yield "No assumption was varied for this plan."
    if gone:
        yield f"It can vanish with {listed(gone, _NAMED - 1)}."
    if losing := losing_crowds(result):
        yield f"With the crowd {listed(list(map(shown, losing)), _NAMED)} it costs more than {baseline(result)}."
    if result.cost_per == "hour":
        yield "Demand is taken as given."


def _break_even(assumption: BreakEven, result: Result) -> str:
    def value(number: float) -> str:
        if assumption.unit == "share":
            return f"{figure(100 * number)}%"
        return price_of(number, result) if assumption.unit == "money" else figure(number)

    unit = "" if assumption.unit in ("share", "money", "") else f" {assumption.unit}"
    if assumption.value is None:
        return f"{assumption.name} is {figure(assumption.factor or 0)} times what you assumed"
    assumed = "you left that out" if assumption.given is None else f"you assumed {value(assumption.given)}"
    return f"{assumption.name} is {value(assumption.value)}{unit}; {assumed}"


def _checks(result: Result, gain: float | None) -> Iterator[str]:
    if result.replanned and (morning := result.replanned.morning):
        yield (
            f"From the signs{f' of {morning.date}' * bool(morning.date)}, today's crowd is taken to have the size "
            f"{morning.crowd_size:.2f}."
        )
    if gain and (seen := in_simulation(result, gain)):
        yield seen
    elif result.simulated:
        yield f"In simulation it costs {money(result.simulated.cost, result, result.simulated.cost_halfwidth)}."
    elif any(ride.simulated for ride in result.rides):
        yield "Not every ride could be simulated in full."
    else:
        yield "It was not checked by simulation."


def what_holds_it_back(result: Result) -> Part:
    if result.status == "evaluated":
        sentences = ["This plan was given to be costed. Solve the scenario to see which limit holds the best one back."]
    elif result.status == "nearest":
        sentences = ["The limits that it cannot keep, which are named above."]
    else:
        simple = list(_simplicity(result))
        sentences = [_weightiest(result) if result.easing else _reached(result) or _FREE * (not simple), *simple]
    return Part("What holds it back", sentences=[" ".join(filter(None, sentences))])


def _weightiest(result: Result) -> str:
    (name, step, saving), *others = (_eased(each, result) for each in result.easing[:2])
    then = "".join(f" Next is {other[0]}." for other in others)
    about = price_of(float(f"{saving:.2g}"), result)
    return f"{name[0].upper()}{name[1:]}: {step} would save about {about} {per(result)} at first.{then}"


def _eased(easing: Easing, result: Result) -> tuple[str, str, float]:
    """A limit's name, a small step by which it could be eased, and what that step would save."""
    scenario, key = result.provenance.scenario, parse_key(easing.key)
    if key.section == "budgets":
        budget = next(each for each in result.budgets if easing.key == f"budgets.{each.name}.max")
        step = 10 ** max(len(f"{budget.max:.0f}") - 2, 0)
        size = f"{figure(budget.max)} {budget_unit(budget.of, result)}"
        return f"the budget “{budget.name}” ({size})", f"each {step:,} more", step * easing.saving
    holders = [ride for ride in scenario.rides if ride.name in set(easing.rides[:50])] if key.name else [scenario.day]
    values, is_share = {getattr(each, key.field) for each in holders}, key.field in _OF_SHARES
    value, lower = values.pop(), key.field.endswith("_min")
    if is_share:
        size, step = f"{figure(100 * value)}%", "each percentage point"
    elif key.field.startswith("pass_price"):
        size, step = money(value, result), f"each {priced('1', scenario.currency)}"
    else:
        noun = "minute" if key.field.endswith("minutes") else "rider"
        size, step = f"{exact(value)} {noun}s{' an hour' * (noun == 'rider')}", f"each {noun}"
    where = f" on {listed(easing.rides, _NAMED)}" if easing.rides and len(result.rides) > 1 else ""
    name = f"the {KEY_NAMES[key.field].removeprefix('the ')}{'' if values else f' ({size})'}{where}"
    return (
        name,
        f"{step} {'less' if lower else 'more'}{', before what it costs,' * (key.field == 'extra_capacity_max')}",
        easing.saving * (_SHARE_STEP if is_share else 1),
    )


def _simplicity(result: Result) -> Iterator[str]:
    day, cost = result.provenance.scenario.day, result.cost
    if day and cost is not None and result.free_cost is not None and cost - result.free_cost >= NO_MONEY:
        limits = [
            *([f"{counted(day.max_changes, 'change')} a ride"] if day.max_changes is not None else []),
            *([f"passes on {counted(most, 'ride')}"] if (most := day.max_rides_with_passes) is not None else []),
        ]
        more = money(cost - result.free_cost, result)
        yield f"Without the limit of {' and '.join(limits)}, the best plan found saves {more} more."


def _reached(result: Result) -> str:
    """Where no gain from easing is known: the limits that hold most rides."""
    held = Counter(key for ride in result.rides for key in ride.held_by if key not in _NO_LIMITS)
    names = [without_keys(hold_in_words(key), result.provenance.scenario) for key, _ in held.most_common(_NAMED)]
    if not names:
        return ""
    gain = "was not worked out" if result.replanned else "is slight, or could not be told"
    return f"It is held by {listed(names)}. What easing {'them' if names[1:] else 'that'} a little would bring {gain}."
