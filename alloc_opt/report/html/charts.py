"""Matplotlib figures as inline SVG, in one style."""

import io
import re
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from markupsafe import Markup, escape
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from alloc_opt.report.html.panel import AXIS, FAINT, INK, MUTED, tick
from alloc_opt.report.text import printable

_STYLE: Any = {
    "svg.fonttype": "none",  # the browser sets the text, in any script
    "svg.hashsalt": "alloc-opt",
    "text.parse_math": False,
    "text.usetex": False,
    "font.size": 9,
    "font.family": "DejaVu Sans",
    "text.color": INK,
    "axes.labelcolor": MUTED,
    "axes.edgecolor": AXIS,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 9,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,
    "axes.axisbelow": True,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "grid.color": FAINT,
    "legend.frameon": False,
    "lines.linewidth": 1.6,
}
_DRAWING = threading.RLock()  # Matplotlib's settings and fonts belong to the whole process


@contextmanager
def styled() -> Iterator[None]:
    """Figures are made and drawn inside this, whatever the user's own Matplotlib settings. Threads take turns."""
    with _DRAWING, matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE)
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def panels(
    width: float, height: float, count: int = 1, left: float = 0.62, bottom: float = 0.45, top: float = 0.12
) -> tuple[Figure, list[Any]]:
    """Axes side by side. Sizes and margins are in inches, fixed because fitting them is slow."""
    figure, each = Figure((width, height)), width / count
    axes = [
        figure.add_axes(
            ((index * each + left) / width, bottom / height, (each - left - 0.2) / width, 1 - (bottom + top) / height)
        )
        for index in range(count)
    ]
    for axis in axes:
        for side in (axis.xaxis, axis.yaxis):
            side.set_major_locator(MaxNLocator(4, steps=[1, 2, 2.5, 5, 10]))
            side.set_major_formatter(FuncFormatter(tick))
        axis.grid(axis="y")
    return figure, axes


def as_percent(side: Any) -> None:
    side.set_major_formatter(FuncFormatter(lambda value, position: f"{round(100 * value, 6) + 0.0:g}%"))


def label(text: str, most: int = 48) -> str:
    clean = printable(text)
    return clean if len(clean) <= most else f"{clean[: most // 2 - 1]}…{clean[-most // 2 :]}"


def svg(figure: Figure, description: str) -> Markup:
    """Matplotlib escapes the text that it writes."""
    out = io.StringIO()
    FigureCanvasSVG(figure).print_svg(out, metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    box, body = re.split(r'<svg [^>]*viewBox="([^"]*)"[^>]*>', out.getvalue(), maxsplit=1)[1:]
    body = re.sub(r'<g id="[^"]*">', "<g>", body)  # the same in every figure, and unused
    body = re.sub(r"(?<=>)\s+(?=<)", "", body)
    return Markup(f'<svg viewBox="{box}" role="img" aria-label="{escape(printable(description))}">{body}')
