/* The targets for the topology language. */
#include "target.h"

#include <stdlib.h>
#include <string.h>

enum {
    OVERRIDES_MAX = 16,
    WRITTEN_UNITS_MAX = 200
};

static char *copy_as_text(struct bytes input)
{
    char *text = calloc(input.size + 1, 1);
    require(text, "out of memory");
    return memcpy(text, input.start, input.size);
}

/* NULL if it cannot be written. */
static char *flat_form(const struct rung_topology *topology)
{
    char *yaml = NULL;
    size_t size = 0;
    struct rung_error error = {0};
    FILE *file = open_memstream(&yaml, &size);
    bool is_written = file && rung_topology_write(topology, file, &error);
    require(file && fclose(file) == 0, "out of memory");
    if (is_written)
        return yaml;
    free(yaml);
    return NULL;
}

/* What `rung expand` writes must load again, and then be written in the same way but for params. */
static void check_flat_form(const struct rung_topology *topology)
{
    struct rung_error error = {0};
    char *first = flat_form(topology);
    struct rung_topology *again = first ? parse_topology(first, NULL, &error) : NULL;
    require(error.kind != RUNG_ERROR_INPUT, error.text);
    if (again) {
        char *second = flat_form(again);
        const char *heading_end = strstr(first, "\nformat: ");
        require(second && strcmp(heading_end ? heading_end + 1 : first, second) == 0,
                "the flat form loads as another topology");
        free(second);
    }
    rung_topology_destroy(again);
    free(first);
}

#define EXPRESSION_WORDS                                                                           \
    "+ - * / // % ** << >> & | ^ ~ ! == != < <= > >= && || ? : ( ) , ' \" ${ } if else and or "    \
    "not "                                                                                         \
    "true False yes off min( max( xor( abs( floor( ceil( round( log2( sqrt( clock stop_delay i n " \
    "k K Ti KiB TB s ns ps Hz GHz THz GB/s Gbps cycles 1ns 2GHz 8Gb/s \u00b5s \u00a0 \u2212 "

/* YAML, and then overrides, each after a zero byte. UTF-16 has its own zeros, so it is a file. */
static struct rung_topology *load(struct bytes input, struct rung_error *error)
{
    if (input.size >= 2 &&
        (!input.start[0] || !input.start[1] || (input.start[0] & 0xfe) == 0xfe)) {
        write_input(input);
        return rung_topology_load(known_types(), INPUT_FILE, NULL, error);
    }
    char *yaml = copy_as_text(input);
    const char *overrides[OVERRIDES_MAX + 1] = {0};
    const char *next = yaml + strlen(yaml) + 1;
    for (size_t i = 0; i < OVERRIDES_MAX && next < yaml + input.size; i++) {
        overrides[i] = next;
        next += strlen(next) + 1;
    }
    struct rung_topology *topology = parse_topology(yaml, overrides, error);
    free(yaml);
    return topology;
}

static bool accepts_topology(struct bytes input, struct rung_error *error)
{
    struct rung_topology *topology = load(input, error);
    if (topology && rung_topology_unit_count(topology) <= WRITTEN_UNITS_MAX)
        check_flat_form(topology);
    bool done = topology && run_briefly(topology, error);
    rung_topology_destroy(topology);
    return done;
}

