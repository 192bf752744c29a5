"""The error and the gain of --mode bound-weave against exact mode, and STREAM in both."""

import resource
import statistics
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..bench import Bench, Series
from ..guests import can_record, record, shipped_guest, system_programs
from ..programs import BenchmarkError, expect, run_rung

CHIPS = {"in-order": "topologies/oltp-light.yaml", "out-of-order": "topologies/oltp-ooo.yaml"}
SKIPPED = 20_000_000  # past the start of each system program
INSTRUCTIONS = {1: 12_000_000, 16: 750_000, 64: 190_000}  # of each copy of one, by cores


@dataclass(frozen=True)
class Case:
    name: str
    cores: int
    trace: Path
    copies: int = 1
    limit: int = 0  # instructions of each copy


@dataclass(frozen=True)
class Run:
    result: Any
    seconds: float

    @property
    def core(self) -> Any:
        totals = self.result["totals"]
        return totals.get("cpu.ooo") or totals["cpu.inorder"]


def processor_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def simulate(bench: Bench, topology: str, case: Case, mode: str, **settings: object) -> Run:
    """On one thread. The run's time leaves out the share in which the host did something else."""
    limit = ("--instructions", case.limit) if case.limit else ()
    options = ("--workload", case.trace, "--mode", mode, "--threads", 1, *limit)
    before = processor_seconds()
    outcome = run_rung(
        bench.build, topology, *options, cores=case.cores, programs=case.copies, **settings
    )
    if outcome.result["ended"] != "drained" or outcome.result["mode"] != mode:
        raise BenchmarkError(f"{case.name} in the mode {mode} ended as {outcome.result['ended']}")
    share = min(1.0, (processor_seconds() - before) / outcome.process_seconds)
    return Run(outcome.result, outcome.result["host"]["run_seconds"] * share)


def threaded_case(bench: Bench, folder: Path, name: str, cores: int, *arguments: int) -> Case:
    command = [shipped_guest(bench, name), cores, *arguments]
    return Case(name, cores, record(bench, folder / f"{name}{cores}.rung", command, "--roi"))


def cases(bench: Bench, folder: Path) -> Iterator[Case]:
    """A system program runs as one copy on each core, and a shipped one as one thread on each."""
    sizes = {2: 5000} if bench.quick else INSTRUCTIONS
    for program in system_programs(folder, 1)[: 1 if bench.quick else None]:
        part = ("--fast-forward", 0 if bench.quick else SKIPPED)
        length = ("--instructions", max(sizes.values()))
        trace = record(bench, folder / f"{program.name}.rung", program.command, *part, *length)
        for cores, limit in sizes.items():
            yield Case(program.name, cores, trace, cores, limit)
    shrink = 50 if bench.quick else 1
    for cores in () if bench.quick else sizes:
        yield threaded_case(bench, folder, "oltp", cores, 128 // cores, 100)
    for cores in sizes:
        yield threaded_case(bench, folder, "stream", cores, 200_000 // shrink, 1)
    for cores in sizes:
        yield threaded_case(bench, folder, "locks", cores, 6400 // shrink // cores, 1)


def compare_modes(bench: Bench, kind: str, all_cases: list[Case]) -> list[tuple[float, float]]:
    """Returns the error, in percent, and the gain of each case."""
    bench.section(f"{kind} cores on {CHIPS[kind]}")
    titles = ("cores", "error %", "exact ns", "weave ns", "gain", "altered/M")
    print(f"  {'':<10}" + "".join(f"{title:>11}" for title in titles))
    figures = []
    for case in all_cases:
        exact = simulate(bench, CHIPS[kind], case, "exact")
        fast = simulate(bench, CHIPS[kind], case, "bound-weave")
        count = exact.core["instructions"]
        expect(f"instructions of {case.name}", fast.core["instructions"], count)
        error = 100 * (fast.result["cycles"] / exact.result["cycles"] - 1)
        gain = exact.seconds / fast.seconds
        costs = "".join(f"{1e9 * run.seconds / count:>11.0f}" for run in (exact, fast))
        altered = 1e6 * fast.core["interference_rate"]
        line = f"  {case.name:<10}{case.cores:>11}{error:>+11.2f}{costs}{gain:>11.1f}{altered:>11.0f}"
        print(line, flush=True)
        figures.append((abs(error), gain))
    bench.show("geometric mean of the gain", Series([mean_gain(figures)]))
    return figures


def mean_gain(figures: list[tuple[float, float]]) -> float:
    return statistics.geometric_mean(gain for _, gain in figures)


def saturate(bench: Bench, folder: Path) -> None:
    """On one channel. The caches shrink, so that arrays which are quick to simulate overflow them."""
    bench.section("STREAM's triad on topologies/cpu.yaml (GB/s)")
    modes = ("exact", "bound-weave", "bound")
    print(f"  {'cores':>21}" + "".join(f"{mode:>13}" for mode in modes))
    sizes = {"l3.bank_size": "128KiB", "cpu.l2_size": "64KiB"}
    errors = []
    for cores in (2,) if bench.quick else (1, 2, 4, 8, 16):
        case = threaded_case(bench, folder, "stream", cores, 4096 if bench.quick else 200_000, 1)
        rates = []
        for mode in modes:
            result = simulate(bench, "topologies/cpu.yaml", case, mode, **sizes).result
            moved = result["arrays"]["dram"]["bytes"]
            rates.append(moved / result["cycles"] * result["clock_hz"] / 1e9)
        print(f"  {cores:>21}" + "".join(f"{rate:>13.1f}" for rate in rates), flush=True)
        errors.append(100 * abs(rates[1] / rates[0] - 1))
    bench.at_most("worst error of bound-weave (%)", Series([max(errors)]), 3)


def run(bench: Bench) -> None:
    if not can_record(bench) or not shipped_guest(bench, "oltp").exists():
        bench.skip("weave", "it needs qemu-user and SQLite")
        return
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        all_cases = list(cases(bench, folder))
        figures = [figure for kind in CHIPS for figure in compare_modes(bench, kind, all_cases)]
        errors = [error for error, _ in figures]
        bench.section(f"Over all {len(figures)} cases, each run once")
        bench.at_most("mean error of the run time (%)", Series([statistics.mean(errors)]), 3)
        bench.at_most("worst error (%)", Series([max(errors)]), 8)
        bench.at_least("geometric mean of the gain", Series([mean_gain(figures)]), 3)
        saturate(bench, folder)
