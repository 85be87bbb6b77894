"""YAML and JSON as a tree of untyped text with line numbers.

A scalar gets its type from the key that it stands under, so `007` and `No` stay names.
"""

import json
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import yaml

from alloc_opt.domain import limits
from alloc_opt.errors import InputError, shown

_Loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)  # libyaml's parser, where PyYAML has it
_CORE_TAGS = {None, "!"} | {
    f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "null", "map", "seq")
}
_TOO_DEEP = f"the nesting is over the limit of {limits.YAML_DEPTH} levels."
_STRUCTURE = re.compile(r"^[ \xa0-]*(?:[\w-]+[ \xa0]*:[ \xa0]+)?", re.MULTILINE)
_SURROGATE_PAIR = re.compile(r"(?<!\\)\\u[dD][89abAB][0-9a-fA-F]{2}\\u[dD][c-fC-F][0-9a-fA-F]{2}")


@dataclass(slots=True)
class Scalar:
    line: int
    text: str
    plain: bool  # written without quotes

    @property
    def is_null(self) -> bool:
        return self.plain and self.text in ("", "~", "null", "Null", "NULL")


@dataclass(slots=True)
class Items:
    line: int
    items: list["Node"] = field(default_factory=list)


@dataclass(slots=True)
class Pairs:
    """A mapping. Its keys and values alternate in `items`, so a repeated key is not lost."""

    line: int
    items: list["Node"] = field(default_factory=list)

    def pairs(self) -> list[tuple["Node", "Node"]]:
        return list(zip(self.items[::2], self.items[1::2], strict=True))


Node = Scalar | Items | Pairs


def parse(text: str, place: Callable[[int], str]) -> Node:
    """The one document in the text. `place` names a line for an error message."""
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if "\xa0" in text:  # pasted from a web page, where YAML needs plain spaces
        text = _STRUCTURE.sub(lambda found: found[0].replace("\xa0", " "), text)
    if text.lstrip().startswith("{"):  # JSON writes emoji as two escapes, which YAML does not join
        text = _SURROGATE_PAIR.sub(lambda pair: json.loads(f'"{pair[0]}"'), text.strip("\t"))
    try:
        return _compose(_Loader(text), place)
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark
        if "nesting depth" in str(error.problem):  # libyaml reads ahead, and meets its own higher limit first
            raise InputError(f"{place(mark.line + 1)}: {_TOO_DEEP}") from error
        start = error.context_mark
        context = f" ({error.context}, from line {start.line + 1})" if start else ""
        line = text.split("\n")[mark.line : mark.line + 1]
        hint = " Indent with spaces, not tabs." if line and "\t" in line[0] else ""
        raise InputError(f"{place(mark.line + 1)}: broken YAML: {error.problem}{context}.{hint}") from error
    except yaml.reader.ReaderError as error:
        number = text.encode()[: error.position].count(b"\n") + 1
        raise InputError(f"{place(number)}: broken YAML: {error.reason}.") from error
    except UnicodeError as error:
        raise InputError(f"{place(1)}: this is not valid text. Use UTF-8.") from error


def _compose(loader: Any, place: Callable[[int], str]) -> Node:
    root = Items(1)
    parent: Items | Pairs = root
    open_nodes: list[tuple[Items | Pairs, str | None, int, int]] = []  # parent, anchor, count, deepest
    anchors: dict[str, tuple[Node, int, int]] = {}  # node, its size and depth with aliases expanded
    count = deepest = 0
    while (event := loader.get_event()) is not None:
        kind, line = type(event), event.start_mark.line + 1
        if getattr(event, "tag", None) not in _CORE_TAGS:
            raise InputError(f"{place(line)}: the tag {shown(event.tag)} is not allowed; expected plain data.")
        if kind is yaml.ScalarEvent:
            scalar = Scalar(line, event.value, not event.style)
            parent.items.append(scalar)
            count += 1
            if event.anchor:
                anchors[event.anchor] = (scalar, 1, 0)
        elif kind is yaml.MappingStartEvent or kind is yaml.SequenceStartEvent:
            child = Pairs(line) if kind is yaml.MappingStartEvent else Items(line)
            parent.items.append(child)
            open_nodes.append((parent, event.anchor, count, deepest))
            parent, count, deepest = child, count + 1, len(open_nodes)
        elif kind is yaml.MappingEndEvent or kind is yaml.SequenceEndEvent:
            above, anchor, count_before, deepest_before = open_nodes.pop()
            if anchor:
                anchors[anchor] = (parent, count - count_before, deepest - len(open_nodes))
            parent, deepest = above, max(deepest, deepest_before)
        elif kind is yaml.AliasEvent:
            if event.anchor not in anchors:
                raise InputError(f"{place(line)}: *{event.anchor} refers to no finished anchor above it.")
            node, size, depth = anchors[event.anchor]
            parent.items.append(node)
            count, deepest = count + size, max(deepest, len(open_nodes) + depth)
        if deepest > limits.YAML_DEPTH:
            raise InputError(f"{place(line)}: {_TOO_DEEP}")
        if count > limits.YAML_NODES:
            raise InputError(
                f"{place(line)}: the file is over the limit of {limits.YAML_NODES:,} nodes, aliases expanded."
            )
    documents = [node for node in root.items if not (isinstance(node, Scalar) and node.is_null)]
    if len(documents) > 1:
        raise InputError(f"{place(documents[1].line)}: a second document starts here; expected one.")
    return documents[0] if documents else Scalar(1, "", True)
