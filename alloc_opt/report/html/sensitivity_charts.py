"""The charts of a sensitivity report."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from markupsafe import Markup
from matplotlib.colors import LinearSegmentedColormap

from alloc_opt.domain.measures import BUDGET_UNITS
from alloc_opt.report.html.charts import as_percent, label, panels, svg
from alloc_opt.report.html.panel import ACCENT, INK, MUTED, STANDBY, VIRTUAL
from alloc_opt.report.sentences.sensitivity import switches
from alloc_opt.report.words import amount, key_in_words
from alloc_opt.results.sensitivity import Axis, Elasticity, Frontier, Sensitivity, Sobol

_SHADES = LinearSegmentedColormap.from_list("shades", ["#f2f6fc", "#5b93d3"]).with_extremes(bad="#ffffff")
_MOST_LINES = 8
_MOST_MARKED_CELLS = 2500


def _ranked(names: Sequence[str]) -> tuple[Any, Any]:
    figure, (axis,) = panels(9, 0.6 + 0.25 * len(names), left=3.9)
    axis.set_yticks(range(len(names)), [label(name, 56) for name in names], color=INK)
    axis.set_ylim(len(names) - 0.4, -0.6)
    axis.grid(False)
    axis.grid(axis="x")
    return figure, axis


def tornado(inputs: Sequence[Elasticity]) -> Markup:
    figure, axis = _ranked([key_in_words(each.key) for each in inputs])
    sizes = np.array([each.cost for each in inputs], float)
    axis.barh(range(len(inputs)), -sizes, 0.66, color=VIRTUAL)
    axis.barh(range(len(inputs)), sizes, 0.66, color=STANDBY)
    for row, size in enumerate(sizes):
        side = np.sign(size)
        axis.annotate(
            f"{'+' * int(size > 0)}{amount(size)}",
            (size, row),
            (4 * side, 0),
            textcoords="offset points",
            ha="left" if side > 0 else "right",
            va="center",
        )
    reach = 1.25 * np.abs(sizes).max()
    axis.set(xlim=(-reach, reach), xlabel="% change in the best cost for each 1% change in the input")
    return svg(figure, "Inputs ranked by their elasticity")


def frontier_chart(frontier: Frontier, cost: float) -> Markup:
    caps, costs, prices = (
        np.array([getattr(point, name) for point in frontier.points], float) for name in ("max", "cost", "shadow_price")
    )
    figure, axes = panels(9, 2.6, 2, top=0.28)
    for axis, values, now, title in zip(
        axes, (costs, prices), (cost, frontier.shadow_price), ("Best cost", "Saved by one more unit"), strict=True
    ):
        axis.plot(caps, values, ".-", color=INK)
        axis.plot(frontier.max, now, "o", color=STANDBY, markersize=8)
        if frontier.worthless_from is not None:
            axis.axvline(frontier.worthless_from, color=VIRTUAL, linestyle="--", linewidth=1.2)
        if frontier.least_feasible:
            axis.axvspan(0, frontier.least_feasible, color=MUTED, alpha=0.13, linewidth=0)
        known = values[np.isfinite(values)]
        # The tightest budgets can cost a hundred times as much, and would flatten the rest.
        low, high = known.min(initial=now), max(np.quantile(known, 0.8) if len(known) else now, now)
        if known.max(initial=now) > high + 2 * (high - low) > low:
            axis.set_ylim(low - 0.1 * (high - low), high + 2 * (high - low))
        axis.set(title=title, xlabel=f"Budget, {BUDGET_UNITS[frontier.of][1]}")
    return svg(figure, f"The best cost and the shadow price against the budget {frontier.budget}")


def _axis_title(axis: Axis) -> str:
    return label(key_in_words(axis.key)) + ", times the scenario's" * axis.relative


def _column(points: Sequence[Any], name: str) -> Any:
    return np.array([getattr(point, name) for point in points], float)


def sweep_curves(result: Sensitivity) -> Markup:
    (swept,) = result.axes
    points = sorted(result.sweep, key=lambda point: point.values[swept.key])
    points = points[:: -(-len(points) // 2000)]
    x, cost, kept = (
        np.array([point.values[swept.key] for point in points]),
        _column(points, "cost"),
        _column(points, "kept_plan_cost"),
    )
    broken, dot = np.array([bool(point.kept_plan_breaks) for point in points]), "." * (len(points) <= 60)
    figure, (left, right) = panels(9, 4.2, 2, bottom=1.5, top=0.28)
    left.plot(x, cost, f"{dot}-", color=STANDBY, label="replanned")
    left.plot(x, kept, "--", color=MUTED, label="base plan kept")
    if broken.any():
        left.plot(x[broken], kept[broken], "x", color=ACCENT, label="kept plan breaks a budget or limit")
    if np.isnan(cost).any():
        left.plot(
            x[np.isnan(cost)],
            0.03 + 0 * x[np.isnan(cost)],
            "|",
            color=INK,
            transform=left.get_xaxis_transform(),
            label="no plan",
        )
    left.set_title("Cost")

    paths = {
        name: np.array([point.alpha.get(name) for point in points], float)
        for name in next((p.alpha for p in points if p.alpha), {})
    }
    moving = sorted(paths, key=lambda name: np.nanmin(paths[name]) - np.nanmax(paths[name]))[:_MOST_LINES]
    handles = [right.plot(x, paths[name], f"{dot}-")[0] for name in moving]
    names = [label(name, 24) for name in moving]
    turns = [(low + high) / 2 for _, _, low, high in switches(result)][:200]
    if turns:
        handles.append(right.vlines(turns, 0, 1, color=MUTED, linestyle=":", linewidth=1))
        names.append("a ride switches")
    right.set(
        title="Best standby share" + ", of the rides that move most" * (len(paths) > _MOST_LINES),
        ylim=(-0.04, 1.04),
        yticks=[0, 0.5, 1],
    )
    as_percent(right.yaxis)
    place = {"loc": "upper left", "bbox_to_anchor": (-0.05, -0.2), "fontsize": 8}
    left.legend(**place)
    if handles:
        right.legend(handles, [f" {name}" for name in names], ncols=2, **place)  # a leading _ would hide a name
    for axis in (left, right):
        axis.set_xlabel(_axis_title(swept))
    return svg(figure, "The cost and the best standby shares along the sweep")


def sweep_maps(result: Sensitivity) -> Markup:
    across, up = result.axes
    (xs, x_first), (ys, y_first) = (np.unique(axis.values, return_index=True) for axis in result.axes)
    order = (x_first[None, :] * len(up.values) + y_first[:, None]).ravel()
    points = [result.sweep[index] for index in order]
    figure, axes = panels(9.6, 3.7, 2, left=0.8, top=0.28)
    marks = {
        "cost": [
            ("_", lambda point: point.cost is None),
            ("^", lambda point: "all standby" in point.switched.values()),
            ("v", lambda point: "all virtual" in point.switched.values()),
        ],
        "regret": [("_", lambda point: point.cost is None), ("x", lambda point: bool(point.kept_plan_breaks))],
    }
    for axis, name, title in zip(axes, marks, ("Best cost", "Extra cost of keeping the base plan"), strict=True):
        values = _column(points, name).reshape(len(ys), len(xs))
        image = axis.imshow(np.ma.masked_invalid(values), _SHADES, origin="lower", aspect="auto", interpolation="none")
        if np.isfinite(values).any():
            figure.colorbar(image, ax=axis, format=axis.yaxis.get_major_formatter(), pad=0.03).outline.set_visible(
                False
            )
        for marker, test in marks[name] if len(points) <= _MOST_MARKED_CELLS else ():
            rows, columns = np.divmod(np.flatnonzero([test(point) for point in points]), len(xs))
            axis.plot(
                columns + {"^": -0.2, "v": 0.2}.get(marker, 0),
                rows,
                marker,
                color=INK,
                fillstyle="none",
                markersize=min(6, 110 / max(len(xs), len(ys))),
                markeredgewidth=0.7,
            )
        for side, grid in ((axis.xaxis, xs), (axis.yaxis, ys)):
            ticks = np.unique(np.linspace(0, len(grid) - 1, 5).round().astype(int))
            side.set_ticks(ticks, [f"{grid[index]:,.5g}" for index in ticks])
        axis.grid(False)
        axis.set(title=title, xlabel=_axis_title(across), ylabel=_axis_title(up))
    return svg(figure, "Heat maps of the best cost and of the regret")


def sobol_chart(sobol: Sobol) -> Markup:
    indices = sorted(sobol.indices, key=lambda index: -(index.total or 0))[:30]
    figure, axis = _ranked([key_in_words(index.key) for index in indices])
    for name, shift, colour in (("first_order", -0.19, STANDBY), ("total", 0.19, VIRTUAL)):
        doubt = np.nan_to_num(_column(indices, f"{name}_halfwidth"))
        axis.barh(
            np.arange(len(indices)) + shift,
            _column(indices, name),
            0.36,
            xerr=doubt,
            color=colour,
            error_kw={"linewidth": 0.8},
        )
    axis.set_xlabel("Share of the variance of the best cost")
    as_percent(axis.xaxis)
    return svg(figure, "First-order and total Sobol indices")
