"""Eight programs on 2,048 cores, and 1,024 threads on 1,024 cores: time, speed and memory."""

import json
import os
import re
import subprocess
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..bench import Bench, Series
from ..guests import ENVIRONMENT, can_record, shipped_guest, tool
from ..programs import SOURCE, BenchmarkError, expect

MODES = ("exact", "bound-weave")
PROGRAMS = 8
MEMORY_LIMIT = 8  # GiB


@dataclass(frozen=True)
class Recording:
    path: Path
    instructions: int


@dataclass(frozen=True)
class Run:
    result: Any
    seconds: float
    cpu_seconds: float  # with those of live programs
    largest_process: int  # the peak bytes of Rung or of a live program, whichever had more

    @property
    def programs(self) -> list[Any]:
        return list(self.result["programs"].values())

    @property
    def gibibytes(self) -> float:
        """With a live program this is an upper bound, as its own peak is not known."""
        live = sum(bool(program["command"]) for program in self.programs)
        return float(self.result["host"]["peak_rss_bytes"] + live * self.largest_process) / 2**30


def record_guest(bench: Bench, folder: Path, name: str, *arguments: int) -> Recording:
    path = folder / f"{name}.rung"
    words = ("record", "-o", path, "--roi", "--", shipped_guest(bench, name), *arguments)
    said = tool(bench.build / "rung", *words, environment=ENVIRONMENT)
    count = re.search(r"recorded ([\d,]+) instructions", said)
    if not count:
        raise BenchmarkError(f"rung record gave no count of instructions:\n{said}")
    return Recording(path, int(count[1].replace(",", "")))


def simulate(bench: Bench, folder: Path, chip: str, words: Sequence[object]) -> Run:
    result = folder / "result.json"
    topology = SOURCE / "topologies" / f"{chip}.yaml"
    command = [str(word) for word in (bench.build / "rung", "run", topology, "--json", result)]
    command += ["--threads=1", *map(str, words)]
    start = time.perf_counter()
    with subprocess.Popen(command, env=ENVIRONMENT, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    seconds = time.perf_counter() - start
    if process.returncode:
        raise BenchmarkError(f"{chip}: status {process.returncode}")
    cpu_seconds = usage.ru_utime + usage.ru_stime
    return Run(json.loads(result.read_text()), seconds, cpu_seconds, usage.ru_maxrss * 1024)


def report(bench: Bench, run: Run, threads: int) -> None:
    for program in run.programs:
        expect("threads of a program", program["threads"], threads)
        if not program["finished"] or program["exit_status"]:
            raise BenchmarkError(f"a program did not run to a good end: {program}")
    millions = sum(program["instructions"] for program in run.programs) / 1e6
    host = run.result["host"]
    bench.show("instructions (millions)", Series([millions]))
    bench.show("load and build (s)", Series([host["load_seconds"] + host["build_seconds"]]))
    bench.show("whole process (s)", Series([run.seconds]))
    bench.show("processor time (s)", Series([run.cpu_seconds]))
    bench.show("MIPS, run only, on one thread", Series([millions / host["run_seconds"]]))
    bench.at_most("peak memory (GiB)", Series([run.gibibytes]), MEMORY_LIMIT)


def run_programs(bench: Bench, folder: Path) -> None:
    threads = 2 if bench.quick else 256
    recordings = [
        record_guest(bench, folder, "stream", threads, 256 * threads, 1),
        record_guest(bench, folder, "locks", threads, 2, 64),
    ] * (PROGRAMS // 2)
    words = [f"--set=cores={PROGRAMS * threads}", f"--set=programs={PROGRAMS}"]
    words += [f"--workload={recording.path}" for recording in recordings]
    for mode in MODES:
        bench.section(f"{PROGRAMS} recordings on {PROGRAMS * threads:,} cores of manycore, {mode}")
        run = simulate(bench, folder, "manycore", [*words, f"--mode={mode}"])
        for program, recording in zip(run.programs, recordings, strict=True):
            expect(recording.path.name, program["instructions"], recording.instructions)
        report(bench, run, threads)


def run_threads(bench: Bench, folder: Path) -> None:
    tiles = 1 if bench.quick else 64
    threads = 16 * tiles
    program = ("--roi", "--", shipped_guest(bench, "stream"), threads, 512 * threads, 1)
    for mode in MODES:
        bench.section(f"{threads:,} live threads on as many cores of thousand-core, {mode}")
        words = [f"--set=tiles={tiles}", f"--mode={mode}", *program]
        run = simulate(bench, folder, "thousand-core", words)
        report(bench, run, threads)


def run(bench: Bench) -> None:
    """One run of each, as they take long and their targets are not times."""
    if not can_record(bench) or not shipped_guest(bench, "stream").exists():
        bench.skip("manycore", "it needs qemu-user")
        return
    with tempfile.TemporaryDirectory() as name:
        run_programs(bench, Path(name))
        run_threads(bench, Path(name))
