"""Arguments in, exit code out."""

import gc

from alloc_opt.runtime.libraries import collect_rarely


def main() -> None:
    collect_rarely()
    from alloc_opt.cli.commands import app

    try:
        app(prog_name="alloc-opt")
    finally:
        gc.freeze()  # which spares the search on exit
