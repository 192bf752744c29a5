"""Flit-hops on meshes, against the BookSim that --booksim names."""

import re
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from ..bench import Bench, Contestant
from ..programs import BenchmarkError, expect, run_rung

CONFIG = """
topology = mesh; k = {k}; n = 2; routing_function = dim_order; num_vcs = 4; vc_buf_size = 8;
vc_allocator = separable_input_first; sw_allocator = separable_input_first;
packet_size = 4; injection_rate_uses_flits = 1; injection_rate = {load};
sim_type = throughput; warmup_periods = 1; max_samples = 2; sample_period = {period};
"""


@dataclass(frozen=True)
class Mesh:
    """topologies/mesh.yaml under uniform traffic. Contestants give nanoseconds a flit-hop."""

    k: int
    load: float
    booksim_cycles: int

    def __str__(self) -> str:
        return f"{self.k} by {self.k} mesh at load {self.load}"

    @property
    def routers_crossed(self) -> float:
        return 1 + 2 * (self.k**2 - 1) / (3 * self.k)

    def hops_in(self, cycles: int) -> float:
        return cycles * self.k**2 * self.load * self.routers_crossed

    def in_rung(self, bench: Bench, threads: int) -> Contestant:
        cycles = 15 * self.booksim_cycles

        def run() -> float:
            words = ("--cycles", cycles, "--threads", threads)
            outcome = run_rung(
                bench.build, "topologies/mesh.yaml", *words, k=self.k, load=self.load
            )
            hops: int = outcome.result["totals"]["noc.router"]["flits_forwarded"]
            expect(f"{self}: flit-hops", hops, self.hops_in(cycles), 0.1 * hops)
            return outcome.process_seconds * 1e9 / hops

        return run

    def in_booksim(self, program: Path, folder: Path) -> Contestant:
        """BookSim counts no hops. It is credited with a full network from its first cycle."""
        config = folder / "mesh.cfg"
        config.write_text(CONFIG.format(k=self.k, load=self.load, period=self.booksim_cycles // 2))

        def run() -> float:
            start = time.perf_counter()
            try:
                # Its exit status is not 0 after a good run.
                done = subprocess.run(
                    [program, config], capture_output=True, text=True, check=False
                )
            except OSError as error:
                raise BenchmarkError(f"{program}: {error}") from error
            seconds = time.perf_counter() - start
            cycles = re.search(r"Time taken is (\d+) cycles", done.stdout)
            if not cycles:
                raise BenchmarkError(f"{program} did not finish:\n{done.stdout[-500:]}")
            return seconds * 1e9 / self.hops_in(int(cycles[1]))

        return run


# Each mesh, and how many times as fast as BookSim Rung is to be on it.
MESHES = {Mesh(8, 0.1, 8000): 30, Mesh(8, 0.3, 3000): 30, Mesh(32, 0.05, 500): 50}
QUICK_MESHES = {Mesh(4, 0.3, 200): 30}


def compare(bench: Bench, mesh: Mesh, lead: int, folder: Path) -> None:
    contestants = {"Rung": mesh.in_rung(bench, 1)}
    if mesh.k >= 32:
        contestants["Rung, 2 threads"] = mesh.in_rung(bench, 2)
    if bench.booksim:
        contestants["BookSim"] = mesh.in_booksim(bench.booksim, folder)
    times = bench.race(f"{mesh} (ns a flit-hop, whole process)", contestants)
    if bench.booksim:
        bench.at_least("BookSim / Rung", times["BookSim"] / times["Rung"], lead)
    else:
        bench.skip("BookSim / Rung", "no --booksim was given")
    if "Rung, 2 threads" in times:
        bench.at_least("1 thread / 2 threads", times["Rung"] / times["Rung, 2 threads"], 1.7)


def run(bench: Bench) -> None:
    with tempfile.TemporaryDirectory() as folder:
        for mesh, lead in (QUICK_MESHES if bench.quick else MESHES).items():
            compare(bench, mesh, lead, Path(folder))
