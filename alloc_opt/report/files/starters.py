"""Scenario files that the product writes. None replaces a file that someone has worked on."""

import os
from importlib.resources import as_file, files
from pathlib import Path
from typing import get_args

from alloc_opt.domain.rules import TIMED_PASSES
from alloc_opt.domain.schema import SchemeName
from alloc_opt.errors import InputError
from alloc_opt.inputs.logs.options import one_of
from alloc_opt.report.files.storage import check_folder, replace_files


def check_target(path: Path, example: str = "park.yaml") -> None:
    if path.suffix.lower() in (".csv", ".tsv", ".xlsx", ".xls", ".xlsm", ".ods"):
        raise InputError(f"{path}: a scenario cannot be written in this form; expected a name such as {example}.")
    check_folder(path.parent, [path.name], ())


def write_starter(path: Path, scheme: str | None = None) -> None:
    timed = one_of("--scheme", scheme, get_args(SchemeName)) == TIMED_PASSES
    as_workbook = path.suffix.lower() == ".xlsx"
    if not as_workbook:
        check_target(path, "park.xlsx or park.yaml")
    check_folder(path.parent, [path.name], ())
    if os.path.lexists(path):
        raise InputError(f"{path}: this file exists, and was left as it is. Choose another name.")
    if as_workbook:
        from alloc_opt.inputs.load import load
        from alloc_opt.report.workbook.scenario import scenario_workbook

        with as_file(files(__package__) / ("starter_timed.yaml" if timed else "starter_day.yaml")) as starter:
            content = scenario_workbook(load(starter))
    else:
        content = (files(__package__) / ("starter_timed.yaml" if timed else "starter.yaml")).read_bytes()
    replace_files(path.parent, {path.name: content})
