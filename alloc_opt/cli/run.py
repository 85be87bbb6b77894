"""What surrounds every command: the two streams, progress, and failures as exit codes."""

import logging
import os
import sys
import traceback
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from types import TracebackType
from typing import Any, Self

import alloc_opt
from alloc_opt.cli import INTERRUPTED
from alloc_opt.cli.progress import ProgressDisplay
from alloc_opt.domain.schema import Scenario
from alloc_opt.errors import ClusterError, InputError, NoPlanError, SolverError
from alloc_opt.report.sentences.planners_words import without_keys
from alloc_opt.report.terminal import Terminal
from alloc_opt.runtime.interrupts import InterruptWatch
from alloc_opt.runtime.progress import LOG

CLOSED_PIPE, BAD_INPUT, INFEASIBLE, FAILED = 1, 2, 3, 4
_RESUMES = "The finished points are kept, and the same command resumes."


class Invocation:
    debug_all = False  # --debug before the command's name

    def __init__(self, debug: bool, as_json: bool = False, verbose: bool = False) -> None:
        for stream in (sys.stdout, sys.stderr):
            if hasattr(stream, "reconfigure"):  # a name that the terminal cannot show must not end the run
                stream.reconfigure(errors="replace")
        self.out, self.err = Terminal(sys.stdout), Terminal(sys.stderr)
        self._debug, self._json = debug or self.debug_all, as_json
        self.display = ProgressDisplay(self.err)
        self._cleanup = ExitStack()
        self.resumable = False  # whether finished work is kept in a checkpoint
        self._worded: Callable[[str], str] = str
        self._said: set[str] = set()
        if verbose:
            self._show_log()

    def _show_log(self) -> None:
        def clear_progress(record: logging.LogRecord) -> bool:
            self.display.clear()
            return True

        handler = logging.StreamHandler(sys.stderr)
        handler.addFilter(clear_progress)
        self._cleanup.callback(LOG.setLevel, LOG.level)
        self._cleanup.callback(LOG.removeHandler, handler)
        LOG.setLevel(logging.DEBUG)
        LOG.addHandler(handler)

    def __enter__(self) -> Self:
        self._cleanup.enter_context(InterruptWatch())
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: TracebackType | None) -> None:
        try:
            with self._cleanup:
                self.display.clear()
        except KeyboardInterrupt as interrupt:  # which a library may have turned into another error
            error = interrupt
        if error is None or isinstance(error, SystemExit):
            return
        if self._debug:
            traceback.print_exception(error)
        if isinstance(error, KeyboardInterrupt):
            self.err.say(f"Interrupted. {_RESUMES if self.resumable else 'No report is left half written.'}")
            raise SystemExit(INTERRUPTED)
        if isinstance(error, BrokenPipeError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            raise SystemExit(CLOSED_PIPE)
        if isinstance(error, InputError):
            for problem in error.problems if self._debug else error.first_problems:
                self.err.say(problem, "red")
            raise SystemExit(BAD_INPUT)
        if isinstance(error, ClusterError):
            self.err.say(f"The cluster failed. {error}" + (f" {_RESUMES}" if self.resumable else ""), "red")
        elif isinstance(error, NoPlanError):
            self.err.say(str(error), "red")
        elif isinstance(error, SolverError):
            self.err.say(f"The solver failed. {error}", "red")
        else:
            self.err.say(
                f"alloc-opt failed: {type(error).__name__}: {error}. Please report it, with the output of --debug.",
                "red",
            )
        raise SystemExit(FAILED)

    def announce_compiling(self, to_simulate: Scenario | None) -> None:
        from alloc_opt.runtime.compiled import watching_compiles

        announced = False

        def tell(compiling: bool) -> None:
            nonlocal announced
            self.display.compiling = compiling
            if compiling and not announced:
                announced = True
                self.err.say("Compiling for this machine. That takes up to half a minute, once for each kind of plan.")
                if to_simulate:
                    from alloc_opt.cli.ahead import compiling_simulator

                    self._cleanup.enter_context(compiling_simulator(to_simulate))

        self._cleanup.enter_context(watching_compiles(tell))

    def progress(self, label: str, done: float, total: float) -> None:
        """Show how far the work is. With a total of 0, the label is a message to print."""
        if total:
            self.display.show(label, done / total)
        elif label not in self._said:
            self._said.add(label)
            self.err.say(self._worded(label))

    def avoid_keys_of(self, scenario: Scenario) -> None:
        """From now on, messages use a planner's words. Those for a program that reads the JSON keep their keys."""
        if not self._json:
            self._worded = partial(without_keys, scenario=scenario)

    def present(self, result: Any, show: Callable[[Terminal, Any], None], json_text: Callable[[], str]) -> None:
        self.display.clear()
        if self._json:
            sys.stdout.flush()
            sys.stdout.buffer.write(json_text().encode())
            sys.stdout.buffer.flush()
        else:
            show(self.out, result)

    def report(self, result: Any, folder: Path | None, show: Callable[[Terminal, Any], None]) -> None:
        """Write a result's report into any folder, and print it with its warnings."""
        self.display.show("Writing the report")
        try:
            page = folder and alloc_opt.write_report(result, folder)
        finally:  # the answer is not lost to a full disk
            self.present(result, show, result.to_json)
            self.err.cautions(result, self._worded)
        if self._json and getattr(result, "conflicts", None):
            from alloc_opt.report.terminal_results import show_conflicts

            show_conflicts(self.err, result)
        if page:
            self.err.say(f"Report: {page}")

    def report_plan(self, result: Any, folder: Path | None, details: bool) -> None:
        from alloc_opt.report.files.reports import CARDS
        from alloc_opt.report.terminal_plan import show_brief, show_with_details

        self.report(result, folder, show_with_details if details else show_brief)
        if folder and (folder / CARDS).exists():
            self.err.say(f"Operators' cards: {folder / CARDS}")
