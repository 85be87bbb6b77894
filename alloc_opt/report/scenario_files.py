"""Scenario files that the product writes. None replaces a file that someone has worked on."""

import os
from importlib.resources import files
from pathlib import Path

from alloc_opt.errors import InputError
from alloc_opt.report.storage import check_folder, replace_files


def check_target(path: Path) -> None:
    if path.suffix.lower() in (".csv", ".tsv", ".xlsx"):
        raise InputError(f"{path}: a scenario is a YAML file; expected a name such as park.yaml.")
    check_folder(path.parent, [path.name], ())


def write_scenario(path: Path, text: str) -> None:
    replace_files(path.parent, {path.name: text.encode()})


def write_starter(path: Path) -> None:
    check_target(path)
    if os.path.lexists(path):
        raise InputError(f"{path}: this file exists, and was left as it is. Choose another name.")
    write_scenario(path, files("alloc_opt.report").joinpath("starter.yaml").read_text("utf-8"))
