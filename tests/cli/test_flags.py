"""Each flag of the commands that read a scenario has the effect that its help promises."""

import json
import threading

import loky
import pytest
from pytest import approx

import alloc_opt
from alloc_opt import sensitivity
from tests.optimize.steady.test_known_answers import LOCAL_OPTIMUM_A, trap
from tests.support.commands import covers
from tests.support.parks import SCENARIOS, one_ride, two_rides

BALANCED = SCENARIOS / "balanced.yaml"
REPORTING = "solve evaluate sensitivity"
QUICK = {"solve": ["--no-simulate"], "evaluate": ["--no-simulate"], "sensitivity": ["--jobs", 1]}
COUNTS = ["--inline", 40, "--offline", 20]
BEST_COST = 221.116256  # of the paper's balanced case, at its best share of 2/3


@pytest.fixture
def day(write):
    """The balanced ride, with a day."""
    scenario = one_ride(current_alpha=2 / 3).model_dump() | {"day": {"demand": [0.5, 1.2]}}
    return write("day.json", json.dumps(scenario))


def files_in(folder):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


@covers(REPORTING, "--out --no-report --json")
def test_where_the_files_go(command, cli, folder):
    printed = cli(command, BALANCED, *QUICK[command], "--no-report", "--json").json
    assert not list(folder.iterdir())
    cli(command, BALANCED, *QUICK[command], "--out", "a/b")
    chosen = files_in(folder / "a/b")
    assert files_in(folder) == {f"a/b/{name}" for name in chosen}
    (stored,) = (folder / "a/b").glob("*.json")
    assert json.loads(stored.read_bytes()) == printed
    cli(command, BALANCED, *QUICK[command])
    assert files_in(folder / "reports/balanced") == chosen


@covers(REPORTING, "--set --steady")
def test_without_the_day_doubling_every_cost_doubles_the_hourly_cost(command, cli, day):
    doubled = ("abandonment_cost=80", "inline_holding_cost=4", "offline_holding_cost=-4")
    overrides = [word for each in doubled for word in ("--set", f"rides.A.{each}")]
    found = cli(command, day, *QUICK[command], "--steady", *overrides, "--json", "--no-report").json
    assert (found["cost_per"], found["cost"]) == ("hour", approx(2 * 312.705608))  # the balanced ride of `one_ride`


@covers("solve evaluate", "--seed --arrivals --no-simulate")
def test_the_simulation_follows_its_flags(command, cli):
    def simulated(*flags):
        return cli(command, BALANCED, "--json", "--no-report", *flags).json["rides"][0]["simulated"]

    first = simulated("--arrivals", 50_000, "--seed", 1)
    assert first["arrivals"] == approx(50_000, rel=0.02)
    assert simulated("--arrivals", 50_000, "--seed", 1) == first
    assert simulated("--arrivals", 50_000, "--seed", 2)["cost"] != first["cost"]
    assert simulated("--arrivals", 150_000)["arrivals"] == approx(150_000, rel=0.02)
    assert simulated("--no-simulate") is None


@covers("solve evaluate", "--jobs")
def test_jobs_sets_the_simulations_threads_and_not_its_figures(command, cli, write, monkeypatch):
    started, start = [], threading.Thread.start
    monkeypatch.setattr(threading.Thread, "start", lambda thread: started.append(thread.name) or start(thread))
    words = (command, write("park.json", two_rides().model_dump_json()), "--arrivals", 1e6, "--json", "--no-report")
    alone = cli(*words, "--jobs", 1).json
    assert cli(*words, "--jobs", 2).json["rides"] == alone["rides"]
    assert [name[-2:] for name in started if name.startswith("ThreadPoolExecutor")] == ["_0", "_0", "_1"]


