#!/usr/bin/env python3
"""Runs topologies/coherence-test.yaml over many shapes and seeds, over 100 million requests.

Run N takes seed N and a shape drawn from that seed, so a failure can be repeated alone.
"""

import argparse
import json
import random
import shlex
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
RUNS = 1000
CORES = [2, 3, 4, 4, 6, 8, 8, 12, 16, 16, 32, 33, 64, 65, 129, 256, 257, 1024]
PROTOCOLS = ["directory", "bus", "directory", "bus", "mixed"]
NETWORKS = ["links", "links", "crossbar", "crossbar", "crossbar", "light_mesh", "mesh"]


def shape(seed: int) -> dict[str, object]:
    draw = random.Random(seed)
    cores = draw.choice(CORES)
    levels = draw.choice([2, 3, 4])
    protocol = PROTOCOLS[seed % len(PROTOCOLS)]
    groups = [1, 2, 4] if cores <= 16 else [4, 8, 16]
    network = draw.choice(NETWORKS)
    return {
        "cores": cores,
        # Small, flat machines meet the most races for each second of the host.
        "requests": 450_000 if cores <= 16 and levels == 2 else 25_000,
        "levels": levels,
        "protocol": protocol,
        "group": draw.choice(groups),
        # A large flit-level mesh would take most of the time, and adds no race.
        "network": "light_mesh" if network == "mesh" and cores > 16 else network,
        "banks": draw.choice([1, 2, 3, 4]),
        "lines": draw.choice([1, 3, 12, 12, 40]),
        "outstanding": draw.choice([1, 2, 4]),
        "pause": draw.choice([0, 30, 300]),
        "jitter": draw.choice([10, 200]),
    }


def run(rung: Path, seed: int) -> int:
    """Returns the requests that were checked. Exits if the run fails."""
    command = [str(rung), "run", str(ROOT / "topologies/coherence-test.yaml")]
    command += ["--seed", str(seed), "--threads", "1"]
    for name, value in shape(seed).items():
        command += ["--set", f"{name}={value}"]
    done = subprocess.run(command + ["--json", "-"], capture_output=True, text=True, check=False)
    if done.returncode != 0:
        sys.exit(f"{done.stderr}run {seed} failed: {shlex.join(command)}")
    tester = json.loads(done.stdout)["totals"]["mem.tester"]
    return int(tester["loads"] + tester["stores"] + tester["atomics"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rung", type=Path, default=ROOT / "build/rung", help="the command")
    parser.add_argument("--first", type=int, default=0, help="the first run")
    parser.add_argument("--runs", type=int, default=RUNS, help="how many runs")
    options = parser.parse_args()
    if not options.rung.is_file():
        parser.error(f"{options.rung} does not exist; build it first")
    seeds = range(options.first, options.first + options.runs)
    checked = sum(run(options.rung, seed) for seed in seeds)
    print(f"{checked} requests passed in {len(seeds)} runs from seed {options.first}")


if __name__ == "__main__":
    main()
