"""The terminal, and what the quick commands print on it. This loads no kind of result."""

from collections.abc import Callable, Iterable, Sequence
from textwrap import fill, wrap
from typing import IO, Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from alloc_opt.domain.measures import BUDGET_UNITS
from alloc_opt.domain.schema import Scenario
from alloc_opt.errors import listed
from alloc_opt.report.figures import (
    amount,
    cautions,
    counted,
    minutes,
    percent,
    printable,
)
from alloc_opt.report.summaries.sections import Section

MOST_ROWS = 24
_WIDEST = 110  # letters in a line of prose


class Terminal:
    """Prints text as it is: no markup, no emoji codes and no control characters."""

    def __init__(self, file: IO[str]) -> None:
        self.console = Console(
            file=file, markup=False, emoji=False, highlight=False, width=None if file.isatty() else 160
        )

    def say(self, text: str = "", style: str = "") -> None:
        self.console.print(Text(printable(text), style), soft_wrap=True)

    def paragraph(self, text: str, mark: str = "  ", style: str = "") -> None:
        """On a screen it is broken between words, and indented under its mark. A file or a pipe gets one line."""
        text, width = printable(text), min(self.console.width, _WIDEST)
        lines = wrap(text, max(width - len(mark), 20)) if self.console.is_terminal else [text]
        for place, line in enumerate(lines):
            self.say((" " * len(mark) if place else mark) + line, style)

    def figures_table(self, headers: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
        self.say()
        self.table([fill(header, 12) for header in headers], rows[:MOST_ROWS])

    def table(self, headers: Sequence[str], rows: Iterable[Sequence[str]], texts: int = 1) -> None:
        table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
        for index, header in enumerate(headers):
            table.add_column(
                header,
                justify="left" if index < texts else "right",
                overflow="fold",
                max_width=50 if texts == 1 else None,
            )
        for row in rows:
            table.add_row(*(Text(printable(cell)) for cell in row))
        self.console.print(table)

    def sections(self, *sections: Section | None) -> None:
        for _, sentences, headers, rows, notes in filter(None, sections):
            self.say()
            for sentence in sentences:
                self.say(sentence)
            if rows:
                self.table([fill(header, 12) for header in headers], rows[:MOST_ROWS])
            if len(rows) > MOST_ROWS:
                self.say(f"And {counted(len(rows) - MOST_ROWS, 'more row')}; the report lists them all.")
            for note in notes:
                self.say(note)

    def lead(self, name: str, paragraphs: Sequence[str]) -> None:
        self.say(f"{name}: {paragraphs[0]}", "bold")
        for paragraph in paragraphs[1:]:
            self.say(paragraph)

    def cautions(self, result: Any, worded: Callable[[str], str] = str) -> None:
        self.warn(list(map(worded, cautions(result))))
        self.warn(list(map(worded, result.notes)), "Notice")

    def warn(self, warnings: Sequence[str], label: str = "Warning") -> None:
        for warning in warnings[:MOST_ROWS]:
            self.say(f"{label}: {warning}", "yellow")
        if len(warnings) > MOST_ROWS:
            self.say(f"And {len(warnings) - MOST_ROWS:,} more; --json lists them all.", "yellow")


def show_quote(out: Terminal, quote: Any) -> None:
    source = {"argument": "as given", "current_alpha": "today's", "plan": "the plan's"}[quote.alpha_from]
    out.say(f"{quote.ride}, at a standby share of {percent(quote.alpha)} ({source})", "bold")
    out.say(
        "Standby line:  "
        + ("closed" if quote.inline_wait_minutes is None else f"{minutes(quote.inline_wait_minutes)} minutes")
    )
    if quote.sold_out is not None:
        price = f", at a price of {quote.pass_price:,.2f}" if quote.pass_price else ""
        offer = f"return at {quote.return_at}, in {minutes(quote.offline_wait_minutes)} minutes{price}"
        out.say("Passes:        " + ("sold out" if quote.sold_out else f"{offer}; {quote.passes_left:,} left"))
        if not quote.sold_out:
            out.say(f"Most guests who are offered one will {'stand' if quote.joins == 'inline' else 'take it'}.")
        return
    virtual = (
        f"{minutes(quote.offline_wait_minutes)} minutes, "
        f"or {minutes(quote.offline_wait_refined_minutes)} allowing for no-shows ahead"
    )
    out.say("Virtual queue: " + ("closed" if quote.offline_wait_minutes is None else virtual))
    out.say(f"The next guest joins the {'standby line' if quote.joins == 'inline' else 'virtual queue'}.")


def show_scenario(out: Terminal, scenario: Scenario) -> None:
    day = f", {counted(len(scenario.day.demand), 'period')} from {scenario.day.opens}" if scenario.day else ""
    day += ", timed passes" * scenario.has_timed_passes
    day += f", {counted(len(scenario.day.crowds), 'crowd')}" if scenario.day and scenario.day.crowds else ""
    out.say(
        f"{scenario.name}: no problems. {counted(len(scenario.rides), 'ride')}, "
        f"{counted(len(scenario.budgets), 'budget')}{day}.",
        "bold",
    )
    for budget in scenario.budgets:
        covered = listed(budget.rides) if budget.rides else "all rides"
        out.say(f"Budget {budget.name}: at most {amount(budget.max)} {BUDGET_UNITS[budget.of][1]}, over {covered}.")
    if scenario.source.columns:
        out.say()
        out.table(["Column", "Key", "How it was read"], scenario.source.columns, texts=3)
