"""What the figures were measured on."""

import json
import os
import platform
import re
import subprocess
from pathlib import Path


def cpu_count() -> int:
    return len(os.sched_getaffinity(0))


def stolen_seconds() -> float:
    """How long a hypervisor has kept this machine's CPUs waiting, all added up."""
    fields = Path("/proc/stat").read_text().split(maxsplit=9)
    return int(fields[8]) / os.sysconf("SC_CLK_TCK")


def describe(build: Path) -> str:
    model = re.search(r"^model name\s*: (.*)$", Path("/proc/cpuinfo").read_text(), re.MULTILINE)
    processor = model[1] if model else platform.machine()
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    targets = json.loads((build / "meson-info" / "intro-targets.json").read_text())
    rung = next(target for target in targets if target["filename"] == [str(build / "rung")])
    compiler = subprocess.run(
        [*rung["target_sources"][0]["compiler"], "--version"],
        capture_output=True,
        text=True,
        check=True,
    ).stdout.partition("\n")[0]
    return (
        f"{processor}, {cpu_count()} CPUs, {memory:.0f} GiB, load {os.getloadavg()[0]:.1f}\n"
        f"{platform.system()} {platform.release()}, {compiler}"
    )
