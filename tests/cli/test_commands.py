import os
import signal
import subprocess
import sys

import pytest
from pytest import approx

from tests.support.commands import ended, run_process, running
from tests.support.parks import ROOT, SCENARIOS

BALANCED = SCENARIOS / "balanced.yaml"


def test_new_then_solve(cli, folder):
    cli("new", "my park.yaml")
    done = cli("solve", "my park.yaml", "--arrivals", "1e5", "--details")
    assert "optimal" in done.stdout and "Tatsu" in done.stdout
    assert (folder / "reports/my park/report.html").exists()
    assert "left as it is" in cli("new", "my park.yaml", code=2).stderr


def test_json_is_all_that_a_real_process_prints(folder):
    done = run_process("solve", BALANCED, "--json", "--no-simulate", "--out", "out")
    assert done.stdout == (folder / "out/result.json").read_text("utf-8")


def test_the_fields_of_a_result(cli, folder):
    found = cli(
        "solve", SCENARIOS / "extra_trains.yaml", "--json", "--no-report", "--arrivals", 50_000, "--seed", 4
    ).json
    measures = {
        "cost",
        "inline_queue",
        "offline_queue",
        "inline_wait_minutes",
        "offline_wait_minutes",
        "abandonments",
        "abandonment_probability",
        "offline_seats",
    }
    assert found.keys() >= {
        "format",
        "name",
        "status",
        "cost",
        "cost_per",
        "current_cost",
        "lower_bound",
        "gap",
        "solver",
        "conflicts",
        "warnings",
    }
    assert found["solver"].keys() >= {"name", "version", "iterations"}
    assert found["rides"][0].keys() >= measures | {
        "name",
        "alpha",
        "inline_seats",
        "extra_capacity",
        "closed_form_alpha",
    }
    assert found["rides"][0]["simulated"].keys() >= measures | {
        "cost_halfwidth",
        "inline_queue_halfwidth",
        "offline_queue_halfwidth",
        "verdict",
    }
    assert found["rides"][0]["simulated"]["arrivals"] == approx(50_000, rel=0.02)
    assert found["budgets"][0].keys() >= {"name", "of", "max", "used", "shadow_price"}
    assert found["provenance"]["seed"] == 4
    assert not list(folder.iterdir())


def test_a_result_holds_enough_to_get_it_again(cli):
    first = cli("solve", BALANCED, "--set", "rides.*.capacity=1590", "--arrivals", 1e5, "--json", "--out", "first").json
    again = cli("solve", "first/result.json", "--arrivals", 1e5, "--json", "--no-report").json
    assert again["rides"] == first["rides"]


def test_exit_codes(cli):
    assert "no such file" in cli("solve", "absent.yaml", code=2).stderr
    assert cli("solve", BALANCED, "--json", "--set", "rides.*.capacity=-1", code=2).stdout == ""
    for flag in (["--seed", "-1"], ["--jobs", "0"], ["--arrivals", "0"], ["--time-limit", "nan"], ["--out", BALANCED]):
        assert "expected" in cli("solve", BALANCED, *flag, code=2).stderr
    found = cli("solve", BALANCED, "--json", "--set", "rides.*.max_inline_wait_minutes=1", code=3).json
    assert (found["status"], found["rides"], found["conflicts"][0]["rides"]) == ("infeasible", [], ["Balanced ride"])


def test_evaluate_quote_and_sensitivity(cli, folder):
    assert cli("evaluate", BALANCED, "--alpha", 2 / 3, "--no-simulate", "--json").json["cost"] == approx(221.116256)
    found = cli("quote", BALANCED, "--ride", "Balanced ride", "--inline", 40, "--offline", 20, "--json").json
    assert (found["inline_wait_minutes"], found["offline_wait_minutes"], found["joins"]) == (3, 1.5, "offline")
    found = cli("sensitivity", BALANCED, "--vary", "rides.*.inline_holding_cost=2,5", "--json", "--jobs", 1).json
    assert [point["cost"] for point in found["sweep"]] == approx([221.116256, 255.323059])
    assert not list(folder.glob("reports/balanced/*.checkpoint"))


def test_steady_ignores_the_day(cli):
    assert (
        cli("solve", SCENARIOS / "magic_mountain_day.yaml", "--steady", "--no-simulate", "--no-report", "--json").json[
            "cost_per"
        ]
        == "hour"
    )


def test_help_and_a_days_check_and_quote_load_no_pyomo_numba_or_other_commands_results():
    day, stored = str(SCENARIOS / "magic_mountain_day.yaml"), ROOT / "reports/examples/magic_mountain_day/result.json"
    quote = ["quote", day, "--ride", "X2", "--inline", "9", "--offline", "9", "--at", "14:30", "--plan", str(stored)]
    script = (
        "import sys; from alloc_opt.cli.commands import app\n"
        f"assert not any([app(words, standalone_mode=False) for words in {[['--help'], ['check', day], quote]!r}])\n"
        "sys.exit(sorted({'numba', 'pyomo', 'alloc_opt.results.review'} & set(sys.modules)) or 0)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_quick_commands_load_no_solver():
    script = (
        "import sys; from alloc_opt.cli.commands import app\n"
        f"for words in (['check'], ['quote', '--ride', 'Tatsu', '--inline', '1', '--offline', '1']):\n"
        f"    app([*words, {str(SCENARIOS / 'tatsu.yaml')!r}], standalone_mode=False)\n"
        "sys.exit(sorted({'numba', 'pyomo', 'matplotlib', 'pandas', 'scipy'} & set(sys.modules)) or 0)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.skipif(os.name != "posix", reason="sends a POSIX signal")
@pytest.mark.parametrize(
    ("words", "label"),
    [
        (["solve", "--arrivals", "1e12"], "Simulating"),
        (["sensitivity", "--vary", "rides.*.capacity=1500:1700:900000"], "Sweep"),
    ],
)
def test_ctrl_c_ends_a_long_run_cleanly(folder, write, words, label):
    earlier = write("report.html", "earlier")
    with running("alloc_opt", *words, BALANCED, "--out", ".", start_new_session=True) as process:
        assert any(line.startswith(label) for line in process.stderr)
        os.killpg(process.pid, signal.SIGINT)
        rest = ended(process, code=130).stderr
    (last,) = rest.splitlines()
    assert last.startswith("Interrupted")
    assert earlier.read_text() == "earlier"