static void make_topologies(seed_taker *take)
{
    static const struct bytes seeds[] = {
        LITERAL("format: 1\nclock: 2GHz\nstop_delay: 5ns\n"
                "params: {n: {default: 3, min: 1, max: 9}, m: {default: a, choices: [a, b]}}\n"
                "units:\n"
                "  node[i < n]:\n"
                "    - {where: i == 0, type: basic.source, count: 10}\n"
                "    - {where: i == n - 1, type: basic.sink}\n"
                "    - {type: basic.relay if m == a else basic.sink, period: 500MHz}\n"
                "links:\n"
                "  - {link: 'node[i].out -> node[i + 1].in', for: 0 <= i < n - 1, latency: 2,\n"
                "     width: 1 + i, capacity: 4, where: yes}\n"
                "set:\n  node[1 <= i < 2].period: i\n"
                "\0n=4\0**.every=2\0node[*].count=7"),
        LITERAL(
            "modules:\n"
            "  pipe:\n"
            "    params: {n: 2, label: ''}\n"
            "    units: {'s[i < n, j < 1]': {type: basic.relay}}\n"
            "    links: [{link: 's[i, j].out -> s[i + 1, j].in', where: i + 1 < n}]\n"
            "    ports: {in: 's[0, 0].in', 'out[k < 1]': [{port: 's[n - 1, k].out'}],\n"
            "            both: {in: 's[0, 0].in', out: 's[0, 0].out', where: n > 1}}\n"
            "    set: {s*.period: 2}\n"
            "  slow: {type: basic.sink, every: 10}\n"
            "units: {a: {type: basic.source, count: 9}, 'p[2].q': {type: pipe, label: 'x${1}'},\n"
            "        z: {type: slow}}\n"
            "links: ['a.out -> p[2].q.in', 'p[2].q.out[0] -> z.in']\n"),
        LITERAL(
            "\ufeff---\r\nunits:\r\n  \u00e9: &s {type: !!str basic.source, count: \"3\"}\r\n"
            "  b: {<<: [*s], count: 1 KiB} # \u201cb\u201d\r\n  c: &k\r\n    type: basic.sink\r\n"
            "  d: *k\r\nlinks:\r\n  - \u00e9.out -> c.in\r\n  - >-\r\n    b.out ->\r\n    "
            "d.in\r\n"),
        LITERAL(
            "params: {f: 1GHz, t: '', w: {default: 2ns, min: 1ns}}\nclock: f\n"
            "modules:\n"
            "  hub: {type: test.box, seconds: 1us}\n"
            "  box:\n"
            "    params: {w: w, n: ~, c: {default: a, choices: [a, b]}}\n"
            "    units: {h: {type: hub}, 'g[i < n]': {type: hub, where: i != 1}, e: {type: "
            "basic.relay}}\n"
            "    ports: {all: h.down, 'one[i < n]': 'g[i].up[0]', two: {in: e.in, out: e.out}}\n"
            "    set: {'g[1].period': w}\n"
            "units: {'b[0]': {type: box, n: 3}, 'b[2]': {type: box, n: 3, c: b}}\n"
            "links:\n"
            "  - {link: 'b[x].one[y] <-> b[x].all[y // 2]', for: [y <= 2], where: y % 2 == 0}\n"
            "  - b[0].two <-> b[2].two\n"
            "\0b[x].g[x].period=1 + x\0b.**.h.type=hub\0t='x'\0b*.c=!!str a"),
        LITERAL("modules: {m: {units: {'x[i < 2]': {type: test.box}, y: {type: test.box}},\n"
                "              ports: {p: {in: y.up, out: y.down}, q: y.side}}}\n"
                "units: {'a[i < 3]': {type: m, where: i != 1}, b: {type: test.box}}\n"
                "links:\n"
                "  - a[i].x[j].out -> a[i].x[1 - j].in\n"
                "  - a[i].p[3] <-> b.up[i]\n"
                "  - a[0].q <-> a[2].q\n"),
        LITERAL("units:\n"
                "  c[i < 2]: {type: test.carrier, payload: 8}\n"
                "  f: {type: test.funnel, size: 1}\n"
                "  b: {type: test.box, label: 'a${1}', rate: 8Gb/s, load: log2(3)}\n"
                "links:\n"
                "  - c[0].wrapped <-> c[1].wrapped\n"
                "  - c[i].any -> f.in[i]\n"
                "  - f.out -> b.in\n"
                "  - b.alarm -> c[0].any\n"),
        LITERAL("include: three-units.yaml\nparams: {n: 2}\n"
                "modules: {m: {params: {n: n}, units: {'r[i < n]': {type: basic.relay}},\n"
                "              links: ['r[i].out -> r[(i + 1) % n].in']}}\n"
                "units: {ring: {type: m}}\n"),
        LITERAL("include: [mesh.yaml, modules/noc.yaml]\0k=2\0flow_bytes=99\0flow_log=log"),
        LITERAL("include: torus.yaml\0k=3\0routing=adaptive\0vcs=3\0traffic=tornado"),
        LITERAL("include: leaf-spine.yaml\0leaves=2\0spines=2\0hosts=2\0injection=bursty"),
        LITERAL("include: dram.yaml\0workload=random\0dram.channels=2\0dram.log=log"),
        LITERAL("include: caches.yaml\0footprint=4KiB\0**.ways=2"),
        LITERAL("include: pipeline.yaml\0program.sample=1"),
    };
    static const uint16_t wide[] =
        u"\ufeffunits: {a: {type: basic.source, count: 9}, \U0001f600: {type: basic.sink}}\n"
        u"links: [a.out -> \U0001f600.in]\n";
    for (size_t i = 0; i < LENGTH(seeds); i++)
        take(&seeds[i]);
    take(&(struct bytes){(const char *)wide, sizeof wide - sizeof wide[0]});
}

