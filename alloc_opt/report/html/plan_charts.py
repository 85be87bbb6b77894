"""A ride's cost against α, and a ride through the day."""

from typing import Any

import numpy as np
from markupsafe import Markup

from alloc_opt.domain.schema import Ride
from alloc_opt.report.html.charts import ACCENT, INK, MUTED, STANDBY, VIRTUAL, as_percent, panels, svg
from alloc_opt.results.plan import PeriodResult, RideResult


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
    if given.current_alpha is not None and ride.current_cost is not None:
        axis.plot(given.current_alpha, ride.current_cost, "s", color=MUTED, fillstyle="none", markersize=7)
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


def _lines(axis: Any, periods: tuple[PeriodResult, ...], measure: str, doubt: str) -> None:
    edges, seen = np.arange(len(periods) + 1), [period.simulated for period in periods]
    for line, colour in (("inline", STANDBY), ("offline", VIRTUAL)):
        mean, halfwidth = _series(seen, f"{line}_{measure}"), _series(seen, f"{line}_{doubt}")
        if np.isfinite(mean).any():  # the outline keeps a narrow interval visible
            low, high = np.repeat(mean - halfwidth, 2), np.repeat(mean + halfwidth, 2)
            axis.fill_between(np.repeat(edges, 2)[1:-1], low, high, color=colour, alpha=0.3, linewidth=2.5)
        axis.plot(
            edges[:-1] + 0.5, _series(periods, f"{line}_{measure}"), ".-", color=colour, markersize=4, linewidth=1.2
        )
    axis.set_ylim(0, None)


def day_chart(given: Ride, ride: RideResult) -> Markup:
    periods = ride.periods or ()
    edges = np.arange(len(periods) + 1)
    figure, (demand, share, queues, waits) = panels(11, 2.1, 4, left=0.55, bottom=0.3, top=0.28)
    capacity = given.capacity + _series(periods, "extra_capacity")
    demand.stairs(_series(periods, "arrival_rate"), edges, baseline=None, color=INK, linewidth=1.6)
    demand.stairs(capacity, edges, baseline=None, color=MUTED, linestyle="--", linewidth=1.2)
    demand.set(
        title="Demand and capacity (dashed), an hour",
        ylim=(0, 1.1 * max(capacity.max(), _series(periods, "arrival_rate").max())),
    )
    share.stairs(np.ones(len(periods)), edges, baseline=_series(periods, "alpha"), fill=True, color=VIRTUAL, alpha=0.35)
    share.stairs(_series(periods, "alpha"), edges, fill=True, color=STANDBY, alpha=0.75)
    share.set(title="Standby share of seats", ylim=(0, 1), yticks=[0, 0.5, 1])
    as_percent(share.yaxis)
    _lines(queues, periods, "queue", "queue_halfwidth")
    queues.set_title("Guests in each line")
    _lines(waits, periods, "wait_minutes", "wait_halfwidth_minutes")
    waits.set_title("Waits, minutes")
    ticks = edges[:-1][:: -(-len(periods) // 4)]
    for axis in figure.axes:
        axis.set_xlim(0, len(periods))
        axis.set_xticks(ticks, [periods[index].start for index in ticks])
    return svg(figure, f"Demand, standby share, queues and waits of {ride.name} through the day")
