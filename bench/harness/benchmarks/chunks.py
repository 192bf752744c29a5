"""Long programs in 8 chunks against the unbroken run: the error, its estimate, and the gain."""

import tempfile
from pathlib import Path
from typing import Any

from ..bench import Bench, Series
from ..guests import Program, can_record, record, system_programs
from ..programs import BenchmarkError, Outcome, expect, run_rung

SCALE = 7  # of the programs, for over a billion instructions
CHUNKS = 8
CORE, LAST_LEVEL = "cpu.core", "l3.bank"


def simulate(bench: Bench, trace: Path, *options: object) -> Outcome:
    instructions = 200_000 if bench.quick else bench.instructions
    limit = ("--instructions", instructions) if instructions else ()
    return run_rung(bench.build, "topologies/cpu.yaml", "--workload", trace, *limit, *options)


def in_chunks(bench: Bench, trace: Path, workers: int) -> Outcome:
    outcome = simulate(bench, trace, "--chunks", CHUNKS, "--threads", workers)
    if "continuing" in outcome.remarks:
        raise BenchmarkError("it went on with an interrupted run's chunks; run it again")
    return outcome


def compare_results(bench: Bench, unbroken: Any, chunked: Any) -> None:
    truth, found = unbroken["arrays"], chunked["arrays"]
    estimate = chunked["chunks"]["error"]["arrays"]
    instructions = truth[CORE]["instructions"]
    expect("instructions", found[CORE]["instructions"], instructions)

    ipc, true_ipc = found[CORE]["ipc"], truth[CORE]["ipc"]
    error = Series([100 * abs(ipc / true_ipc - 1)])
    bench.at_most(f"IPC {ipc:.5f}, {true_ipc:.5f}: off by (%)", error, 0.1)
    bench.show("  estimated", Series([100 * estimate[CORE]["cycles"] / found[CORE]["cycles"]]))

    misses, true_misses = found[LAST_LEVEL]["misses"], truth[LAST_LEVEL]["misses"]
    allowed = round(max(true_misses / 100, instructions / 100_000))
    error = Series([abs(misses - true_misses)])
    bench.at_most(f"L3 misses {misses:,}, {true_misses:,}: off by", error, allowed)
    bench.show("  estimated", Series([estimate[LAST_LEVEL]["misses"]]))


def compare(bench: Bench, trace: Path) -> None:
    """Each runs once, since one round takes minutes."""
    unbroken, chunked = simulate(bench, trace, "--threads", 1), in_chunks(bench, trace, 2)
    instructions = unbroken.result["arrays"][CORE]["instructions"]
    bench.section(f"{trace.stem}: {instructions:,} instructions, in chunks and unbroken")
    compare_results(bench, unbroken.result, chunked.result)
    bench.show("unbroken (s)", Series([unbroken.process_seconds]))
    bench.show("chunks on two workers (s)", Series([chunked.process_seconds]))
    gain = unbroken.process_seconds / chunked.process_seconds
    bench.at_least("unbroken / two workers", Series([gain]), 1.8)
    # One worker has the warm-ups too, so this can only be higher, and tells where a miss lies.
    if gain < 1.8:
        alone = in_chunks(bench, trace, 1)
        if alone.result["digest"] != chunked.result["digest"]:
            raise BenchmarkError("one worker and two give different digests")
        gain = alone.process_seconds / chunked.process_seconds
        bench.at_least("one worker / two workers", Series([gain]), 1.8)


def recording_of(bench: Bench, folder: Path, program: Program) -> Path:
    trace = folder / f"{program.name}.rung"
    return trace if trace.exists() else record(bench, trace, program.command)


def run(bench: Bench) -> None:
    if not can_record(bench):
        bench.skip("chunks", "it needs qemu-user")
        return
    with tempfile.TemporaryDirectory() as name:
        folder = bench.recordings if bench.recordings and not bench.quick else Path(name)
        folder.mkdir(parents=True, exist_ok=True)
        programs = system_programs(Path(name), 0.01 if bench.quick else SCALE)
        chosen = [program for program in programs if bench.program in (None, program.name)]
        if not chosen:
            bench.skip("chunks", f"the system has no {bench.program or 'suitable program'}")
        for program in chosen[: 1 if bench.quick else None]:
            compare(bench, recording_of(bench, folder, program))
