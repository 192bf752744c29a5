"""OLTP on the paper's two chips with one thread and two, and STREAM against the DRAM's limit."""

import tempfile
from pathlib import Path

from ..bench import Bench, Contestant, Series
from ..guests import can_record, record, replay, shipped_guest
from ..programs import SOURCE, BenchmarkError, execute

CHIPS = {"topologies/oltp-light.yaml": 32, "topologies/oltp-ooo.yaml": 8}
DRAM_PEAK = 19.2  # GB/s: DDR4-2400, one channel of 8 bytes
DRAM_REFRESHING = 420 / 9360


def projected_gain(bench: Bench, topology: str, trace: Path, cores: int) -> float:
    words = ("bench", "scaling", SOURCE / topology, "--threads", 2, "--repeats", 1, "--json", "-")
    settings = ("--set", f"program.workload={trace}", "--set", f"cores={cores}")
    rows = execute(bench.build / "rung", *words, *settings).result["rows"]
    return float(rows[-1]["projected"]["speedup"])


def run_oltp(bench: Bench, folder: Path, topology: str, cores: int) -> None:
    cores, transactions = (2, 2) if bench.quick else (cores, 96 // cores)
    command = [shipped_guest(bench, "oltp"), cores, transactions, 100]
    trace = record(bench, folder / "oltp.rung", command, "--roi")
    digests = set()

    def on_threads(threads: int) -> Contestant:
        def seconds() -> float:
            result = replay(bench, topology, trace, "--threads", threads, cores=cores)
            digests.add(result["digest"])
            if len(digests) > 1 or not result["totals"]["mem.cache"]["invalidations"]:
                raise BenchmarkError(f"{topology}: the digests differ, or nothing was shared")
            return float(result["host"]["run_seconds"])

        return seconds

    heading = f"OLTP on {topology} (s, run only)"
    times = bench.race(heading, {"1 thread": on_threads(1), "2 threads": on_threads(2)})
    bound = projected_gain(bench, topology, trace, cores)
    bench.show("bound, from measured work and meetings", Series([bound]))
    target = 1.6 if bound >= 1.6 / 0.8 else round(0.8 * bound, 2)
    bench.at_least("gain", times["1 thread"] / times["2 threads"], target)


def stream_bandwidth(bench: Bench, folder: Path, cores: int) -> float:
    """The third level shrinks, so that arrays which are quick to simulate overflow it."""
    command = [shipped_guest(bench, "stream"), cores, 4096 if bench.quick else 500_000, 1]
    trace = record(bench, folder / "stream.rung", command, "--roi")
    sizes = {"l3.bank_size": "128KiB", "cpu.l2_size": "64KiB"}
    result = replay(bench, "topologies/cpu.yaml", trace, cores=cores, **sizes)
    return float(result["totals"]["mem.dram"]["bytes"] / result["cycles"] * 3)


def run(bench: Bench) -> None:
    if not can_record(bench) or not shipped_guest(bench, "oltp").exists():
        bench.skip("chips", "it needs qemu-user and SQLite")
        return
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for topology, cores in CHIPS.items():
            run_oltp(bench, folder, topology, cores)
        limit = DRAM_PEAK * (1 - DRAM_REFRESHING)
        bench.section(f"STREAM's triad on Skylake cores (GB/s; the DRAM allows {limit:.1f})")
        for cores in (2,) if bench.quick else (1, 2, 4, 8, 16):
            bandwidth = stream_bandwidth(bench, folder, cores)
            bench.show(f"{cores} cores", Series([bandwidth]))
        bench.at_least("share of the limit", Series([bandwidth / limit]), 0.9)
