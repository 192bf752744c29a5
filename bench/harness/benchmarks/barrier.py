"""A phase of the kernel's barrier, against a bare exchange of one cache line."""

from typing import Any

from ..bench import Bench, Series
from ..programs import BenchmarkError, execute


def as_series(spread: Any) -> Series:
    """Rung interleaves the rows itself. These three values have the median and spread it found."""
    return Series([spread["min"], spread["median"], spread["max"]])


def run(bench: Bench) -> None:
    bench.section("2 workers, inline scheduler (ns a phase)")
    command = (bench.build / "rung", "bench", "barrier", "--json", "-")
    choice = ("--workers", 2, "--sync", "common-atomic", "--scheduler", "inline")
    length = ("--seconds", bench.seconds, "--repeats", bench.rounds)
    rows = {row["barrier"]: row for row in execute(*command, *choice, *length).result["rows"]}
    for name, row in rows.items():
        bench.show(name, as_series(row["phase_nanoseconds"]))

    if "common-atomic" not in rows:
        raise BenchmarkError("rung bench barrier gave no common-atomic row")
    ratio = rows["common-atomic"]["over_bare"]
    if ratio:
        bench.at_most("common-atomic / bare exchange", as_series(ratio), 1.25)
    else:
        bench.skip("common-atomic / bare exchange", "it takes two CPUs")
