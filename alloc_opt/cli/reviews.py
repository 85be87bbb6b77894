"""The commands `trial` and `review`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import alloc_opt
from alloc_opt.cli import log_flags
from alloc_opt.cli import options as flag
from alloc_opt.cli.run import Invocation

_Result = Annotated[
    Path, Argument(metavar="RESULT", help="The result.json of a day plan.", show_default=False, readable=False)
]
_WaitRatio = Annotated[
    float | None, Option(metavar="X", help="Real waits over posted ones. Default: each ride's wait_ratio.")
]


@log_flags.reads_a_log
def trial(
    result: _Result,
    from_date: Annotated[str, Option("--from", metavar="DATE", help="The first day, as 2026-07-01.")],
    days: Annotated[int, Option(metavar="N", help="How many days the trial has.")],
    out: Annotated[Path, Option(metavar="FILE", help="The table to write: .csv or .xlsx.", readable=False)],
    weekdays: Annotated[str | None, Option(metavar="DAYS", help="Those on which the park opens, as fri-sun.")] = None,
    log: Annotated[
        list[Path] | None, log_flags.log("Past waits, to say how large an effect the trial can show.")
    ] = None,
    wait_ratio: _WaitRatio = None,
    seed: flag.Seed = 0,
    no_report: Annotated[bool, Option("--no-report", help="Write only the table.")] = False,
    as_json: flag.Json = False,
    debug: flag.Debug = False,
    **reading: Any,
) -> None:
    """Draw the days on which to run a plan, so that its effect can be measured."""
    with Invocation(debug, as_json) as run:
        from alloc_opt.report.terminal_results import show_trial

        run.display.show("Drawing the days")
        from alloc_opt.report.files.trials import write_trial

        found = alloc_opt.trial(
            result, from_date, days, seed=seed, weekdays=weekdays, log=log or None, wait_ratio=wait_ratio, **reading
        )
        page = write_trial(found, out, not no_report)
        run.present(found, show_trial, found.to_json)
        run.err.cautions(found)
        run.err.say(f"Wrote {out}. After the trial, give it to review with --trial.")
        if page:
            run.err.say(f"Report: {page}")


@log_flags.reads_a_log
def review(
    result: _Result,
    log: Annotated[list[Path], log_flags.log("The waits that were posted while the plan ran.")],
    trial: Annotated[
        Path | None, Option(metavar="FILE", help="The trial's table, with the columns date and run.", readable=False)
    ] = None,
    passes: log_flags.Passes = None,
    from_date: log_flags.From = None,
    to_date: log_flags.To = None,
    days: log_flags.Weekdays = None,
    wait_ratio: _WaitRatio = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Where the files go. Default: beside RESULT.", readable=False)
    ] = None,
    no_report: flag.NoReport = False,
    as_json: flag.Json = False,
    debug: flag.Debug = False,
    verbose: flag.Verbose = False,
    **reading: Any,
) -> None:
    """Hold a plan against the days on which it ran."""
    with Invocation(debug, as_json, verbose) as run:
        from alloc_opt.report.terminal_results import show_review

        run.display.show("Reading the plan")
        found = alloc_opt.review(
            result,
            log,
            trial=trial,
            passes=passes,
            from_date=from_date,
            to_date=to_date,
            days=days,
            wait_ratio=wait_ratio,
            progress=run.progress,
            **reading,
        )
        run.report(found, None if no_report else out or result.parent, show_review)
