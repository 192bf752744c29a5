"""Does what a page of the manual tells its reader to do, and compares what the page says comes out.

    ```sh           commands; the next ones start in the folder where these end
    ```text         lines that the commands before it print; `...` stands for any text
    ```c NAME       a file to write; any other language will do
    ```diff         a change to a file, with `+++ NAME` and one hunk

A block whose language is followed by `norun`, and any other block, is only shown.
"""

import re
import subprocess
from pathlib import Path

BLOCK = re.compile(r"^```(\w*) ?(\S*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
TIMEOUT_SECONDS = 300


class Mismatch(Exception):
    pass


def shell(script: str, folder: Path, environment: dict[str, str]) -> str:
    done = subprocess.run(
        ["bash", "-e", "-o", "pipefail", "-c", script],
        cwd=folder,
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=TIMEOUT_SECONDS,
        check=False,
    )
    if done.returncode != 0:
        raise Mismatch(f"{script}\nended with status {done.returncode}:\n{done.stdout}")
    return done.stdout


def compare(expected: str, output: str) -> None:
    """The expected lines must all come, in their order. The width of a gap does not matter."""
    lines = iter(" ".join(line.split()) for line in output.splitlines())
    for line in filter(str.strip, expected.splitlines()):
        pattern = ".*".join(map(re.escape, " ".join(line.split()).split("...")))
        if not any(re.fullmatch(pattern, candidate) for candidate in lines):
            raise Mismatch(f"expected the line\n{line}\nin\n{output}")


def apply_change(change: str, folder: Path) -> None:
    heading, *lines = change.splitlines(keepends=True)
    file = folder / heading.removeprefix("+++ ").strip()
    before = "".join(line[1:] for line in lines if line[0] != "+")
    after = "".join(line[1:] for line in lines if line[0] != "-")
    text = file.read_text()
    if text.count(before) != 1:
        raise Mismatch(f"{file.name} does not have these lines once:\n{before}")
    file.write_text(text.replace(before, after))


def follow(page: Path, folder: Path, environment: dict[str, str]) -> None:
    output = None
    for language, name, body in BLOCK.findall(page.read_text()):
        if name == "norun":
            continue
        if name:
            (folder / name).write_text(body)
        elif language == "sh":
            output, _, last = shell(f"{body}echo; pwd", folder, environment)[:-1].rpartition("\n")
            folder = Path(last)
        elif language == "text":
            compare(body, output or "")
        elif language == "diff":
            apply_change(body, folder)
    if output is None:
        raise Mismatch(f"{page} has no commands")
