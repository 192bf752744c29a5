"""A ring of relays on one thread, against a bare loop and SystemC."""

from ..bench import Bench, fastest
from ..workloads import Ring

# Each ring, and how many times as fast as SystemC Rung is to be on it.
Leads = dict[Ring, int | None]
RINGS: Leads = {
    Ring(1024): 7,
    Ring(16_384): 30,
    Ring(131_072): None,
    Ring(16_384, spacing=100): 30,
}
QUICK_RINGS: Leads = {Ring(64): 7, Ring(1024, spacing=100): 30}


def compare(bench: Bench, ring: Ring, lead: int | None) -> None:
    contestants = {"Rung": ring.in_rung(bench, "--threads", 1)}
    if ring.spacing == 1:
        contestants["bare loop"] = ring.in_baseline(bench, "bare-ring")
    has_systemc = (bench.build / "bench" / "systemc-ring").exists()
    if lead and has_systemc:
        for style in ("clocked", "events"):
            contestants[f"SystemC, {style}"] = ring.in_baseline(bench, "systemc-ring", style)

    times = bench.race(f"{ring} (ns a hop)", contestants)
    if "bare loop" in times:
        bench.at_most("Rung / bare loop", times["Rung"] / times["bare loop"], 2)
    if lead and has_systemc:
        systemc = fastest(times["SystemC, clocked"], times["SystemC, events"])
        bench.at_least("SystemC / Rung", systemc / times["Rung"], lead)
    elif lead:
        bench.skip("SystemC / Rung", "SystemC is not installed")


def run(bench: Bench) -> None:
    for ring, lead in (QUICK_RINGS if bench.quick else RINGS).items():
        compare(bench, ring, lead)
