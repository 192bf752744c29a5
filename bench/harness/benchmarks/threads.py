"""Two threads against one, and 16 against two."""

from ..bench import Bench
from ..workloads import Datacenter, Ring


def run(bench: Bench) -> None:
    model = Datacenter.for_bench(bench)
    names = {1: "1 thread", 2: "2 threads", 16: "16 threads"}
    times = bench.race(
        f"{model} (s, run only)",
        {name: model.run_seconds(bench, "--threads", count) for count, name in names.items()},
    )
    bench.at_least("1 thread / 2 threads", times["1 thread"] / times["2 threads"], 1.6)
    bench.at_most("16 threads / 2 threads", times["16 threads"] / times["2 threads"], 2)

    ring = Ring(16_384)
    times = bench.race(
        f"{ring} (ns a hop)",
        {names[count]: ring.in_rung(bench, "--threads", count) for count in (1, 2)},
    )
    bench.at_least("1 thread / 2 threads", times["1 thread"] / times["2 threads"], 1.8)
