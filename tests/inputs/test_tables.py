import contextlib
import csv
import io

import openpyxl
import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from alloc_opt import InputError, Ride, Scenario, load
from tests.inputs.test_yaml import TWO_RIDES
from tests.support.parks import COSTS, DEFAULTS_YAML

HEADER = ["name", "arrival_rate", "capacity", "current_alpha"]
CLEAN = "name,arrival_rate,capacity,current_alpha\nTatsu,1610,1600,0.75\nCafé,950,1000,\n"
EXPECTED = [("Tatsu", 1610, 1600, 0.75), ("Café", 950, 1000, None)]


def workbook(*sheets):
    book, out = openpyxl.Workbook(), io.BytesIO()
    for index, rows in enumerate(sheets):
        sheet = book.create_sheet(f"Sheet {index}") if index else book.active
        for row in rows:
            sheet.append(row)
    book.save(out)
    return out.getvalue()


@pytest.fixture
def read(write):
    def read_table(content, name="rides.csv", options=""):
        write(name, content)
        return load(write("park.yaml", f"{DEFAULTS_YAML}rides: {{file: {name}{options}}}\n"))

    return read_table


def figures(scenario):
    return [(ride.name, ride.arrival_rate, ride.capacity, ride.current_alpha) for ride in scenario.rides]


ORDINARY = {
    "clean": CLEAN,
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "Windows code page": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "sep line": "sep=|\n" + CLEAN.replace(",", "|"),
    "German": "Name;Arrival Rate;Capacity;Current-Alpha\nTatsu;1.610;1.600;0,75\nCafé;950;1.000;\n",
    "French": "name;arrival_rate;capacity;current_alpha\nTatsu;1\u202f610;1\xa0600;75 %\nCafé;950;1 000;\n",
    "American": 'name,arrival_rate,capacity,current_alpha\nTatsu,"1,610","1,600",75%\nCafé,950,"1,000",\n',
    "title, blank rows and columns": "Our rides,,\n\n" + "".join(f",{line},,\n,,,\n" for line in CLEAN.splitlines()),
    "totals": CLEAN + "Total,2560,2600,\n",
    "unlabelled totals": CLEAN + ",2560,2600,\n",
    "repeated header": CLEAN.replace("Café", ",".join(HEADER) + "\nCafé"),
    "notes": CLEAN.replace("alpha\n", "alpha,Notes\n").replace("0.75", '0.75,"two\nlines, and a comma"'),
    "a row of units": CLEAN.replace("alpha\n", "alpha\n,guests/h,riders per hour,-\n"),
    "units": CLEAN.replace("capacity", "Capacity (riders/hour)"),
    "workbook": workbook([["Rides"], [], HEADER, ["Tatsu", "1,610", 1600, 0.75], ["Café", 950, "1000.0"]], [["Memo"]]),
}


@pytest.mark.parametrize("content", ORDINARY.values(), ids=ORDINARY)
def test_ordinary_tables_read_as_the_clean_one(read, content):
    assert figures(read(content)) == EXPECTED


@pytest.mark.parametrize("name", ["007", "NA", "No", "1e3", "Total Recall", "=1+1", "Ñandú", "ジェット"])
def test_names_stay_as_typed(read, name):
    assert read(CLEAN.replace("Tatsu", name)).rides[0].name == name


@pytest.mark.parametrize(
    ("encoding", "first", "second"),
    [
        ("cp1251", "Американские горки", "Колесо обозрения"),
        ("cp1250", "Łódź podwodna", "Wieża śmierci"),
        ("cp932", "ジェットコースター", "観覧車"),
        ("gbk", "过山车", "旋转木马"),
        ("cp949", "롤러코스터", "회전목마"),
    ],
)
def test_another_script_in_its_windows_code_page(read, encoding, first, second):
    content = CLEAN.replace("Tatsu", first).replace("Café", second).encode(encoding)
    guessed = read(content)
    assert [ride.name for ride in guessed.rides] == [first, second]
    assert "If that looks wrong" in guessed.source.notices[0]
    assert read(content, options=f", encoding: {encoding}").source.notices == ()


def uncalculated():
    out = io.BytesIO()
    with xlsxwriter.Workbook(out) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, HEADER)
        sheet.write_row(1, 0, ["Tatsu", 1610, 1600, "=3/4"])
    return out.getvalue()


