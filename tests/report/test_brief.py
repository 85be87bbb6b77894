"""Every figure of the brief against the result's fields, and each of its claims where it must be false."""

import io
import re
import textwrap

import numpy as np
import openpyxl
import pytest
from pytest import approx

from alloc_opt import Day, Scenario, evaluate, load_result, solve, write_report
from alloc_opt.report.brief.whole import brief_of
from alloc_opt.report.terminal import Terminal
from alloc_opt.report.terminal_plan import show_brief
from alloc_opt.results.plan import Conflict, Easing
from tests.report.reading import JARGON, STORED_DAY, Reports, changed, printed_pages
from tests.support.parks import ROOT, one_ride, ride

EXAMPLES = {path.parent.name: path for path in sorted((ROOT / "reports/examples").glob("*/result.json"))}
EACH_EXAMPLE = pytest.mark.parametrize("example", EXAMPLES.values(), ids=EXAMPLES)
CHANGE, GUESTS, SAVING, SURE, HOLDS = range(5)


def said(result, part):
    found = brief_of(result).parts[part]
    return " ".join([*found.alarms, *found.points, *found.sentences, *found.remarks])


def figures(text):
    return [float(each.replace(",", "")) for each in re.findall(r"-?\d+(?:,\d{3})*(?:\.\d+)?", text.replace("$", ""))]


def between(text, start, end):
    return text.partition(start)[2].partition(end)[0]


@pytest.fixture(scope="module")
def shipped():
    return load_result(EXAMPLES["magic_mountain_day"])


@pytest.fixture(scope="module")
def timed():
    return load_result(EXAMPLES["timed_passes"])


class TestWhatToChange:
    def test_seats_and_times_are_those_of_the_periods(self, shipped):
        points = brief_of(shipped).parts[CHANGE].points
        rides = {
            given.name: (given, own)
            for given, own in zip(shipped.provenance.scenario.rides, shipped.rides, strict=True)
        }
        for point in points[:4]:
            name, _, text = point.partition(": give ")
            given, own = rides[name]
            steps = dict(
                zip(
                    re.findall(r"from (\d\d:\d\d)", text) or ["10:00"],
                    re.findall(r"(?:^|, |and )(\d+)", text),
                    strict=True,
                )
            )
            seats = None
            for period in own.periods:
                seats = steps.get(period.start, seats)
                assert int(seats) == given.seats - period.inline_seats
            assert f"of its {given.seats} seats" in text
            assert f"(today {given.seats - int(given.current_alpha * given.seats)})" in text
        assert {point.partition(":")[0] for point in points[:2]} == {"X2", "Tatsu"}  # whose lines are longest
        assert all(name in " ".join(points) for name in rides)

    def test_passes_and_prices_are_those_of_the_quotas(self, timed):
        text = said(timed, CHANGE)
        for own, today in list(zip(timed.rides, timed.current_rides, strict=True))[:2]:
            quotas, given = [period.quota for period in own.periods], between(text, f"{own.name}: load ", "). ")
            assert figures(given.partition(")")[0])[:3] == [sum(quotas), own.pass_price, today.quota]
            hourly, start = re.search(r"about ([\d,]+) an hour from (\S+),", given).groups()
            assert (figures(hourly)[0], start) == (approx(quotas[0], rel=0.04), "09:00")
        assert "Leave Carousel as it is." in text

    @pytest.mark.parametrize(
        ("alpha", "expected"),
        [
            (0.5, "No ride should change: leave A as it is."),
            (0.505, "No ride should change"),
            (0.53, "A: keep each train's seats, but post waits as if passes had 47% of its seats all day (today 50%)."),
            (1, "Stop passes on A."),
            (0, "A: give 20 of its 20 seats to passes all day (today 10), which leaves no seat for the standby line."),
            (
                [0.5, 0.5, 0.5, 0.25, 0.25],
                "A: give 10 of its 20 seats to passes from 11:00 and 15 from 13:00 (today 10).",
            ),
            ([0.5, 0.9, 0.8, 0.7, 0.6], "A: give 2 of its 20 seats to passes from 11:00, then 4 to 8 as its card says"),
        ],
    )
    def test_a_ride_is_left_alone_only_if_nothing_changes(self, alpha, expected):
        late = ride(arrival_rate=900, capacity=1000, seats=20, current_alpha=0.5, running=(0, 1, 1, 1, 1))
        result = evaluate(Scenario(rides=[late], day=Day(demand=[1] * 5)), alpha, simulate=False)
        assert said(result, CHANGE).startswith(expected)

    def test_without_todays_split_there_is_no_today_and_no_saving(self):
        result = solve(one_ride(), simulate=False)
        assert said(result, CHANGE) == f"A: give {100 * (1 - result.rides[0].alpha):.0f}% of its seats to passes."
        assert "no saving can be stated" in said(result, SAVING) and "orse off" not in said(result, GUESTS)
        assert sum(each.value for each in brief_of(result).parts[SAVING].sums) == approx(result.cost)


