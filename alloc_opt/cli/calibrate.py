"""The command `calibrate`, which has a flag for each guess about a log."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import alloc_opt
from alloc_opt.cli import log_flags
from alloc_opt.cli import options as flag
from alloc_opt.cli.run import Invocation
from alloc_opt.errors import InputError


def _assumption(meaning: str) -> Any:
    return Option(metavar="X", help=f"Assume this {meaning}.")


@log_flags.reads_a_log
def calibrate(
    log: Annotated[
        list[Path],
        Argument(metavar="LOG...", help="Tables or JSON of posted waits, or a folder of them.", readable=False),
    ],
    out: Annotated[Path, Option(metavar="FILE", help="The scenario to write.", readable=False)],
    rides: Annotated[
        Path | None, Option(metavar="TABLE", help="The rides to fit, with their capacities.", readable=False)
    ] = None,
    ride: Annotated[str | None, Option(metavar="NAME", help="The one ride to fit.")] = None,
    capacity: Annotated[float | None, Option(metavar="N", help="Riders per hour.")] = None,
    alpha: Annotated[float | None, Option(metavar="A", help="The standby share that the ride ran at (1).")] = None,
    seats: Annotated[int | None, Option(metavar="N", help="Seats per train.")] = None,
    crowds: Annotated[int | None, Option(metavar="N", help="Sort the days into this many crowds.")] = None,
    passes: log_flags.Passes = None,
    from_date: log_flags.From = None,
    to_date: log_flags.To = None,
    days: log_flags.Weekdays = None,
    trial: Annotated[
        Path | None, Option(metavar="FILE", help="Leave out the days on which this trial ran the plan.", readable=False)
    ] = None,
    hours: Annotated[
        list[str] | None, Option(metavar="[RIDE=]FROM-TO", help="The opening hours, as 10:00-19:00.")
    ] = None,
    wait_ratio: Annotated[
        str | None, Option(metavar="X|log", help="Real waits over posted ones: a number, or that of the timed waits.")
    ] = None,
    abandonment_rate: Annotated[float | None, _assumption("no-show rate per hour")] = None,
    abandonment_cost: Annotated[float | None, _assumption("cost of a no-show")] = None,
    inline_holding_cost: Annotated[float | None, _assumption("cost of an hour in the standby line")] = None,
    offline_holding_cost: Annotated[float | None, _assumption("cost of an hour in the virtual queue")] = None,
    inline_wait_cost: Annotated[float | None, _assumption("dislike of standby waiting, against 1 for virtual")] = None,
    tolerated_wait_minutes: Annotated[
        float | None, _assumption("wait at which half of the guests walk on (60)")
    ] = None,
    scheme: flag.Scheme = None,
    pass_price: Annotated[float | None, Option(metavar="X", help="Today's price of a timed pass.")] = None,
    hour_value: Annotated[float | None, _assumption("sum that guests would pay not to stand for an hour")] = None,
    pass_user_share: Annotated[float | None, _assumption("share of guests who can take a timed pass (1)")] = None,
    timed_column: Annotated[str | None, log_flags.column("waits that were timed; or none")] = None,
    riders_column: Annotated[str | None, log_flags.column("riders counted; or none")] = None,
    riders_per: Annotated[
        str | None, Option(metavar="hour|reading|total", help="What a count of riders covers.")
    ] = None,
    no_report: Annotated[bool, Option("--no-report", help="Write no page on the fit.")] = False,
    as_json: flag.Json = False,
    debug: flag.Debug = False,
    verbose: flag.Verbose = False,
    **reading: Any,
) -> None:
    """Write a day scenario fitted to a log of posted waits."""
    with Invocation(debug, as_json, verbose) as run:
        from alloc_opt.report.terminal_results import show_calibration

        run.display.show("Fitting the log")
        from alloc_opt.planning.calibration.given_rides import NoCapacitiesError
        from alloc_opt.report.files.fits import fit_files, write_blank_table, write_fit

        files = fit_files(out, rides is not None, not no_report, [*log, *filter(None, [rides, passes, trial])])
        to_fill = rides if rides and rides.suffix.lower() == ".csv" and not rides.exists() and not capacity else None
        assumed = {
            "abandonment_rate": abandonment_rate,
            "abandonment_cost": abandonment_cost,
            "inline_holding_cost": inline_holding_cost,
            "offline_holding_cost": offline_holding_cost,
            "inline_wait_cost": inline_wait_cost,
            "tolerated_wait_minutes": tolerated_wait_minutes,
            "pass_price": pass_price,
            "hour_value": hour_value,
            "pass_user_share": pass_user_share,
        }
        try:
            fit = alloc_opt.calibrate(
                log,
                capacity,
                alpha,
                seats=seats,
                ride=ride,
                rides=None if to_fill else rides,
                from_date=from_date,
                to_date=to_date,
                days=days,
                hours=hours or (),
                assumptions={key: value for key, value in assumed.items() if value is not None},
                wait_ratio=wait_ratio,
                scheme=scheme,
                timed_column=timed_column,
                riders_column=riders_column,
                riders_per=riders_per,
                crowds=crowds,
                passes=passes,
                trial=trial,
                progress=run.progress,
                **reading,
            )
        except NoCapacitiesError as error:
            raise InputError(*error.problems, write_blank_table(error.names, out, to_fill)) from error
        write_fit(fit, files)
        run.present(fit, show_calibration, fit.to_json)
        run.err.warn(fit.notes, "Notice")
        run.err.warn(fit.warnings[len(fit.notes) :])
        run.err.say(f"Wrote {out}{f' and {files.table}' if files.table else ''}. Check its assumptions, then solve it.")
        if files.page:
            run.err.say(f"Report: {files.page}")
