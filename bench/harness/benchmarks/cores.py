"""The speed of the cores with their caches and DRAM, and beside ChampSim on the same trace."""

import json
import tempfile
import time
from pathlib import Path
from typing import Any

from ..bench import Bench, Contestant, Series
from ..guests import Program, can_record, record, replay, system_programs, tool
from ..programs import expect

SKIPPED = 20_000_000  # past the start of each program
CHAMPSIM_INSTRUCTIONS = 1_000_000
LEVELS = {"l1i": "cpu0_L1I", "l1d": "cpu0_L1D", "l2": "cpu0_L2C", "llc": "LLC"}


def record_part(bench: Bench, trace: Path, program: Program, length: int, *options: object) -> Path:
    skipped = ("--fast-forward", 0 if bench.quick else SKIPPED)
    return record(bench, trace, program.command, *skipped, "--instructions", length, *options)


def on_core(bench: Bench, trace: Path, length: int, core: str) -> Contestant:
    def nanoseconds_an_instruction() -> float:
        result = replay(bench, "topologies/cpu.yaml", trace, core=core)
        totals = result["totals"]["cpu.inorder" if core == "light" else "cpu.ooo"]
        expect("instructions", totals["instructions"], length, 32)
        return float(1e9 * result["host"]["run_seconds"] / length)

    return nanoseconds_an_instruction


def compare_cores(bench: Bench, folder: Path, program: Program) -> None:
    length = 20_000 if bench.quick else 5_000_000
    trace = record_part(bench, folder / "part.rung", program, length)
    times = bench.race(
        f"{program.name} on cpu.yaml (ns an instruction)",
        {core: on_core(bench, trace, length, core) for core in ("skylake", "light")},
    )
    bench.at_least("out-of-order / light", times["skylake"] / times["light"], 3)


def show_pair(bench: Bench, name: str, ours: float, theirs: float) -> None:
    bench.show(name, Series([ours]), f"ChampSim {theirs:.3g}")


def compare_figures(bench: Bench, ours: Any, theirs: Any) -> None:
    core, their_core = ours["totals"]["cpu.ooo"], theirs["cores"][0]
    thousands, their_thousands = core["instructions"] / 1000, their_core["instructions"] / 1000
    show_pair(bench, "IPC", core["ipc"], their_core["instructions"] / their_core["cycles"])
    wrong = core["mispredictions"] + core["btb_misses"]
    their_wrong = sum(their_core["mispredict"].values())
    show_pair(bench, "branch MPKI", wrong / thousands, their_wrong / their_thousands)
    for level, name in LEVELS.items():
        # Its misses include those that join one in progress.
        demands = ("LOAD", "RFO", "WRITE") if level == "l1d" else ("LOAD", "RFO")
        kinds = [theirs[name][kind] for kind in demands]
        misses = sum(kind["miss"][0] - kind["mshr_merge"][0] for kind in kinds)
        own_misses = ours["units"][level]["misses"]
        show_pair(bench, f"{level} MPKI", own_misses / thousands, misses / their_thousands)


def compare_with_champsim(bench: Bench, folder: Path, program: Program) -> None:
    """Rung's time is that of the whole process, but ChampSim's long start is left out."""
    length = 20_000 if bench.quick else CHAMPSIM_INSTRUCTIONS
    trace = folder / "part.champsim"
    record_part(bench, trace, program, length + 1000, "--format", "champsim")
    report = folder / "champsim.json"
    results: dict[str, Any] = {}

    def champsim_seconds(instructions: int) -> float:
        start = time.perf_counter()
        counts = ("--warmup-instructions", 0, "--simulation-instructions", instructions)
        tool(bench.champsim, *counts, "--json", report, trace)
        return time.perf_counter() - start

    starting = champsim_seconds(1)

    def in_champsim() -> float:
        seconds = max(champsim_seconds(length) - starting, 1e-6)
        results["theirs"] = json.loads(report.read_text())[0]["roi"]
        expect("instructions", results["theirs"]["cores"][0]["instructions"], length, 32)
        return 1e9 * seconds / length

    def in_rung() -> float:
        start = time.perf_counter()
        options = ("--instructions", length, "--per-unit")
        results["ours"] = replay(bench, "bench/champsim.yaml", trace, *options)
        seconds = time.perf_counter() - start
        expect("instructions", results["ours"]["totals"]["cpu.ooo"]["instructions"], length, 32)
        return 1e9 * seconds / length

    heading = f"{program.name} as a ChampSim trace (ns an instruction)"
    times = bench.race(heading, {"Rung": in_rung, "ChampSim": in_champsim})
    bench.at_least("ChampSim / Rung", times["ChampSim"] / times["Rung"], 25)
    compare_figures(bench, results["ours"], results["theirs"])


def run(bench: Bench) -> None:
    if not can_record(bench):
        bench.skip("cores", "it needs qemu-user")
        return
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for program in system_programs(folder, 1)[: 1 if bench.quick else None]:
            compare_cores(bench, folder, program)
            if bench.champsim:
                compare_with_champsim(bench, folder, program)
            else:
                bench.skip("ChampSim", "give its program with --champsim")
