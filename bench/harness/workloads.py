"""The workloads that several benchmarks share. Each checks a run's counts against theory."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from .bench import Bench, Contestant
from .programs import Outcome, execute, expect, run_rung


@dataclass(frozen=True)
class Ring:
    """bench/ring.yaml. Its contestants give nanoseconds a hop, without the time to build it."""

    relays: int
    spacing: int = 1
    delay: int = 1

    def __str__(self) -> str:
        busy = "all busy" if self.spacing == 1 else f"one in {self.spacing} busy"
        latency = "" if self.delay == 1 else f", latency {self.delay}"
        return f"Ring of {self.relays:,}, {busy}{latency}"

    @property
    def hops_per_cycle(self) -> int:
        return math.ceil(self.relays / self.spacing)

    def contestant(self, bench: Bench, run: Callable[[int], tuple[int, float]]) -> Contestant:
        """`run` takes cycles, and returns hops and seconds."""

        def seconds_for(cycles: int) -> float:
            hops, seconds = run(cycles)
            expect(f"{self}: hops in {cycles} cycles", hops, self.hops_per_cycle * cycles)
            return seconds

        cycles = bench.calibrate(seconds_for)
        return lambda: seconds_for(cycles) * 1e9 / (self.hops_per_cycle * cycles)

    def in_rung(self, bench: Bench, *options: object, **settings: object) -> Contestant:
        settings.update(relays=self.relays, spacing=self.spacing, delay=self.delay)

        def run(cycles: int) -> tuple[int, float]:
            words = ("--cycles", cycles, *options)
            result = run_rung(bench.build, "bench/ring.yaml", *words, **settings).result
            return result["totals"]["basic.relay"]["moved"], result["host"]["run_seconds"]

        return self.contestant(bench, run)

    def in_baseline(self, bench: Bench, program: str, *words: str) -> Contestant:
        def run(cycles: int) -> tuple[int, float]:
            path = bench.build / "bench" / program
            result = execute(path, *words, self.relays, self.spacing, cycles).result
            return result["hops"], result["seconds"]

        return self.contestant(bench, run)


@dataclass(frozen=True)
class Datacenter:
    """topologies/datacenter.yaml."""

    pods: int = 40
    packets: int = 3_000_000

    EDGE_HOSTS = 64
    POD_HOSTS = 50 * EDGE_HOSTS

    @staticmethod
    def for_bench(bench: Bench) -> "Datacenter":
        return Datacenter(pods=2, packets=10_000) if bench.quick else Datacenter()

    def __str__(self) -> str:
        return f"Data centre, {self.pods} pods, {self.packets:,} packets"

    def check(self, packets: int, hops: int) -> None:
        """A packet crosses 1 switch to its own rack, 3 to its own pod, and otherwise 5."""
        expect(f"{self}: packets delivered", packets, self.packets)
        hosts = self.pods * self.POD_HOSTS
        others = {
            1: self.EDGE_HOSTS - 1,
            3: self.POD_HOSTS - self.EDGE_HOSTS,
            5: hosts - self.POD_HOSTS,
        }
        mean = sum(switches * count for switches, count in others.items()) / (hosts - 1)
        squares = sum((switches - mean) ** 2 * count for switches, count in others.items())
        standard_error = math.sqrt(squares / (hosts - 1) / packets)
        expect(f"{self}: mean switches crossed", hops / packets, mean, 5 * standard_error)

    def run(self, bench: Bench, *options: object, **settings: object) -> Outcome:
        settings.update(pods=self.pods, packets=self.packets)
        outcome = run_rung(bench.build, "topologies/datacenter.yaml", *options, **settings)
        hosts = outcome.result["totals"]["net.host"]
        self.check(hosts["packets_received"], hosts["hops"]["sum"])
        return outcome

    def whole_process(self, bench: Bench, *options: object) -> Contestant:
        return lambda: self.run(bench, *options).process_seconds

    def run_seconds(self, bench: Bench, *options: object, **settings: object) -> Contestant:
        return lambda: float(self.run(bench, *options, **settings).result["host"]["run_seconds"])

    def peak_mebibytes(self, bench: Bench, *options: object) -> float:
        return float(self.run(bench, *options).result["host"]["peak_rss_bytes"] / 2**20)
