"""A simulation's tallies as result fields."""

from typing import Any

import numpy as np

from alloc_opt.planning.record import number
from alloc_opt.planning.result import Intervals, QuoteError
from alloc_opt.queueing.quotes import refined_wait
from alloc_opt.simulate import state as at
from alloc_opt.simulate import waits
from alloc_opt.simulate.estimates import Estimate, mean_of, ratio_of
from alloc_opt.simulate.experiment import TARGET, Observed
from alloc_opt.simulate.state import Array

_LINES = {"inline": at.INLINE, "offline": at.OFFLINE}


def _measures(seen: Observed, tally: Array, areas: Array, cost: Estimate, flow_units: float) -> dict[str, Any]:
    """`tally` is replica by line by field; `areas` holds each replica's mean queues."""
    if seen.request.follow_guests:
        guests = tally[..., at.RIDERS] + tally[..., at.QUITTERS]
        hours, lost = (tally[..., at.RIDER_HOURS] + tally[..., at.QUITTER_HOURS], tally[:, at.OFFLINE, at.QUITTERS])
    else:  # Little's law
        guests, hours, lost = tally[..., at.JOINED], tally[..., at.AREA], tally[:, at.OFFLINE, at.GAVE_UP]
    wait, queue = ratio_of(60 * hours, guests), mean_of(areas)
    quitters = mean_of(tally[:, at.OFFLINE, at.GAVE_UP] / flow_units)
    giving_up = ratio_of(lost, guests[:, at.OFFLINE])
    fields = {
        "cost": cost.mean,
        "cost_halfwidth": cost.halfwidth,
        "abandonments": quitters.mean,
        "abandonments_halfwidth": quitters.halfwidth,
        "abandonment_probability": min(lost.sum() / max(guests[:, at.OFFLINE].sum(), 1), 1),
        "abandonment_probability_halfwidth": np.nan_to_num(giving_up.halfwidth),
        "offline_seats": tally[:, at.OFFLINE, at.OFFERED].mean() / flow_units,
        "arrivals": tally[..., at.JOINED].sum(),
    }
    for name, line in _LINES.items():
        fields |= {f"{name}_queue": queue.mean[line], f"{name}_queue_halfwidth": queue.halfwidth[line]}
        fields |= {f"{name}_wait_minutes": wait.mean[line], f"{name}_wait_halfwidth_minutes": wait.halfwidth[line]}
    return {key: number(value) for key, value in fields.items()}


def ride_fields(seen: Observed) -> dict[str, Any]:
    """Queues are means over the open hours. Costs and no-shows are per hour, or for the whole day."""
    run, tally = seen.request.run, seen.tallies.sum(axis=1)
    open_hours = seen.units * len(run.periods) * (run.period_hours or 1)
    while_open = seen.tallies[:, :-1].sum(axis=1) / open_hours
    cost, offline = seen.cost, tally[:, at.OFFLINE]
    fields = _measures(seen, tally, while_open[..., at.AREA], cost, seen.units)
    for name, line in _LINES.items():
        fields[f"{name}_queue_second_moment"] = float(while_open[:, line, at.SQUARE_AREA].mean())
        counts = seen.bins[line, :, waits.RIDER_WAITS] + seen.bins[line, :, waits.QUITTER_WAITS]
        for label, share in (("median", 0.5), ("p90", 0.9)):
            hours = waits.quantile(counts, run.periods[0].capacity, share)
            fields[f"{name}_wait_{label}_minutes"] = None if hours is None else 60 * hours
    return fields | {
        "offline_seats": float(seen.tallies[:, :-1, at.OFFLINE, at.OFFERED].sum(axis=1).mean() / seen.units),
        "offline_wait_served_minutes": number(ratio_of(60 * offline[:, at.RIDER_HOURS], offline[:, at.RIDERS]).mean),
        "quote_errors": _quote_errors(seen),
        "precise": bool(cost.halfwidth <= TARGET * abs(cost.mean)),
        "warmed_up": seen.warmed_up,
    }


def period_intervals(seen: Observed, period: int) -> Intervals:
    """Per hour. Waits are those of the guests who arrived in the period."""
    hours, tally = seen.request.run.period_hours or 1, seen.tallies[:, period]
    cost = mean_of(seen.period_costs[:, period] / hours)
    fields = _measures(seen, tally, tally[..., at.AREA] / (seen.units * hours), cost, seen.units * hours)
    return Intervals(**fields)


def _quote_errors(seen: Observed) -> list[QuoteError]:
    """Guests are binned by their quote, within which the refined quote is lower by nearly one amount."""
    run, errors = seen.request.run, []
    quotes: list[tuple[Any, int]] = [*_LINES.items(), ("offline_refined", at.OFFLINE)]
    for name, line in quotes:
        used = np.flatnonzero(seen.bins[line, :, waits.QUOTED])
        if not len(used):
            continue
        count, miss, square = seen.bins[line, used][:, [waits.QUOTED, waits.MISS, waits.SQUARE_MISS]].T
        shift = np.zeros(len(used))
        if name == "offline_refined":
            edges = waits.edges(run.periods[0].capacity)
            plain = (edges[used] + edges[used + 1]) / 2
            shift = refined_wait(plain, run.system.abandonment_rate) - plain
        mean = (miss + count * shift).sum() / count.sum()
        mean_square = (square + 2 * shift * miss + count * shift**2).sum() / count.sum()
        errors.append(QuoteError(quote=name, mean_minutes=60 * mean, rms_minutes=60 * max(mean_square, 0) ** 0.5))
    return errors
