"""The commands. Each imports what it needs, so that the quick ones stay quick."""

import json
import os
import re
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option, Typer

import alloc_opt
from alloc_opt.cli import log_flags
from alloc_opt.cli import options as flag
from alloc_opt.cli.calibrate import calibrate
from alloc_opt.cli.compare import compare
from alloc_opt.cli.reviews import review, trial
from alloc_opt.cli.run import FAILED, INFEASIBLE, Invocation
from alloc_opt.errors import SolverError
from alloc_opt.report import terminal
from alloc_opt.runtime.cores import core_count
from alloc_opt.runtime.libraries import load_pyomo_alone

app = Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"alloc-opt {alloc_opt.__version__}", flush=True)  # a closed pipe fails here, and not on exit
        raise Exit


@app.callback()
def _root(
    version: Annotated[
        bool, Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
    debug: flag.Debug = False,
) -> None:
    """Split each ride's seats between the standby line and a virtual queue, and check the plan.

    Start with: alloc-opt new park.xlsx, then: alloc-opt solve park.xlsx
    """
    Invocation.debug_all = debug


def _default_folder(path: Path) -> Path:
    return Path("reports", path.stem.strip(". ") or "scenario")


def _prepare(
    run: Invocation,
    path: Path,
    overrides: list[str] | None,
    steady: bool,
    out: Path | None,
    no_report: bool,
    study: bool = False,
    inputs: Sequence[Path | None] = (),
    simulates: bool = False,
    doing: str = "Planning",
    searches_all_day: bool = False,
    details: bool = False,
) -> tuple[Any, Path | None]:
    """The scenario and the report's folder, which is checked before the work and not after it.

    `inputs` are files beside the scenario's. A default folder that holds one is left to it. A command that
    `simulates` does so after it has solved, and has a core to spare.
    """
    from alloc_opt.planning.arguments import plannable
    from alloc_opt.report.files.reports import PLAN_FILES, SENSITIVITY_FILES
    from alloc_opt.report.files.storage import check_folder

    run.display.show("Reading the scenario")
    scenario = alloc_opt.load(path, overrides or (), steady=steady)
    if not details:
        run.avoid_keys_of(scenario)
    if searches_all_day:  # refused here, before the solvers are loaded
        plannable(scenario)
    folder = None if no_report else out or _default_folder(path)
    given = [os.path.realpath(file) for file in inputs if file]
    if folder and not out and os.path.realpath(folder) in map(os.path.dirname, given):
        folder = folder / "given"
    if folder:
        check_folder(folder, SENSITIVITY_FILES if study else PLAN_FILES, [*scenario.source.paths, *given])
    run.display.show(doing)
    load_pyomo_alone()
    run.announce_compiling(scenario if simulates else None)
    return scenario, folder


def _searched(run: Invocation, search: Callable[[], Any], folder: Path | None, details: bool) -> int:
    """Show what a search finds, even if that is only the nearest plan. Returns the exit code."""
    try:
        result = search()
    except SolverError as error:
        if (result := error.nearest) is None:
            raise
    run.report_plan(result, folder, details)
    return {"infeasible": INFEASIBLE, "nearest": FAILED}.get(result.status, 0)


@app.command()
def solve(
    path: flag.Scenario,
    out: flag.Out = None,
    as_json: flag.Json = False,
    details: flag.Details = False,
    overrides: flag.Set = None,
    no_simulate: flag.NoSimulate = False,
    no_report: flag.NoReport = False,
    seed: flag.Seed = 0,
    arrivals: flag.Arrivals = None,
    jobs: flag.Jobs = None,
    steady: flag.Steady = False,
    time_limit: flag.TimeLimit = None,
    debug: flag.Debug = False,
    verbose: flag.Verbose = False,
) -> None:
    """Find the cheapest plan, check it, and write its report."""
    with Invocation(debug, as_json, verbose) as run:
        simulates = not no_simulate and core_count(jobs) > 1
        scenario, folder = _prepare(
            run, path, overrides, steady, out, no_report, simulates=simulates, searches_all_day=True, details=details
        )
        search = partial(
            alloc_opt.solve,
            scenario,
            simulate=not no_simulate,
            seed=seed,
            arrivals=arrivals,
            jobs=jobs,
            time_limit=time_limit,
            progress=run.progress,
        )
        code = _searched(run, search, folder, details)
    if code:
        raise Exit(code)


@app.command()
@log_flags.reads_a_log
def replan(
    path: flag.Scenario,
    at: Annotated[str, Option(metavar="HH:MM", help="The time now.")],
    counts: Annotated[
        Path | None,
        Option(
            metavar="FILE",
            help="A table of each ride's name, inline and offline, and optionally alpha and down_minutes.",
            readable=False,
        ),
    ] = None,
    log: Annotated[list[Path] | None, log_flags.log("Today's posted waits, for the crowd and the lines.")] = None,
    date: Annotated[
        str | None, Option("--date", metavar="DATE", help="Today, if it is not the log's last day.")
    ] = None,
    down: flag.Down = None,
    plan: flag.Plan = None,
    crowd: flag.Crowd = None,
    out: flag.Out = None,
    as_json: flag.Json = False,
    details: flag.Details = False,
    overrides: flag.Set = None,
    no_simulate: flag.NoSimulate = False,
    no_report: flag.NoReport = False,
    seed: flag.Seed = 0,
    arrivals: flag.Arrivals = None,
    jobs: flag.Jobs = None,
    time_limit: flag.TimeLimit = None,
    debug: flag.Debug = False,
    verbose: flag.Verbose = False,
    **reading: Any,
) -> None:
    """Plan the rest of the day from the counts in line or the posted waits, and say what to change now."""
    with Invocation(debug, as_json, verbose) as run:
        # A folder of its own, since the day's plan and any earlier new plan are still wanted.
        out = out or _default_folder(path) / f"replan-{re.sub('[^0-9]', '', at)[:4]:0>4}"
        scenario, folder = _prepare(
            run,
            path,
            overrides,
            False,
            out,
            no_report,
            inputs=[counts, plan, *(log or ())],
            simulates=not no_simulate and core_count(jobs) > 1,
            details=details,
        )
        search = partial(
            alloc_opt.replan,
            scenario,
            at,
            counts,
            plan,
            log=log or None,
            date=date,
            crowd=crowd,
            down=flag.minutes_by_ride(down),
            **reading,
            simulate=not no_simulate,
            seed=seed,
            arrivals=arrivals,
            jobs=jobs,
            time_limit=time_limit,
            progress=run.progress,
        )
        code = _searched(run, search, folder, details)
    if code:
        raise Exit(code)


@app.command()
def evaluate(
    path: flag.Scenario,
    alpha: flag.Shares = None,
    plan: flag.Plan = None,
    out: flag.Out = None,
    as_json: flag.Json = False,
    details: flag.Details = False,
    overrides: flag.Set = None,
    no_simulate: flag.NoSimulate = False,
    no_report: flag.NoReport = False,
    seed: flag.Seed = 0,
    arrivals: flag.Arrivals = None,
    jobs: flag.Jobs = None,
    steady: flag.Steady = False,
    debug: flag.Debug = False,
    verbose: flag.Verbose = False,
) -> None:
    """Report on a given plan: today's, one from a file, or the same shares on every ride."""
    with Invocation(debug, as_json, verbose) as run:
        scenario, folder = _prepare(
            run, path, overrides, steady, out, no_report, inputs=[plan], doing="Costing the plan", details=details
        )
        result = alloc_opt.evaluate(
            scenario,
            flag.shares(alpha),
            plan=plan,
            simulate=not no_simulate,
            seed=seed,
            arrivals=arrivals,
            jobs=jobs,
            progress=run.progress,
        )
        run.report_plan(result, folder, details)


@app.command()
def sensitivity(
    path: flag.Scenario,
    vary: Annotated[
        list[str] | None,
        Option(metavar="KEY=VALUES", help="Sweep a key over low:high:count, a comma list, or x0.8:x1.2:5."),
    ] = None,
    sobol: Annotated[
        int | None, Option(metavar="N", help="Sobol indices from N samples, over the --vary ranges or default ones.")
    ] = None,
    only_varied: Annotated[
        bool, Option("--only-varied", help="Run only --vary and --sobol, without the rest of the study.")
    ] = False,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")] = None,
    out: flag.Out = None,
    as_json: flag.Json = False,
    overrides: flag.Set = None,
    no_simulate: Annotated[bool, Option("--no-simulate", hidden=True)] = False,  # it never simulates
    no_report: flag.NoReport = False,
    seed: flag.Seed = 0,
    jobs: flag.Jobs = None,
    steady: flag.Steady = False,
    time_limit: flag.TimeLimit = None,
    debug: flag.Debug = False,
    verbose: flag.Verbose = False,
) -> None:
    """Show what to measure, what each budget buys, and when the plan breaks."""
    with Invocation(debug, as_json, verbose) as run:
        from alloc_opt.report.terminal_results import show_sensitivity

        scenario, folder = _prepare(run, path, overrides, steady, out, no_report, study=True, searches_all_day=True)
        checkpoint = folder and folder / "sensitivity.checkpoint"
        run.resumable = checkpoint is not None
        result = alloc_opt.sensitivity(
            scenario,
            vary or (),
            sobol=sobol,
            only_varied=only_varied,
            seed=seed,
            jobs=jobs,
            scheduler=scheduler,
            time_limit=time_limit,
            checkpoint=checkpoint,
            progress=run.progress,
        )
        run.report(result, folder, show_sensitivity)
        if checkpoint:
            checkpoint.unlink(missing_ok=True)
    if result.status == "infeasible" and not (result.sweep or result.sobol):
        raise Exit(INFEASIBLE)


@app.command()
def quote(
    path: flag.Scenario,
    ride: Annotated[str, Option(metavar="NAME", help="The ride.")],
    inline: Annotated[int, Option(metavar="N", help="Guests in the standby line.")],
    offline: Annotated[int, Option(metavar="N", help="Guests in the virtual queue, or timed passes sold for later.")],
    alpha: flag.Alpha = None,
    at: Annotated[str | None, Option(metavar="HH:MM", help="Use the day plan's share at this time.")] = None,
    plan: flag.Plan = None,
    crowd: flag.Crowd = None,
    as_json: flag.Json = False,
    overrides: flag.Set = None,
    steady: flag.Steady = False,
    debug: flag.Debug = False,
    verbose: flag.Verbose = False,
) -> None:
    """Give the two waits to post, from the counts in line."""
    with Invocation(debug, as_json, verbose) as run:
        scenario = alloc_opt.load(path, overrides or (), steady=steady)
        found = alloc_opt.quote(
            scenario, ride, inline, offline, alpha, at=at, plan=plan, crowd=crowd, progress=run.progress
        )
        run.present(found, terminal.show_quote, found.to_json)
        run.err.warn(found.warnings)
        run.err.warn(scenario.source.notices, "Notice")


app.command()(compare)
app.command()(calibrate)
app.command()(trial)
app.command()(review)


@app.command()
def check(
    path: flag.Scenario,
    as_json: flag.Json = False,
    overrides: flag.Set = None,
    steady: flag.Steady = False,
    debug: flag.Debug = False,
) -> None:
    """List every problem in the input, and solve nothing."""
    with Invocation(debug, as_json) as run:
        from alloc_opt.planning.arguments import plannable

        scenario = plannable(alloc_opt.load(path, overrides or (), steady=steady))
        source = scenario.source
        columns = [dict(zip(("header", "key", "read_as"), column, strict=True)) for column in source.columns]
        found = {"columns": columns, "notices": source.notices}
        run.present(
            scenario,
            terminal.show_scenario,
            lambda: json.dumps({"scenario": scenario.model_dump()} | found, indent=1) + "\n",
        )
        run.err.warn(source.notices, "Notice")


@app.command()
def new(
    file: Annotated[Path, Argument(metavar="FILE", help="The scenario to write: .xlsx or .yaml.", readable=False)],
    scheme: flag.Scheme = None,
    debug: flag.Debug = False,
) -> None:
    """Write a commented scenario that solves as it stands."""
    with Invocation(debug) as run:
        from alloc_opt.report.files.starters import write_starter

        write_starter(file, scheme)
        run.err.say(f"Wrote {file}. Put in your own figures, then run: alloc-opt solve {file}")
