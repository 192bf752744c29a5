"""A saturated DRAM controller against DRAMsim3 (give --dramsim3), for speed and bandwidth."""

import json
import random
import subprocess
import tempfile
import time
from pathlib import Path

from ..bench import Bench, Series
from ..programs import BenchmarkError, expect, run_rung

TOPOLOGY = "topologies/dram.yaml"
LEAD = 10
BANDWIDTH_ERROR_PERCENT = 5
TICKS_PER_BURST = 4
ARRAY_BYTES = 2 << 20

# Each preset, and the file of DRAMsim3's configs/ that describes the same devices.
DEVICES = {
    "ddr3_1333": "DDR3_1Gb_x8_1333.ini",
    "ddr4_2400": "DDR4_8Gb_x8_2400.ini",
    "ddr4_3200": "DDR4_8Gb_x8_3200.ini",
}


def run_peer(folder: Path, device: str, ticks: int, *options: object) -> tuple[int, float]:
    """Returns the requests that DRAMsim3 served, and the seconds that its process took."""
    programs = [folder / "build" / "dramsim3main", folder / "dramsim3main.out"]
    program = next((path for path in programs if path.exists()), None)
    if not program:
        raise BenchmarkError(f"found neither {programs[0]} nor {programs[1]}")
    with tempfile.TemporaryDirectory() as results:
        words = [program, folder / "configs" / DEVICES[device], "-c", ticks, "-o", results]
        command = [str(word) for word in (*words, *options)]
        start = time.perf_counter()
        try:
            subprocess.run(command, capture_output=True, check=True)
            seconds = time.perf_counter() - start
            counts = json.loads(Path(results, "dramsim3.json").read_text())["0"]
        except (OSError, ValueError, subprocess.CalledProcessError) as error:
            raise BenchmarkError(f"{program}: {error}") from error
    return counts["num_reads_done"] + counts["num_writes_done"], seconds


def compare_speed(bench: Bench, device: str, workload: str) -> None:
    """Each runs its own generator, and is timed as a whole process."""
    requests, ticks = (2000, 2000) if bench.quick else (1_000_000, 500_000)

    def in_rung() -> float:
        settings = {"device": device, "workload": workload, "requests": requests}
        outcome = run_rung(bench.build, TOPOLOGY, "--threads", 1, **settings)
        dram = outcome.result["totals"]["mem.dram"]
        expect("requests served", dram["bursts"] + dram["merged"] + dram["forwarded"], requests)
        return outcome.process_seconds / requests * 1e9

    def in_peer() -> float:
        assert bench.dramsim3
        served, seconds = run_peer(bench.dramsim3, device, ticks, "-s", workload)
        return seconds / served * 1e9

    contestants = {"Rung": in_rung, "DRAMsim3": in_peer} if bench.dramsim3 else {"Rung": in_rung}
    times = bench.race(f"{device}, {workload} (ns a request)", contestants)
    if bench.dramsim3:
        bench.at_least("DRAMsim3 / Rung", times["DRAMsim3"] / times["Rung"], LEAD)
    else:
        bench.skip("DRAMsim3 / Rung", "no --dramsim3 FOLDER was given")


def write_trace(path: Path, workload: str, requests: int) -> None:
    draws = random.Random(1)
    arrays = [0, 0, 0]
    with path.open("w") as trace:
        for request in range(requests):
            array, offset = request % 3, request // 3 * 64 % ARRAY_BYTES
            if workload == "random":
                address, is_write = draws.getrandbits(40), draws.randrange(3) == 0
            else:
                arrays[array] = arrays[array] if offset else draws.getrandbits(40)
                address, is_write = arrays[array] + offset, array == 2
            trace.write(f"{address:#x} {'WRITE' if is_write else 'READ'} 0\n")


def compare_bandwidth(bench: Bench, folder: Path, workload: str) -> None:
    """Both play one trace, since a stream's bandwidth depends on where its arrays lie."""
    ticks = 2000 if bench.quick else 1_000_000
    bench.section(f"Difference in bandwidth, {workload} (%)")
    with tempfile.TemporaryDirectory() as scratch:
        trace = Path(scratch, "requests.trace")
        write_trace(trace, workload, ticks // TICKS_PER_BURST + 1000)
        for device in DEVICES:
            theirs, _ = run_peer(folder, device, ticks, "-t", trace)
            options = ("--threads", 1, "--cycles", ticks, "--set", "dram.wrap=true")
            result = run_rung(bench.build, TOPOLOGY, *options, device=device, trace=trace).result
            client = result["totals"]["mem.trace"]
            difference = abs((client["loads"] + client["stores"]) / theirs - 1) * 100
            bench.at_most(device, Series([difference]), BANDWIDTH_ERROR_PERCENT)


def run(bench: Bench) -> None:
    for workload in ("stream", "random"):
        for device in DEVICES:
            compare_speed(bench, device, workload)
        if bench.dramsim3:
            compare_bandwidth(bench, bench.dramsim3, workload)
