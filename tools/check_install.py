"""Packs a build, unpacks it in a folder outside the checkout, and uses it as a user would."""

import argparse
import re
import shlex
import subprocess
import tempfile
from pathlib import Path
from typing import Callable

from check_manual import manual_checks
from follow_page import Mismatch, compare
from installed import ROOT, SAMPLES, User, unpack
from tally import Tally


def shipped_topologies(user: User) -> None:
    user.expect("rung topologies --folder", str(user.prefix / "share" / "rung" / "topologies"))
    for line in (ROOT / "tests" / "small-topologies.txt").read_text().splitlines():
        if words := shlex.split(line, comments=True):
            settings = shlex.join(f"--set={setting}" for setting in words[1:])
            user.expect(f"rung graph {words[0]} {settings} | dot -Tsvg -o graph.svg", "")


def over_ranks(user: User) -> None:
    """The command finds its MPI module, and does not itself link to MPI."""
    user.expect("mpirun -n 2 rung run three-units --json - | grep '\"ranks\"'", '"ranks": 2,')
    user.expect('ldd "$prefix/bin/rung" "$libraries/librung.so" | sed -n /libmpi/p', "")


def graph_of_awkward_names(user: User) -> None:
    names = ["node", "digraph", "a-b", "größe"]
    units = "".join(f"  {name}: {{type: basic.relay}}\n" for name in names)
    links = "".join(f"  - {name}.out -> {name}.in\n" for name in names)
    (user.folder / "names.yaml").write_text(f"units:\n{units}links:\n{links}")
    drawing = user.run("rung graph names.yaml | dot -Tsvg").replace("&#45;", "-")
    compare("\n".join(f"<text ...>{name}</text>" for name in sorted(names)), drawing)


def both_libraries(user: User) -> None:
    user.run(f"cc -shared -fPIC -o scaler.so {SAMPLES}/plugin/scaler.c $(pkg-config --cflags rung)")
    digest = user.run("rung run three-units | sed -n 's/^digest *//p'")
    for package, needed in {"rung": "librung.so.0", "rung-static": ""}.items():
        flags = f"-pthread -Wl,--gc-sections $(pkg-config --cflags --libs {package})"
        user.run(f"cc -std=c17 -Wall -Werror -o outside {SAMPLES}/install/outside.c {flags}")
        user.expect("readelf -d outside | { grep -o 'librung[.a-z0-9]*' || true; }", needed)
        user.expect('./outside "$(rung topologies --folder)/three-units.yaml"', digest)
        if needed:
            user.expect("./outside three-units", digest)


def no_second_kernel(user: User) -> None:
    source = f"{SAMPLES}/plugin/scaler.c"
    user.run(f"cc -shared -fPIC -o scaler.so {source} $(pkg-config --cflags --libs rung)")
    compare("test.scaler ...", user.run("rung describe --plugin scaler.so"))
    # A program that holds the static library and exports nothing.
    flags = "$(pkg-config --cflags --libs rung-static | sed s/-rdynamic//)"
    user.run(f"cc -o outside {SAMPLES}/install/outside.c {flags}")
    output = user.run("! ./outside three-units")
    compare("cannot load the plug-in 'scaler.so': it calls a second copy of the kernel...", output)


def symbols(user: User) -> None:
    """The library and the command export the same, and just what the headers declare."""
    headers = "".join(file.read_text() for file in user.prefix.glob("include/rung/*.h"))
    start = r"^(?!static|typedef|constexpr|template|RUNG_INLINE|struct \w+;)(?:RUNG_API|[a-z])"
    declared = set(re.findall(start + r"[^;{]*?\b(rung_\w+)(?:\((?!\*)| =|;)", headers, re.M))
    for file in ["$libraries/librung.so", "$prefix/bin/rung"]:
        names = user.run(f'nm --dynamic --defined-only --format=just-symbols "{file}"').split()
        exported = {name for name in names if ".so" in file or name.startswith("rung_")}
        if exported != declared:
            raise Mismatch(f"{file} and the headers differ in {sorted(exported ^ declared)}")
    names = user.run('nm -g --defined-only -j "$libraries/librung.a" | grep -v :').split()
    if strays := [name for name in names if not name.startswith("rung_")]:
        raise Mismatch(f"librung.a takes names that a program may want: {strays}")


