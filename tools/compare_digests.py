"""Checks that several builds of rung, on dirty heaps, agree on every shipped topology."""

import argparse
import json
import os
import shlex
import subprocess
import sys
from pathlib import Path

from tally import Tally

ROOT = Path(__file__).resolve().parent.parent
TOPOLOGIES = ROOT / "topologies"
SMALL_SETTINGS = ROOT / "tests" / "small-topologies.txt"
TIMEOUT_SECONDS = 120


class RunFailed(Exception):
    pass


def read_small_settings() -> list[tuple[str, list[str]]]:
    """Each line is a file in topologies/ and the PATH=VALUE settings that make it small."""
    lines = [shlex.split(line, comments=True) for line in SMALL_SETTINGS.read_text().splitlines()]
    return [(words[0], words[1:]) for words in lines if words]


def digest(rung: Path, topology: str, settings: list[str], dirt: int) -> str:
    command = [str(rung), "run", str(TOPOLOGIES / topology), "--threads", "2", "--json", "-"]
    for setting in settings:
        command += ["--set", setting]
    # The C library does not dirty the blocks that it hands out from its per-thread cache.
    heap = {"MALLOC_PERTURB_": str(dirt), "GLIBC_TUNABLES": "glibc.malloc.tcache_count=0"}
    try:
        done = subprocess.run(
            command,
            env=dict(os.environ, **heap),
            stdout=subprocess.PIPE,
            timeout=TIMEOUT_SECONDS,
            check=True,
        )
        return str(json.loads(done.stdout)["digest"])
    except (OSError, ValueError, KeyError, subprocess.SubprocessError) as error:
        raise RunFailed(f"{rung}: {error}") from error


def builds_agree(programs: list[Path], topology: str, settings: list[str]) -> bool:
    try:
        digests = [
            digest(rung, topology, settings, dirt=1 + 85 * number % 254)
            for number, rung in enumerate(programs)
        ]
    except RunFailed as failure:
        print(f"{topology}: {failure}")
        return False
    if len(set(digests)) == 1:
        print(f"{topology}: {digests[0]} from all {len(programs)} builds")
        return True
    print(f"{topology}: the builds disagree")
    for rung, value in zip(programs, digests):
        print(f"  {value} {rung}")
    return False


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("programs", nargs="+", type=Path, metavar="RUNG")
    programs = parser.parse_args().programs

    tally = Tally()
    cases = read_small_settings()
    for topology, settings in cases:
        tally.count(builds_agree(programs, topology, settings))
    # Sub-folders hold modules, which do not run alone.
    for topology in sorted({file.name for file in TOPOLOGIES.glob("*.yaml")} - dict(cases).keys()):
        print(f"{topology}: missing from {SMALL_SETTINGS.relative_to(ROOT)}")
        tally.count(False)
    return tally.close()


if __name__ == "__main__":
    sys.exit(main())
