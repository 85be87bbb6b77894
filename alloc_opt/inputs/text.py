"""From a file's bytes to its text, for every reader."""

import codecs
import hashlib
import re
import unicodedata
from itertools import pairwise
from pathlib import Path
from typing import TextIO

from alloc_opt.errors import InputError, did_you_mean, shown

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874"]
_CODE_PAGES += ["cp932", "gb18030", "cp949", "cp950", "cp850", "mac_roman"]
# Signs of another code page read as Western: a run of accented letters, or a symbol inside a word.
_NOT_WESTERN = re.compile(
    r"[À-ÿ]{4}|\b[À-ÿ]{3}\b|[^\W\d_][¡-¬¯±µ¶¸¹³¼-¿‚ƒ„†‡ˆ‰‹›˜Ÿ]+[^\W\d_]|[a-z][ŠŒŽŸ]|[£¥ƒ][^\W\d_]"
)
_BLOCK = 1 << 20
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u2060"))


def check_size(path: Path, limit: int) -> None:
    """Refuse anything but a readable, regular file within the limit."""
    try:
        if not path.exists():
            beside = [other.name for other in path.parent.iterdir()] if path.parent.is_dir() else []
            raise InputError(f"{path}: no such file.{did_you_mean(path.name, beside[:2000])}")
        if not path.is_file():
            raise InputError(f"{path}: this is a folder or a device; expected a file.")
        size = path.stat().st_size
        path.open("rb").close()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from error
    if size > limit:
        raise InputError(f"{path}: {size / 1e6:,.1f} MB is over the limit of {limit / 1e6:,.0f} MB.")


def digest(path: Path) -> str:
    with path.open("rb") as file:
        return "sha256:" + hashlib.file_digest(file, "sha256").hexdigest()


def open_text(path: Path, notices: list[str], encoding: str | None = None) -> TextIO:
    """The file as text, with every kind of line end read as a newline."""
    if encoding is None:
        encoding = _detect(path, notices)
    try:
        line = _first_bad_line(path, encoding)
    except LookupError as error:
        raise InputError(f"{path}: {shown(encoding)} is not an encoding; expected one like cp1252.") from error
    if line:
        raise InputError(f"{path}:{line}: this is not {encoding} text. Save the file as UTF-8.")
    return path.open(encoding=encoding)


def tidy(text: str) -> str:
    """Text without the padding and invisible marks that editors add."""
    return text.strip() if text.isascii() else unicodedata.normalize("NFC", text).translate(_INVISIBLE).strip()


def as_key(text: str) -> str:
    """`Arrival Rate`, `arrival-rate` and `arrivalRate` all as `arrival_rate`."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]{2})", " ", tidy(text))
    return re.sub(r"[\s_\-‐-―]+", "_", spaced.casefold()).strip("_")


def _first_bad_line(path: Path, encoding: str) -> int | None:
    "a".encode(encoding)  # raises LookupError for a codec such as zlib, which is not for text
    decoder, line = codecs.getincrementaldecoder(encoding)(), 1
    with path.open("rb") as file:
        while True:
            block = file.read(_BLOCK)
            try:
                text = decoder.decode(block, final=not block)
            except UnicodeError as error:
                return line + block[: getattr(error, "start", 0)].count(b"\n")
            if "\0" in text:
                return line + text[: text.index("\0")].count("\n")
            if not block:
                return None
            line += text.count("\n")


def _detect(path: Path, notices: list[str]) -> str:
    with path.open("rb") as file:
        start = file.read(4096)
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    if start.count(0) > len(start) / 8:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    line = _first_bad_line(path, "utf-8")
    if line is None or 0 in start:
        return "utf-8"
    words = _foreign_words(path)
    sample = b" ".join(words)
    if _partly_utf8(sample):
        raise InputError(f"{path}:{line}: the file mixes UTF-8 with another encoding. Save it as UTF-8.")
    encoding = _code_page(sample)
    notices.append(
        f"{path.name} is not UTF-8 and does not say what it is. It was read as {encoding}, which gives "
        f"{shown(sample.decode(encoding, 'replace'))}. If that looks wrong, save the file as UTF-8."
    )
    return encoding


def _foreign_words(path: Path) -> list[bytes]:
    words: dict[bytes, None] = {}
    with path.open("rb") as file:
        while len(words) < 500 and (block := file.read(_BLOCK)):
            if not block.isascii():
                pieces = re.split(rb'[,;:"\t\r\n]', block)
                words.update(dict.fromkeys(piece.strip()[:200] for piece in pieces if not piece.isascii()))
    return list(words)[:500]


def _partly_utf8(sample: bytes) -> bool:
    """Text in a code page forms UTF-8 only now and then by chance, and hardly ever an accent within a word."""
    text = sample.decode("utf-8", "replace")
    broken = text.count("\ufffd")
    whole = sum(not character.isascii() for character in text) - broken
    return whole > 2 * broken or bool(re.search("[A-Za-z]{2}[À-ÿ](?!\ufffd)|(?<!\ufffd)[À-ÿ][a-z]{2}", text))


def _plausible(text: str) -> bool:
    """The wrong code page leaves gaps, symbols beside letters, or accented capitals after small letters."""
    return "\ufffd" not in text and not any(
        (a.isalpha() and _is_symbol(b))
        or (b.isalpha() and _is_symbol(a))
        or (a.islower() and b.isupper() and not b.isascii())
        for a, b in pairwise(text)
    )


def _is_symbol(character: str) -> bool:
    return (
        not character.isascii()
        and unicodedata.category(character) in ("Sc", "Sk", "Sm", "So", "No")
        and character not in "®™"
    )


def _code_page(sample: bytes) -> str:
    western = sample.decode("cp1252", "replace")
    if "\ufffd" not in western and not _NOT_WESTERN.search(western):
        return "cp1252"
    from charset_normalizer import from_bytes

    pages = [page for page in _CODE_PAGES if _plausible(sample.decode(page, "replace"))] or _CODE_PAGES
    if re.search(rb"[0-9]\xa0[0-9]", sample):  # a space between thousands must stay one
        pages = [page for page in pages if b"\xa00".decode(page, "replace") == "\xa00"] or ["cp1252"]
    # The detector weighs letter frequencies only in texts of some length.
    best = from_bytes(b" ".join([sample] * (1 + 200 // (len(sample) + 1))), cp_isolation=pages).best()
    return best.encoding if best else pages[0]
