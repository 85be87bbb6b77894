"""The page on a fit to a wait log."""

import numpy as np
from markupsafe import Markup

from alloc_opt.domain.schema import Day
from alloc_opt.report import fits
from alloc_opt.report.html.pages import environment
from alloc_opt.report.html.panel import INK, STANDBY, Panel, clock_ticks
from alloc_opt.results.calibration import FittedDay, FittedRide

_CHARTED_RIDES = 200


def _chart(ride: FittedRide, day: Day) -> Markup:
    hours = {hour.start: hour for hour in ride.hours}
    low, median, high, fitted = (
        np.array([getattr(hours.get(start), f"{name}_wait_minutes", None) for start in day.starts()], float)
        for name in ("low", "median", "high", "fitted")
    )
    edges = np.arange(0, 60 * len(fitted) + 1, 60, dtype=np.float64)
    panel = Panel("Standby wait, minutes", (0, edges[-1]), (0, 1.1 * np.nanmax([*high, *fitted, 10])), height=180)
    for hour in np.flatnonzero(np.isnan(fitted)):
        panel.shade(edges[hour], edges[hour + 1])
    panel.band(edges, low, high, STANDBY, 0.2)
    panel.steps(edges, median, STANDBY, 1.2)
    panel.line(edges[1:] - 30, fitted, INK)
    panel.dots(edges[1:] - 30, fitted, INK)
    return panel.svg(f"The logged and the fitted waits of {ride.name}", clock_ticks(day.opens, edges[-1]))


def fit_page(fit: FittedDay) -> str:
    assert fit.scenario.day
    figures = [(ride, _chart(ride, fit.scenario.day)) for ride in fit.rides[:_CHARTED_RIDES]]
    return environment().get_template("fit.html").render(result=fit.scenario, fit=fit, fits=fits, figures=figures)
