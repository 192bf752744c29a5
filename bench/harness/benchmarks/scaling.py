"""Ten times the units, and ten times the packets, on one thread."""

from ..bench import Bench, Contestant
from ..workloads import Datacenter, Ring

ONE_THREAD = ("--threads", 1)


def compare(bench: Bench, heading: str, contestants: dict[str, Contestant]) -> None:
    """Each contestant has ten times the work of the one before."""
    times = list(bench.race(heading, contestants).items())
    for (small_name, small), (large_name, large) in zip(times, times[1:]):
        bench.at_most(f"{large_name} / {small_name}", large / small, 13)


def microseconds_a_cycle(bench: Bench, ring: Ring) -> Contestant:
    nanoseconds_a_hop = ring.in_rung(bench, *ONE_THREAD)
    return lambda: nanoseconds_a_hop() * ring.hops_per_cycle / 1000


def run(bench: Bench) -> None:
    sizes = (100, 1000) if bench.quick else (1000, 10_000, 100_000)
    compare(
        bench,
        "Busy rings (us a cycle)",
        {f"{size:,} relays": microseconds_a_cycle(bench, Ring(size)) for size in sizes},
    )

    full = Datacenter.for_bench(bench)
    tenth = Datacenter(max(1, full.pods // 10), full.packets // 10)
    compare(
        bench,
        "Data centre, equal packets a host (s, whole process)",
        {f"{model.pods} pods": model.whole_process(bench, *ONE_THREAD) for model in (tenth, full)},
    )

    # Without the fixed cost of building, which would flatter the ratio.
    runs = [Datacenter(full.pods, full.packets // 3 * factor) for factor in (1, 10)]
    compare(
        bench,
        f"Data centre, {full.pods} pods (s, run only)",
        {f"{model.packets:,} packets": model.run_seconds(bench, *ONE_THREAD) for model in runs},
    )
