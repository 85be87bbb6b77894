"""A formula's stored value is read only if something computed it."""

import io
import re
import zipfile
from itertools import product

import openpyxl
import pytest
import xlsxwriter
from xlsxwriter.utility import xl_rowcol_to_cell

from alloc_opt import Day, InputError, Scenario, load
from alloc_opt.inputs.logs.options import LogOptions
from alloc_opt.inputs.logs.readings import read_log
from alloc_opt.inputs.plans.counts import read_counts
from alloc_opt.inputs.plans.plan import read_plan
from tests.inputs.test_workbooks import repacked
from tests.support.parks import COSTS, DEFAULTS_YAML, ride

HEADER = ["name", "arrival_rate", "capacity", "opening_queue", "extra_capacity_max"]
REFUSAL = "cell {}: .*never computed"


def by_xlsxwriter(sheets, mode="manual"):
    """It stores 0 for a formula, unless the cell is a pair of a formula and its value."""
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        book.set_calc_mode(mode)
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for row, cells in enumerate(rows):
                for column, cell in enumerate(cells):
                    formula_and_value = (cell[0], None, cell[1]) if isinstance(cell, tuple) else (cell,)
                    sheet.write(row, column, *formula_and_value)
    return out.getvalue()


def by_openpyxl(sheets):
    book, out = openpyxl.Workbook(), io.BytesIO()
    book.calculation.calcMode, book.calculation.fullCalcOnLoad = "manual", None
    for row in sheets["Rides"]:
        book.active.append(row)
    book.save(out)
    return out.getvalue()


def with_settings(sheets, settings):
    return repacked(by_xlsxwriter(sheets), edit=lambda part: re.sub(rb"<calcPr.*?>", b"<calcPr %b/>" % settings, part))


def by_libreoffice(sheets):
    """As it saves XlsxWriter's file again: with the zeros, and without the settings that gave them away."""
    return with_settings(sheets, b'iterateCount="100" refMode="A1" iterate="false" iterateDelta="0.0001"')


def by_excel(sheets, more=b""):
    """With calculation set to manual. Excel lists the formulas in a part of their own."""
    out = io.BytesIO(with_settings(sheets, b'calcId="191029" calcMode="manual" calcOnSave="0" ' + more))
    with zipfile.ZipFile(out, "a") as archive:
        archive.writestr("xl/calcChain.xml", '<calcChain><c r="D2" i="1"/></calcChain>')
    return out.getvalue()


def automatic(sheets):
    return by_xlsxwriter(sheets, "auto")


def tatsu(*cells):
    return {"Rides": [HEADER, ["Tatsu", 1610, 1600, *cells]]}


@pytest.fixture
def opening_queue(write):
    def read(content):
        write("rides.xlsx", content)
        return load(write("park.yaml", f"{DEFAULTS_YAML}rides: rides.xlsx")).rides[0].opening_queue

    return read


@pytest.mark.parametrize("writer", [by_xlsxwriter, automatic, by_openpyxl, by_libreoffice])
@pytest.mark.parametrize("formula", ["=20*2", "=-($C$2-B2)/2"])
def test_a_formula_that_nothing_computed_is_refused(opening_queue, writer, formula):
    with pytest.raises(InputError, match=REFUSAL.format("D2")):
        opening_queue(writer(tatsu(formula)))


@pytest.mark.parametrize(
    "content",
    [by_xlsxwriter(tatsu("=SUM(20,20)")), by_libreoffice(tatsu("=E2*2", "=20*2"))],
    ids=["by the settings", "by another formula"],
)
def test_a_zero_that_cannot_be_worked_out_is_judged_by_its_workbook(opening_queue, content):
    with pytest.raises(InputError, match=REFUSAL.format("D2")):
        opening_queue(content)


@pytest.mark.parametrize(
    ("writer", "formula"),
    [
        *product([by_xlsxwriter, automatic, by_libreoffice, by_excel], ["=20-20", "=B2-C2-10", "=Z99*3"]),
        *product([by_libreoffice, by_excel], ["=MAX(C2-B2,0)", "=0.3-0.1-0.2"]),
    ],
)
def test_a_formula_that_truly_gives_zero_is_read(opening_queue, writer, formula):
    assert opening_queue(writer(tatsu(formula))) == 0


def test_a_stored_value_is_read_unless_the_workbook_says_that_it_is_out_of_date(opening_queue):
    sheets = tatsu(("=20*2", 40))
    assert opening_queue(by_xlsxwriter(sheets)) == opening_queue(by_excel(sheets)) == 40
    with pytest.raises(InputError, match=REFUSAL.format("D2")):
        opening_queue(by_excel(sheets, b'calcCompleted="0"'))


def test_each_cell_of_an_array_formula_counts_as_a_formula(opening_queue):
    out = io.BytesIO()
    with xlsxwriter.Workbook(out) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, [*HEADER[:3], "Notes", "opening_queue"])
        sheet.write_row(1, 0, ["Tatsu", 1610, 1600])
        sheet.write_array_formula("D2:E2", "{=B2:C2/40}")
    with pytest.raises(InputError, match=REFUSAL.format("E2")):
        opening_queue(out.getvalue())


def test_formulas_in_cells_that_are_not_read_do_no_harm(opening_queue):
    rows = [[*HEADER[:4], "Notes"], ["Tatsu", 1610, 1600, 40, "=B2/C2"], ["Total", "=SUM(B2:B2)", "=SUM(C2:C2)"]]
    assert opening_queue(by_xlsxwriter({"Rides": rows})) == 40


