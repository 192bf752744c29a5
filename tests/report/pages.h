/* Small inputs whose charts can be worked out by hand, and the page that comes of them. */
#ifndef TESTS_REPORT_PAGES_H
#define TESTS_REPORT_PAGES_H

#include "cli/samples.h"

#include <string.h>

/* Writes JSON that is spelt with single quotes. */
static inline void write_json(const char *path, const char *text)
{
    char *json = strdup(text);
    for (char *quote = json; (quote = strchr(quote, '\''));)
        *quote = '"';
    write_file(path, json);
    free(json);
}

#define RESULT(members)                                                                   \
    "{'format': 1, 'ended': 'drained', 'cycles': 400, 'measured_cycles': 200, 'digest': " \
    "'d', " members "}"

/* Of a type that Rung does not ship. 2 of 10 samples are 3, 7 are 4, and 1 is 6. */
#define OWN_TYPE                                                                                  \
    "'totals': {'my.core': {'units': 2, 'instructions': 100, 'cycles': 400, 'base_cycles': 100, " \
    "'memory_cycles': 250, 'speed': 0.25, 'delay': {'count': 10, 'sum': 40, 'min': 3, 'max': 6, " \
    "'mean': 4.0, 'p50': 4, 'p99': 6, 'buckets': [[3, 3, 2], [4, 4, 7], [6, 6, 1]]}}}, "          \
    "'arrays': {'core': {'type': 'my.core', 'units': 2}}, "                                       \
    "'units': {'core[0]': {'type': 'my.core', 'instructions': 20, 'cycles': 100}, "               \
    "'core[1]': {'type': 'my.core', 'instructions': 80, 'cycles': 300}}, "                        \
    "'statistics': {'my.core': {'instructions': {'kind': 'counter', 'units': 'ops', 'doc': "      \
    "'Done'}, "                                                                                   \
    "'speed': {'kind': 'ratio', 'units': 'ops/cycle', 'denominator': 'cycles'}, "                 \
    "'delay': {'kind': 'histogram', 'units': 'cycles', 'doc': 'Spent waiting'}}}, "               \
    "'topology': 'mine.yaml', 'overrides': ['n=2'], 'params': {'n': 2, 'kind': 'x'}, "            \
    "'clock_hz': 1e9, 'host': {'threads': 2, 'run_seconds': 4.0, 'peak_rss_bytes': 1000, "        \
    "'profile': {'imbalance': 1.5, 'type_seconds': {'my.core': 3.5}, 'workers': ["                \
    "{'work_seconds': 3, 'transfer_seconds': 0.25, 'wait_seconds': 0.75}, "                       \
    "{'work_seconds': 1, 'transfer_seconds': 0.5, 'wait_seconds': 2.5}]}}"

/* Statistics are cleared in cycle 200. */
#define SAMPLES                                                                           \
    "cycle,measured_cycles,core.instructions,core.cycles,core.speed,core.delay.count,"    \
    "core.delay.sum,core.delay.p99\n"                                                     \
    "100,100,50,200,0.25,2,10,6\n200,200,150,300,0.5,4,16,6\n300,100,20,200,0.1,5,10,3\n" \
    "400,200,100,400,0.25,10,40,6\n"

#define SWEEP                                                          \
    "mode,load,ended,saturated,cycles,latency,throughput\n"            \
    "'=a,0.1,cycles,false,50,20,0.1\n'=a,0.3,cycles,true,50,90,0.25\n" \
    "'=a,0.2,cycles,false,50,25,0.2\n\"b,c\",0.1,cycles,false,50,30,0.1\n\"b,c\",0.2,failed,,,,\n"

#define BARRIER                                                                           \
    "{'format': 1, 'kind': 'barrier', 'cpus': 2, 'repeats': 3, 'rows': ["                 \
    "{'barrier': 'mutex', 'scheduler': 'inline', 'workers': 2, 'oversubscribed': false, " \
    "'phase_nanoseconds': {'median': 300, 'min': 200, 'max': 500}}, "                     \
    "{'barrier': 'mutex', 'scheduler': 'inline', 'workers': 4, 'oversubscribed': true, "  \
    "'phase_nanoseconds': {'median': 7000, 'min': 6000, 'max': 9000}}]}"

#define SCALING                                                                                    \
    "{'format': 1, 'kind': 'scaling', 'rows': [{'threads': 2, 'measured': {'speedup': {'median': " \
    "1.5, 'min': 1.25, "                                                                           \
    "'max': 1.75}}, 'projected': {'speedup': 1.8, 'imbalance': 1.1}}, "                            \
    "{'threads': 4, 'measured': null, 'projected': {'speedup': 3.2, 'imbalance': 1.2}}]}"

static inline void write_inputs(void)
{
    write_json("own.json", RESULT(OWN_TYPE));
    write_file("samples.csv", SAMPLES);
    write_file("sweep.csv", SWEEP);
    write_json("barrier.json", BARRIER);
    write_json("scaling.json", SCALING);
}

static inline void use_inputs(TCase *tests)
{
    use_samples(tests);
    tcase_add_checked_fixture(tests, write_inputs, NULL);
}

static inline char *printed_page(struct process process)
{
    ck_assert_msg(process.status == 0, "%s", process.err);
    char *page = strdup(process.out);
    process_finish(&process);
    return page;
}

/* The caller frees it. */
#define PAGE(...) printed_page(RUNG("report", "-o", "-", __VA_ARGS__))

/* What follows `part`. */
static inline const char *after(const char *text, const char *part)
{
    const char *found = strstr(text, part);
    ck_assert_msg(found, "the page lacks: %s", part);
    return found + strlen(part);
}

#endif
