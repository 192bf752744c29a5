"""Runs contestants in turn, and prints medians, spreads and ratios against each target."""

import argparse
import importlib
import pkgutil
import sys
from pathlib import Path
from types import ModuleType

from . import benchmarks, hardware
from .bench import Bench
from .programs import BenchmarkError


def find_benchmarks() -> dict[str, ModuleType]:
    names = [module.name for module in pkgutil.iter_modules(benchmarks.__path__)]
    return {name: importlib.import_module(f"{benchmarks.__name__}.{name}") for name in names}


def parse_arguments(modules: dict[str, ModuleType]) -> argparse.Namespace:
    listing = [f"  {name:<12}{module.__doc__}" for name, module in modules.items()]
    parser = argparse.ArgumentParser(
        prog="./dev bench",
        description=__doc__,
        epilog="\n".join(["benchmarks:", *listing]),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("names", nargs="*", metavar="NAME", help="what to run (default: all)")
    parser.add_argument("--quick", action="store_true", help="check small runs; judge no timing")
    parser.add_argument("--rounds", type=int, default=5, help="turns of each contestant (5)")
    parser.add_argument("--seconds", type=float, default=1.0, help="least length of a turn (1)")
    parser.add_argument("--booksim", type=Path, metavar="PROGRAM", help="to measure beside noc")
    parser.add_argument("--htsim", type=Path, metavar="PROGRAM", help="an htsim_ndp binary")
    parser.add_argument("--dramsim3", type=Path, metavar="FOLDER", help="a built DRAMsim3")
    parser.add_argument("--champsim", type=Path, metavar="PROGRAM", help="to measure beside cores")
    parser.add_argument("--recordings", type=Path, metavar="FOLDER", help="to keep those of chunks")
    parser.add_argument("--program", choices=("gzip", "sqlite3", "python3"), help="for chunks")
    parser.add_argument("--instructions", type=int, metavar="N", help="to shorten chunks")
    parser.add_argument("--build", type=Path, required=True, help=argparse.SUPPRESS)
    arguments = parser.parse_intermixed_args()
    for name in arguments.names:
        if name not in modules:
            parser.error(f"no benchmark '{name}'; there are: {', '.join(modules)}")
    if arguments.rounds < 1 or not 0 < arguments.seconds <= 3600:
        parser.error("--rounds must be at least 1, and --seconds above 0 and at most 3600")
    if arguments.quick:
        arguments.rounds, arguments.seconds = 1, 0.002
    return arguments


def main() -> int:
    """A missed target is a finding. Only a contestant that breaks or miscounts is a failure."""
    modules = find_benchmarks()
    arguments = parse_arguments(modules)
    bench = Bench(arguments.build, arguments.rounds, arguments.seconds, arguments.quick)
    bench.champsim = arguments.champsim
    bench.recordings = arguments.recordings
    bench.program = arguments.program
    bench.instructions = arguments.instructions
    bench.booksim = arguments.booksim
    bench.htsim = arguments.htsim
    bench.dramsim3 = arguments.dramsim3
    print(hardware.describe(bench.build))
    print(f"Median (least to most) of {bench.rounds} turns of {bench.seconds:g} s or more.")

    names = arguments.names or list(modules)
    failed = 0
    for name in names:
        print(f"\n== {name}: {modules[name].__doc__}", flush=True)
        try:
            modules[name].run(bench)
        except BenchmarkError as error:
            print(f"FAILED: {error}")
            failed += 1
    bench.print_verdicts()
    print(f"{len(names) - failed} passed, {failed} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
