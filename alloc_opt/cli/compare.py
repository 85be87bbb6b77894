"""The command `compare`."""

import re
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

import alloc_opt
from alloc_opt.cli import options as flag
from alloc_opt.cli.run import FAILED, Invocation
from alloc_opt.errors import InputError, shown

_KEY_STARTS = r"\s*(?:(?:rides|defaults|budgets|crowds|day)\.|(?:whole_seats|currency|name|rides)\s*=)"


def compare(
    files: Annotated[
        list[Path],
        Argument(metavar="A B...", help="Scenarios, or result.json files. A is the baseline.", readable=False),
    ],
    variants: Annotated[
        list[str] | None,
        Option(
            "--with",
            metavar="[NAME: ]KEY=VALUE[; ...]",
            help="A further option: A's scenario with these overrides, as --set takes them. It may be repeated.",
        ),
    ] = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Where the files go. Default: reports/compare/.", readable=False)
    ] = None,
    as_json: flag.Json = False,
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
    """Set scenarios or stored plans side by side, against the first and on the same guests."""
    with Invocation(debug, as_json, verbose) as run:
        from alloc_opt.report.files.reports import COMPARISON_FILES
        from alloc_opt.report.files.storage import check_folder
        from alloc_opt.report.terminal_results import show_comparison
        from alloc_opt.runtime.libraries import load_pyomo_alone

        run.display.show("Reading the options")
        if len(files) + len(variants or ()) < 2:
            raise InputError("There is only one option to compare; expected a second file, or --with KEY=VALUE.")
        options = _opened(files, overrides or [], steady)
        options += [_variant(files[0], text, overrides or [], steady) for text in variants or ()]
        folder = None if no_report else out or Path("reports", "compare")
        if folder:
            check_folder(folder, COMPARISON_FILES, map(str, files))
        run.display.show("Planning")
        load_pyomo_alone()
        run.announce_compiling(None)
        found = alloc_opt.compare(
            *options,
            simulate=not no_simulate,
            seed=seed,
            arrivals=arrivals,
            jobs=jobs,
            time_limit=time_limit,
            progress=run.progress,
        )
        run.avoid_keys_of(found.provenance.scenario)
        run.report(found, folder, show_comparison)
    if found.options[0].cost is None:
        raise Exit(FAILED)


def _opened(files: list[Path], overrides: list[str], steady: bool) -> list[Any]:
    """Options that would share a name go by their files."""
    from alloc_opt.results.stored import is_stored_result

    if not (overrides or steady):
        return list(files)
    if stored := next(filter(is_stored_result, files), None):
        raise InputError(
            f"{stored}: this is a stored result, which --set and --steady cannot change; expected a scenario."
        )
    loaded = [alloc_opt.load(file, overrides, steady=steady) for file in files]
    names = [each.name for each in loaded]
    return [
        {each.name if names.count(each.name) == 1 else str(file): each}
        for file, each in zip(files, loaded, strict=True)
    ]


def _variant(file: Path, text: str, overrides: list[str], steady: bool) -> dict[str, Any]:
    """The option of one `--with`, under its name."""
    name, assignments = "", text
    if not re.match(_KEY_STARTS, text) and (found := re.match(f"(.+?):(?={_KEY_STARTS})", text, re.DOTALL)):
        name, assignments = found[1].strip(), text[found.end() :]
    own = [each.strip() for each in re.split(f"[;,](?={_KEY_STARTS})", assignments.rstrip("; "))]
    try:
        scenario = alloc_opt.load(file, [*overrides, *own], steady=steady)
    except InputError as error:
        problems = list(error.problems)
        for each in own:
            problems = [problem.replace(f"--set {shown(each)}", f"--with {shown(each)}") for problem in problems]
        raise InputError(
            *(each if each.startswith("--") else f"--with {shown(text)}: {each}" for each in problems)
        ) from error
    return {name or _in_words(own): scenario}


def _in_words(assignments: list[str]) -> str:
    from alloc_opt.inputs.overrides import split_assignment
    from alloc_opt.report.sentences.planners_words import key_in_words

    pairs = map(split_assignment, assignments)
    return "With " + ", ".join(f"{key_in_words(str(key), None)} at {value}" for key, value in pairs)