class TestWhatGuestsGet:
    def test_the_average_guest_has_the_totals_over_the_attendance(self, shipped):
        plan, today, text = shipped.guests, shipped.current_guests, said(shipped, GUESTS)
        minutes, rides = (
            np.array([getattr(each, field) for each in (plan, today)]) / 24_000 for field in ("inline_hours", "riders")
        )
        assert figures(between(text, "stands", "and takes")) == approx(
            [60 * (minutes[1] - minutes[0]), *(60 * minutes)], abs=1
        )
        assert figures(between(text, "and takes", "Guests ride")) == approx([rides[0] - rides[1], *rides], abs=0.01)
        assert "minutes less" in text and "more rides" in text
        late = [plan.mean_late_minutes, today.mean_late_minutes, plan.most_late_minutes]
        assert figures(between(text, "Guests ride", "worst line")) == approx(late, abs=0.06, rel=0.04)
        assert f"{plan.abandonments - today.abandonments:,.0f} more passes go unused" in text
        assert f"{plan.riders_after_closing - today.riders_after_closing:,.0f} more guests ride after closing" in text

    @pytest.mark.parametrize(("line", "who"), [("inline", "standby guests"), ("offline", "pass holders")])
    def test_the_ride_whose_wait_grows_most_is_named(self, shipped, line, who):
        waits = {
            own.name: [getattr(each, f"{line}_real_wait_minutes") or 0 for each in (own, today)]
            for own, today in zip(shipped.rides, shipped.current_rides, strict=True)
        }
        name = max(waits, key=lambda name: waits[name][0] - waits[name][1])
        assert figures(between(said(shipped, GUESTS), f"{who} wait longer at {name} (", ")")) == approx(
            waits[name], abs=0.5
        )

    def test_todays_rides_and_lateness_are_those_of_evaluating_today(self, shipped):
        today = evaluate(shipped.provenance.scenario.model_copy(update={"budgets": ()}), simulate=False)
        for short, whole in zip(shipped.current_rides, today.rides, strict=True):
            assert short.model_dump(exclude={"quota"}) == approx(whole.model_dump(include=short.model_dump().keys()))

    def test_mean_lateness_is_that_of_the_simulated_guests(self):
        busy = ride(arrival_rate=1300, capacity=1000, seats=20)
        result = evaluate(Scenario(rides=[busy], day=Day(demand=[1, 1, 1])), [0.2, 0.2, 0.6], arrivals=2e5)
        late = sum(
            max(getattr(seen, f"{line}_late_minutes"), 0) * guests
            for seen in (period.simulated for period in result.rides[0].periods)
            for line, guests in (("inline", 1300 - seen.offline_joins), ("offline", seen.offline_joins))
        )
        assert result.guests.mean_late_minutes == approx(late / 3900, rel=0.15) and late / 3900 > 1

    def test_a_guest_without_a_pass_is_named_only_where_worse_off(self, timed):
        new, old = timed.guests.without_pass, timed.current_guests.without_pass
        expected = [new.inline_minutes, new.rides, old.inline_minutes, old.rides]
        assert figures(between(said(timed, GUESTS), "without a pass", ")")) == approx(expected, rel=0.004)
        assert "without a pass" not in said(changed(timed, guests=changed(timed.guests, without_pass=old)), GUESTS)

    def test_a_steady_state_counts_a_guest_who_wants_ten_rides(self):
        result = load_result(EXAMPLES["tatsu"])
        text, (own,), (today,) = said(result, GUESTS), result.rides, result.current_rides
        minutes = [10 * 60 * each.inline_queue / 1610 for each in (own, today)]
        assert figures(between(text, "less (", ")")) == approx(minutes, abs=0.5)
        rides = [10 * (1 - each.abandonments / 1610) for each in (own, today)]
        assert figures(between(text, "rides (", ")")) == approx(rides, abs=0.005)

    def test_nobody_is_worse_off_is_not_said_where_all_lose_a_little(self):
        assert "No group" in said(load_result(EXAMPLES["extra_trains"]), GUESTS)
        assert "Worse off: guests as a whole stand longer" in said(load_result(EXAMPLES["balanced"]), GUESTS)


