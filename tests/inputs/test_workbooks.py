"""What only a workbook can hold: merged cells, serial dates, and named parts."""

import datetime as dt
import io
import zipfile

import pytest
import xlsxwriter

from alloc_opt import InputError, load
from alloc_opt.inputs.logs.dates import DAY
from alloc_opt.inputs.logs.options import LogOptions
from alloc_opt.inputs.logs.readings import read_log
from tests.support.parks import DEFAULTS_YAML

HEADER = ["name", "arrival_rate", "capacity", "max_inline_wait_minutes", "max_offline_wait_minutes"]
TATSU, GOLIATH = ["Tatsu", 1610, 1600], ["Goliath", 950, 1000]


def workbook(rows, merges=(), formats=(), **options):
    """`merges` maps ranges such as D2:E2 to their values, and `formats` holds the first columns' number formats."""
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, options) as book:
        sheet = book.add_worksheet()
        for column, code in enumerate(formats):
            sheet.set_column(column, column, None, book.add_format({"num_format": code}))
        for index, row in enumerate(rows):
            sheet.write_row(index, 0, row)
        for cells, value in dict(merges).items():
            sheet.merge_range(cells, value, book.add_format())
    return out.getvalue()


@pytest.fixture
def read(write):
    def read_rides(content):
        write("rides.xlsx", content)
        scenario = load(write("park.yaml", f"{DEFAULTS_YAML}rides: rides.xlsx"))
        return [[getattr(ride, key) for key in HEADER] for ride in scenario.rides], " ".join(scenario.source.notices)

    return read_rides


@pytest.fixture
def readings(write):
    def read_readings(content):
        (log,) = read_log([write("log.xlsx", content)], LogOptions()).rides.values()
        log = log.only(log.posted)
        times = [dt.datetime.min + dt.timedelta(seconds=seconds - DAY) for seconds in log.seconds.tolist()]
        return list(zip(times, log.minutes.tolist(), strict=True))

    return read_readings


@pytest.mark.parametrize("value", [20, "20"])
def test_a_merged_value_holds_in_each_of_its_columns_and_rows(read, value):
    rows = [HEADER, TATSU, GOLIATH]
    assert read(workbook(rows, {"D2:E2": value})) == ([[*TATSU, 20, 20], [*GOLIATH, None, None]], "")
    assert read(workbook(rows, {"D2:E3": value})) == ([[*TATSU, 20, 20], [*GOLIATH, 20, 20]], "")


def test_a_merged_value_may_start_in_a_column_that_is_not_read(read):
    rows = [["", *HEADER[:3], "Notes", *HEADER[3:]], ["", "", *TATSU[1:]]]
    assert read(workbook(rows, {"A2:B2": "Tatsu", "E2:G2": 20}))[0] == [[*TATSU, 20, 20]]


def test_merged_titles_headings_and_footnotes_are_no_columns_and_no_rides(read):
    rows = [[], HEADER, [], TATSU, [], GOLIATH]
    merges = {"A1:E1": "Capacity", "A3:E3": "Coasters", "A5:C5": 2026, "B7:E7": "Counted in July 2026"}
    rides, notices = read(workbook(rows, merges))
    assert rides == [[*TATSU, None, None], [*GOLIATH, None, None]]
    assert notices.count("holds no ride") == 3


def test_a_merged_header_is_one_column_and_a_value_beside_it_gets_a_notice(read):
    rows = [["", "", *HEADER[1:3]], ["", "", *TATSU[1:]], ["Goliath", "", *GOLIATH[1:], "", 25]]
    rides, notices = read(workbook(rows, {"A1:B1": "name", "E1:F1": HEADER[3], "A2:B2": "Tatsu", "E2:F2": 20}))
    assert rides == [[*TATSU, 20, None], [*GOLIATH, None, None]]
    assert notices.startswith("Row 3 of the ride table has '25' under the merged header")


def test_a_name_that_is_merged_over_another_key_is_only_a_name(read):
    rows = [[HEADER[0], HEADER[3], *HEADER[1:3]], ["", "", *TATSU[1:]]]
    assert read(workbook(rows, {"A2:B2": "1984"}))[0] == [["1984", *TATSU[1:], None, None]]


def test_a_merged_number_with_no_ride_beside_it_is_refused(read):
    with pytest.raises(InputError, match="row 3: The ride has no name"):
        read(workbook([HEADER, TATSU], {"D3:E3": 20}))


def test_merged_cells_in_a_log(readings):
    rows = [["ride", "date", "time", "wait"], [], ["Comet", "", "", 15], ["", "", "", 15]]
    merges = {"A2:D2": "4 July 2026", "B3:C3": "2026-07-04 10:30", "A4:C4": "Average"}
    assert readings(workbook(rows, merges)) == [(dt.datetime(2026, 7, 4, 10, 30), 15)]


# Excel's numbers for 4 July 2026 in its two date systems.
@pytest.mark.parametrize(("date_1904", "day"), [(False, 46207), (True, 44745)])
@pytest.mark.parametrize("formats", [(), ("yyyy-mm-dd hh:mm",)], ids=["bare", "formatted"])
def test_serial_dates_count_from_the_workbooks_own_epoch(readings, date_1904, day, formats):
    expected = [(dt.datetime(2026, 7, 4, 10, 30), 15)]
    for serial in (day + 0.4375, f"{day}.4375"):
        assert readings(workbook([["datetime", "wait"], [serial, 15]], (), formats, date_1904=date_1904)) == expected
    rows = [["date", "time", "wait"], [day, 0.4375, 15]]
    assert readings(workbook(rows, (), formats and ("yyyy-mm-dd", "hh:mm"), date_1904=date_1904)) == expected


def repacked(content, rename=str, edit=bytes):
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(out, "w") as target:
        for name in source.namelist():
            target.writestr(rename(name), edit(source.read(name)))
    return out.getvalue()


@pytest.mark.parametrize("formats", [(), ("yyyy-mm-dd hh:mm",)], ids=["bare", "formatted"])
def test_excels_extension_of_the_workbooks_properties_does_not_reset_the_epoch(readings, formats):
    extension = (
        b'<extLst><ext uri="{140A7094-0E35-4892-8432-C4D2E57EDEB5}" '
        b'xmlns:x15="http://schemas.microsoft.com/office/spreadsheetml/2010/11/main">'
        b'<x15:workbookPr chartTrackingRefBase="1"/></ext></extLst></workbook>'
    )
    content = workbook([["datetime", "wait"], [44745.4375, 15]], (), formats, date_1904=True)
    content = repacked(content, edit=lambda part: part.replace(b"</workbook>", extension))
    assert readings(content) == [(dt.datetime(2026, 7, 4, 10, 30), 15)]


@pytest.mark.parametrize("rename", [str.upper, str.lower, str.title])
def test_the_names_of_a_workbooks_parts_may_be_in_any_case(read, rename):
    content = workbook([HEADER, TATSU], {"D2:E2": 20})
    assert read(repacked(content, rename))[0] == [[*TATSU, 20, 20]]
