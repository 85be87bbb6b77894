"""The sentences that follow a plan's cost, in the terminal, the page and the workbook alike."""

from alloc_opt.report.guests import after_closing, rides_taken
from alloc_opt.report.savings import moved_baseline, saving
from alloc_opt.report.stress import stress_summary
from alloc_opt.report.text import standing
from alloc_opt.results.plan import Result


def headline(result: Result) -> list[str]:
    """Short paragraphs: the saving, what guests get, and how sure that is."""
    paragraphs = (
        [saving(result)],
        [moved_baseline(result)],
        [rides_taken(result), after_closing(result)],
        [stress_summary(result), standing(result)],
    )
    return [" ".join(filter(None, each)) for each in paragraphs if any(each)]
