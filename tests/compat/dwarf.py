"""Reads the C types in an object file, so that the compiler does the parsing."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from build import output_of

KEYWORDS = {"structure_type": "struct", "union_type": "union", "enumeration_type": "enum"}


@dataclass
class Entry:
    tag: str
    attributes: dict[str, str] = field(default_factory=dict)
    children: list["Entry"] = field(default_factory=list)
    type: "Entry | None" = None

    @property
    def name(self) -> str:
        return self.attributes.get("name", "")

    def number(self, attribute: str) -> int:
        return int(self.attributes.get(attribute, "0"), 0)


def read_entries(file: Path) -> list[Entry]:
    """Those of the file's top level."""
    by_offset: dict[int, Entry] = {}
    path = [Entry("file")]
    for line in output_of("readelf", "--debug-dump=info", file).splitlines():
        if start := re.match(r" <(\d+)><(\w+)>: .*\(DW_TAG_(\w+)\)", line):
            entry = by_offset[int(start[2], 16)] = Entry(start[3])
            path[int(start[1]) + 1 :] = [entry]
            path[-2].children.append(entry)
        elif attribute := re.match(r" +<\w+> +DW_AT_(\w+) *: (?:\(.*\): )?(.*)", line):
            path[-1].attributes[attribute[1]] = attribute[2].strip()
    for entry in by_offset.values():
        if "type" in entry.attributes:
            entry.type = by_offset[int(entry.attributes["type"].strip("<>"), 16)]
    return path[1].children


def spell(entry: Entry | None) -> str:
    """Much as C does, but read from right to left: `char const *`, `int (bool) *`."""
    if entry is None:
        return "void"
    if entry.tag in KEYWORDS:
        return f"{KEYWORDS[entry.tag]} {entry.name}".strip()
    if entry.tag == "subroutine_type":
        parameters = (spell(child.type) if child.type else "..." for child in entry.children)
        return f"{spell(entry.type)} ({', '.join(parameters)})"
    suffixes = {"pointer_type": " *", "const_type": " const", "array_type": "[]"}
    return entry.name or spell(entry.type) + suffixes[entry.tag]
