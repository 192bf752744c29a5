"""Holds the README and each page of docs/ to an installed copy."""

import html
import re
import shlex
from functools import partial
from pathlib import Path
from typing import Callable

import models_page
from follow_page import Mismatch, compare, follow, prose_of
from installed import ROOT, SAMPLES, User


def check_mentions(page: str, user: User) -> None:
    """A command within a sentence is seldom whole, but its words must be ones that Rung knows."""
    for mention in set(re.findall(r"`rung ([a-z][^`]*)`", prose_of(page))):
        mention = " ".join(mention.split()).partition(" -- ")[0]
        if re.fullmatch(r"describe [a-z_.]+|(help|topologies)( --\w+)?", mention):
            user.run(f"rung {mention}")
            continue
        command = re.findall(r"^(?:(?:bench|import) [a-z]+|\w+)", mention)[0]
        usage = user.run(f"rung {command} --help")
        known = re.findall(r"^  (?:(-\w),? )?(--[\w-]+)?", usage, re.MULTILINE)
        for option in re.findall(r"[ \[](--?[a-z][\w-]*)", mention):
            if not any(option in names for names in known):
                raise Mismatch(f"`rung {mention}`: that command has no option {option}")


def follow_manual(page: Path, user: User) -> None:
    """Pages name files as they lie in a checkout, so links of those names lead to the copy."""
    user.run(
        f"""mkdir -p build/workloads
        ln -s {shlex.quote(str(ROOT / "dev"))} dev
        ln -s "$prefix/bin/rung" build/rung
        ln -s "$libraries/rung" build/workloads/guests
        ln -s "$(rung topologies --folder)" topologies"""
    )
    follow(page.read_text(), user.folder, user.environment())
    check_mentions(page.read_text(), user)


def reports_page(user: User) -> None:
    """Then Chromium lays a page out, which has every section and an awkward name."""
    follow_manual(ROOT / "docs" / "reports.md", user)
    name = "<img src=x onerror=alert(1)>"
    user.run(
        f"""rung run cpu --set program.sample=2 --set cores=2 --threads 2 --profile --json '{name}'
        rung bench barrier --workers 2 --sync mutex --seconds 0.001 --repeats 1 --json barrier
        rung bench scaling three-units --threads 2 --repeats 1 --json scaling
        rung report *.json *.csv '{name}' barrier scaling --title '{name}'
        cp {SAMPLES}/report/inspect.html ."""
    )
    # Its sandbox does not start as root or in most containers, and the pages are our own.
    findings = user.run(
        """HOME=$PWD chromium --headless --no-sandbox --disable-gpu --disable-background-networking \\
        --disable-component-update --host-resolver-rules='MAP * ~NOTFOUND' --user-data-dir=profile \\
        --allow-file-access-from-files --dump-dom "file://$PWD/inspect.html" """
    )
    expected = f"""title: {name}
        sections: summary distributions time maps stacks sweeps barriers scaling workers totals
        blank sections: 0
        labels cut off: 0
        scrolls sideways: false
        foreign elements: 0
        requests: 0"""
    found = html.unescape(findings)
    compare(f"width 360\n{expected}\nwidth 1200\n{expected}", found)


def models_are_current(user: User) -> None:
    if models_page.page_from(user.prefix / "bin" / "rung") != models_page.PAGE.read_text():
        raise Mismatch(f"docs/models.md is stale; run `{models_page.COMMAND}`")


def wrong_pages_fail(user: User) -> None:
    for page, complaint in {
        "```sh\nrung run three-units --cycle 1\ntrue\n```": "ended with status 2",
        "```sh\necho 1\n```\n```text\n2\n```": "expected the line",
        "```\nrung topologies\n```": "nothing runs them",
        "- item\n  ```sh\n  false\n  ```": "belongs to no block",
        "<!-- replace: a => b -->\n```sh\ntrue\n```": "replaces nothing",
        "<!-- then: false -->\n```yaml a.yaml\n```": "ended with status 1",
        "<!-- not run: -->\n```sh\nfalse\n```": "cannot read",
        "Try `rung check --chunks 2`.": "has no option --chunks",
        "Try `rung describe net.hub`.": "unknown type",
    }.items():
        try:
            follow(page, user.folder, user.environment())
            check_mentions(page, user)
        except Mismatch as mismatch:
            compare(f"...{complaint}...", str(mismatch))
        else:
            raise Mismatch(f"this page passed:\n{page}")


def manual_checks() -> dict[str, Callable[[User], None]]:
    """A page's check has the name of its file."""
    pages = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    checks: dict[str, Callable[[User], None]] = {
        page.name: partial(follow_manual, page) for page in pages
    }
    checks["reports.md"] = reports_page
    return checks | {check.__name__: check for check in (models_are_current, wrong_pages_fail)}
