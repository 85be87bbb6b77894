"""Recompute the paper's tables into reports/examples/paper/. Usage: python -m scripts.reproduce_paper"""

from pathlib import Path

import numpy as np
from markupsafe import Markup

from alloc_opt.domain.arrays import Array
from alloc_opt.report.csv_files import csv_bytes
from alloc_opt.report.html import charts, panel
from alloc_opt.report.html.pages import environment
from alloc_opt.report.storage import replace_files
from alloc_opt.simulate.kernels.state import WAITING, Period, System
from alloc_opt.simulate.replica import Replica, Run
from scripts.paper_tables import Cell, formula_cells, simulated_cells

OUT = Path(__file__).parents[1] / "reports" / "examples" / "paper"
ALPHA = 0.7


def queue_path(rate: float) -> Array:
    """Both queues of a balanced ride over √n, at 400 moments."""
    replica = Replica(Run(System(0, 1.0, 1.0, 1.0, 1.0, 0.0), (Period(rate, rate, ALPHA),)), (0,), False)
    counts = []
    for _ in range(400):
        list(replica.extend(0.1))
        counts.append(replica.lines.counts[:, WAITING].copy())
    return np.array(counts) / np.sqrt(rate)


def collapse_chart() -> Markup:
    with charts.styled():
        figure, axes = charts.panels(10, 3, 3, top=0.28)
        for axis, rate in zip(axes, (10, 300, 10_000), strict=True):
            inline, offline = queue_path(float(rate)).T
            axis.plot([0, 3.5], [0, 3.5 * (1 - ALPHA) / ALPHA], color=panel.VIRTUAL, linewidth=1)
            axis.plot(inline, offline, ".", color=panel.STANDBY, alpha=0.4, markersize=5)
            axis.set(
                title=f"n = {rate:,}",
                xlabel="Inline queue / √n",
                ylabel="Offline queue / √n",
                xlim=(-0.1, 3.5),
                ylim=(-0.05, 1.6),
            )
        return charts.svg(figure, "The two queues collapse onto one line as the ride grows")


def reproduce(out: Path = OUT, arrivals: float = 1e8) -> None:
    cells = [*formula_cells(), *simulated_cells(arrivals)]
    tables: dict[str, dict[str, list[Cell]]] = {}
    for cell in cells:
        tables.setdefault(cell.table, {}).setdefault(cell.row, []).append(cell)
    template = environment().from_string(Path(__file__).with_name("paper.html").read_text("utf-8"))
    formulas = [cell for cell in cells if not cell.simulated]
    page = template.render(tables=tables, formulas=formulas, arrivals=arrivals, chart=collapse_chart())
    replace_files(out, {"paper.html": page.encode(), "paper.csv": csv_bytes(cell._asdict() for cell in cells)})


if __name__ == "__main__":
    reproduce()
