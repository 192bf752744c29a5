"""Runs a contestant's program, which prints its result as JSON."""

import json
import os
import shlex
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

SOURCE = Path(__file__).resolve().parents[2]


class BenchmarkError(Exception):
    """A contestant broke, or did other work than it was asked to."""


@dataclass(frozen=True)
class Outcome:
    result: Any
    process_seconds: float
    remarks: str = ""  # its standard error


def execute(*words: object) -> Outcome:
    command = [str(word) for word in words]
    environment = dict(os.environ, SC_COPYRIGHT_MESSAGE="DISABLE")
    start = time.perf_counter()
    try:
        done = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
        seconds = time.perf_counter() - start
        return Outcome(json.loads(done.stdout), seconds, done.stderr)
    except subprocess.CalledProcessError as error:
        cause = f"status {error.returncode}\n{error.stderr.rstrip()}"
        raise BenchmarkError(f"{shlex.join(command)}: {cause}") from error
    except (OSError, ValueError) as error:
        raise BenchmarkError(f"{shlex.join(command)}: {error}") from error


def run_rung(
    build: Path, topology: str, *options: object, launcher: Any = (), **settings: object
) -> Outcome:
    """`topology` is relative to the source tree, and each of `settings` becomes a --set."""
    sets = [word for name, value in settings.items() for word in ("--set", f"{name}={value}")]
    words = ("run", SOURCE / topology, "--json", "-", *options, *sets)
    return execute(*launcher, build / "rung", *words)


def expect(what: str, found: float, theory: float, tolerance: float = 0) -> None:
    if not abs(found - theory) <= tolerance:
        raise BenchmarkError(f"{what}: {found}, but theory says {theory}")