class TestWhatTheSavingIsMadeOf:
    @EACH_EXAMPLE
    def test_the_parts_add_up_as_they_are_written_and_the_largest_is_first(self, example):
        result = load_result(example)
        sums, saving = brief_of(result).parts[SAVING].sums, result.current_cost - result.cost
        written = figures(between(said(result, SAVING), "The plan saves", "against"))[0]
        assert sum(figures(each.text)[0] for each in sums) == approx(written, abs=1e-9)
        assert sum(each.value for each in sums) == approx(saving, rel=1e-6) and written == approx(saving, rel=0.005)
        assumed = [abs(each.value) for each in sums if not each.is_cash]
        assert assumed == sorted(assumed, reverse=True)
        assert ("None of it is cash" in said(result, SAVING)) == (not result.revenue)

    def test_each_part_is_a_count_times_the_users_value(self, shipped):
        plan, today = shipped.guests, shipped.current_guests
        parts = {"no-shows": ("abandonments", 20), "missed rides": ("missed_rides", 10)}
        parts |= {"hours of standing": ("inline_hours", 4), "hours holding a pass": ("offline_hours", -2)}
        for each in brief_of(shipped).parts[SAVING].sums:
            field, price = parts.pop(re.search(r"(?:more|fewer) ([^,]*)", each.what)[1])
            more = getattr(plan, field) - getattr(today, field)
            assert figures(each.what) == [abs(round(more)), abs(price)] and (" more " in each.what) == (more > 0)
            assert figures(each.text)[0] == approx(-more * price, abs=1) and not each.is_cash
        assert not parts

    def test_takings_are_the_only_cash_and_come_first(self, timed):
        cash, *others = brief_of(timed).parts[SAVING].sums
        assert (cash.value, cash.is_cash) == (approx(timed.revenue - timed.current_revenue), True)
        assert f"Only the {cash.text[1:]} of takings is cash" in said(timed, SAVING)
        assert not any(each.is_cash for each in others)

    def test_a_plan_that_costs_more_is_not_said_to_save(self, shipped):
        swapped = {"cost": shipped.current_cost, "current_cost": shipped.cost, "guests": shipped.current_guests}
        worse = changed(shipped, current_guests=shipped.guests, **swapped)
        assert f"costs {shipped.current_cost - shipped.cost:,.0f} more a day" in said(worse, SAVING)
        assert sum(each.value for each in brief_of(worse).parts[SAVING].sums) == approx(worse.cost - worse.current_cost)
        assert "extra cost" in brief_of(worse).parts[SAVING].title and "is gone if" not in said(worse, SURE)


class TestHowSure:
    def test_the_nearest_break_even_is_named_with_the_simulated_saving(self, shipped):
        text, more = said(shipped, SURE), shipped.guests.abandonments - shipped.current_guests.abandonments
        expected = [20 + (shipped.current_cost - shipped.cost) / more, 20]
        assert figures(between(text, "gone if the cost of a no-show is", ". ")) == approx(expected, abs=0.05)
        (seen,) = (each for each in shipped.simulated.rivals if each.plan == "current")
        assert figures(text.partition("In simulation")[2]) == approx(
            [seen.cost_difference, seen.cost_difference_halfwidth], abs=0.5
        )

    def test_a_steady_states_break_evens_leave_no_saving(self):
        result = load_result(EXAMPLES["tatsu"])
        scenario, found = result.provenance.scenario, [each for each in result.break_even if each.value]
        for each in found:
            other = changed(scenario, rides=(changed(scenario.rides[0], **{each.key: each.value}),))
            again = evaluate(other, result, simulate=False)
            assert again.current_cost - again.cost == approx(0, abs=0.01 * (result.current_cost - result.cost))
        assert len(found) >= 3 and f"the no-show rate is {found[-2].value:.3f} an hour; you assumed 0.25" in said(
            result, SURE
        )

    def test_no_assumption_is_said_to_undo_it_only_if_no_case_does(self, day):
        assert "No one assumption undoes" in said(day, SURE) and "not checked by simulation" in said(day, SURE)
        quiet = tuple(changed(case, saving=-1) if "quiet" in case.name else case for case in day.stress)
        assert "No one assumption" not in (text := said(changed(day, stress=quiet), SURE))
        assert "It can vanish with a quiet day" in text
        assert "No assumption was varied" in said(changed(day, break_even=()), SURE)


