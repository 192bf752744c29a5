"""Runs every linter on the named files, or on all. `./dev lint` prepares the builds for it."""

import json
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from tally import Tally

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build"
STRICT_BUILDS = [ROOT / "build-checks" / f"{compiler}-O2" for compiler in ("gcc", "clang")]
CHATTER = re.compile(r"^\d+ warnings? (and \d+ errors? )?generated\.\n", re.MULTILINE)

Command = list[str]


def project_files() -> list[Path]:
    """Everything but build folders and caches. A release archive has no Git to ask."""
    files: list[Path] = []
    for folder, subfolders, names in os.walk(ROOT):
        subfolders[:] = [
            name
            for name in subfolders
            if (name == ".ci" or not name.startswith("."))
            and not (Path(folder) == ROOT and name.startswith("build"))
        ]
        files += [Path(folder, name) for name in names]
    return sorted(files)


def chosen_files(names: list[str]) -> list[Path]:
    files = project_files()
    paths = [Path(name).resolve() for name in names]
    for name, path in zip(names, paths):
        if not any(file.is_relative_to(path) for file in files):
            sys.exit(f"lint: {name} is no file or folder of the project")
    return [file for file in files if not paths or any(map(file.is_relative_to, paths))]


def is_shell_script(file: Path) -> bool:
    if file.suffix:
        return file.suffix in (".sh", ".bash")
    with file.open("rb") as text:
        return re.match(rb"#!.*\b(ba)?sh\b", text.readline(100)) is not None


def compiled_in(build: Path, files: list[Path]) -> list[Path]:
    if not run(["ninja", "-C", str(build), "build.ninja"]):
        sys.exit(1)
    entries = json.loads((build / "compile_commands.json").read_text())
    sources = {(build / entry["file"]).resolve() for entry in entries}
    return [file for file in files if file in sources and file.suffix == ".c"]


def with_includers(files: list[Path]) -> list[Path]:
    """A header is analysed and compiled as part of a source that includes it."""
    texts = {file: file.read_text() for file in project_files() if file.suffix == ".c"}
    sources = {file for file in files if file.suffix == ".c"}
    for header in (file for file in files if file.suffix == ".h"):
        pattern = re.compile(rf'#include [<"](.*/)?{re.escape(header.name)}[>"]')
        includers = [file for file, text in texts.items() if pattern.search(text)]
        if sources.isdisjoint(includers):
            sources.update(includers[:1])
    return sorted(sources)


def on_files(command: Command, files: list[Path]) -> list[Command]:
    return [command + [str(file.relative_to(ROOT)) for file in files]] if files else []


def linter_commands(files: list[Path], sources: list[Path]) -> list[Command]:
    formatted = [file for file in files if file.suffix in (".c", ".h", ".cpp")]
    commands = on_files(["clang-format", "--dry-run", "--Werror"], formatted)
    commands += on_files(["shellcheck", "--external-sources"], [*filter(is_shell_script, files)])
    mypy = ["mypy", "--strict", f"--cache-dir={ROOT / '.cache' / 'mypy'}"]
    commands += on_files(mypy, [file for file in files if file.suffix == ".py"])
    if any(file.suffix == ".md" for file in files):
        commands.append([sys.executable, "tools/check_links.py"])
    if any(file.suffix in (".c", ".h", ".md") for file in files):
        commands.append([sys.executable, "tools/check_layers.py"])
    # The largest first, so that no core is left alone with one at the end.
    for source in sorted(compiled_in(BUILD, sources), key=lambda file: -file.stat().st_size):
        commands += on_files(["clang-tidy", "--quiet", "-p", str(BUILD)], [source])
    return commands


def compiler_commands(sources: list[Path]) -> list[Command]:
    commands = []
    for build in STRICT_BUILDS:
        # To Ninja, `source^` is the object that is built from it.
        objects = [f"{os.path.relpath(file, build)}^" for file in compiled_in(build, sources)]
        if objects:
            commands.append(["ninja", "-C", str(build), "--quiet", "-k", "0", *objects])
    return commands


def run(command: Command) -> bool:
    done = subprocess.run(
        command, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, check=False
    )
    if done.returncode != 0:
        print(f"{CHATTER.sub('', done.stdout)}lint: {command[0]} failed", flush=True)
    return done.returncode == 0


def main() -> int:
    files = chosen_files(sys.argv[1:])
    sources = with_includers(files)
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        outcomes = list(pool.map(run, linter_commands(files, sources)))
    outcomes += map(run, compiler_commands(sources))
    return Tally(outcomes.count(True), outcomes.count(False)).close()


if __name__ == "__main__":
    sys.exit(main())