REFUSED = {
    "ambiguous": (
        "name;arrival_rate;capacity\nTatsu;1.610;1.600\n",
        r"cell B2: arrival_rate is '1.610', which could mean 1610 or 1.61",
    ),
    "thousands beside a decimal point": (CLEAN.replace("1610", "1.610"), "cell B2.*could mean 1610"),
    "split number": (CLEAN.replace("950,1000", "950,1,000"), "row 3"),
    "misspelt key": (CLEAN.replace("current_alpha", "curent_alpha"), "Did you mean 'current_alpha'"),
    "another unit": (CLEAN.replace("capacity", "capacity (per minute)"), "names the unit"),
    "repeated column": (CLEAN.replace("current_alpha", "Capacity"), "repeats capacity"),
    "open quote": (CLEAN.replace("Tatsu", '"Tatsu'), "never closed"),
    "text": (CLEAN.replace("1610", "lots"), "cell B2: arrival_rate is 'lots'"),
    "a row of other units": (CLEAN.replace("alpha\n", "alpha\n,per minute,,\n"), "arrival_rate is 'per minute'"),
    "a stray byte in UTF-8": (CLEAN.encode().replace(b"Tatsu", b"Zo\xeb"), ":2: the file mixes UTF-8"),
    "no header": ("1,2,3\n", "no header row"),
    "formula with no value": (workbook([HEADER, ["Tatsu", 1610, 1600, "=3/4"]]), "cell D2.*never computed"),
    "formula with a placeholder": (uncalculated(), "cell D2.*never computed"),
    "error cell": (workbook([HEADER, ["Tatsu", 1610, 1600, "#DIV/0!"]]), "cell D2.*is an error"),
    "two sheets": (workbook([HEADER, ["A", 1, 2]], [HEADER, ["B", 1, 2]]), "could each be meant.*sheet: NAME"),
    "damaged workbook": (workbook([HEADER])[:900], "not a readable"),
}


