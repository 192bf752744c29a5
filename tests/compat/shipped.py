"""What users' files and commands may name of the shipped topologies."""

import re
import subprocess
from itertools import takewhile
from pathlib import Path
from typing import Iterator

from build import ROOT, Build

FOLDER = ROOT / "topologies"
KEY = r"""["']?([\w-]+)(?:\[.*?\])?["']?:(?= |$)"""


def keys(file: Path) -> Iterator[tuple[list[str], str]]:
    """Each key's path and the rest of its line. Python brings no reader of YAML."""
    above: list[tuple[int, str]] = []
    for line in file.read_text().splitlines():
        if not (key := re.match(rf"( *){KEY} *(.*)", line)):
            continue
        above = [entry for entry in above if entry[0] < len(key[1])] + [(len(key[1]), key[2])]
        path = [name for _, name in above]
        yield path, key[3]
        if path[-1] in {"params", "ports"} and key[3].startswith("{"):
            for name, value in re.findall(KEY + r" (\{.*?\}|[^,]*)", key[3]):
                yield [*path, name], value


def declared(file: Path) -> Iterator[str]:
    for path, value in keys(file):
        match path:
            case ["modules", _] | ["modules", _, "params" | "ports", _]:
                yield " ".join(path)
            case ["params", _] if file.parent != FOLDER:
                yield " ".join(path)
        if choices := re.search(r"choices: \[(.*?)\]", value):
            owner = " ".join(name for name in path if name != "choices")
            if path[-1] != "params":
                yield from (f"{owner} takes {word.strip()}" for word in choices[1].split(","))


def defaults(build: Build, file: Path) -> Iterator[str]:
    """Those of its includes too. They open the flat form, whose rest can be very long."""
    command = [str(build.folder / "rung"), "expand", str(file)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as expand:
        lines = (line.decode() for line in expand.stdout or [])
        head = "".join(takewhile(lambda line: line.startswith("#"), lines))
    for name, value in re.findall(r"^#   (\w+): (.*)", head, re.M):
        yield f"params {name}"
        yield f"params {name} = {value}"


def topologies(build: Build) -> Iterator[str]:
    for file in FOLDER.rglob("*.yaml"):
        facts = [*declared(file), *(defaults(build, file) if file.parent == FOLDER else [])]
        name = f"topology {file.relative_to(FOLDER)}"
        yield name
        yield from (f"{name} {fact}" for fact in facts)
