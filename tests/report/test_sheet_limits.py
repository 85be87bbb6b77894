"""What does not fit a sheet is never lost in silence. The limits are Excel's, and openpyxl reads the files."""

import io
import re

import openpyxl
import pytest

from alloc_opt import InputError, evaluate, write_report
from alloc_opt.report.workbook.sheets import TEXT, Book, write
from tests.support.parks import two_rides


def whole_text(book, cell):
    rows = re.search(r"sheet Long texts, in rows (\d+) to (\d+)\.$", cell)
    return "".join(each.value for each in book["Long texts"]["A"][int(rows[1]) - 1 : int(rows[2])]) if rows else cell


def test_long_texts_can_be_read_in_full_and_the_plan_still_reads_back(folder):
    counted = " ".join(map(str, range(9000)))
    warnings = ("x" * 32_767, counted[:32_768], "🎢" * 20_000, f"<r>{counted}</r>")
    park = two_rides()
    result = evaluate(park, simulate=False)
    rides = (result.rides[0].model_copy(update={"reason": counted}), result.rides[1])
    write_report(result.model_copy(update={"warnings": warnings, "rides": rides}), folder)

    book = openpyxl.load_workbook("plan.xlsx")
    notes = [note for about, note in book["Notes"].values if about == "Warning"]
    assert notes[0] == warnings[0]
    assert tuple(whole_text(book, note) for note in notes) == warnings
    assert whole_text(book, book["Plan"][2][-1].value) == counted
    again = evaluate(park, plan="plan.xlsx", simulate=False)
    assert (again.cost, again.warnings) == (result.cost, result.warnings)


def test_a_table_with_more_rows_than_a_sheet_says_so():
    out = io.BytesIO()
    book = Book(out, "Park", None)
    book.sheet("Periods", [("Ride", TEXT)], [["Tatsu"]] * 1_048_576)
    book.book.close()
    ((note,),) = openpyxl.load_workbook(out, read_only=True)["Periods"].values
    assert "1,048,576 rows do not fit" in note


@pytest.mark.parametrize(
    ("row", "column", "value", "cell"),
    [(0, 1, "x" * 32_768, "B1"), (1_048_576, 0, 1, "A1048577"), (0, 16_384, 1, "XFE1")],
    ids=["text", "row", "column"],
)
def test_a_cell_that_cannot_be_written_is_named(row, column, value, cell):
    with pytest.raises(InputError, match=f"cell {cell} of the sheet Rides"):
        write(Book(io.BytesIO(), "Park", None).page("Rides"), row, column, value)