const struct target topology_target = {
    "topology", accepts_topology, make_topologies,
    EXPRESSION_WORDS "format include plugins params modules units links set default choices min "
                     "max type period where "
                     "ports port in out link for latency width capacity [ ] { } [i] [0] [*] [i<2] "
                     "[i,j] . .in .out **. -> "
                     "<-> = &a *a <<: !!str !a --- ~ # \n \t \\ ``` basic.relay basic.sink "
                     "basic.source test.box test.funnel "
                     "up down side any alarm size ways label count every where:\ti>0, period:\t2, "
                     "type:\tpipe, three-units"};

#define PARAMS \
    "params: {n: 4, half: 0.5, word: {default: bus, choices: [bus, ring]}, any: 0, size: 2}\n"
#define RING PARAMS "units: {'a[i < size]': {type: basic.relay}}\nlinks: ['a[i].out -> a[i].in']"
#define TRACE                                                                                   \
    PARAMS "units: {a: {type: mem.trace, file: a}, b: {type: mem.fixed}}\nlinks: ['a.port <-> " \
           "b.up[0]']"
#define HOST PARAMS "units: {a: {type: net.host}}\nlinks: [a.port -> a.port]"

/* The first byte, a digit, chooses what the rest is the value of, and so how it is read. */
static bool accepts_expression(struct bytes input, struct rung_error *error)
{
    static const struct {
        const char *path, *yaml;
    } places[10] = {
        {"any", RING},         {"size", RING},
        {"clock", RING},       {"a[0 <= i < 2].period", RING},
        {"a.requests", TRACE}, {"a.file", TRACE},
        {"a.load", HOST},      {"a.spray", HOST},
        {"a.target", HOST},    {"a.traffic", HOST},
    };
    char *text = copy_as_text(input);
    char *override = NULL;
    size_t choice = (unsigned char)(text[0] - '0') % LENGTH(places);
    require(asprintf(&override, "%s=%s", places[choice].path, text + (input.size > 0)) > 0,
            "no memory");
    struct rung_topology *topology =
        parse_topology(places[choice].yaml, (const char *[]){override, NULL}, error);
    bool is_loaded = topology != NULL;
    rung_topology_destroy(topology);
    free(override);
    free(text);
    return is_loaded;
}

static void make_expressions(seed_taker *take)
{
    static const char *const seeds[] = {
        "0min(n, 3) + max(1, 2.5, 0x1f) * abs(-0b11) - floor(half) // ceil(0o7) % round(1e1)",
        "0log2(1Ki) ** sqrt(4) if word == bus and not false or 'a' != \"b\" else -1",
        "1(~n & 0xff | xor(1 << 3, n >> 1)) > 0 ? +2 : !True",
        "22GHz / 3 + 1 MHz",
        "3(i + 1) * 2ns + 1500B / 100Gbps",
        "418_446_744_073_709_551_615 // 32 KiB // 1.5kB",
        "5traces/${word}-${half / 8}-${clock}.txt",
        "61 / 4 + .5e-3",
        "70 < n <= 4 && (half >= 1 || 1 == 1)",
        "7off",
        "8-2 ** 0",
        "9uniform if 25GB/s > 1Gb/s else tornado",
    };
    for (size_t i = 0; i < LENGTH(seeds); i++)
        take(&(struct bytes){seeds[i], strlen(seeds[i])});
}

const struct target expression_target = {"expression", accepts_expression, make_expressions,
                                         EXPRESSION_WORDS "half word bus"};
