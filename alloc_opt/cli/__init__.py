"""Arguments in, exit code out."""

import gc


def main() -> None:
    # The libraries load a million objects that never become garbage. Searching them at the default
    # rate, and once more on exit, would take a quarter of a short run.
    gc.set_threshold(1_000_000, 3, 30)
    from alloc_opt.cli.commands import app

    try:
        app(prog_name="alloc-opt")
    finally:
        gc.freeze()
