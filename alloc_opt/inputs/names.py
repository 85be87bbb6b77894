"""Matching rides' names that are spelt differently in two files."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from alloc_opt.inputs.text import tidy

_MARKS = re.compile(r"[™®©℠]|\((tm|r|c)\)", re.IGNORECASE)
_LETTERS = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "æ": "ae", "œ": "oe", "ı": "i", "&": " and "})


@lru_cache(maxsize=65_536)
def name_key(name: str) -> str:
    """Without case, accents, trademark signs or punctuation: `Peter Pan’s Flight™` is `peter pans flight`."""
    plain = unicodedata.normalize("NFKD", _MARKS.sub("", tidy(name))).casefold().translate(_LETTERS)
    plain = unicodedata.normalize("NFC", re.sub("[\u0300-\u036f'’‘`]", "", plain))
    words = "".join(" " if unicodedata.category(letter)[0] in "PZC" else letter for letter in plain).split()
    return " ".join(words) or tidy(name)


def matches(wanted: str, names: Sequence[str]) -> list[str]:
    """The name itself if it is there, or else those that differ from it only as `name_key` allows."""
    return [wanted] if wanted in names else [name for name in names if name_key(name) == name_key(wanted)]
