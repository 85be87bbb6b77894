"""How fast each oversized input is refused, and how fast YAML is read. Usage: python -m benchmarks.limits"""

import io
import tempfile
import time
from pathlib import Path

from ruamel.yaml import YAML

from alloc_opt.inputs.yaml.document import parse
from benchmarks.timing import PRODUCT, run
from tests.support.oversized import CASES
from tests.support.parks import large_park


def refusals(folder: Path) -> None:
    for name, (files, _) in CASES.items():
        for file, content in files().items():
            (folder / file).write_bytes(content if isinstance(content, bytes) else content.encode())
        timed = run([*PRODUCT, "check", folder / "park.yaml"])
        print(f"{name}: exit {timed.code}, {timed}")
        if "day" in name:
            timed = run([*PRODUCT, "solve", folder / "park.yaml", "--no-report"])
            print(f"{name}, by solve: exit {timed.code}, {timed}")


def parsers() -> None:
    """Both keep line numbers, which messages need."""
    out = io.StringIO()
    YAML(typ="safe").dump(large_park(2000).model_dump(mode="json", exclude_defaults=True), out)
    for name, read in (("libyaml's events, as used", lambda text: parse(text, str)), ("ruamel.yaml", YAML().load)):
        start = time.perf_counter()
        read(out.getvalue())
        print(f"2,000 rides with {name}: {time.perf_counter() - start:.2f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder_name:
        refusals(Path(folder_name))
    parsers()
