"""Which files a result becomes."""

import os
from pathlib import Path

from alloc_opt.report.files.storage import check_folder, csv_bytes, replace_files
from alloc_opt.results.calibration import FittedDay
from alloc_opt.results.plan import BudgetResult, Result, budget_rows, period_rows, ride_rows
from alloc_opt.results.sensitivity import TABLES, Sensitivity
from alloc_opt.runtime.interrupts import interruptible
from alloc_opt.runtime.progress import phase

PLAN_FILES = ("report.html", "result.json", "rides.csv", "budgets.csv", "periods.csv", "plan.xlsx")
_FIT_PAGE = "fit.html"
SENSITIVITY_FILES = ("sensitivity.html", "sensitivity.json", *(f"sensitivity_{name}.csv" for name in TABLES))


@interruptible
@phase("Writing the report")
def write_report(result: Result | Sensitivity | FittedDay, out: str | os.PathLike[str]) -> Path:
    """Write a result's page, JSON and tables into the folder `out`, and return the page's path.

    An earlier report there is replaced as a whole, or left whole if this fails. A calibration has only a page.
    """
    from alloc_opt.report.html import pages

    if isinstance(result, FittedDay):
        check_folder(Path(out), [_FIT_PAGE], ())
        replace_files(Path(out), {_FIT_PAGE: pages.fit_page(result).encode()})
        return Path(out, _FIT_PAGE)
    folder, names = Path(out), PLAN_FILES if isinstance(result, Result) else SENSITIVITY_FILES
    check_folder(folder, names, result.provenance.scenario.source.paths)
    if isinstance(result, Result):
        from alloc_opt.report.workbook.plan import workbook_bytes

        page = pages.plan_page(result)
        tables = [
            csv_bytes(ride_rows(result), ["name", "alpha"]),
            csv_bytes(budget_rows(result), [name for name in BudgetResult.model_fields if name != "used_by_period"]),
            csv_bytes(period_rows(result.nearest or result)) or None,
            workbook_bytes(result),
        ]
    else:
        page = pages.sensitivity_page(result)
        tables = [csv_bytes(rows(result)) or None for rows in TABLES.values()]
    replace_files(folder, dict(zip(names, [page.encode(), result.to_json().encode(), *tables], strict=True)))
    return folder / names[0]
