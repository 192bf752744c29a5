"""Holds the product's includes to the table of docs/architecture.md, and its names apart."""

import os
import re
import sys
from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Iterator

ROOT = Path(__file__).resolve().parent.parent
TABLE = Path("docs/architecture.md")
PRODUCT = ["kernel", "workloads", "models", "cli"]
SEARCH_PATH = [Path(name) for name in ["kernel/include", "models/include", *PRODUCT]]

Graph = dict[Path, set[Path]]


def read_layers() -> Graph:
    """A layer may use those that its row names, and all that they may."""
    layers: Graph = {}
    for holders, uses in re.findall(r"^\| (`\S+/`.*?) \|.*\|(.*)\|$", TABLE.read_text(), re.M):
        named = {Path(name) for name in re.findall(r"`(\S+)/`", uses)}
        if unknown := named - layers.keys():
            sys.exit(f"{TABLE}: {holders} may use only rows above it, not {min(unknown)}/")
        for name in re.findall(r"`(\S+)/`", holders):
            layers[Path(name)] = named.union(*(layers[layer] for layer in named))
    return layers


def included_by(file: Path, text: str) -> Iterator[Path]:
    for name in re.findall(r'^#include ["<](.+)[">]', text, re.M):
        paths = (Path(os.path.normpath(folder / name)) for folder in [file.parent, *SEARCH_PATH])
        yield from [path for path in paths if path != file and path.is_file()][:1]


def is_installed(file: Path) -> bool:
    return file.parent.match("include/rung")


def breaches(includes: Graph, layers: Graph) -> Iterator[str]:
    def layer_of(file: Path) -> Path | None:
        return next((folder for folder in file.parents if folder in layers), None)

    for file, headers in includes.items():
        layer = layer_of(file)
        if layer is None:
            yield f"{file}: its folder has no row in {TABLE}"
            continue
        for header in sorted(headers):
            if layer_of(header) not in {layer, *layers[layer]}:
                yield f"{file}: {TABLE} does not let {layer}/ use {header}"
            elif is_installed(file) and not is_installed(header):
                yield f"{file}: it is installed, and {header} is not"


def cycles(graph: Graph) -> Iterator[str]:
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        yield "a cycle of includes: " + " -> ".join(map(str, reversed(error.args[1])))


def between_folders(includes: Graph) -> Graph:
    folders: Graph = defaultdict(set)
    for file, headers in includes.items():
        folders[file.parent] |= {header.parent for header in headers} - {file.parent}
    return folders


def clashes(texts: dict[Path, str]) -> Iterator[str]:
    """No compiler sees these, unless one file happens to include both."""
    homes: dict[str, list[str]] = defaultdict(list)
    for file, text in texts.items():
        for tag in re.findall(r"\b(?:struct|union|enum) (rung_\w+) \{", text):
            homes[tag].append(str(file))
    for tag, files in homes.items():
        if len(files) > 1:
            yield f"{tag} names different things in {' and '.join(files)}"


def main() -> int:
    os.chdir(ROOT)
    files = sorted(file for folder in PRODUCT for file in Path(folder).rglob("*.[ch]"))
    texts = {file: file.read_text() for file in files}
    includes = {file: set(included_by(file, text)) for file, text in texts.items()}
    faults = [*breaches(includes, read_layers()), *clashes(texts)]
    faults += [*cycles(includes), *cycles(between_folders(includes))]
    for fault in faults:
        print(fault)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