@covers("sensitivity", "--jobs --vary")
def test_jobs_sets_a_sweeps_processes_and_not_its_figures(cli, monkeypatch):
    helpers, pool = [], loky.ProcessPoolExecutor
    monkeypatch.setattr(loky, "ProcessPoolExecutor", lambda count, **rest: helpers.append(count) or pool(count, **rest))
    words = ("sensitivity", BALANCED, "--vary", "rides.*.inline_holding_cost=2:5:30", "--json", "--no-report")
    alone = cli(*words, "--jobs", 1).json["sweep"]
    assert (len(alone), alone[0]["cost"], alone[-1]["cost"]) == (30, approx(BEST_COST), approx(255.323059))
    assert helpers == []
    assert cli(*words, "--jobs", 3).json["sweep"] == alone
    assert helpers == [2]  # the command's own process is the third


@covers("solve sensitivity", "--time-limit")
def test_a_time_limit_ends_the_search_before_its_proof(command, cli, write):
    park = write("park.json", trap(LOCAL_OPTIMUM_A, 4550).model_dump_json())
    words = (park, "--no-simulate", "--jobs", 1, "--json", "--no-report")
    assert cli("solve", *words).json["status"] == "optimal"
    one_point = ("--only-varied", "--vary", "rides.*.capacity=x1.01") * (command == "sensitivity")
    assert cli(command, *words, *one_point, "--time-limit", 0).json["status"] == "feasible"


@covers("evaluate", "--alpha")
def test_evaluate_takes_the_given_share_and_otherwise_todays(cli):
    words = ("evaluate", BALANCED, "--no-simulate", "--json", "--no-report")
    assert cli(*words).json["rides"][0]["alpha"] == 0.5
    assert cli(*words, "--alpha", 2 / 3).json["cost"] == approx(BEST_COST)


@covers("sensitivity", "--sobol --seed")
def test_sobol_finds_the_only_input_that_matters_from_seeded_samples(cli):
    def sobol(seed):
        vary = ("--vary", "rides.*.abandonment_cost=30:50", "--vary", "rides.*.current_alpha=0.4:0.6")
        words = ("sensitivity", BALANCED, *vary, "--jobs", 1, "--json", "--no-report")
        return cli(*words, "--sobol", 16, "--seed", seed).json["sobol"]

    first = sobol(1)
    assert first["samples"] == 16
    assert [index["total"] for index in first["indices"]] == [approx(1, abs=0.4), approx(0, abs=1e-9)]
    assert sobol(1) == first
    assert sobol(2)["cost"] != first["cost"]


@covers("sensitivity", "--only-varied")
def test_a_sweep_alone_has_the_same_points_and_nothing_else(cli, folder):
    words = ("sensitivity", BALANCED, "--jobs", 1, "--json")
    vary = ("--vary", "rides.*.abandonment_cost=30,50")
    whole, alone = cli(*words, *vary).json, cli(*words, *vary, "--only-varied").json
    assert [point["cost"] for point in alone["sweep"]] == approx([point["cost"] for point in whole["sweep"]])
    assert whole["elasticities"] and not (alone["elasticities"] or alone["measure_first"] or alone["frontier"])
    assert [each.split(".")[0] for each in alone["findings"]] == ["The sweep has 2 points"]
    assert "What to measure" not in (folder / "reports/balanced/sensitivity.html").read_text()
    assert "expected it with --vary or --sobol" in cli(*words, "--only-varied", code=2).stderr


def test_a_sweep_names_no_regret_that_is_only_rounding_and_says_why_a_point_is_invalid():
    park = SCENARIOS / "single_servers.yaml"
    alike, invalid = (
        sensitivity(park, {"budgets.messages.max": each}, only_varied=True, jobs=1) for each in (150, [-5, 200])
    )
    assert "Keeping the base plan" not in alike.findings[0] and "Keeping the base plan" in invalid.findings[0]
    assert "-5" in invalid.findings[0].partition("The first invalid one")[2]


def test_with_no_plan_the_terminal_has_a_fourth_conflict_that_the_brief_only_counts(cli):
    words = ("solve", SCENARIOS / "single_servers.yaml", "--set", "rides.*.max_inline_wait_minutes=1", "--no-report")
    conflicts, printed = cli(*words, "--json", code=3).json["conflicts"], " ".join(cli(*words, code=3).stdout.split())
    assert len(conflicts) == 4 and all(each["message"] in printed for each in conflicts)
    assert "1 more conflict, which must be mended too" in printed


