"""The size of a report on the whole data centre, and its time against that of the run."""

import subprocess
import tempfile
import time
from pathlib import Path

from ..bench import Bench, Series
from ..programs import SOURCE, BenchmarkError
from ..workloads import Datacenter


def run(bench: Bench) -> None:
    model = Datacenter.for_bench(bench)
    with tempfile.TemporaryDirectory() as folder:

        def seconds(*words: object) -> float:
            command = [str(word) for word in (bench.build.resolve() / "rung", *words)]
            start = time.perf_counter()
            done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
            if done.returncode != 0:
                raise BenchmarkError(f"rung {words[0]}: {done.stderr}")
            return time.perf_counter() - start

        def simulate() -> float:
            sizes = f"--set=pods={model.pods}", f"--set=packets={model.packets}"
            outputs = "--per-unit", "--profile", "--json=run.json", "--sample=100"
            return seconds("run", SOURCE / "topologies/datacenter.yaml", *sizes, *outputs)

        times = bench.race(
            f"{model}, with every unit (s, whole process)",
            {"run": simulate, "report": lambda: seconds("report", "run.json", "samples.csv")},
        )
        page = Path(folder, "report.html").read_bytes()
        if b"Map of host" not in page:
            raise BenchmarkError("the report has no map of the hosts")
        bench.show("report / run", times["report"] / times["run"])
        bench.show("result (kB)", Series([Path(folder, "run.json").stat().st_size / 1000]))
        bench.at_most("page (kB)", Series([len(page) / 1000]), 500)
