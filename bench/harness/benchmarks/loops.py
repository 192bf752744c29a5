"""Cycles for an iteration of small loops on the Skylake preset, against llvm-mca."""

import platform
import re
import shutil
import tempfile
from collections.abc import Iterable
from pathlib import Path

from ..bench import Bench, Series
from ..guests import can_record, record, replay, tool

ITERATIONS = 2000
COPIES = 4  # of the body in an iteration
SCRATCH = ("rax", "rbx", "rcx", "rdx", "r8", "r9", "r10", "r11")


def each(pattern: str, names: Iterable[object] = SCRATCH) -> str:
    return "; ".join(pattern.format(name) for name in names)


# rsi points to a word that holds its own address, rdi to zeros, and rbp to room for stores.
LOOPS = {
    "chain of adds": "add rax, rbx; add rax, rcx",
    "chain of products": "imul rax, rbx",
    "chain of shifts and logic": "shl rax, 3; xor rax, rbx; ror rax, 7; add rax, rcx",
    "chain of loads": "mov rsi, [rsi]",
    "chain of loads and adds": "mov rax, [rdi + rax]; add rax, rbx",
    "chain of bit counts": "popcnt rax, rax; add rax, rbx",
    "chain through the flags": "cmp rax, rbx; cmovl rax, rcx",
    "chain of float sums": "addsd xmm0, xmm1",
    "chain of FMAs": "vfmadd231pd ymm0, ymm1, ymm2",
    "chain of quotients": "divsd xmm0, xmm15",
    "chain between register files": "movq xmm0, rax; movq rax, xmm0",
    "four ALU ports": each("add {}, r12"),
    "one multiplier": each("imul {}, r12"),
    "two shifters": each("shl {}, 1"),
    "two load ports": each("mov {}, [rdi]"),
    "one store port": each("mov [rbp + 8 * {}], rax", range(4)),
    "one shuffler": each("pshufd xmm{}, xmm14, 27", range(6)),
    "two FMA ports": each("vfmadd231pd ymm{}, ymm13, ymm14", range(10)),
    "three vector ports": each("paddd xmm{}, xmm14", range(9)),
    "one divider": each("vdivps xmm{}, xmm15, xmm15", range(4)),
    "dot product": "vmovupd ymm1, [rdi]; vfmadd231pd ymm0, ymm1, [rdi + 32]",
    "triad": "vmovupd ymm1, [rdi]; vfmadd213pd ymm1, ymm2, [rdi + 32]; vmovupd [rbp], ymm1",
    "hash of bytes": "movzx ecx, byte ptr [rdi]; xor rax, rcx; imul rax, rbx",
    "products among adds": "imul rax, r12, 3; add rbx, r12; imul rcx, r12, 5; add rdx, r12",
    "Horner's rule, twice": each("mulsd xmm{0}, xmm2; addsd xmm{0}, xmm3", range(2)),
}

# The processor does these, and so does the preset. llvm-mca does not.
BEYOND_MCA = {
    "renames four a cycle, not six": each("add {}, r12", SCRATCH[:4]) + 2 * "; mov r13, [rdi]",
    "removes moves": "mov rbx, rax; add rbx, rcx; mov rax, rbx",
    "forwards stores": "mov rax, [rbp]; add rax, rbx; mov [rbp], rax",
}

PROGRAM = """
.globl _start
_start:
    lea rsi, [rip + cell]; lea rdi, [rip + zeros]; lea rbp, [rip + room]
    movapd xmm15, [rip + ones]
    mov r15, {iterations}
.balign 64
{loop}
    mov eax, 231; xor edi, edi; syscall
.data
.balign 64
zeros: .zero 64
room: .zero 64
ones: .double 1, 1
cell: .quad cell
"""


def loop_of(body: str) -> str:
    lines = [*body.split("; ") * COPIES, "dec r15", "jnz again"]
    return "again:\n" + "".join(f"    {line}\n" for line in lines)


def in_mca(folder: Path, body: str) -> float:
    source = folder / "loop.s"
    source.write_text(".intel_syntax noprefix\n" + loop_of(body))
    views = ("-all-views=0", "-summary-view")
    report = tool("llvm-mca", "-mcpu=skylake", "-iterations=500", *views, source)
    return int(re.findall(r"Total Cycles: +(\d+)", report)[0]) / 500


def cycles_of(bench: Bench, folder: Path, body: str, iterations: int) -> int:
    source, program, trace = folder / "program.s", folder / "program", folder / "program.rung"
    text = PROGRAM.format(iterations=iterations, loop=loop_of(body))
    source.write_text(".intel_syntax noprefix\n" + text)
    tool("cc", "-nostdlib", "-static", "-o", program, source)
    record(bench, trace, [program])
    result = replay(bench, "topologies/cpu.yaml", trace)
    return int(result["totals"]["cpu.ooo"]["cycles"])


def error_of(bench: Bench, folder: Path, name: str, body: str) -> tuple[str, Series]:
    """Two lengths of run, so that the start and the end cancel."""
    short, long = (cycles_of(bench, folder, body, n * ITERATIONS) for n in (1, 2))
    ours, theirs = (long - short) / ITERATIONS, in_mca(folder, body)
    return f"{name}: {ours:.1f}, {theirs:.1f}", Series([100 * abs(ours / theirs - 1)])


def run(bench: Bench) -> None:
    bench.section("Cycles an iteration in Rung and in llvm-mca, and the difference (%)")
    if platform.machine() != "x86_64" or not shutil.which("llvm-mca") or not can_record(bench):
        bench.skip("loops", "it needs an x86-64 host, llvm-mca and qemu-user")
        return
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for title, body in list(LOOPS.items())[: 2 if bench.quick else None]:
            bench.at_most(*error_of(bench, folder, title, body), 10)
        if not bench.quick:
            bench.section("The same where Skylake does what llvm-mca leaves out")
            for title, body in BEYOND_MCA.items():
                bench.show(*error_of(bench, folder, title, body))