@covers("sensitivity", "--no-simulate")
def test_sensitivity_never_simulates_so_no_simulate_changes_nothing(cli):
    words = ("sensitivity", BALANCED, "--jobs", 1, "--json", "--no-report")
    assert cli(*words, "--no-simulate").json == cli(*words).json


@covers("quote", "--ride --inline --offline --alpha --set --json")
def test_a_quoted_wait_is_the_count_over_the_lines_seats_an_hour(cli, write):
    def waits(*flags):
        found = cli("quote", write("park.json", two_rides().model_dump_json()), *COUNTS, "--json", *flags).json
        return found["inline_wait_minutes"], found["offline_wait_minutes"]

    assert waits("--ride", "Tatsu") == approx((60 * 40 / 1200, 60 * 20 / 400))
    assert waits("--ride", "Goliath") == approx((60 * 40 / 800, 60 * 20 / 800))
    assert waits("--ride", "Tatsu", "--alpha", 0.25) == approx((60 * 40 / 400, 60 * 20 / 1200))
    assert waits("--ride", "Tatsu", "--set", "rides.Tatsu.capacity=2000") == approx((60 * 40 / 1500, 60 * 20 / 500))


@covers("quote", "--at")
def test_a_quote_at_a_time_takes_that_periods_share(cli, write):
    hours = {"opens": "10:00", "demand": [1.4, 1.2, 0.5]}
    park = write("day.json", json.dumps(one_ride(abandonment_cost=15).model_dump() | {"day": hours}))
    periods = cli("solve", park, "--no-simulate", "--json", "--no-report").json["rides"][0]["periods"]
    assert len({round(period["alpha"], 2) for period in periods}) > 1
    for time, period in zip(("10:59", "11:00", "12:30"), periods, strict=True):
        done = cli("quote", park, "--ride", "A", *COUNTS, "--at", time, "--json")
        assert done.json["alpha"] == period["alpha"]
        assert "Solving the whole day" in done.stderr
        assert "--plan" in done.stderr


@covers("quote", "--steady")
def test_a_steady_quote_takes_the_steady_plans_share(cli, write):
    park = write("day.json", json.dumps(one_ride().model_dump() | {"day": {"demand": [0.5, 1.2]}}))
    words = ("quote", park, "--ride", "A", *COUNTS, "--json")
    assert "--at HH:MM" in cli(*words, code=2).stderr
    assert cli(*words, "--steady").json["alpha"] == approx(2 / 3, abs=1e-5)


@covers("check", "--json --set --steady")
def test_check_shows_the_scenario_as_it_would_be_solved(cli, day):
    assert cli("check", day, "--json").json["scenario"]["day"]["demand"] == [0.5, 1.2]
    found = cli("check", day, "--json", "--steady", "--set", "rides.A.capacity=1700").json["scenario"]
    assert (found["day"], found["rides"][0]["capacity"]) == (None, 1700)


@covers("alloc-opt", "--version")
def test_version(cli):
    assert cli("--version").stdout == f"alloc-opt {alloc_opt.__version__}\n"


@covers("solve evaluate sensitivity quote", "--verbose")
def test_verbose_shows_the_phases_and_leaves_the_json_alone(command, cli):
    rest = ["--ride", "Tatsu", *COUNTS] if command == "quote" else [*QUICK[command], "--no-report"]
    words = (command, SCENARIOS / "tatsu.yaml", *rest, "--json")
    verbose, plain = cli(*words, "--verbose"), cli(*words)
    assert verbose.json == plain.json
    assert "Reading the scenario took" in verbose.stderr and " took " not in plain.stderr
    assert "This is Ipopt version" in verbose.stderr or command in ("evaluate", "quote")


def test_python_logs_the_phases_only_for_those_who_listen(caplog, capfd):
    alloc_opt.solve(BALANCED, simulate=False)
    assert not caplog.records and capfd.readouterr() == ("", "")
    with caplog.at_level("INFO", "alloc_opt"):
        alloc_opt.solve(BALANCED, simulate=False)
    assert "Solving the steady state took" in caplog.text and "This is Ipopt" not in caplog.text
