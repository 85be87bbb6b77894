"""Numbers as people write them. Which mark is the decimal one is settled from a whole file."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from alloc_opt.domain.schema import Kind
from alloc_opt.errors import shown

PLAIN = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,3})?")

_CURRENCY = r"(?:[A-Z]{0,2}\$|[€£¥₹₩₽₺]|USD|EUR|GBP|JPY|CHF|CAD|AUD|SEK|NOK|DKK|PLN|kr\.?|zł)"
_DRESSED = re.compile(
    rf"(?P<sign>[-+]?) ?(?P<before>{_CURRENCY})? ?(?P<inner>[-+]?) ?"
    r"(?P<digits>[0-9.,](?:[0-9.,' _]*[0-9.,])?)(?P<power>[eE][-+]?[0-9]{1,3})?"
    rf" ?(?P<percent>%)? ?(?P<after>{_CURRENCY})?(?P<trailing>-?)"
)
_SIGNS = str.maketrans("−–’‘", "--''")


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    whole = rf"[0-9]*|[1-9][0-9]{{0,2}}(?P<g>[{group}' _])(?:[0-9]{{2,3}}(?P=g))*[0-9]{{3}}"
    return re.compile(rf"(?P<whole>{whole})(?:[{decimal}](?P<fraction>[0-9]*))?")


_BY_DECIMAL_MARK = {".": _pattern(".", ","), ",": _pattern(",", ".")}


class NumberReadings(NamedTuple):
    """A text's value with a decimal point, and with a decimal comma. None where it has no such value."""

    point: float | None
    comma: float | None

    @property
    def ambiguous(self) -> bool:
        return self.point is not None and self.comma is not None and self.point != self.comma


@lru_cache(maxsize=65_536)
def readings(text: str, kind: Kind) -> NumberReadings:
    if len(text) > 60:
        return NumberReadings(None, None)
    clean = unicodedata.normalize("NFKC", text).translate(_SIGNS).strip().removeprefix("'")
    if re.fullmatch(r'="[^"]*"', clean):  # how exporters make a spreadsheet keep a number as text
        clean = clean[2:-1]
    if kind == "money" and re.fullmatch(rf"{_CURRENCY} *-|- *{_CURRENCY}", clean):  # accountants' zero
        return NumberReadings(0.0, 0.0)
    bracketed = re.fullmatch(rf"({_CURRENCY}?) *\((.+)\)", clean)
    match = _DRESSED.fullmatch(bracketed[1] + bracketed[2].strip() if bracketed else clean)
    if not match or not re.search("[0-9]", match["digits"]):
        return NumberReadings(None, None)
    signs = match["sign"] + match["inner"] + match["trailing"] + ("-" if bracketed else "")
    priced = match["before"] or match["after"]
    if len(signs) > 1 or (priced and kind != "money") or (match["percent"] and kind != "ratio"):
        return NumberReadings(None, None)

    def value(mark: str) -> float | None:
        parts = _BY_DECIMAL_MARK[mark].fullmatch(match["digits"])
        if not parts or (parts["g"] and (kind == "ratio" or match["power"])):
            return None
        whole = re.sub("[^0-9]", "", parts["whole"])
        number = Decimal(f"{signs}{whole or 0}.{parts['fraction'] or 0}{match['power'] or ''}")
        return float(number.scaleb(-2) if match["percent"] else number)

    return NumberReadings(value("."), value(","))


def marks_in(texts: Iterable[tuple[str, Kind]]) -> set[str]:
    """The decimal marks that these texts prove to be in use."""
    marks = set()
    for text, kind in texts:
        point, comma = readings(text, kind)
        if (point is None) != (comma is None):
            marks.add("." if comma is None else ",")
    return marks


@dataclass(frozen=True)
class NumberReader:
    """Reads one file's numbers. `decimal` is None if the file does not settle it."""

    decimal: str | None
    remedy: str = ""

    def read(self, text: str, kind: Kind) -> float:
        """The text's value. Raises ValueError with the rest of a sentence about the text."""
        both = readings(text, kind)
        if both.ambiguous and self.decimal is None:
            raise ValueError(self.doubt(text, both))
        first, second = reversed(both) if self.decimal == "," else both
        value = second if first is None else first
        if value is None:
            raise ValueError(f"is {shown(text)}; expected a number.")
        return value

    def doubt(self, text: str, both: NumberReadings) -> str:
        small, large = sorted((both.point or 0, both.comma or 0), key=abs)
        return (
            f"is {shown(text)}, which could mean {large:g} or {small:g}. "
            f"Write it as {large:g} or as {small:.4f}{self.remedy}."
        )


def split_list(text: str) -> list[str]:
    """The items of a list that was typed into one cell."""
    inner = text.strip().removeprefix("[").removesuffix("]")
    for separator in (r"\s*[;|]\s*", r",\s+", r"\s+(?!%)"):
        if re.search(separator, inner):
            return re.split(separator, inner.strip())
    return inner.split(",") if inner.count(",") > 1 or "." in inner else [inner]


class Percent(float):
    """A workbook's number that is shown with a percent sign."""
