"""Lists every name that users may have written down, and compares the lists with the records."""

import csv
import json
import re
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Iterator

import headers
import samples
import shipped
from build import HERE, Build, output_of

# The keys of these objects are the model's names, and their members its statistics.
NAMED_BY_MODEL = {"totals", "arrays", "units", "statistics", "params", "values"}
# What these hold depends on the host.
VARYING = {"type_seconds", "unit_seconds", "over_bare"}


def commands(build: Build) -> Iterator[str]:
    """The table for bash's completion has each command, option and choice."""
    row = r"^ +'(rung.*?)'\) .*? words='(.*?)'(?: options='(.*?)')?"
    for line, words, options in re.findall(row, build.rung("help --bash"), re.M):
        yield f"command {line}"
        yield from (f"command {line} {word}" for word in f"{words} {options}".split())


def members(value: Any, path: str) -> Iterator[str]:
    if isinstance(value, list):
        for item in value:
            yield from members(item, path)
    elif isinstance(value, dict):
        for key, member in value.items():
            yield f"{path}/{key}"
            if key == "programs":
                yield from members([*member.values()], f"{path}/{key}")
            elif key not in NAMED_BY_MODEL | VARYING:
                yield from members(member, f"{path}/{key}")


def fields(build: Build) -> Iterator[str]:
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        samples.write_outputs(build, folder)
        for file in folder.glob("*.json"):
            yield from members(json.loads(file.read_text()), f"field {file.name} ")
        for file in folder.glob("*.csv"):
            header = next(csv.reader(file.read_text().splitlines()))
            yield from (f"column {file.name} {column}" for column in header)
        # The figures of this result are known, so they can stand for those of any.
        result = json.loads((folder / "result.json").read_text())
        for section in ["totals", "arrays", "units", "statistics"]:
            yield from members(result[section], f"field result.json /{section}")


@dataclass
class Listing:
    """Today's lines of one record."""

    file: Path
    lines: set[str]

    def recorded(self) -> set[str]:
        return set(self.file.read_text().splitlines()) if self.file.exists() else set()

    def lost(self) -> list[str]:
        return sorted(self.recorded() - self.lines)

    def added(self) -> list[str]:
        return sorted(self.lines - self.recorded())

    def write(self) -> None:
        self.file.write_text("".join(f"{line}\n" for line in sorted(self.lines)))


def listings(build: Build) -> tuple[Listing, Listing]:
    """The names, which only grow, and the layout, which may change along with RUNG_ABI."""
    surface = headers.survey(build)
    tables = output_of(build.folder / "tests" / "compat" / "compat-tables").splitlines()
    names = surface.names.union(tables, commands(build), shipped.topologies(build), fields(build))
    return Listing(HERE / "names.txt", names), Listing(HERE / "layout.txt", surface.layout)


def breaches(names: Listing, layout: Listing) -> list[str]:
    found = [f"users rely on this, so it must stay: {line}" for line in names.lost()]
    if not any("RUNG_ABI" in line for line in layout.lost()):
        advice = "built code relies on this; keep it, or raise RUNG_ABI and the soname"
        found += [f"{advice}: {line}" for line in layout.lost()]
    return found
