"""The data centre's whole process, against a loop that only routes its packets."""

from ..bench import Bench
from ..programs import execute
from ..workloads import Datacenter


def run(bench: Bench) -> None:
    model = Datacenter.for_bench(bench)

    def bare_loop() -> float:
        outcome = execute(bench.build / "bench" / "bare-datacenter", model.packets)
        # It knows only the full size.
        Datacenter(packets=model.packets).check(outcome.result["packets"], outcome.result["hops"])
        return outcome.process_seconds

    times = bench.race(
        f"{model} (s, whole process)",
        {
            "bare loop": bare_loop,
            "1 thread": model.whole_process(bench, "--threads", 1),
            "2 threads": model.whole_process(bench, "--threads", 2),
        },
    )
    bench.show("1 thread / bare loop", times["1 thread"] / times["bare loop"])
    bench.at_most("2 threads / bare loop", times["2 threads"] / times["bare loop"], 7)
