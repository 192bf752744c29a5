"""What the installed headers give to users' sources, and what built programs rely on."""

import re
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

from build import ROOT, Build, output_of
from dwarf import KEYWORDS, Entry, read_entries, spell

FOLDERS = [ROOT / "kernel" / "include", ROOT / "models" / "include"]

# Callers get only a pointer to these, or say how large theirs is, so they may grow at their end.
OPEN_ENDED = {
    "rung_cache_set",
    "rung_demand",
    "rung_outcome",
    "rung_predictor",
    "rung_prefetcher",
    "rung_profile",
    "rung_replacement",
    "rung_warmer",
}

# Users hold these, but only macros and calls look inside.
CLOSED = {
    "rung_contents",
    "rung_histogram",
    "rung_manifest",
    "rung_pool",
    "rung_queue",
    "rung_stored_version",
}


def without_comments(header: Path) -> str:
    return re.sub(r"/\*.*?\*/", "", header.read_text(), flags=re.S)


def inner_names() -> set[str]:
    """What core.h and port.h define for their own macros."""
    core, port = (without_comments(FOLDERS[0] / "rung" / name) for name in ["core.h", "port.h"])
    base = without_comments(FOLDERS[0] / "rung" / "base.h")
    words = set(re.findall(r"\w+", core)) - set(re.findall(r"\w+", base))
    functions = re.findall(r"^RUNG_(?:API|INLINE) [^(]*?(\w+)\(", port, re.M)
    return {word for word in words if word.lower().startswith("rung_")} | set(functions)


@dataclass
class Surface:
    exported: set[str]
    inner: set[str] = field(default_factory=inner_names)
    names: set[str] = field(default_factory=set)
    layout: set[str] = field(default_factory=set)

    def offer(self, line: str, *names: str) -> None:
        """Takes the line, unless one of the names is no business of users."""
        if not any(name.endswith("_") or name in self.inner for name in names):
            self.names.add(line)
        elif names[0] in self.exported:
            self.layout.add(line)

    def add_macros(self, text: str) -> None:
        for name, parameters in re.findall(r"^#define (\w+)(\([^)]*\))?", text, re.M):
            if not name.endswith("_H"):
                self.offer(f"macro {name}{re.sub('[a-z_0-9]+', '_', parameters)}", name)

    def add_members(self, holder: Entry, tag: str, path: str, start: int) -> None:
        for member in holder.children:
            name = f"{path}.{member.name}" if member.name else path
            offset = start + member.number("data_member_location")
            if member.name and member.name != "reserved_":
                if tag not in CLOSED:
                    self.offer(f"{name}: {spell(member.type)}", tag, member.name)
                self.layout.add(f"{name} at {offset}: {spell(member.type)}")
            if member.type and member.type.tag in KEYWORDS and not member.type.name:
                self.add_members(member.type, tag, name, offset)

    def add_type(self, entry: Entry, words: set[str]) -> None:
        if entry.tag == "enumeration_type":
            for value in (child for child in entry.children if child.name in words):
                self.offer(f"enumerator {value.name}", value.name)
                self.layout.add(f"enumerator {value.name} = {value.number('const_value')}")
        if entry.name not in words:
            return
        if entry.tag == "typedef" and entry.name.startswith("rung_"):
            self.offer(f"typedef {entry.name}: {spell(entry.type)}", entry.name)
        elif entry.tag in KEYWORDS and "byte_size" in entry.attributes:
            self.offer(spell(entry), entry.name)
            if entry.name not in OPEN_ENDED:
                self.layout.add(f"{spell(entry)} has {entry.number('byte_size')} bytes")
            if entry.tag != "enumeration_type":
                self.add_members(entry, entry.name, spell(entry), 0)


def constants(text: str) -> dict[str, str]:
    """The macros that are a number or a string, which built code holds. Limits may still move."""
    number = r"(?:\d\w*|U?INT\d+_(?:C|MAX)|[-+*<|() ])+"
    found = re.findall(rf'^#define (\w+) +("[^"]*"|{number}?) *$', text, re.M)
    is_free = re.compile(r"RUNG_ABI|.*_(MAX|MIN|PATIENCE)").fullmatch
    return {name: value for name, value in found if not is_free(name)}


def compile_probes(headers: list[Path], symbols: set[str], numbers: list[str]) -> list[Entry]:
    """Brings the types of the symbols and the values of the macros into the debugging data."""
    lines = [f"#include <rung/{header.name}>" for header in headers]
    lines += [f"__typeof__({symbol}) *probe_{symbol};" for symbol in symbols]
    lines += [f"enum value_{name} {{ is_{name} = {name} }};" for name in numbers]
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        (folder / "probes.c").write_text("\n".join(lines) + "\n")
        flags = ["-g", "-fno-eliminate-unused-debug-types", *(f"-I{path}" for path in FOLDERS)]
        output_of("gcc", "-std=c17", *flags, "-c", "probes.c", folder=folder)
        return read_entries(folder / "probes.o")


def survey(build: Build) -> Surface:
    headers = [header for folder in FOLDERS for header in sorted(folder.glob("rung/*.h"))]
    text = "".join(map(without_comments, headers))
    table = output_of("nm", "--dynamic", "--defined-only", "-j", build.folder / "librung.so")
    surface = Surface({name for name in table.split() if name.startswith("rung_")})
    surface.names |= {f"header rung/{header.name}" for header in headers}
    surface.add_macros(text)
    inline = re.findall(r"^(?:RUNG_INLINE|static inline) [^(]*?(\w+)\(", text, re.M)
    defined = set(re.findall(r"(?:struct|union|enum) (\w+) \{", text))
    words = defined | set(re.findall(r"\b(?:rung|RUNG|NOC)_\w+", text))
    values = constants(text)
    numbers = [name for name, value in values.items() if not value.startswith('"')]
    for entry in compile_probes(headers, surface.exported | set(inline), numbers):
        if entry.name.startswith("probe_") and entry.type:
            name = entry.name.removeprefix("probe_")
            surface.offer(f"symbol {name}: {spell(entry.type.type)}", name)
        elif entry.name.startswith("value_"):
            values[entry.name.removeprefix("value_")] = str(entry.children[0].number("const_value"))
        else:
            surface.add_type(entry, words)
    surface.layout |= {f"macro {name} = {value}" for name, value in values.items()}
    surface.layout |= {f"exported {name}" for name in surface.exported}
    surface.layout |= set(re.findall(r"^#define RUNG_ABI \d+", text, re.M))
    return surface
