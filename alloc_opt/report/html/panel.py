"""A small chart of curves, steps and bands, as inline SVG.

Each fits a phone's screen, and the page sets them side by side where there is room. A day's report has four for each
ride, which Matplotlib would take longer to load and draw than the solver takes to find the plan.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np
from markupsafe import Markup

from alloc_opt.domain.arrays import Array
from alloc_opt.domain.schema import minutes_of
from alloc_opt.report.figures import printable
from alloc_opt.report.summaries.periods import clock_after

STANDBY, VIRTUAL, INK, MUTED, ACCENT, FAINT = "#1f5fa8", "#c96a12", "#1c2430", "#667085", "#a3236b", "#e4e7ec"
AXIS = "#98a2b3"
_WIDTH, _LEFT, _RIGHT, _TOP, _BOTTOM = 280, 48, 16, 24, 22  # in pixels, at the smallest size at which it is shown
_MOST_TICKS = 5

Values = Array | Sequence[float]
Ticks = Sequence[tuple[float, str]]


def tick(value: float) -> str:
    for size, letter in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if abs(value) >= max(size, 1e5):
            return f"{value / size:.5g}{letter}"
    return f"{value:,.6g}" if abs(value) > 1e-12 else "0"


def round_ticks(low: float, high: float) -> Ticks:
    """Multiples of 1, 2, 2.5 or 5 times a power of ten."""
    rough = (high - low) / (_MOST_TICKS - 0.5)
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * size for size in (1, 2, 2.5, 5, 10) if power * size >= rough)
    return [(count * step, tick(count * step)) for count in range(math.ceil(low / step), math.floor(high / step) + 1)]


def percent_ticks(*shares: float) -> Ticks:
    return [(share, f"{share:.0%}") for share in shares]


def clock_ticks(start: str, span: float) -> Ticks:
    """At most four round times, at their minutes from the start."""
    step = next((step for step in (1, 5, 15, 30, 60, 120, 180, 240) if span <= 4 * step), 360 * math.ceil(span / 1440))
    minutes = np.arange(-minutes_of(start) % min(step, 60), span, step).tolist()
    return [(minute, clock_after(start, minute)) for minute in minutes]


def _scale(span: tuple[float, float], pixels: int) -> Callable[[Values | float], Array]:
    """Far outside the panel, any point will do."""
    return lambda values: np.clip((np.asarray(values, float) - span[0]) / (span[1] - span[0]), -99, 99) * pixels


class Panel:
    """Shapes are drawn in the order in which they are added. A value that is not a number leaves a gap."""

    def __init__(self, title: str, across: tuple[float, float], up: tuple[float, float], height: int = 160) -> None:
        self._title, self._up, self._height = title, up, height
        self._inner = _WIDTH - _LEFT - _RIGHT, height - _TOP - _BOTTOM
        self._x, self._y = _scale(across, self._inner[0]), _scale(up[::-1], self._inner[1])
        self._shapes: list[str] = []

    def _runs(self, x: Values, y: Values, known: Array) -> list[list[str]]:
        points = [f"{a:.1f},{b:.1f}" for a, b in zip(self._x(x).tolist(), self._y(y).tolist(), strict=True)]
        edges = np.flatnonzero(np.diff(np.isfinite(known), prepend=False, append=False)).tolist()
        return [points[start:end] for start, end in zip(edges[::2], edges[1::2], strict=True)]

    def line(self, x: Values, y: Values, colour: str, width: float = 1.6, dashed: bool = False) -> None:
        path = "".join("M" + " ".join(run) for run in self._runs(x, y, np.asarray(y)))
        dashes = ' stroke-dasharray="4 3"' * dashed
        self._shapes.append(f'<path d="{path}" fill="none" stroke="{colour}" stroke-width="{width}"{dashes}/>')

    def dots(self, x: Values, y: Values, colour: str, size: float = 4) -> None:
        path = "".join(f"M{point}h0" for run in self._runs(x, y, np.asarray(y)) for point in run)
        self._shapes.append(f'<path d="{path}" stroke="{colour}" stroke-width="{size}" stroke-linecap="round"/>')

    def ring(self, x: float, y: float, colour: str, size: float, square: bool = False) -> None:
        corner = f'x="{self._x(x) - size / 2:.1f}" y="{self._y(y) - size / 2:.1f}" rx="{0 if square else size}"'
        self._shapes.append(f'<rect {corner} width="{size}" height="{size}" fill="none" stroke="{colour}"/>')

    def steps(self, edges: Array, y: Array, colour: str, width: float = 1.6, dashed: bool = False) -> None:
        self.line(np.repeat(edges, 2)[1:-1], np.repeat(y, 2), colour, width, dashed)

    def band(self, edges: Array, low: Array, high: Array, colour: str, opacity: float, outline: float = 0) -> None:
        x, known = np.repeat(edges, 2)[1:-1], np.repeat(low + high, 2)
        below, above = (self._runs(x, np.repeat(side, 2), known) for side in (low, high))
        path = "".join(f"M{' '.join(one + other[::-1])}z" for one, other in zip(below, above, strict=True))
        paint = f'fill="{colour}" stroke="{colour}" stroke-width="{outline}" opacity="{opacity}"'
        self._shapes.append(f'<path d="{path}" {paint}/>')

    def tiles(self, shades: Array) -> None:
        """Row by column, from 0 to 1, each at its own indices. A blank is left white."""
        size = f'width="{self._x(1) - self._x(0):.2f}" height="{self._y(0) - self._y(1):.2f}"'
        for (row, column), shade in np.ndenumerate(shades):
            if math.isfinite(shade):
                corner = f'x="{self._x(column - 0.5):.2f}" y="{self._y(row + 0.5):.2f}"'
                self._shapes.append(f'<rect {corner} {size} fill="{STANDBY}" opacity="{0.06 + 0.66 * shade:.2f}"/>')

    def marks(self, x: Values, y: Values, sign: str, colour: str = INK, size: float = 11) -> None:
        texts = (
            f'<text x="{a:.1f}" y="{b + size / 3:.1f}">{sign}</text>'
            for a, b in zip(self._x(x), self._y(y), strict=True)
        )
        self._shapes.append(f'<g text-anchor="middle" font-size="{size:.1f}" fill="{colour}">{"".join(texts)}</g>')

    def shade(self, start: float, end: float) -> None:
        self.band(np.array([start, end]), np.array(self._up[:1]), np.array(self._up[1:]), MUTED, 0.13)

    def svg(self, description: str, across: Ticks, up: Ticks | None = None) -> Markup:
        (width, height), bottom = self._inner, self._height - _BOTTOM
        levels = [(_TOP + float(self._y(value)), name) for value, name in up or round_ticks(*self._up)]
        places = [(_LEFT + float(self._x(value)), name) for value, name in across]
        grid = "".join(f"M{_LEFT},{y:.1f}h{width}" for y, _ in levels)
        axes = f"M{_LEFT},{_TOP}V{bottom}h{width}" + "".join(f"M{x:.1f},{bottom}v4" for x, _ in places)
        text = Markup('<text x="{:.1f}" y="{:.1f}" text-anchor="{}">{}</text>').format
        labels = [text(_LEFT - 5, y + 4, "end", name) for y, name in levels]
        labels += [text(x, bottom + 16, "middle", name) for x, name in places]
        return Markup('<svg viewBox="0 0 {} {}" role="img" aria-label="{}" font-size="11.5" fill="{}">{}').format(
            _WIDTH, self._height, printable(description), INK, text(4, 13, "start", printable(self._title))
        ) + Markup(
            f'<path d="{grid}" stroke="{FAINT}"/><path d="{axes}" fill="none" stroke="{AXIS}"/>'
            f'<g fill="{MUTED}">{"".join(labels)}</g>'
            f'<svg x="{_LEFT}" y="{_TOP}" width="{width}" height="{height}">{"".join(self._shapes)}</svg></svg>'
        )
