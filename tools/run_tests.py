"""Builds and runs the tests of a Meson build, and counts the Check tests inside them."""

import argparse
import json
import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tally import Tally

CHECK_SUMMARY = re.compile(r"^\d+%: Checks: (\d+), Failures: (\d+), Errors: (\d+)$", re.MULTILINE)


@dataclass
class Suite:
    name: str
    labels: list[str]
    targets: list[str]


def ninja(build: Path, *arguments: str) -> bool:
    return subprocess.run(["ninja", "-C", build, *arguments], check=False).returncode == 0


def introspect(build: Path, topic: str) -> Any:
    return json.loads((build / "meson-info" / f"intro-{topic}.json").read_text())


def list_suites(build: Path) -> list[Suite]:
    outputs = {
        target["id"]: [str(Path(name).relative_to(build)) for name in target["filename"]]
        for target in introspect(build, "targets")
    }
    return [
        Suite(
            name=test["name"],
            labels=[suite.partition(":")[2] for suite in test["suite"]],
            targets=[output for target in test["depends"] for output in outputs[target]],
        )
        for test in introspect(build, "tests")
    ]


def is_built(build: Path, suite: Suite) -> bool:
    command = ["ninja", "-C", str(build), "-n", *suite.targets]
    plan = subprocess.run(command, capture_output=True, text=True, check=False)
    return "no work to do" in plan.stdout


def build_suites(build: Path, suites: list[Suite], tally: Tally) -> list[Suite]:
    """Returns the suites that could be built. The others have failed: their binaries are stale."""
    # A suite may run any program of the project, so everything that is no test gets built too.
    test_targets = {target for suite in list_suites(build) for target in suite.targets}
    targets = [target for suite in suites for target in suite.targets]
    for target in introspect(build, "targets"):
        outputs = [str(Path(name).relative_to(build)) for name in target["filename"]]
        if target["build_by_default"]:
            targets += [output for output in outputs if output not in test_targets]
    if ninja(build, "-k", "0", *targets):
        return suites

    built = [suite for suite in suites if is_built(build, suite)]
    for suite in suites:
        if suite not in built:
            print(f"{suite.name}: failed to build", flush=True)
    tally.failed += max(1, len(suites) - len(built))
    return built


def count_result(result: dict[str, Any], tally: Tally) -> None:
    """A suite that crashed or timed out is one failure, whatever it printed before."""
    summaries = CHECK_SUMMARY.findall(result.get("stdout") or "")
    checks = sum(int(summary[0]) for summary in summaries)
    failures = sum(int(summary[1]) + int(summary[2]) for summary in summaries)
    tally.passed += checks - failures
    tally.failed += failures
    if result["result"] == "OK":
        tally.passed += not summaries
    elif result["result"] != "SKIP":
        tally.failed += not failures


def run_suites(build: Path, suites: list[Suite], tally: Tally) -> None:
    log = build / "meson-logs" / "testlog.json"
    log.unlink(missing_ok=True)
    command = ["meson", "test", "-C", str(build), "--no-rebuild", "--print-errorlogs"]
    status = subprocess.run(command + [suite.name for suite in suites], check=False).returncode
    results = log.read_text().splitlines() if log.exists() else []
    for result in results:
        count_result(json.loads(result), tally)
    tally.failed += max(0, len(suites) - len(results))
    if status != 0:
        tally.failed = max(1, tally.failed)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path)
    parser.add_argument("names", nargs="*", metavar="SUITE", help="a name, 'serial' or 'parallel'")
    arguments = parser.parse_args()
    build, names = arguments.build.resolve(), set(arguments.names)

    tally = Tally()
    if not ninja(build, "--quiet", "build.ninja"):
        tally.count(False)
        return tally.close()

    suites = list_suites(build)
    known = {name for suite in suites for name in [suite.name, *suite.labels]}
    if names - known:
        parser.error(f"no suite '{min(names - known)}'; there are: {', '.join(sorted(known))}")
    if names:
        suites = [suite for suite in suites if names & {suite.name, *suite.labels}]

    suites = build_suites(build, suites, tally)
    if suites:
        run_suites(build, suites, tally)
    return tally.close()


if __name__ == "__main__":
    sys.exit(main())
