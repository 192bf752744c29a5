"""Checks that the manual's links lead to files and headings, and that the README has each page."""

import re
import sys
from pathlib import Path
from typing import Iterator

from follow_page import prose_of

ROOT = Path(__file__).resolve().parent.parent


def anchors_of(page: Path) -> set[str]:
    headings = re.findall(r"^#+ (.*)", prose_of(page.read_text()), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def links_of(page: Path) -> list[str]:
    text = re.sub(r"`[^`]*`", "", prose_of(page.read_text()))
    return [link for link in re.findall(r"\]\(([^)\s]+)\)", text) if "://" not in link]


def faults() -> Iterator[str]:
    readme = ROOT / "README.md"
    pages = sorted(ROOT.glob("docs/*.md"))
    for page in [readme, *pages]:
        for link in links_of(page):
            path, _, anchor = link.partition("#")
            target = page.parent / path if path else page
            if not target.exists():
                yield f"{page.relative_to(ROOT)}: {link}: no such file"
            elif anchor and anchor not in anchors_of(target):
                yield f"{page.relative_to(ROOT)}: {link}: no such heading"
    listed = links_of(readme)
    for page in pages:
        if f"docs/{page.name}" not in listed:
            yield f"README.md: no link to docs/{page.name}"


if __name__ == "__main__":
    sys.exit("\n".join(faults()) or 0)
