"""What sleeping, lookahead and locality each gain over the paper's scheme."""

from collections.abc import Callable
from functools import partial

from ..bench import Bench, Contestant
from ..workloads import Datacenter, Ring

PAPER = "lockstep, random"
RANDOM = ("--threads", 2, "--partition", "random")
LOCAL = ("--threads", 2, "--partition", "locality")


def compare(bench: Bench, heading: str, contestant: Callable[..., Contestant]) -> None:
    """No window is longer than stop_delay, so a delay of one leaves sleeping without lookahead."""
    times = bench.race(
        heading,
        {
            PAPER: contestant(*RANDOM, "--lockstep"),
            "locality": contestant(*LOCAL, "--lockstep"),
            "sleeping": contestant(*RANDOM, stop_delay=1),
            "sleeping, lookahead": contestant(*RANDOM),
            "all three": contestant(*LOCAL),
        },
    )
    bench.show("gain of locality alone", times[PAPER] / times["locality"])
    bench.show("gain of sleeping alone", times[PAPER] / times["sleeping"])
    bench.show("then of lookahead", times["sleeping"] / times["sleeping, lookahead"])
    bench.show("then of locality", times["sleeping, lookahead"] / times["all three"])
    bench.show("gain of all three", times[PAPER] / times["all three"])


def run(bench: Bench) -> None:
    model = Datacenter.for_bench(bench)
    compare(bench, f"{model}, 2 threads (s, run only)", partial(model.run_seconds, bench))
    # The data centre's cycles are few and long. Meetings matter where they are many and short.
    ring = Ring(1024, spacing=100, delay=8)
    compare(bench, f"{ring}, 2 threads (ns a hop)", partial(ring.in_rung, bench))
