"""Adds what is new to the records of tests/compat. See docs/formats.md."""

import argparse
import shutil
import sys
import tempfile
from pathlib import Path

import names
import samples
from build import Build, output_of


def store_files(build: Build, target: Path) -> None:
    """Leaves those that are there."""
    target.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary).resolve()
        samples.write_outputs(build, folder)
        # A replay's result must be that of the input which stays.
        shutil.copytree(target, folder, dirs_exist_ok=True)
        samples.write_runs(build, folder)
        for file in folder.iterdir():
            if not (target / file.name).exists():
                content = file.read_bytes()
                if file.suffix == ".json":
                    content = content.replace(f"{folder}/".encode(), b"")
                (target / file.name).write_bytes(content)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="a build folder with the tests enabled")
    parser.add_argument(
        "--anew",
        action="store_true",
        help="drop the names that are gone, and this version's files; never for what was released",
    )
    arguments = parser.parse_args()
    build = Build(arguments.build.resolve())
    targets = ["installable", "tests/compat/compat-tables"]
    output_of("ninja", "-C", build.folder, *targets)
    listings = names.listings(build)
    target = samples.STORED / build.rung("--version").split()[-1]
    if arguments.anew:
        shutil.rmtree(target, ignore_errors=True)
    elif breaches := names.breaches(*listings):
        sys.exit("\n".join(breaches))
    store_files(build, target)
    for listing in listings:
        listing.write()


if __name__ == "__main__":
    main()
