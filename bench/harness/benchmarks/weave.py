"""The error and the gain of --mode bound-weave against exact mode, and STREAM in both."""

import resource
import statistics
import tempfile
from collections.abc import Iterable, Iterator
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


@dataclass(frozen=True)
class Pair:
    """A case in both modes, on the same threads."""

    exact: Run
    fast: Run

    @property
    def error(self) -> float:
        """In percent."""
        return float(100 * (self.fast.result["cycles"] / self.exact.result["cycles"] - 1))

    @property
    def gain(self) -> float:
        return self.exact.seconds / self.fast.seconds

    def __str__(self) -> str:
        count = self.exact.core["instructions"]
        costs = "".join(f"{1e9 * run.seconds / count:>10.0f}" for run in (self.exact, self.fast))
        return f"{costs}{self.gain:>6.1f}"


@dataclass(frozen=True)
class Row:
    case: Case
    alone: Pair
    shared: Pair | None = None  # on two threads


def processor_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def simulate(
    bench: Bench, topology: str, case: Case, mode: str, threads: int, **settings: object
) -> Run:
    """On one thread, the run's time leaves out the share in which the host did something else."""
    limit = ("--instructions", case.limit) if case.limit else ()
    options = ("--workload", case.trace, "--mode", mode, "--threads", threads, *limit)
    before = processor_seconds()
    outcome = run_rung(
        bench.build, topology, *options, cores=case.cores, programs=case.copies, **settings
    )
    if outcome.result["ended"] != "drained" or outcome.result["mode"] != mode:
        raise BenchmarkError(f"{case.name} in the mode {mode} ended as {outcome.result['ended']}")
    busy = (processor_seconds() - before) / outcome.process_seconds
    share = min(1.0, busy) if threads == 1 else 1.0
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


def measure(bench: Bench, topology: str, case: Case) -> Row:
    """One core leaves nothing to share, and a second thread would only slow exact mode down."""
    counts = (1, 2) if case.cores > 1 else (1,)
    exact = [simulate(bench, topology, case, "exact", threads) for threads in counts]
    fast = [simulate(bench, topology, case, "bound-weave", threads) for threads in counts]
    count = exact[0].core["instructions"]
    expect(f"instructions of {case.name}", fast[0].core["instructions"], count)
    if any(runs[0].result["digest"] != runs[-1].result["digest"] for runs in (exact, fast)):
        raise BenchmarkError(f"{case.name} has another digest on two threads")
    return Row(case, *map(Pair, exact, fast))


def mean(ratios: Iterable[float]) -> Series:
    return Series([statistics.geometric_mean(ratios)])


def speed_up(pairs: list[tuple[Pair, Pair]]) -> Series:
    return mean(one.fast.seconds / two.fast.seconds for one, two in pairs)


def compare_modes(bench: Bench, kind: str, all_cases: list[Case]) -> list[Row]:
    bench.section(f"{kind} cores on {CHIPS[kind]}")
    print(f"{'one thread':>63}{'two threads':>26}")
    print(f"{'cores':>17}{'error %':>9}{'altered/M':>11}" + 2 * "  exact ns  weave ns  gain")
    rows = []
    for case in all_cases:
        row = measure(bench, CHIPS[kind], case)
        altered = 1e6 * row.alone.fast.core["interference_rate"]
        start = f"  {case.name:<9}{case.cores:>6}{row.alone.error:>+9.2f}{altered:>11.0f}"
        print(f"{start}{row.alone}{row.shared or ''}", flush=True)
        rows.append(row)
    bench.show("gain on one thread", mean(row.alone.gain for row in rows))
    for cores in sorted({row.case.cores for row in rows if row.shared}):
        shared = [(row.alone, row.shared) for row in rows if row.shared and row.case.cores == cores]
        bench.show(f"{cores} cores: gain on two threads", mean(two.gain for _, two in shared))
        bench.show(f"{cores} cores: bound-weave against one thread", speed_up(shared))
    return rows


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
            result = simulate(bench, "topologies/cpu.yaml", case, mode, 1, **sizes).result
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
        rows = [row for kind in CHIPS for row in compare_modes(bench, kind, all_cases)]
        errors = [abs(row.alone.error) for row in rows]
        bench.section(f"Over all {len(rows)} cases on one thread, each run once")
        bench.at_most("mean error of the run time (%)", Series([statistics.mean(errors)]), 3)
        bench.at_most("worst error (%)", Series([max(errors)]), 8)
        bench.at_least("geometric mean of the gain", mean(row.alone.gain for row in rows), 3)
        shared = [(row.alone, row.shared) for row in rows if row.shared]
        bench.section(f"Over the {len(shared)} cases with several cores on two threads")
        bench.at_least("geometric mean of the gain", mean(two.gain for _, two in shared), 3)
        bench.show("bound-weave against one thread", speed_up(shared))
        saturate(bench, folder)
