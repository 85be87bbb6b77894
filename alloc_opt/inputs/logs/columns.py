"""Which columns of a wait log hold the time, the wait, the ride and its status."""

import re
from collections.abc import Mapping

from alloc_opt.errors import InputError, did_you_mean, shown
from alloc_opt.inputs.tables.table import Table
from alloc_opt.inputs.text import as_key

# For each role, patterns for a header's letters, best first.
_HEADERS = {
    "wait": (
        r"s?post(ed)?(standby)?(wait)?(time)?(min(ute)?s?)?|(posted)?standby.*|wait.*(posted|standby).*",
        r"(?!.*(act|virtual|single|return|fast|express|lightning)).*(wait|queuetime|wartezeit|attente|espera).*",
        r"min(ute)?s?|queue(min(ute)?s?)?",
    ),
    "time": (
        r"(local|wait)?(date(and)?time|timestamp)(local)?|localtime",
        r"(?!.*(wait|queue|return|zone)).*(time|updated?|observed|recorded).*|when|ts|hour|clock|uhrzeit|zeit|heure|hora",
        r".*date|day|datum|fecha",
    ),
    "date": (r"(park|business|operating)?(date|day)|datum|fecha",),
    "ride": (r"(ride|attraction)(name)?", r"name|entity(name)?", r"(ride|attraction|entity)(id|code)"),
    "status": (r"(ride)?(status|state)|(is)?(open|operating)",),
}


def _letters(header: str) -> str:
    return re.sub(r"[\W_]", "", as_key(re.sub(r"[(\[].*", "", header[:200])))


def _candidates(role: str, headers: list[str], taken: set[int]) -> list[int]:
    letters = [_letters(header) for header in headers[:1000]]
    for pattern in _HEADERS[role]:
        if found := [index for index, word in enumerate(letters) if index not in taken and re.fullmatch(pattern, word)]:
            return found
    return []


def header_score(cells: list[str], named: Mapping[str, str]) -> int:
    keys = {as_key(cell) for cell in cells}
    if sum(map(bool, cells)) < 2:
        return 0
    return sum(
        as_key(named[role]) in keys if role in named else bool(_candidates(role, cells, set()))
        for role in ("wait", "time")
    )


def find_columns(table: Table, named: Mapping[str, str]) -> dict[str, int]:
    """Each role's column. `named` holds the headers that the user gave."""
    keys, place = [as_key(header) for header in table.header], table.place(table.header_row)
    headers = ", ".join(shown(header) for header in table.header[:20] if header)
    columns, problems = {}, []
    for role, header in named.items():
        if keys.count(as_key(header)) == 1:
            columns[role] = keys.index(as_key(header))
        else:
            problems.append(f"{place}: expected one column headed {shown(header)}.{did_you_mean(header, table.header)}")
    for role in (role for role in ("time", "wait", "date", "ride", "status") if role not in named):
        found = _candidates(role, table.header, set(columns.values()))
        if len(found) == 1 or (found and role in ("date", "status")):
            columns[role] = found[0]
        elif found:
            rivals = " and ".join(shown(table.header[index]) for index in found)
            problems.append(f"{place}: {rivals} could each be the {role}. Name one with --{role}-column.")
        elif role in ("wait", "time"):
            problems.append(f"{place}: none of {headers} looks like the {role}. Name it with --{role}-column.")
    if "wait" in columns and re.search(r"(?<![a-z])(s|secs?|seconds?|h|hrs?|hours?)\W*$", keys[columns["wait"]]):
        problems.append(
            f"{place}: {shown(table.header[columns['wait']])} is not in minutes. Convert the column, and rename it."
        )
    if problems:
        raise InputError(*problems)
    return columns
