"""Interleaves contestants, and reports their figures and ratios."""

import math
import statistics
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from .hardware import stolen_seconds

# Runs once, checks its work, and returns a cost: lower is better.
Contestant = Callable[[], float]


def format_number(value: float) -> str:
    return f"{value:,.0f}" if value >= 99.95 else f"{value:#.3g}"


@dataclass(frozen=True)
class Series:
    """One value for each round. A ratio pairs rounds, so that a slow spell of the host cancels."""

    values: list[float]

    @property
    def median(self) -> float:
        return statistics.median(self.values)

    def __truediv__(self, other: "Series") -> "Series":
        return Series([mine / theirs for mine, theirs in zip(self.values, other.values)])

    def __str__(self) -> str:
        least, most = format_number(min(self.values)), format_number(max(self.values))
        return f"{format_number(self.median):>8}  ({least} to {most})"


def fastest(*contestants: Series) -> Series:
    return min(contestants, key=lambda series: series.median)


@dataclass
class Bench:
    build: Path
    rounds: int
    seconds: float
    quick: bool  # a benchmark then shrinks its work to a fraction of a second
    booksim: Path | None = None
    htsim: Path | None = None
    dramsim3: Path | None = None
    champsim: Path | None = None
    recordings: Path | None = None
    program: str | None = None
    instructions: int | None = None
    met: int = 0
    missed: list[str] = field(default_factory=list)
    heading: str = ""

    def section(self, heading: str) -> None:
        self.heading = heading
        print(f"\n{heading}", flush=True)

    def take_turn(self, contestant: Contestant) -> float:
        """A contestant whose work is fixed and short runs again until its turn is long enough."""
        end = time.perf_counter() + self.seconds
        costs = [contestant()]
        while time.perf_counter() < end:
            costs.append(contestant())
        return statistics.mean(costs)

    def race(self, heading: str, contestants: Mapping[str, Contestant]) -> dict[str, Series]:
        """Every other round runs backwards, so that nobody always follows the same neighbour."""
        self.section(heading)
        costs: dict[str, list[float]] = {name: [] for name in contestants}
        start, stolen = time.perf_counter(), stolen_seconds()
        for number in range(self.rounds):
            for name in reversed(costs) if number % 2 else costs:
                costs[name].append(self.take_turn(contestants[name]))
        results = {name: Series(values) for name, values in costs.items()}
        for name, series in results.items():
            self.show(name, series)
        share = (stolen_seconds() - stolen) / (time.perf_counter() - start)
        if share > 0.05 and not self.quick:
            print(f"  (the hypervisor held a CPU back for {share:.0%} of this time)", flush=True)
        return results

    def calibrate(self, seconds_for: Callable[[int], float]) -> int:
        """Finds an amount of work, such as cycles, that lasts a turn with some to spare."""
        amount = 16
        while (seconds := seconds_for(amount)) < self.seconds / 8:
            amount = math.ceil(amount * min(100, self.seconds / 5 / max(seconds, 1e-9)))
        return max(16, math.ceil(amount * 1.25 * self.seconds / seconds))

    def show(self, name: str, series: Series, remark: str = "") -> None:
        print(f"  {name:<44}{series!s:<30}{remark}".rstrip(), flush=True)

    def at_most(self, name: str, series: Series, limit: float) -> None:
        self.judge(name, series, f"at most {limit:g}", series.median <= limit)

    def at_least(self, name: str, series: Series, limit: float) -> None:
        self.judge(name, series, f"at least {limit:g}", series.median >= limit)

    def judge(self, name: str, series: Series, target: str, is_met: bool) -> None:
        if self.quick:
            self.show(name, series)
        elif is_met:
            self.show(name, series, f"{target}: met")
            self.met += 1
        else:
            self.show(name, series, f"{target}: MISSED")
            self.missed.append(f"{self.heading}: {name} is {format_number(series.median)}")

    def skip(self, name: str, reason: str) -> None:
        print(f"  {name:<44}not measured: {reason}", flush=True)

    def print_verdicts(self) -> None:
        if self.quick:
            print("\nThese runs were too short for their timings to mean anything.")
            return
        print(f"\nTargets met: {self.met} of {self.met + len(self.missed)}")
        for miss in self.missed:
            print(f"  missed: {miss}")
