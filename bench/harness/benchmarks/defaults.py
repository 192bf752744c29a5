"""The default thread count against the best, from 3 units to 133,500."""

from collections.abc import Callable
from functools import partial

from ..bench import Bench, Contestant, fastest
from ..hardware import cpu_count
from ..workloads import Datacenter, Ring

RINGS = [Ring(3), Ring(64), Ring(256), Ring(1024), Ring(16_384), Ring(16_384, spacing=100)]


def thread_counts() -> list[int]:
    cpus = cpu_count()
    return sorted({2**power for power in range(cpus.bit_length())} | {cpus})


def compare(bench: Bench, heading: str, contestant: Callable[..., Contestant]) -> None:
    fixed = {f"--threads {count}": contestant("--threads", count) for count in thread_counts()}
    times = bench.race(heading, {"default": contestant(), **fixed})
    best = fastest(*(times[name] for name in fixed))
    bench.at_most("default / best", times["default"] / best, 1.1)


def run(bench: Bench) -> None:
    for ring in RINGS[:2] if bench.quick else RINGS:
        compare(bench, f"{ring} (ns a hop)", partial(ring.in_rung, bench))
    model = Datacenter.for_bench(bench)
    compare(bench, f"{model} (s, whole process)", partial(model.whole_process, bench))
