"""Real programs for the cores' benchmarks, and the means to record them."""

import os
import random
import shlex
import shutil
import subprocess
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .bench import Bench
from .programs import BenchmarkError, run_rung

# The C library picks its routines by the processor, which QEMU and Valgrind each make up.
ENVIRONMENT = {
    "PATH": os.defpath,
    "PYTHONHASHSEED": "0",
    "GLIBC_TUNABLES": "glibc.cpu.hwcaps=-ERMS,-FSRM,-AVX2,-AVX,-AVX512F,-AVX_Fast_Unaligned_Load",
}

QUERY = """
create table t(key integer primary key, value integer);
with recursive n(i) as (select 1 union all select i + 1 from n where i < {rows})
insert into t select i * 7919 % 1000003, i * 31 % 1009 from n;
select value, count(*) from t group by value order by 2 limit 1;
"""

SCRIPT = """
counts = {{}}
for i in range({rows}):
    word = str(i * 7919 % 10007)
    counts[word] = counts.get(word, 0) + i
print(max(counts.values()))
"""


def tool(*words: object, environment: Mapping[str, str] | None = None) -> str:
    """Runs a program to its end, and returns both of its outputs."""
    command = [str(word) for word in words]
    try:
        done = subprocess.run(command, env=environment, capture_output=True, check=True)
    except subprocess.CalledProcessError as error:
        said = error.stderr.decode(errors="replace").rstrip()
        raise BenchmarkError(f"{shlex.join(command)} failed:\n{said}") from error
    except OSError as error:
        raise BenchmarkError(f"{shlex.join(command)}: {error}") from error
    return (done.stdout + done.stderr).decode(errors="replace")


def shipped_guest(bench: Bench, name: str) -> Path:
    return bench.build / "workloads" / "guests" / name


def can_record(bench: Bench) -> bool:
    has_qemu = shutil.which(f"qemu-{os.uname().machine}", path=os.defpath) is not None
    return has_qemu and (bench.build / "workloads" / "qemu" / "rung-qemu.so").exists()


def record(
    bench: Bench,
    trace: Path,
    command: Sequence[object],
    *options: object,
    environment: Mapping[str, str] = ENVIRONMENT,
) -> Path:
    words = ("record", "-o", trace, *options, "--", *command)
    tool(bench.build / "rung", *words, environment=environment)
    return trace


def replay(bench: Bench, topology: str, trace: Path, *options: object, **settings: object) -> Any:
    """The result of a run on one thread, unless `options` say otherwise."""
    threads = () if "--threads" in options else ("--threads", 1)
    words = ("--workload", trace, *threads, *options)
    return run_rung(bench.build, topology, *words, **settings).result


@dataclass(frozen=True)
class Program:
    name: str
    command: list[object]


def system_programs(folder: Path, scale: float) -> list[Program]:
    """Those that the system has. At a scale of 1, each runs over 100 million instructions."""
    chance = random.Random(1)
    words = ["".join(chance.choices("etaoinshrdlu", k=chance.randint(2, 9))) for _ in range(5000)]
    text = folder / "words.txt"
    text.write_text(" ".join(chance.choices(words, k=int(150_000 * scale))))
    arguments: dict[str, list[object]] = {
        "gzip": ["-c", text],
        "sqlite3": ["-init", os.devnull, ":memory:", QUERY.format(rows=int(20_000 * scale))],
        "python3": ["-S", "-c", SCRIPT.format(rows=int(60_000 * scale))],
    }
    paths = {name: shutil.which(name, path=os.defpath) for name in arguments}
    return [Program(name, [path, *arguments[name]]) for name, path in paths.items() if path]
