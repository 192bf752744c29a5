"""A pipeline, Java and memcached with every process simulated, and 1,024 threads."""

import json
import os
import pwd
import re
import resource
import shlex
import shutil
import socket
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..bench import Bench, Series
from ..guests import ENVIRONMENT, can_record, record, replay, shipped_guest, tool
from ..programs import SOURCE, BenchmarkError, expect

CORES = 4
CHIP = ("--set", f"cores={CORES}", "--set", "core=light")

JAVA = """
public class Main {
    public static void main(String[] words) throws Exception {
        long[] sums = new long[4];
        Thread[] threads = new Thread[sums.length];
        for (int t = 0; t < sums.length; t++) {
            final int own = t;
            threads[t] = new Thread() {
                public void run() {
                    for (long i = own; i < 400000; i += sums.length) sums[own] += i * i % 7;
                }
            };
            threads[t].start();
        }
        for (Thread thread : threads) thread.join();
        long start = System.nanoTime();
        Thread.sleep(2000);
        System.out.println((System.nanoTime() - start) / 100000000);
        System.out.println(sums[0] + sums[1] + sums[2] + sums[3]);
        System.out.println(Runtime.getRuntime().availableProcessors());
    }
}
"""


@dataclass(frozen=True)
class Scene:
    name: str
    command: list[object]
    native: list[object]  # the same, told of the simulated cores where that matters


def processor_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def pipeline(bench: Bench) -> Scene:
    script = "seq 100 | cksum" if bench.quick else "seq 20000 | sort -r | gzip | gzip -d | cksum"
    return Scene("a pipeline", ["sh", "-c", script], ["sh", "-c", script])


def java(folder: Path) -> Scene:
    (folder / "Main.java").write_text(JAVA)
    tool("javac", folder / "Main.java")
    words = ["-XX:-UsePerfData", "-cp", folder, "Main"]
    return Scene("Java", ["java", *words], ["java", f"-XX:ActiveProcessorCount={CORES}", *words])


def memcached(bench: Bench) -> Scene:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    user = shlex.quote(pwd.getpwuid(os.getuid()).pw_name)
    client = shlex.quote(str(bench.build / "bench" / "cache-client"))
    server = f"memcached -l 127.0.0.1 -p {port} -U 0 -t 2 -u {user}"
    script = f"{server} & {client} {port} 2 1000; kill $!; wait $!"
    return Scene("memcached", ["sh", "-c", script], ["sh", "-c", script])


def count_natively(folder: Path, scene: Scene) -> tuple[str, dict[str, int]]:
    """The program's output, and what the host's kernel started for it."""
    log = folder / "strace.log"
    calls = ("-f", "-z", "-e", "trace=fork,vfork,clone,clone3,execve", "-e", "signal=none")
    output = tool("strace", *calls, "-o", log, *scene.native, environment=ENVIRONMENT)
    lines = log.read_text().splitlines()
    births = [line for line in lines if re.match(r"\d+ +(v?fork|clone3?)\(", line)]
    return output, {
        "forks": sum("CLONE_THREAD" not in line for line in births),
        "execs": sum(" execve(" in line for line in lines) - 1,
        "threads": len(births) + 1,
    }


def run_live(bench: Bench, folder: Path, topology: str, *words: object) -> tuple[str, Any]:
    path = folder / "result.json"
    options = (SOURCE / "topologies" / topology, "--json", path, "--threads", 1)
    output = tool(bench.build / "rung", "run", *options, *words, environment=ENVIRONMENT)
    return output, json.loads(path.read_text())


def show_run(name: str, result: Any, native: dict[str, int], seconds: float) -> None:
    totals = result["totals"]["cpu.scheduler"]
    for figure, theory in {**native, "finished": 1, "exit_status": 0, "refusals": 0}.items():
        # The JVM starts its compilers and collectors as it finds need.
        expect(f"{name}: {figure}", totals[figure], theory, 2 if figure == "threads" else 0)
    counts = ", ".join(f"{totals[figure]} {figure}" for figure in native)
    work = f"{totals['instructions']:,} instructions, {totals['run_cycles']:,} cycles"
    print(f"  {name:<10}{counts}; {work}; {seconds:.1f} s of the host's processors", flush=True)


def run_scene(bench: Bench, folder: Path, scene: Scene) -> None:
    bench.section(f"What {scene.name} starts on {CORES} cores")
    expected, native = count_natively(folder, scene)
    print(f"  {'strace':<10}" + ", ".join(f"{count} {name}" for name, count in native.items()))
    start = processor_seconds()
    output, result = run_live(bench, folder, "cpu.yaml", *CHIP, "--", *scene.command)
    if not output.startswith(expected):
        raise BenchmarkError(f"{scene.name} printed {output[:200]!r}, and natively {expected!r}")
    show_run("live", result, native, processor_seconds() - start)
    start = processor_seconds()
    trace = record(bench, folder / "scene.rung", scene.command, "--cores", CORES)
    result = replay(bench, "topologies/cpu.yaml", trace, *CHIP)
    show_run("replayed", result, native, processor_seconds() - start)


def run_crowd(bench: Bench, folder: Path) -> None:
    """The same work for each thread, so a cost that is not quadratic stays level."""
    few, many, rounds = (2, 8, 2) if bench.quick else (128, 1024, 100)
    locks = shipped_guest(bench, "locks")

    def cost(threads: int, is_live: bool) -> float:
        start, command = processor_seconds(), (locks, threads, rounds, 16)
        if is_live:
            chip = ("--set", f"cores={threads}", "--set", "core=light")
            run_live(bench, folder, "cpu.yaml", *chip, "--", *command)
        else:
            record(bench, folder / "crowd.rung", command)
        return (processor_seconds() - start) / threads / rounds * 1e6

    for name, is_live in (("recorded", False), ("live, on a light core each", True)):
        bench.section(f"Threads that take locks, {name} (microseconds of processor time a round)")
        costs = {threads: Series([cost(threads, is_live)]) for threads in (few, many)}
        for threads, series in costs.items():
            bench.show(f"{threads:,} threads", series)
        bench.at_most("the ratio", costs[many] / costs[few], 3)
    largest = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 2**20
    bench.at_most("the largest process so far (GiB)", Series([largest]), 4)


def run(bench: Bench) -> None:
    if not can_record(bench):
        bench.skip("programs", "it needs qemu-user")
        return
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        scenes: list[tuple[str, Callable[[], Scene]]] = [
            ("sh", lambda: pipeline(bench)),
            ("javac", lambda: java(folder)),
            ("memcached", lambda: memcached(bench)),
        ]
        for program, make in scenes[:1] if bench.quick else scenes:
            if all(shutil.which(needed, path=os.defpath) for needed in (program, "strace")):
                run_scene(bench, folder, make())
            else:
                bench.skip(program, f"it needs {program} and strace")
        run_crowd(bench, folder)
