import numpy as np
import pytest

from scripts import reproduce_paper
from scripts.paper_tables import Cell, formula_cells


def test_every_formula_column_matches_its_printed_digits_but_for_one_misprint():
    cells = list(formula_cells())
    assert len(cells) == 5 * 5 + 3 * 10 + 6 + 6
    (odd,) = (cell for cell in cells if not cell.matches)
    # α·σ/√(πγ(1-α)) is 100.9253, which the paper cuts off where it rounds all others.
    assert (odd.printed, odd.ours) == ("100.92", pytest.approx(0.8 * 10 / np.sqrt(np.pi * 0.01 * 0.2)))


@pytest.mark.parametrize(("table", "ours"), [("Table 3", 53.526), ("Table 4", 53.65)])
def test_a_wrong_figure_would_not_match(table, ours):
    assert not Cell(table, "", "", "53.52", ours).matches


def test_the_queues_collapse_onto_one_line():
    small, large = (np.abs(reproduce_paper.queue_path(rate) @ [1 / 0.7, -1 / 0.3]).max() for rate in (10.0, 10_000.0))
    assert large < small / 5


def test_the_page_has_printed_values_beside_ours(folder):
    reproduce_paper.reproduce(folder, arrivals=2e5)
    page = (folder / "paper.html").read_text("utf-8")
    assert "66 of 67" in page and "160.57" in page and "<svg" in page