class TestWhatHoldsItBack:
    def test_a_budget_is_given_with_its_shadow_price(self, shipped):
        expected = [7000, 100, approx(100 * shipped.budgets[0].shadow_price, rel=0.04)]
        assert figures(between(said(shipped, HOLDS), "The budget “passes”", "at first")) == expected

    def test_a_limit_is_given_for_each_minute_and_a_share_for_each_point(self, timed):
        text = said(changed(timed, easing=(Easing(key="day.max_overtime_minutes", saving=123),)), HOLDS)
        assert "running after closing (30 minutes): each minute more would save about $120 a day" in text
        assert f"2 changes a ride, the best plan found saves ${timed.cost - timed.free_cost:,.0f} more" in text
        text = said(changed(timed, easing=(Easing(key="rides.*.alpha_min", saving=4567, rides=("Kite",)),)), HOLDS)
        assert "least standby share (30%) on Kite: each percentage point less would save about $46 a day" in text

    def test_nothing_holds_it_is_not_said_of_a_plan_that_is_held(self, shipped):
        assert said(load_result(EXAMPLES["balanced"]), HOLDS) == "No budget or limit was found to hold it back."
        assert said(changed(shipped, easing=()), HOLDS).startswith("It is held by the budget passes")


@pytest.mark.parametrize(
    "path",
    [*EXAMPLES.values(), STORED_DAY, *STORED_DAY.parent.glob("release-2-*")],
    ids=lambda path: f"{path.parent.name}/{path.stem}",
)
def test_the_three_reports_begin_with_the_same_brief_in_planners_words(path, folder):
    result = load_result(path)
    reports, brief = Reports(result, folder), brief_of(result)
    pieces = [text for part in brief.parts for text in (part.title, *part.alarms, *part.points, *part.sentences)]
    first_sheet = " ".join(str(cell) for row in next(iter(reports.sheets.values())) for cell in row if cell)
    for text in (reports.terminal.partition(" Details ")[0], reports.page.partition(" Details ")[0], first_sheet):
        assert sorted(pieces, key=text.index) == pieces
        assert JARGON.findall(text) == []
    assert openpyxl.load_workbook(folder / "plan.xlsx").active.title == "Brief"
    drawn = {pair.ride: (pair.today, pair.plan) for pair in brief.lines}
    for own, today in zip(result.rides, result.current_rides, strict=False):
        assert drawn.get(own.name, (today.inline_queue, own.inline_queue)) == (today.inline_queue, own.inline_queue)


@EACH_EXAMPLE
def test_the_brief_fits_forty_lines_of_a_narrow_terminal(example):
    show_brief(Terminal(printed := io.StringIO()), load_result(example))
    assert sum(len(textwrap.wrap(line, 80, subsequent_indent="  ")) for line in printed.getvalue().splitlines()) <= 35


def with_many_rides(result, copies):
    """So many copies of each ride, under long names."""
    scenario = result.provenance.scenario

    def copied(rides):
        return tuple(
            changed(each, name=f"{'WIDE ' * 30}{each.name} {copy}") for copy in range(copies) for each in rides
        )

    provenance = changed(result.provenance, scenario=changed(scenario, rides=copied(scenario.rides)))
    rides = {"rides": copied(result.rides), "current_rides": copied(result.current_rides)}
    return changed(result, name="Park " * 200, provenance=provenance, easing=(), **rides)


def test_the_page_prints_as_one_sheet_and_fits_a_phone(shipped, timed, folder, browser):
    conflict = Conflict(budgets=(), rides=(), keys=(), relaxations=(), message="Wordy conflict. " * 99)
    worst = changed(
        with_many_rides(shipped, 5), status="nearest", conflicts=(conflict,) * 5, warnings=("Wordy. " * 99,) * 9
    )
    tab = browser.new_page(viewport={"width": 390, "height": 800})
    middling = changed(shipped, warnings=("Wordy. " * 40,) * 2)
    assert 1850 < brief_of(middling).letters <= 2000  # about the longest that has the larger print
    for result in (
        middling,
        shipped,
        with_many_rides(shipped, 5),
        changed(with_many_rides(timed, 15), warnings=worst.warnings),
        worst,
    ):
        tab.goto(write_report(result, folder).as_uri())
        assert (printed_pages(tab), tab.locator(".brief svg").count()) == (1, 1)
        assert tab.evaluate("document.documentElement.scrollWidth") <= 390
        assert not tab.locator("main table:not(.brief table)").first.is_visible()
    tab.get_by_text("The cross-check and the solver").click()
    assert printed_pages(tab) > 1
