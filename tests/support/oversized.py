"""Inputs that are each just past one limit: the files to write, and the words that must name the limit."""

import io
import zipfile

import xlsxwriter

from tests.support.parks import DEFAULTS_YAML

ONE = DEFAULTS_YAML + "rides: [{name: A, arrival_rate: 1, capacity: 2}]\n"
FROM_TABLE = DEFAULTS_YAML + "rides: rides.csv\n"


def _packed():
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", b" " * 21_000_000)
    return out.getvalue()


def _far_cell():
    out = io.BytesIO()
    with xlsxwriter.Workbook(out) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["name", "capacity"])
        sheet.write(1_000_000, 16_000, "stray")
    return out.getvalue()


def _aliases():
    return "a0: &a0 [x, x, x, x, x, x, x, x, x, x]\n" + "".join(
        f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 10)}]\n" for n in range(1, 10)
    )


def large_day(rides):
    """Twelve hours, with guests who respond and a limit on lateness."""
    table = "name,arrival_rate,capacity,tolerated_wait_minutes\n" + "".join(f"r{n},900,1000,60\n" for n in range(rides))
    return {"park.yaml": FROM_TABLE + f"day: {{demand: {[1] * 12}, max_late_minutes: 15}}", "rides.csv": table}


CASES = {
    "a day's memory": (lambda: large_day(5000), "limit of 12 GB"),
    "rides": (
        lambda: {
            "park.yaml": DEFAULTS_YAML
            + "rides:\n"
            + "".join(f"- {{name: r{n}, arrival_rate: 1, capacity: 2}}\n" for n in range(20_001))
        },
        "20,000",
    ),
    "table rows": (
        lambda: {
            "park.yaml": FROM_TABLE,
            "rides.csv": "name,arrival_rate,capacity\n" + "".join(f"r{n},1,2\n" for n in range(900_000)),
        },
        "20,000",
    ),
    "budgets": (
        lambda: {
            "park.yaml": ONE + "budgets:\n" + "".join(f"- {{name: b{n}, of: spend, max: 1}}\n" for n in range(101))
        },
        "limit of 100",
    ),
    "periods": (lambda: {"park.yaml": ONE + f"day: {{demand: {[1] * 289}}}"}, "limit of 288"),
    "file size": (lambda: {"park.yaml": ONE + "#" * 20_000_000}, "limit of 20 MB"),
    "unpacked size": (lambda: {"park.yaml": FROM_TABLE, "rides.csv": _packed()}, "limit of 20 MB"),
    "sheet extent": (lambda: {"park.yaml": FROM_TABLE, "rides.csv": _far_cell()}, "limit of 20,000,000 cells"),
    "nesting": (lambda: {"park.yaml": "rides: " + "[" * 100_000}, "limit of 50 levels"),
    "aliases": (lambda: {"park.yaml": _aliases()}, "limit of 2,000,000 nodes"),
    "nodes": (lambda: {"park.yaml": "rides: [" + "1, " * 3_000_000 + "]"}, "limit of 2,000,000 nodes"),
}
