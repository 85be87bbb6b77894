"""Recompute the paper's tables into reports/examples/paper/. Usage: python -m scripts.reproduce_paper"""

from pathlib import Path

import numpy as np
from markupsafe import Markup

from alloc_opt.domain.arrays import Array
from alloc_opt.report.files.storage import csv_bytes, replace_files
from alloc_opt.report.html.pages import environment
from alloc_opt.report.html.panel import STANDBY, VIRTUAL, Panel, round_ticks
from alloc_opt.simulate.books.layout import WAITING
from alloc_opt.simulate.lone.replica import Replica
from alloc_opt.simulate.run import Period, Run, System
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
    charts = []
    for rate in (10, 300, 10_000):
        inline, offline = queue_path(float(rate)).T
        panel = Panel(f"n = {rate:,}: offline against inline, over √n", (-0.1, 3.5), (-0.05, 1.6), 220)
        panel.line([0, 3.5], [0, 3.5 * (1 - ALPHA) / ALPHA], VIRTUAL, 1)
        panel.dots(inline, offline, STANDBY, 2.5)
        charts.append(panel.svg(f"The two queues at n = {rate:,}", round_ticks(0, 3.5)))
    return Markup().join(charts)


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
