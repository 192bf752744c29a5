"""The data centre's peak memory, and that it does not grow with the length of the run."""

from ..bench import Bench, Series
from ..workloads import Datacenter

# A longer run meets rarer peaks in its queues and rarer values in its histograms.
NO_GROWTH = 1.05


def run(bench: Bench) -> None:
    """One run of each is enough, as memory does not vary as time does."""
    model = Datacenter.for_bench(bench)
    longer = Datacenter(model.pods, 10 * model.packets)
    bench.section(f"Data centre, {model.pods} pods, 2 threads (MiB)")
    peak = Series([model.peak_mebibytes(bench, "--threads", 2)])
    bench.at_most(f"{model.packets:,} packets", peak, 1024)
    longer_peak = Series([longer.peak_mebibytes(bench, "--threads", 2)])
    bench.show(f"{longer.packets:,} packets", longer_peak)
    bench.at_most("longer / shorter", longer_peak / peak, NO_GROWTH)
