"""Does what a page of the manual tells its reader to do, and compares what it says comes out.

    ```sh           commands; the next ones start in the folder where these end
    ```text         lines that the commands before it print; `...` stands for any text
    ```c NAME       a file to write; any other language will do
    ```diff         a change to a file, with `+++ NAME` and one hunk

Any other block is only shown, and must hold no command. Comments on the lines just before a block,
which a reader does not see, fit it to a test:

    <!-- first: COMMANDS -->        make what the block takes for granted
    <!-- then: COMMANDS -->         try out a file that the page only shows
    <!-- replace: OLD => NEW -->    wherever OLD stands, which it must; `&` in NEW is OLD
    <!-- not run: REASON -->
"""

import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

BLOCK = re.compile(
    r"((?:^<!--[^\n]*-->\n)*)^```(\w*) ?(\S*)\n(.*?)^```$", re.MULTILINE | re.DOTALL
)
NOTE = re.compile(r"<!-- (first|then|replace|not run): (\S.*) -->")
COMMAND = re.compile(r"^(\$ )?((build/)?rung|\./dev|mpirun|srun|meson|cc|sudo) ", re.MULTILINE)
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


@dataclass
class Block:
    language: str
    name: str
    body: str
    preparation: str = ""
    trial: str = ""
    is_excused: bool = False

    def obey(self, comment: str) -> None:
        if not (note := NOTE.fullmatch(comment)):
            raise Mismatch(f"cannot read {comment}")
        kind, text = note.groups()
        if kind == "first":
            self.preparation += f"{text}\n"
        elif kind == "then":
            self.trial += f"{text}\n"
        elif kind == "not run":
            self.is_excused = True
        else:
            old, arrow, new = text.partition(" => ")
            if not arrow or old not in self.body:
                raise Mismatch(f"{comment} replaces nothing in\n{self.body}")
            self.body = self.body.replace(old, new.replace("&", old))


def blocks_of(page: str) -> list[Block]:
    blocks = []
    for comments, language, name, body in BLOCK.findall(page):
        block = Block(language, name, body)
        for comment in comments.splitlines():
            block.obey(comment)
        if (language != "sh" or name) and COMMAND.search(body):
            raise Mismatch(f"commands outside an `sh` block, where nothing runs them:\n{body}")
        blocks.append(block)
    if "```" in (prose := prose_of(page)) or NOTE.search(prose):
        raise Mismatch("a fence or a comment for the test belongs to no block")
    return blocks


def prose_of(page: str) -> str:
    return BLOCK.sub("", page)


def follow(page: str, folder: Path, environment: dict[str, str]) -> None:
    output = ""
    for block in blocks_of(page):
        if block.is_excused:
            continue
        if block.preparation:
            shell(block.preparation, folder, environment)
        if block.name:
            (folder / block.name).write_text(block.body)
        elif block.language == "sh":
            printed = shell(f"{block.body}echo; pwd", folder, environment)
            output, _, last = printed[:-1].rpartition("\n")
            folder = Path(last)
        elif block.language == "text":
            compare(block.body, output)
        elif block.language == "diff":
            apply_change(block.body, folder)
        if block.trial:
            shell(block.trial, folder, environment)
