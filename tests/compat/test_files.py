"""What each release stored opens, whole, in this build. See 'Compatibility' in docs/formats.md."""

import gzip
import json
import shutil
import tempfile
import unittest
from pathlib import Path
from typing import Any

import samples
from build import Build


class StoredFiles(unittest.TestCase):
    def __init__(self, test: str, release: Path = samples.STORED) -> None:
        super().__init__(test)
        self.release = release
        self.build = Build.under_test()

    def __str__(self) -> str:
        return f"{self.id()} of {self.release.name}"

    def setUp(self) -> None:
        self.folder = Path(tempfile.mkdtemp())
        self.addCleanup(shutil.rmtree, self.folder)
        shutil.copytree(self.release, self.folder, dirs_exist_ok=True)

    def rung(self, line: str) -> str:
        return self.build.rung(line, self.folder)

    def result_of(self, line: str) -> Any:
        self.rung(f"{line} --json today.json")
        return json.loads((self.folder / "today.json").read_text())

    def assert_repeats(self, name: str, line: str) -> None:
        """Every stored figure is the same. New ones may join them, so the digest need not be."""
        with self.subTest(name):
            packed = (self.folder / f"{name}.json.gz").read_bytes()
            (self.folder / "stored.json").write_bytes(gzip.decompress(packed))
            self.result_of(f"{line} --threads 1")
            self.rung("compare stored.json today.json --tolerance 0")

    def test_topologies(self) -> None:
        """Lane i carries 10 (i + 1) tokens over links of 1, (i + 1) times 4, and 3 cycles."""
        for file in ["language.yaml", "expanded.yaml"]:
            units = self.result_of(f"run {file} --threads 1 --per-unit")["units"]
            for lane, (count, cycles) in enumerate([(10, 8), (20, 12)]):
                latency = units[f"sink[{lane}]"]["latency"]
                self.assertEqual(latency["count"], count)
                self.assertEqual([latency["min"], latency["max"]], [cycles, cycles])

    def test_spellings(self) -> None:
        if (self.release / "spellings.yaml").exists():
            totals = self.result_of("run spellings.yaml --threads 1")["totals"]
            self.assertEqual(totals["basic.sink"]["received"], 16)

    def test_result(self) -> None:
        """The sink takes its 100 tokens in cycles 2, 5, ... 299."""
        today = self.result_of(f"run {samples.TOKENS} --per-unit --threads 2 --weights result.json")
        self.assertEqual(today["cycles"], 300)
        self.rung("compare result.json today.json --tolerance 0")
        self.result_of("run three-units --set count=50 --threads 1")
        figures = json.loads(self.rung("compare result.json today.json --json -"))["figures"]
        changes = {figure["name"]: (figure["a"], figure["b"]) for figure in figures}
        self.assertEqual(changes["cycles"], (300, 150))
        self.assertEqual(changes["totals/basic.sink/received"], (100, 50))

    def test_reports(self) -> None:
        for file, texts in {
            "result.json": ["basic.sink", ">300<"],
            "program.json": ["cpu.ooo", ">2,400<"],
            "chunks.json": ["cpu.ooo", ">2,400<"],
            "samples.csv": ["received"],
            "sweep.csv": ["count", ">30<", ">60<"],
            "sweep.json": ["Load and latency", "0.01: ", "0.1: "],
            "barrier.json": ["mutex"],
            "scaling.json": ["three-units"],
        }.items():
            self.rung(f"report {file} -o page.html")
            page = (self.folder / "page.html").read_text()
            self.assertEqual([text for text in texts if text not in page], [], file)

    def test_recording(self) -> None:
        totals = self.result_of("run cpu --threads 1 --workload loop.rung")["totals"]
        self.assertEqual(totals["cpu.ooo"]["instructions"], 2400)
        self.assertEqual(totals["cpu.ooo"]["branches"], 600)

    def test_flows(self) -> None:
        """Each of 16 hosts sent two flows of 3,000 bytes."""
        result = self.result_of("run fat-tree --set k=4 --set replay=flows.csv --threads 1")
        totals = result["totals"]
        self.assertEqual(totals["traffic.coordinator"]["flows"], 32)
        self.assertEqual(totals["traffic.coordinator"]["bytes"], 96000)

    def test_runs(self) -> None:
        """A checkpoint brings its own topology, so only this holds the shipped ones to the past."""
        for name, run in (samples.SAVED_RUNS | samples.REPLAYS).items():
            if (self.release / f"{name}.json.gz").exists():
                self.assert_repeats(name, f"run {run}")

    def test_checkpoints(self) -> None:
        self.assertEqual(self.result_of("resume tokens.ckpt --threads 2")["cycles"], 300)
        for checkpoint in sorted(self.release.glob("*.ckpt")):
            self.assert_repeats(checkpoint.stem, f"resume {checkpoint.name}")


class Coverage(unittest.TestCase):
    def test_each_shipped_type_is_in_a_stored_run(self) -> None:
        types = {line.split()[0] for line in Build.under_test().rung("describe").splitlines()}
        for file in samples.STORED.glob("*/*.json.gz"):
            types -= json.loads(gzip.decompress(file.read_bytes()))["totals"].keys()
        # A stand-in's statistics go by the name of the type that it extends.
        missing = sorted(name for name in types if not name.startswith("weave."))
        self.assertEqual(missing, [], "add a run to SAVED_RUNS in samples.py, and record it")


def load_tests(loader: unittest.TestLoader, *_: object) -> unittest.TestSuite:
    suite = loader.loadTestsFromTestCase(Coverage)
    for release in sorted(samples.STORED.iterdir()):
        suite.addTests(StoredFiles(test, release) for test in loader.getTestCaseNames(StoredFiles))
    return suite


if __name__ == "__main__":
    unittest.main()