def headers_stand_alone(user: User) -> None:
    for header in user.prefix.glob("include/rung/*.h"):
        (user.folder / f"{header.stem}.c").write_text(f"#include <rung/{header.name}>\n")
    flags = "-fsyntax-only -Wall -Wextra -Werror $(pkg-config --cflags rung)"
    user.run(f"cc -std=c17 {flags} *.c && c++ -std=c++17 {flags} -x c++ *.c")
    user.run(f"c++ -o host {SAMPLES}/install/host.cpp $(pkg-config --cflags --libs rung)")
    user.expect("./host", "token has 1 field; 3 units")


def man_page(user: User) -> None:
    page = user.run("MANWIDTH=500 man --warnings rung 2>warnings")
    user.expect("cat warnings", "")
    commands = re.findall(r"^  (\w+) ", user.run("rung --help").split("Options:")[0], re.MULTILINE)
    for command in commands:
        options = re.findall(r"^  (?:-\w, )?(--[\w-]+)", user.run(f"rung help {command}"), re.M)
        lines = [f"...{option}..." for option in options if option != "--help"]
        compare("\n".join([f"rung {command}...", *lines]), page)


def completion(user: User) -> None:
    user.run("touch three.yaml lib.so")
    script = '"$prefix/share/bash-completion/completions/rung"'
    for line, expected in {
        "ru": "run",
        "run --thr": "--threads",
        "run thr": "three-units three.yaml",
        "run x --scheduler ''": "inline dedicated",
        "run x --sync = m": "mutex",
        "run x --plugin l": "lib.so",
        "run x --threads ''": "",
        "describe basic.s": "basic.sink basic.source",
        "bench barrier --rep": "--repeats",
        "help gra": "graph",
    }.items():
        words = f"COMP_WORDS=(rung {line}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))"
        user.expect(f'set +e; . {script}; {words}; _rung rung; echo "${{COMPREPLY[@]}}"', expected)


def subproject_configures(user: User) -> None:
    """Building it would take as long as the build that is being tested."""
    user.run(f"rung new gate && mkdir gate/subprojects && ln -s '{ROOT}' gate/subprojects/rung")
    wrap = "[wrap-file]\ndirectory = rung\n[provide]\ndependency_names = rung, rung-plugin\n"
    (user.folder / "gate" / "subprojects" / "rung.wrap").write_text(wrap)
    output = user.run("cd gate && PKG_CONFIG_PATH= meson setup --force-fallback-for=rung build")
    compare("Dependency rung-plugin...found: YES...\nDependency rung...(overridden)", output)


CHECKS: list[Callable[[User], None]] = [
    shipped_topologies,
    over_ranks,
    graph_of_awkward_names,
    both_libraries,
    no_second_kernel,
    symbols,
    headers_stand_alone,
    man_page,
    completion,
    subproject_configures,
]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path)
    parser.add_argument("names", nargs="*", metavar="CHECK")
    arguments = parser.parse_args()
    known = manual_checks() | {check.__name__: check for check in CHECKS}
    if unknown := set(arguments.names) - known.keys():
        parser.error(f"no check '{min(unknown)}'; there are: {', '.join(known)}")

    tally = Tally()
    with tempfile.TemporaryDirectory() as temporary:
        place = Path(temporary).resolve()
        prefix = unpack(arguments.build.resolve(), place)
        libraries = next(prefix.glob("**/librung.so")).parent
        for name in arguments.names or known:
            (place / name).mkdir()
            try:
                known[name](User(prefix, libraries, place / name))
                tally.count(True)
            except (Mismatch, OSError, subprocess.SubprocessError) as error:
                print(f"{name}: {error}", flush=True)
                tally.count(False)
    return tally.close()


if __name__ == "__main__":
    raise SystemExit(main())
