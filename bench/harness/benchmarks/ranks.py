"""Runs over MPI ranks: their speed, memory and digests, and a data centre of a million hosts."""

import shutil
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from ..bench import Bench, Contestant, Series
from ..guests import can_record, record, shipped_guest
from ..programs import BenchmarkError, run_rung
from ..workloads import Datacenter

SHARED_MEMORY = ("--mca", "btl", "self,vader")
LOOPBACK_TCP = ("--mca", "btl", "self,tcp", "--mca", "btl_tcp_if_include", "lo")
SHAPES = ((2, 1), (2, 2), (3, 1), (5, 1))  # ranks by threads
MILLION_HOSTS_PODS = 320

# Takes options for `rung run`, and a launcher.
Model = Callable[..., Any]


def mpirun(ranks: int, transport: tuple[str, ...] = SHARED_MEMORY) -> tuple[object, ...]:
    local = ("--mca", "pml", "ob1", *transport, "--mca", "oob_tcp_if_include", "lo")
    crowded = ("--allow-run-as-root", "--oversubscribe", "--bind-to", "none")
    return ("mpirun", *crowded, *local, "-n", ranks)


def run_on(model: Model, ranks: int, threads: int, transport: tuple[str, ...] = SHARED_MEMORY) -> Any:
    launcher = mpirun(ranks, transport) if ranks > 1 else ()
    result = model("--threads", threads, launcher=launcher).result
    if (result["host"]["ranks"], result["host"]["threads"]) != (ranks, threads):
        raise BenchmarkError(f"asked for {ranks} ranks by {threads} threads: {result['host']}")
    return result


def check_same(name: str, result: Any, serial: Any) -> None:
    if dict(result, host=None) != dict(serial, host=None):
        raise BenchmarkError(f"{name}: the result differs from the serial one on {result['host']}")


def race(bench: Bench, name: str, model: Model) -> tuple[Series, Series]:
    """The gains of two ranks, by shared memory and by TCP."""

    def on(ranks: int, transport: tuple[str, ...] = SHARED_MEMORY) -> Contestant:
        return lambda: float(run_on(model, ranks, 1, transport)["host"]["run_seconds"])

    contestants = {"1 rank": on(1), "2, shared memory": on(2), "2, TCP": on(2, LOOPBACK_TCP)}
    one, shared, tcp = bench.race(f"{name} (s, run only)", contestants).values()
    return one / shared, one / tcp


def measure_memory(bench: Bench, datacenter: Datacenter) -> Series:
    """The largest of four ranks, as a share of one."""
    model = partial(datacenter.run, bench)
    results = [run_on(model, ranks, 1) for ranks in (1, 4)]
    check_same(str(datacenter), results[1], results[0])
    one, four = (Series([result["host"]["peak_rss_bytes"] / 2**20]) for result in results)
    bench.section(f"{datacenter} (MiB)")
    bench.show("1 rank", one)
    bench.show("the largest of 4", four)
    return four / one


def compare_shapes(bench: Bench, name: str, model: Model) -> None:
    bench.section(f"{name}: the serial result at each shape (s, run only)")
    serial = run_on(model, 1, 1)
    for ranks, threads in SHAPES[1:2] if bench.quick else SHAPES:
        result = run_on(model, ranks, threads)
        check_same(name, result, serial)
        seconds = Series([result["host"]["run_seconds"]])
        bench.show(f"{ranks} ranks by {threads}", seconds, result["digest"])


def compare_oltp(bench: Bench) -> None:
    if not can_record(bench) or not shipped_guest(bench, "oltp").exists():
        bench.skip("recorded OLTP", "it needs qemu-user and SQLite")
        return
    cores = 2 if bench.quick else 32
    with tempfile.TemporaryDirectory() as folder:
        command = [shipped_guest(bench, "oltp"), cores, 1, 100]
        trace = record(bench, Path(folder) / "oltp.rung", command, "--roi")
        options = ("--workload", trace, *(("--cycles", 5000) if bench.quick else ()))
        model = partial(run_rung, bench.build, "topologies/oltp-light.yaml", *options, cores=cores)
        compare_shapes(bench, f"Recorded OLTP, {cores} cores", model)


def run(bench: Bench) -> None:
    if not shutil.which("mpirun") or not (bench.build / "kernel/ranks/rung-mpi.so").exists():
        bench.skip("ranks", "it needs Open MPI")
        return
    datacenter = Datacenter.for_bench(bench)
    shared, tcp = race(bench, str(datacenter), partial(datacenter.run, bench))
    bench.at_least("gain by shared memory", shared, 1.5)
    bench.at_least("gain by TCP", tcp, 1.5)
    bench.at_most("share", measure_memory(bench, datacenter), 0.4)

    side, cycles = (4, 200) if bench.quick else (32, 5000)
    name = f"Mesh of {side} by {side}"
    words = ("topologies/mesh.yaml", "--cycles", cycles)
    mesh = partial(run_rung, bench.build, *words, k=side, load=0.05)
    compare_shapes(bench, name, mesh)
    compare_oltp(bench)
    if bench.quick:
        return
    shared, tcp = race(bench, name, mesh)
    bench.show("gain by shared memory", shared)
    bench.show("gain by TCP", tcp)
    compare_shapes(bench, str(datacenter), partial(datacenter.run, bench))
    bench.show("share", measure_memory(bench, Datacenter(pods=MILLION_HOSTS_PODS)))
