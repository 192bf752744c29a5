"""Writes docs/models.md from the unit tables, as `rung describe` prints them."""

import argparse
import re
import subprocess
from itertools import groupby
from pathlib import Path

PAGE = Path(__file__).resolve().parent.parent / "docs" / "models.md"
COMMAND = "python3 tools/models_page.py build/rung"

INTRODUCTION = f"""# The models

Every shipped unit type, with its parameters, ports and statistics. `rung describe TYPE` prints the
same, also for a plug-in's types. Every unit also takes a
[`period`](topologies.md#units), but that of `net.host`, and of a `traffic.coordinator` and its
endpoints, must be 1. A *tick* is a cycle of a unit's own clock.

Only a [mode](bound-weave.md) makes `weave.*` units. Their statistics are for you; their parameters
and ports may change in any release.

This page is generated from the types' tables: change those, and run `{COMMAND}`.
"""

GUIDES = {
    "basic": "[Concepts](concepts.md#the-basic-units)",
    "cpu": "[Cores](cores.md), [programs](programs.md)",
    "mem": "[Caches](caches.md), [DRAM](dram.md)",
    "net": "[Data centres](datacenter.md)",
    "noc": "[Networks-on-chip](noc.md)",
    "traffic": "[Packet workloads](workloads.md)",
    "weave": "[Bound-weave](bound-weave.md)",
}


def describe(rung: Path, *operands: str) -> str:
    return subprocess.check_output([rung.resolve(), "describe", *operands], text=True)


def escaped(text: str) -> str:
    return re.sub(r"([\\|*<\[`])", r"\\\1", text.strip())


def table_of(section: str) -> str:
    """A row comes as two lines: its name and meaning, then its kind."""
    heading, *lines = section.splitlines()
    rows = [f"| {heading.removesuffix('s:')} | Meaning | Is |", "|---|---|---|"]
    for first, kind in zip(lines[::2], lines[1::2], strict=True):
        name, _, meaning = first.strip().partition(" ")
        rows.append(f"| `{name}` | {escaped(meaning)} | {escaped(kind)} |")
    return "\n".join(rows) + "\n"


def entry_of(description: str) -> str:
    title, *sections = description.split("\n\n")
    name, _, purpose = title.partition(": ")
    return "\n".join([f"## `{name}`\n\n{escaped(purpose)}.\n", *map(table_of, sections)])


def index_of(names: list[str]) -> str:
    rows = ["| Types | Explained in |", "|---|---|"]
    for family, members in groupby(names, lambda name: name.partition(".")[0]):
        links = ", ".join(f"[`{name}`](#{name.replace('.', '')})" for name in members)
        rows.append(f"| {links} | {GUIDES.get(family, '')} |")
    return "\n".join(rows) + "\n"


def page_from(rung: Path) -> str:
    names = [line.split()[0] for line in describe(rung).splitlines()]
    entries = [entry_of(describe(rung, name)) for name in names]
    return "\n".join([INTRODUCTION, index_of(names), *entries])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rung", type=Path, help="the built command")
    PAGE.write_text(page_from(parser.parse_args().rung))