PARK = Scenario(rides=[ride(name="Tatsu"), ride(name="Viper")], day=Day(opens="10:00", demand=[1, 1]))
SCENARIO = {
    "Rides": [["Ride", "capacity", "opening_queue"], ["Tatsu", 1600, 40], ["Viper", 1200, 30]],
    "Demand": [["Ride", "10:00", "11:00"], ["Tatsu", 900, 1500], ["Viper", 800, 1100]],
    "Budgets": [["Budget", "Counts", "Limit", "Rides"], ["passes", "virtual seats", 900, "Tatsu"]],
    "Settings": [["Setting", "Value"], *map(list, COSTS.items()), ["currency", "$"]],
}
READERS = {
    "scenario": (load, SCENARIO),
    "plan by rows": (
        lambda path: read_plan(path, PARK),
        {"Mine": [["name", "start", "alpha"], *map(list, product(["Tatsu", "Viper"], ["10:00", "11:00"], [0.5]))]},
    ),
    "plan by times": (
        lambda path: read_plan(path, PARK),
        {"Mine": [["Ride", "10:00", "11:00"], ["Tatsu", 0.5, 0.6], ["Viper", 0.7, 0.8]]},
    ),
    "counts": (
        lambda path: read_counts(path, PARK),
        {"Now": [["name", "inline", "offline", "down_minutes"], ["Tatsu", 300, 200, 15], ["Viper", 100, 50, 5]]},
    ),
    "log": (
        lambda path: read_log([path], LogOptions()),
        {
            "Log": [
                ["ride", "datetime", "wait", "riders"],
                *(["Tatsu", f"2026-07-04 {hour}:00", 5 * hour, 1500] for hour in range(10, 14)),
            ]
        },
    ),
}


def test_a_formula_among_the_notes_or_in_a_title_does_no_harm(write):
    noted = {
        name: [["=TODAY()"], [*SCENARIO[name][0], "Notes"], *([*row, "=B3*2"] for row in SCENARIO[name][1:])]
        for name in ("Budgets", "Settings")
    }
    plain = load(write("book.xlsx", by_xlsxwriter(SCENARIO)))
    assert load(write("book.xlsx", by_xlsxwriter(SCENARIO | noted))).model_dump() == plain.model_dump()


BUDGET_HEADER, ELSEWHERE = SCENARIO["Budgets"][0], "=Elsewhere!A1"


@pytest.mark.parametrize(
    ("rows", "cell"),
    [
        ([BUDGET_HEADER, ["p", "spend", 900, "Source"], ["q", "spend", 900, ELSEWHERE]], "D3"),
        ([["", "Notes"], BUDGET_HEADER, ["p", ELSEWHERE, 900]], "B3"),
        ([["", "", "", "Source"], [*BUDGET_HEADER[:3], ELSEWHERE], ["p", "spend", 900]], "D2"),
        ([["Source"], [ELSEWHERE, ELSEWHERE, "Limit"], ["p", "spend", 900]], "A2"),
    ],
    ids=["a ride's name", "a title", "a title above a formula in the header", "no header to be found"],
)
def test_only_its_header_makes_a_column_of_the_budgets_one_of_notes(write, rows, cell):
    with pytest.raises(InputError, match=f"Budgets.*cell {cell}: This is a formula whose value was never computed"):
        load(write("book.xlsx", by_xlsxwriter(SCENARIO | {"Budgets": rows})))


def test_a_formula_does_no_harm_under_any_header_that_is_taken_for_notes(write):
    rows = [[*BUDGET_HEADER, "Notes (optional)"], ["p", "spend", 900, "Tatsu", ELSEWHERE]]
    assert load(write("book.xlsx", by_xlsxwriter(SCENARIO | {"Budgets": rows}))).budgets[0].max == 900


@pytest.mark.parametrize(("header", "refused"), [("Weekday", False), ("Status", True), ("Attraction", True)])
def test_a_logs_column_of_formulas_is_refused_only_if_it_would_be_read(write, header, refused):
    readings = ([f"2026-07-04 {hour}:00", 5 * hour, "=Elsewhere!A1"] for hour in range(10, 14))
    path = write(
        "log.xlsx", by_xlsxwriter({"Log": [["datetime", "wait", header], *readings, ["Total", "=SUM(B2:B5)"]]})
    )
    if refused:
        with pytest.raises(InputError, match=REFUSAL.format("C2")):
            read_log([path], LogOptions())
    else:
        assert [list(each.minutes) for each in read_log([path], LogOptions()).rides.values()] == [[50, 55, 60, 65]]


@pytest.mark.parametrize("name", READERS)
def test_every_reader_names_the_cell_whichever_it_is(write, name):
    read, sheets = READERS[name]
    read(write("book.xlsx", by_xlsxwriter(sheets)))
    unnamed = {}
    for sheet, rows in sheets.items():
        for row, column in product(range(len(rows)), range(len(rows[0]))):
            edited = [list(cells) for cells in rows]
            edited[row][column] = "=Elsewhere!A1"
            cell, message = xl_rowcol_to_cell(row, column), "It was read."
            try:
                read(write("book.xlsx", by_xlsxwriter(sheets | {sheet: edited})))
            except InputError as error:
                message = str(error)
            if not re.search(f"{sheet}.*{REFUSAL.format(cell)}", message):
                unnamed[sheet, cell] = message
    assert unnamed == {}
