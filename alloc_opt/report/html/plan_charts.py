"""A ride's cost against α, and a ride through the day."""

from typing import Any

import numpy as np
from markupsafe import Markup

from alloc_opt.domain.arrays import Array
from alloc_opt.domain.schema import Ride, mean_share_today, minutes_of
from alloc_opt.report.html.charts import ACCENT, INK, MUTED, STANDBY, VIRTUAL, as_percent, panels, svg
from alloc_opt.report.periods import clock_after, edges
from alloc_opt.results.plan import Result, RideResult

_COLOURS = (("inline", STANDBY), ("offline", VIRTUAL))


def cost_chart(given: Ride, ride: RideResult) -> Markup:
    assert ride.cost_curve
    alpha, cost = np.array(ride.cost_curve.alpha), np.array(ride.cost_curve.cost)
    figure, (axis,) = panels(3.5, 2.2)
    axis.plot(alpha, cost, color=INK)
    marked = [ride.cost, *cost[alpha <= max(0.8, ride.alpha)]]
    for low, high in ((0, given.alpha_min), (given.alpha_max, 1)):
        if low < high:
            axis.axvspan(low, high, color=MUTED, alpha=0.13, linewidth=0)
    if ride.closed_form_alpha is not None:
        axis.axvline(ride.closed_form_alpha, color=VIRTUAL, linestyle="--", linewidth=1.2)
    if (today := mean_share_today(given)) is not None and ride.current_cost is not None:
        axis.plot(today, ride.current_cost, "s", color=MUTED, fillstyle="none", markersize=7)
        marked.append(ride.current_cost)
    axis.plot(ride.alpha, ride.cost, "o", color=STANDBY, markersize=7)
    if ride.on_trains:
        axis.plot(ride.alpha, ride.on_trains.cost, "o", color=STANDBY, fillstyle="none", markersize=9)
        marked.append(ride.on_trains.cost)
    if seen := ride.simulated:
        ends = [seen.cost - seen.cost_halfwidth, seen.cost + seen.cost_halfwidth]
        axis.plot([ride.alpha] * 2, ends, "_-", color=ACCENT, markersize=11)
        marked += ends
    # Towards α = 1 a busy ride's cost soars, and would flatten all that matters.
    low, high = min(cost.min(), *marked), max(marked)
    margin = 0.15 * (high - low) or 0.1 * abs(high) or 1.0
    axis.set(
        xlim=(-0.04, 1.04),
        ylim=(low - margin / 2, high + margin),
        xticks=[0, 0.25, 0.5, 0.75, 1],
        xlabel="Standby share",
    )
    as_percent(axis.xaxis)
    return svg(figure, f"The hourly cost of {ride.name} against its standby share")


def _series(periods: Any, field: str) -> Any:
    return np.array([getattr(period, field, None) for period in periods], float)


def _lines(axis: Any, ride: RideResult, times: Array, measure: str, doubt: str) -> None:
    seen = [period.simulated for period in ride.periods or ()]
    for line, colour in _COLOURS:
        mean, halfwidth = _series(seen, f"{line}_{measure}"), _series(seen, f"{line}_{doubt}")
        if np.isfinite(mean).any():  # the outline keeps a narrow interval visible
            low, high = np.repeat(mean - halfwidth, 2), np.repeat(mean + halfwidth, 2)
            axis.fill_between(np.repeat(times, 2)[1:-1], low, high, color=colour, alpha=0.3, linewidth=2.5)
        values = _series(ride.periods, f"{line}_{measure}")
        axis.plot(_middles(times), values, ".-", color=colour, markersize=4, linewidth=1.2)


def _middles(times: Array) -> Array:
    return (times[:-1] + times[1:]) / 2


def _guests(axis: Any, given: Ride, ride: RideResult, times: Array) -> None:
    running, riders, missed = (_series(ride.periods, field) for field in ("running", "riders", "missed_rides"))
    capacity = np.where(running > 0, given.capacity * running + _series(ride.periods, "extra_capacity"), 0)
    known = np.isfinite(riders).all()  # a result of release 1 has only the input
    guests = riders if known else _series(ride.periods, "arrival_rate")
    axis.stairs(guests, times, baseline=None, color=INK, linewidth=1.6)
    axis.stairs(capacity, times, baseline=None, color=MUTED, linestyle="--", linewidth=1.2)
    missed = np.nan_to_num(missed)
    if missed.any():
        axis.stairs(missed, times, baseline=None, color=ACCENT, linewidth=1.2)
    axis.set_title(f"{'Riders' if known else 'Demand'} an hour (capacity: dashed)")
    axis.set_ylim(min(1.1 * missed.min(), 0), 1.1 * max(capacity.max(), guests.max(), missed.max(), 1e-6))


def _share(axis: Any, ride: RideResult, times: Array) -> None:
    is_open = _series(ride.periods, "running") > 0
    alpha = _series(ride.periods, "alpha") * is_open
    axis.stairs(1.0 * is_open, times, baseline=alpha, fill=True, color=VIRTUAL, alpha=0.35)
    axis.stairs(alpha, times, fill=True, color=STANDBY, alpha=0.75)
    axis.set(title="Standby share of seats", ylim=(0, 1), yticks=[0, 0.5, 1])
    as_percent(axis.yaxis)


def _waits(axis: Any, ride: RideResult, times: Array) -> None:
    if not any(np.isfinite(_series(ride.periods, f"{line}_real_wait_minutes")).any() for line, _ in _COLOURS):
        _lines(axis, ride, times, "wait_minutes", "wait_halfwidth_minutes")
        axis.set_title("Posted waits, minutes")
        return
    _lines(axis, ride, times, "real_wait_minutes", "real_wait_halfwidth_minutes")
    for line, colour in _COLOURS:
        axis.plot(_middles(times), _series(ride.periods, f"{line}_wait_minutes"), "--", color=colour, linewidth=1)
    axis.set_title("Real waits, min (posted: dashed)")


def _clock_ticks(start: str, span: float) -> Array:
    """At most four round times, in minutes from the start."""
    step = next((step for step in (1, 5, 15, 30, 60, 120, 180, 240) if span <= 4 * step), 360 * np.ceil(span / 1440))
    return np.arange(-minutes_of(start) % min(step, 60), span, step)


def day_chart(given: Ride, ride: RideResult, result: Result) -> Markup:
    assert ride.periods
    times, start = np.array(edges(ride, result)), ride.periods[0].start
    figure, (guests, share, queues, waits) = panels(11, 2.1, 4, left=0.55, bottom=0.3, top=0.28)
    _guests(guests, given, ride, times)
    _share(share, ride, times)
    _lines(queues, ride, times, "queue", "queue_halfwidth")
    queues.set(title="Guests in each line", ylim=(0, None))
    _waits(waits, ride, times)
    waits.set_ylim(0, None)
    ticks, closed = _clock_ticks(start, times[-1]), _series(ride.periods, "running") == 0
    for axis in figure.axes:
        for begin, end in zip(times[:-1][closed], times[1:][closed], strict=True):
            axis.axvspan(begin, end, color=MUTED, alpha=0.13, linewidth=0)
        axis.set_xlim(0, times[-1])
        axis.set_xticks(ticks, [clock_after(start, tick) for tick in ticks])
    return svg(figure, f"Riders, standby share, queues and waits of {ride.name} through the day")
