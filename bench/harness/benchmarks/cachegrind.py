"""Instructions and L1D misses of real programs on the light core, against cachegrind."""

import shutil
import tempfile
from pathlib import Path

from ..bench import Bench, Series
from ..guests import ENVIRONMENT, Program, can_record, record, replay, system_programs, tool


# Python's own allocator lays its objects out by where the system puts its arenas.
PINNED = {**ENVIRONMENT, "PYTHONMALLOC": "malloc"}


def in_cachegrind(folder: Path, program: Program) -> dict[str, int]:
    report = folder / "cachegrind.out"
    options = ("--cache-sim=yes", "--D1=32768,8,64", f"--cachegrind-out-file={report}")
    valgrind = shutil.which("valgrind")
    tool(valgrind, "--tool=cachegrind", *options, *program.command, environment=PINNED)
    lines = dict(line.split(":", 1) for line in report.read_text().splitlines() if ":" in line)
    return dict(zip(lines["events"].split(), map(int, lines["summary"].split())))


def environment_in_valgrind() -> dict[str, str]:
    """Valgrind adds variables, which move the stack, and in Python the heap, to other sets."""
    words = (shutil.which("valgrind"), "--tool=none", "--quiet", "env")
    return dict(line.split("=", 1) for line in tool(*words, environment=PINNED).splitlines())


def compare(bench: Bench, name: str, ours: int, theirs: int, percent: float) -> None:
    bench.at_most(f"{name}: {ours:,}, {theirs:,}", Series([100 * abs(ours / theirs - 1)]), percent)


def run(bench: Bench) -> None:
    if not shutil.which("valgrind") or not can_record(bench):
        bench.skip("cachegrind", "it needs valgrind and qemu-user")
        return
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        programs = system_programs(folder, 0.01)[:1] if bench.quick else system_programs(folder, 1)
        for program in programs:
            bench.section(f"{program.name} in Rung and in cachegrind, and the difference (%)")
            trace = folder / "program.rung"
            record(bench, trace, program.command, environment=environment_in_valgrind())
            ours = replay(bench, "bench/one-cache.yaml", trace)["totals"]
            theirs = in_cachegrind(folder, program)
            compare(bench, "instructions", ours["cpu.inorder"]["instructions"], theirs["Ir"], 1)
            misses = theirs["D1mr"] + theirs["D1mw"]
            compare(bench, "L1D misses", ours["mem.cache"]["misses"], misses, 3)
