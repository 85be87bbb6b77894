"""Arguments in, exit code out."""


def main() -> None:
    from alloc_opt.cli.commands import app

    app(prog_name="alloc-opt")