@pytest.mark.parametrize(("content", "message"), REFUSED.values(), ids=REFUSED)
def test_doubt_is_refused_with_its_place(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_the_advised_options_settle_the_doubt(read):
    assert read(REFUSED["ambiguous"][0], options=', decimal: ","').rides[0].capacity == 1600
    assert read(REFUSED["two sheets"][0], "rides.xlsx", ", sheet: Sheet 1").rides[0].name == "B"


def test_check_shows_how_each_column_was_understood(read, cli):
    read(ORDINARY["German"].replace("Alpha", "Alpha;Notes"))
    done = cli("check", "park.yaml")
    assert "'1.610' is 1610" in done.stdout
    assert "Notes" in done.stderr


names = st.text(
    st.characters(codec="cp1252", categories=["L", "N"], exclude_characters="ªº²³¹¼½¾µƒˆŸŠŒŽ")
    | st.sampled_from(" ,;'\"-"),
    min_size=1,
    max_size=12,
)
rides = st.builds(
    Ride,
    name=names.map(lambda text: f"ride {text} x"),
    arrival_rate=st.integers(100, 99_999),
    capacity=st.integers(1000, 9_999).map(lambda count: count + 0.5),
    current_alpha=st.none() | st.integers(0, 100).map(lambda share: share / 100),
    **{key: st.just(value) for key, value in COSTS.items()}
    | {"offline_holding_cost": st.integers(-999, 999).map(lambda cents: cents / 100)},
)


@given(st.lists(rides, min_size=1, max_size=6, unique_by=lambda ride: ride.name), st.data())
@settings(max_examples=150)
def test_random_parks_in_random_dialects_read_back(tmp_path_factory, park, data):
    def pick(*options):
        return data.draw(st.sampled_from(options))

    group, mark = pick((",", "."), ("", "."), (".", ","), (" ", ","), ("\xa0", ","), ("", ","), ("'", "."))
    money, percent, blank = pick("{}", "${}", "{} €"), pick(True, False), [""] * pick(0, 1, 2)

    def written(key, value):
        if value is None or key == "name":
            return value or ""
        if key == "current_alpha" and percent:
            return f"{value:.0%}"
        text = f"{value:,.{0 if key == 'arrival_rate' else 2}f}".translate({ord(","): group, ord("."): mark})
        return money.format(text) if key.endswith("cost") else text

    keys, style = data.draw(st.permutations([*HEADER, "offline_holding_cost"])), pick(str, str.upper, str.title)
    rows = [["Our rides"], []] * pick(0, 1) + [blank + [style(key.replace("_", pick("_", " ", "-"))) for key in keys]]
    rows += [blank + [written(key, getattr(ride, key)) for key in keys] for ride in park]
    if pick(True, False, False):
        content = workbook([[f"'{cell}" if cell.startswith("=") else cell for cell in row] for row in rows])
    else:
        out = io.StringIO()
        csv.writer(
            out, delimiter=pick(",", ";", "\t"), lineterminator=pick("\n", "\r\n", "\r"), quoting=pick(0, 1)
        ).writerows(rows)
        encoding = pick("utf-8", "utf-8-sig", "utf-16", "cp1252")
        content = out.getvalue().encode(encoding)
    folder = tmp_path_factory.mktemp("dialect")
    (folder / "rides.csv").write_bytes(content)
    (folder / "Park.yaml").write_text(f"{DEFAULTS_YAML}rides: rides.csv\n")
    found = load(folder / "Park.yaml")
    if any("does not say what it is" in notice for notice in found.source.notices):  # random letters fit any code page
        assert [ride.model_dump(exclude={"name"}) for ride in found.rides] == [
            ride.model_dump(exclude={"name"}) for ride in park
        ]
    else:
        assert found == Scenario(rides=park)


@st.composite
def damaged(draw, content):
    data = bytearray(content)
    for _ in range(draw(st.integers(1, 4))):
        place = draw(st.integers(0, len(data)))
        data[place : place + draw(st.integers(0, 6))] = draw(
            st.binary(max_size=4) | st.sampled_from([b"[", b"{", b"\n", b'"', b"*a", b"<<: ", b"? ", b"-"])
        )
    return bytes(data)


@given(st.binary(max_size=300), st.booleans())
def test_any_other_bytes_are_bad_input(tmp_path_factory, content, as_table):
    folder = tmp_path_factory.mktemp("bytes")
    (folder / "rides.csv").write_bytes(content)
    (folder / "park.yaml").write_bytes(f"{DEFAULTS_YAML}rides: rides.csv".encode() if as_table else content)
    with pytest.raises(InputError):
        load(folder / "park.yaml")


@given(damaged(TWO_RIDES.encode()), damaged(CLEAN.encode()) | damaged(ORDINARY["workbook"]))
@settings(max_examples=400)
def test_a_damaged_file_is_read_or_refused_and_never_crashes(tmp_path_factory, scenario, table):
    folder = tmp_path_factory.mktemp("damaged")
    (folder / "rides.csv").write_bytes(table)
    for content in (scenario, f"{DEFAULTS_YAML}rides: rides.csv".encode()):
        (folder / "park.yaml").write_bytes(content)
        with contextlib.suppress(InputError):
            assert all(ride.capacity > 0 for ride in load(folder / "park.yaml").rides)


def own_table(write, table, defaults="arrival_rate: 1000, "):
    write("own.csv", table)
    costs = "abandonment_rate: 0.25, abandonment_cost: 40, inline_holding_cost: 2, offline_holding_cost: -2"
    return write("own.yaml", f"defaults: {{{defaults}{costs}}}\nrides: own.csv\n")


@pytest.mark.parametrize(
    "table",
    [
        'name,Capacity\nComet,1100 riders per hour\nKite,"1,250 riders per hour"\n',
        "coaster_name,hourly_throughput\nComet,1100\nKite,1250\n",
        *(
            f"Ride,{header}\nComet,1100\nKite,1250\n"
            for header in ("Hourly capacity", "THRC", "Throughput", "Guests per hour")
        ),
        "name,Throughput,capacity\nComet,900,1100\nKite,900,1250\n",
    ],
)
def test_planners_own_headers_and_units_give_the_capacity(write, table):
    assert [(each.name, each.capacity) for each in load(own_table(write, table)).rides] == [
        ("Comet", 1100),
        ("Kite", 1250),
    ]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Express %", ("25", "1")),
        ("Express %", ("0.25", "0.01")),
        ("Pass share", ("25%", "1%")),
        ("Virtual share (%)", ("25", "1%")),
    ],
)
def test_a_share_of_passes_is_read_as_such_and_check_says_so(write, cli, header, cells):
    path = own_table(write, f"name,capacity,Seats per train,{header}\nA,1100,20,{cells[0]}\nB,1100,20,{cells[1]}\n")
    assert [(each.seats, each.current_offline_share) for each in load(path).rides] == [(20, 0.25), (20, 0.01)]
    assert "25% of seats go to passes" in cli("check", path).stdout


def test_check_says_what_a_standby_share_means(write, cli):
    assert (
        "75% of seats go to passes"
        in cli("check", own_table(write, "name,capacity,current_alpha\nA,1100,25%\n")).stdout
    )


def test_a_missing_column_is_one_message_with_the_headers_not_understood(write):
    with pytest.raises(InputError) as raised:
        load(own_table(write, "name,Load,Area\n" + "".join(f"R{index},900,North\n" for index in range(40))))
    (problem,) = raised.value.problems
    assert "No ride has capacity" in problem and "'Load' and 'Area'" in problem


def test_no_message_runs_past_a_screen(write, cli):
    path = own_table(write, "name,capacity\n" + "".join(f"R{index},many\n" for index in range(500)))
    assert len(cli("check", path, code=2).stderr.splitlines()) == 21
    assert "cell B501" in cli("check", path, "--debug", code=2).stderr
