"""A permutation of long flows on a fat tree, against the htsim_ndp that --htsim names."""

import random
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from ..bench import Bench, Contestant
from ..programs import BenchmarkError, expect, run_rung

PACKET_BYTES = 4000

# htsim's NDP also sends acknowledgements and pulls. With a counter in its pipes, the 1,024-host
# permutation that it ships makes 7,198,192 hops, of which 3,003,000 are data.
HTSIM_HOPS_PER_DATA_HOP = 2.4


@dataclass(frozen=True)
class Permutation:
    k: int
    packets: int  # in each flow

    @property
    def hosts(self) -> int:
        return self.k**3 // 4

    def pairs(self) -> list[tuple[int, int]]:
        order = random.Random(1).sample(range(self.hosts), self.hosts)
        return list(zip(order, order[1:] + order[:1]))

    def links_between(self, source: int, destination: int) -> int:
        half = self.k // 2
        return 2 + 2 * sum(source // group != destination // group for group in (half, half * half))

    def hops(self) -> int:
        return self.packets * sum(self.links_between(*pair) for pair in self.pairs())

    def write(self, path: Path) -> None:
        size = self.packets * PACKET_BYTES
        flows = [
            f"{source}->{destination} id {number} start 0 size {size}\n"
            for number, (source, destination) in enumerate(self.pairs(), 1)
        ]
        path.write_text(f"Nodes {self.hosts}\nConnections {self.hosts}\n{''.join(flows)}")

    def in_rung(self, bench: Bench, matrix: Path, spray: bool, threads: int = 1) -> Contestant:
        hops = self.hops()

        def contestant() -> float:
            settings = {"k": str(self.k), "replay": str(matrix), "spray": str(spray).lower()}
            settings["small_bytes"] = str(PACKET_BYTES)
            words = ("topologies/fat-tree.yaml", "--threads", threads)
            outcome = run_rung(bench.build, *words, **settings)
            totals = outcome.result["totals"]
            sent = totals["net.host"]["packets_sent"]
            expect("flows", totals["traffic.coordinator"]["flows"], self.hosts)
            expect("hops", sent + totals["net.switch"]["packets_forwarded"], hops)
            return outcome.process_seconds / hops * 1e9

        return contestant

    def in_htsim(self, program: Path, matrix: Path) -> Contestant:
        options = "-linkspeed 100000 -q 35 -cwnd 50 -paths 64 -strat perm -end 1500".split()
        sizes = ["-nodes", self.hosts, "-conns", self.hosts, "-mtu", PACKET_BYTES]
        command = [str(word) for word in (program, "-tm", matrix, *sizes, *options)]
        hops = self.hops() * HTSIM_HOPS_PER_DATA_HOP

        def contestant() -> float:
            start = time.perf_counter()
            try:
                output = subprocess.check_output(command, cwd=matrix.parent, text=True)
            except (OSError, subprocess.CalledProcessError) as error:
                raise BenchmarkError(f"{program}: {error}") from error
            seconds = time.perf_counter() - start
            expect("htsim's flows", output.count(" finished at "), self.hosts)
            return seconds / hops * 1e9

        return contestant


def run(bench: Bench) -> None:
    workload = Permutation(4, 20) if bench.quick else Permutation(16, 500)
    with tempfile.TemporaryDirectory() as folder:
        matrix = Path(folder, "permutation.cm")
        workload.write(matrix)
        contestants = {
            "Rung": workload.in_rung(bench, matrix, spray=True),
            "Rung, one path for each flow": workload.in_rung(bench, matrix, spray=False),
            "Rung, 2 threads": workload.in_rung(bench, matrix, spray=True, threads=2),
        }
        if bench.htsim:
            contestants["htsim"] = workload.in_htsim(bench.htsim.resolve(), matrix)
        times = bench.race(f"{workload.hosts:,} flows (ns a packet-hop)", contestants)
    if bench.htsim:
        bench.at_least("htsim / Rung", times["htsim"] / times["Rung"], 30)
        bench.show("htsim / Rung, 2 threads", times["htsim"] / times["Rung, 2 threads"])
    else:
        bench.skip("htsim / Rung", "no --htsim was given")
