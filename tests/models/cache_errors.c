/* What is refused, and how the error names it. */
#include "cache_script.h"
#include "support/suite.h"

#include <rung/cache.h>
#include <stdio.h>

static uint32_t beyond(const struct rung_cache_set *set, const uint32_t *candidates, uint32_t count)
{
    (void)candidates;
    (void)count;
    return set->ways;
}

static const struct rung_replacement wild = {.victim = beyond};
RUNG_EXTENSION(wild, RUNG_REPLACEMENT, "wild", "Picks a way that does not exist");

static const struct rung_replacement undecided = {0};
RUNG_EXTENSION(undecided, RUNG_REPLACEMENT, "undecided", "Picks none");

#define TWO_BANKS "l2[b < 2]: {type: mem.cache, banks: 2, bank: b}"
#define TO_BANKS "'l1.down[b] <-> l2[b].up[0]', 'l2[b].down[0] <-> memory.up[b]'"
#define TO_L2 "'l1.down[0] <-> l2.up[0]', 'l2.down[0] <-> memory.up[0]'"
#define TO_MEMORY "'l1.down[0] <-> memory.up[0]'"
#define CROSSBAR "x: {type: mem.crossbar}"

static const struct {
    const char *l1, *units, *links, *cause;
} faults[] = {
    {"size: 1000", "", TO_MEMORY,
     "test.yaml:3:31: l1: 1000 bytes are not a whole number of sets, each of 8 ways of 64 bytes; "
     "for powers of two, write KiB or MiB"},
    {"size: 384, line: 48", "", TO_MEMORY, "l1: a line of 48 bytes is not a power of two"},
    {"size: 1TiB", "", TO_MEMORY, "l1: it has more than 1073741824 lines"},
    {"line: 32", "", TO_MEMORY, "l1: its lines have 32 bytes, but those of memory have 64"},
    {"", "l2: {type: mem.cache, line: 128}", TO_L2, "have 64 bytes, but those of l2 have 128"},
    {"", "l2: {type: mem.cache, size: 16KiB}", TO_L2,
     "l2: it is too small to be inclusive: 16384 bytes in 1 bank, under caches of 32768"},
    {"size: 128KiB", TWO_BANKS, TO_BANKS, "65536 bytes in 2 banks, under caches of 131072"},
    {"", "bus: {type: mem.bus}\n  l2: {type: mem.cache, size: 16KiB}",
     "'l1.down[0] <-> bus.up[0]', 'bus.down[0] <-> l2.up[0]', 'l2.down[0] <-> memory.up[0]'",
     "l2: it is too small to be inclusive"},
    {"", "l2[b < 2]: {type: mem.cache, banks: 3, bank: b}", TO_BANKS,
     "l1: no bank serves address 0x80: it reaches l2[0], but not bank 2 of 3"},
    {"", "l2[b < 2]: {type: mem.cache}", TO_BANKS, "l2[1]: it and l2[0] both serve l1 as bank 0"},
    {"", "l2[b < 2]: {type: mem.cache, banks: 2, bank: b, hashed: b}", TO_BANKS,
     "they differ in 'banks' or 'hashed'"},
    {"bank: 1", "", TO_MEMORY, "l1: there is no bank 1, since 'banks' is 1"},
    {"banks: 2", "", TO_MEMORY, "as bank 0 of 2 it does not serve address 0x40"},
    {"", "", TO_MEMORY ", 'l1.down[1] <-> memory.up[1]'", "l1: it reaches memory twice"},
    {"", "l2: {type: mem.cache}", TO_L2 ", 'l1.down[1] <-> memory.up[1]'",
     "both memory and l2 lie below it"},
    {"", "l2: {type: mem.cache}", "'l1.down[0] <-> l2.cpu', 'l2.down[0] <-> memory.up[0]'",
     "l1: down[0] must go to a port 'up', not to l2.cpu"},
    {"", "l2: {type: mem.cache}", TO_MEMORY ", 'l2.down[0] <-> l2.up[0]'",
     "l2: it lies below itself"},
    {"", "bus: {type: mem.bus}\n  b: {type: test.script}",
     TO_MEMORY ", 'b.port <-> bus.up[0]', 'bus.down[0] <-> memory.up[1]'",
     "bus: up[0] goes to b, but only a cache or a bus can sit there"},
    {"next: l2", "", TO_MEMORY, "l1: 'next' has no meaning"},
    {"next: l9", CROSSBAR, "'l1.down[0] <-> x.up[0]', 'x.down[0] <-> memory.up[0]'",
     "l1: nothing called 'l9' serves on the network of x"},
    {"", CROSSBAR "\n  l2: {type: mem.cache}",
     "'l1.down[0] <-> x.up[0]', 'x.down[0] <-> l2.up[1]', 'l2.down[0] <-> memory.up[0]'",
     "l2: it serves on the network of x, so up[0] must be its only port 'up'"},
    {"replacement: lur", "", TO_MEMORY, "unknown replacement policy 'lur'; did you mean 'lru'?"},
    {"prefetcher: strid", "", TO_MEMORY, "unknown prefetcher 'strid'; did you mean 'stride'?"},
    {"replacement: undecided", "", TO_MEMORY, "l1: 'undecided' has no function 'victim'"},
    {"replacement: wild, size: 64, ways: 1", "", TO_MEMORY,
     "the replacement policy 'wild' chose a way that is no candidate"},
    {"", "t[i < 2]: {type: mem.tester}", TO_MEMORY ", 't[i].cpu[0] <-> l1.up[i]'",
     "t[0]: a topology may have one tester"},
    {"", "t: {type: mem.tester, stride: 100}", TO_MEMORY ", 't.cpu[0] <-> memory.up[1]'",
     "t: it must be whole lines, and at least 4 neighbours of 64 bytes"},
    {"", "t: {type: mem.tester}", TO_MEMORY ", {link: 't.cpu[0] <-> l1.up[0]', latency: 1025}",
     "t: the link of cpu[0] may take 1024 cycles at most"},
    /* Two caches straight on one memory are not coherent. */
    {"", "t: {type: mem.tester}\n  c[i < 2]: {type: mem.cache}",
     TO_MEMORY ", 't.cpu[i] <-> c[i].cpu', 'c[i].down[0] <-> memory.up[i + 1]'",
     "coherence violation at address"},
};

START_TEST(a_fault_is_named)
{
    char yaml[1000];
    (void)snprintf(yaml, sizeof yaml,
                   "units:\n  a: {type: test.script, text: L0 L40}\n  l1: {type: mem.cache, %s}\n"
                   "  memory: {type: mem.fixed}\n  %s\nlinks: [a.port <-> l1.cpu, %s]\n",
                   faults[_i].l1, faults[_i].units, faults[_i].links);
    expect_failure(yaml, faults[_i].cause);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_fault_is_named, 0, sizeof faults / sizeof faults[0]);
}
