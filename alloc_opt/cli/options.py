"""The arguments and flags that commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

Scenario = Annotated[
    Path, Argument(metavar="SCENARIO", help="A scenario file, YAML or JSON.", show_default=False, readable=False)
]
Out = Annotated[
    Path | None, Option(metavar="DIR", help="Where the files go. Default: reports/<scenario's stem>/.", readable=False)
]
Json = Annotated[bool, Option("--json", help="Print the result as JSON, and nothing else.")]
Set = Annotated[
    list[str] | None,
    Option(
        "--set",
        metavar="KEY=VALUE",
        help="Override rides.NAME.key, rides.*.key, budgets.NAME.max, day.key or a top-level key.",
    ),
]
NoSimulate = Annotated[bool, Option("--no-simulate", help="Skip the simulation.")]
NoReport = Annotated[bool, Option("--no-report", help="Write no files.")]
Seed = Annotated[int, Option(metavar="N", help="The seed of all random numbers.")]
Arrivals = Annotated[
    float | None,
    Option(metavar="N", help="Simulate this many arrivals for each ride. Default: until the cost is known to 2%."),
]
Jobs = Annotated[int | None, Option(metavar="N", help="Cores to use. Default: all.")]
Steady = Annotated[bool, Option("--steady", help="Ignore the day block.")]
TimeLimit = Annotated[
    float | None, Option(metavar="SECONDS", help="Then return the best plan found. Default: 60, or 300 for a day.")
]
Alpha = Annotated[float | None, Option(metavar="A", help="The standby share, from 0 to 1. Default: current_alpha.")]
Debug = Annotated[bool, Option("--debug", help="Show a traceback on failure.")]
