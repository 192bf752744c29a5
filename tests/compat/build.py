"""The build that is held to the records."""

import os
import shlex
import subprocess
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
RECORD = "python3 tests/compat/record.py build"


def output_of(*command: str | Path, folder: Path | None = None) -> str:
    untranslated = os.environ | {"LC_ALL": "C"}
    done = subprocess.run(
        command, cwd=folder, env=untranslated, capture_output=True, text=True, check=False
    )
    if done.returncode != 0:
        line = shlex.join(map(str, command))
        raise AssertionError(f"{line}\nended with {done.returncode}:\n{done.stdout}{done.stderr}")
    return done.stdout


@dataclass(frozen=True)
class Build:
    folder: Path

    @staticmethod
    def under_test() -> "Build":
        return Build(Path(os.environ["RUNG_BUILD"]))

    def rung(self, line: str, folder: Path | None = None) -> str:
        return output_of(self.folder / "rung", *shlex.split(line), folder=folder)
