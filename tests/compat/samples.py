"""Makes one small file of each format that users keep."""

import gzip
import json
import shutil
import struct
from pathlib import Path

from build import HERE, Build

STORED = HERE / "stored"
TOKENS = "three-units --set count=100"
FLOWS = "fat-tree --set k=4 --set packets=2 --set flow_bytes=3000"

# Each writes the files that it names. test_files.py knows what they hold.
OUTPUTS = [
    f"run {TOKENS} --threads 1 --per-unit --profile --json result.json",
    f"run {TOKENS} --threads 1 --sample 100 --sample-file samples.csv",
    "run three-units --threads 1 --set count=2 --trace trace.json",
    f"run {FLOWS} --threads 1 --set flow_log=flows.csv --set packet_log=packets.csv"
    " --set link_log=links.csv",
    "run cpu --threads 1 --workload loop.rung --json program.json",
    "run cpu --workload loop.rung --chunks 2 --chunk-warmup 100 --json chunks.json",
    "run three-units --threads 1 --set count=50 --json half.json",
    "compare result.json half.json --json comparison.json",
    "sweep three-units --vary count=10,20 --jobs 1 -o sweep.csv",
    "sweep ring --set k=2 --vary load=0.01,0.1 --cycles 2000 --jobs 1 -o sweep.json",
    "bench barrier --workers 1 --sync mutex --seconds 0.001 --repeats 1 --json barrier.json",
    f"bench scaling {TOKENS} --threads 2 --repeats 1 --json scaling.json",
    "expand language.yaml -o expanded.yaml",
]

# Runs that are stored as a checkpoint and as an unbroken run's result. They cover the types.
SAVED_RUNS = {
    "tokens": TOKENS,
    "flows": FLOWS,
    "mesh": "mesh --set k=3 --set load=0.4 --set packets=20",
    "bus": "coherence-test --set requests=200 --set protocol=mixed"
    " --set network=mesh --set group=2",
    **{
        name: f"memory-workloads --set workload={name} --set requests=100 --set footprint=8KiB"
        for name in ["stream", "random", "chase", "false_sharing", "handoff"]
    },
    "pipeline": "pipeline --set program.sample=2",
    "chip": "big-little --set program.sample=2 --set cores=3",
    "weave": "big-little --set program.sample=2 --set cores=3 --mode bound-weave",
}

# Runs of stored inputs. They have no checkpoint, which would hold the input's absolute path.
REPLAYS = {
    "memory-trace": "dram --set trace=memory.trace",
    "recording": "cpu --set cores=3 --workload threads.rung",
}


def write_loop(file: Path) -> None:
    """A ChampSim trace: 600 rounds of a load, two operations on registers, and a jump back."""
    record = struct.Struct("<Q2B2B4B2Q4Q")
    instruction_pointer = 26
    with file.open("wb") as trace:
        for turn in range(600):
            trace.write(record.pack(0x1000, 0, 0, 1, 0, *[0] * 6, 0x8000 + 8 * turn, 0, 0, 0))
            for address in [0x1004, 0x1008]:
                trace.write(record.pack(address, 0, 0, 1, 0, 1, *[0] * 9))
            trace.write(record.pack(0x100C, 1, 1, instruction_pointer, *[0] * 11))


def write_outputs(build: Build, folder: Path) -> None:
    shutil.copytree(HERE / "by-hand", folder, dirs_exist_ok=True)
    write_loop(folder / "loop.champsim")
    build.rung("record --workload loop.champsim -o loop.rung", folder)
    (folder / "loop.champsim").unlink()
    for line in OUTPUTS:
        build.rung(line, folder)
    (folder / "half.json").unlink()


def write_runs(build: Build, folder: Path) -> None:
    """Needs QEMU. The results are packed, since only `rung compare` need read them."""
    if not (folder / "threads.rung").exists():
        shutil.copy(build.folder / "workloads" / "guests" / "locks", folder)
        build.rung("record --roi -o threads.rung -- ./locks 2 10 1 2 2", folder)
        (folder / "locks").unlink()
    for name, run in (SAVED_RUNS | REPLAYS).items():
        result = json.loads(build.rung(f"run {run} --threads 1 --json -", folder))
        text = json.dumps(result).replace(f"{folder}/", "")
        (folder / f"{name}.json.gz").write_bytes(gzip.compress(text.encode(), mtime=0))
        if name in SAVED_RUNS:
            saving = f"--checkpoint {name}.ckpt --checkpoint-at {result['cycles'] // 2}"
            build.rung(f"run {run} --threads 1 {saving}", folder)
