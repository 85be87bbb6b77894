"""What the terminal shows of each kind of result that is not a plan."""

from typing import Any

from alloc_opt.report.figures import (
    amount,
    counted,
    money,
    per,
)
from alloc_opt.report.summaries import fits, options, pass_fits, reviews, trials
from alloc_opt.report.summaries.headline import nearest_notice
from alloc_opt.report.terminal import MOST_ROWS, Terminal
from alloc_opt.results.calibration import FittedDay
from alloc_opt.results.comparison import Comparison
from alloc_opt.results.plan import Result
from alloc_opt.results.review import Review, Trial


def show_conflicts(out: Terminal, result: Any) -> None:
    notice = nearest_notice(result) if isinstance(result, Result) else ""
    status = "NEAREST PLAN ONLY" if result.status == "nearest" else "infeasible"
    out.say(f"{result.name}: {status}. {notice or 'No plan keeps every budget and limit.'}", "bold")
    for conflict in result.conflicts[:MOST_ROWS]:
        out.say(f"- {conflict.message}")
    if len(result.conflicts) > MOST_ROWS:
        out.say(f"And {counted(len(result.conflicts) - MOST_ROWS, 'more conflict')}.")


def show_sensitivity(out: Terminal, result: Any) -> None:
    if result.cost is None:
        show_conflicts(out, result)
    else:
        out.say(f"{result.name}: the best plan costs {money(result.cost, result)} {per(result)}.", "bold")
    for sentence in result.findings:
        out.say(f"- {sentence}")


def show_calibration(out: Terminal, fit: FittedDay) -> None:
    out.say(f"{fit.scenario.name}: {fits.fit_summary(fit)}", "bold")
    out.say(f"{fits.unseen_summary(fit)} {fits.readings_summary(fit)}")
    headers, rows = fits.ride_table(fit)
    out.figures_table(headers, rows)
    if len(rows) > MOST_ROWS:
        out.say(f"And {counted(len(rows) - MOST_ROWS, 'more ride')}; the report lists them all.")
    if len(fit.rides) == 1:
        out.say()
        out.table(*fits.hour_table(fit.rides[0]))
        out.say(f"The opening queue is {amount(fit.scenario.rides[0].opening_queue)} guests.")
    for note in fits.footnotes(fit):
        out.say(note)
    out.sections(fits.crowd_section(fit), pass_fits.no_show_section(fit.no_shows))
    out.sections(pass_fits.recorded_section(fit), pass_fits.offer_section(fit))


def show_trial(out: Terminal, trial: Trial) -> None:
    out.lead(trial.name, [*trials.headline(trial), trials.ADVICE])
    out.sections(trials.effect_section(trial))


def show_review(out: Terminal, review: Review) -> None:
    out.lead(review.name, reviews.headline(review))
    out.sections(reviews.ride_section(review), reviews.miss_section(review), reviews.tolerance_section(review))
    out.sections(pass_fits.no_show_section(review.no_shows), reviews.pass_section(review))
    out.say()
    out.say(fits.readings_summary(review))


def show_comparison(out: Terminal, comparison: Comparison) -> None:
    first, *others = options.verdict(comparison)
    out.paragraph(first, "", "bold")
    for paragraph in others:
        out.paragraph(paragraph, "")
    out.sections(*options.option_sections(comparison))
