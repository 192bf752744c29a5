/* Small topologies for the command's tests. */
#ifndef TESTS_CLI_SAMPLES_H
#define TESTS_CLI_SAMPLES_H

#include "support/command.h"
#include "support/json.h"
#include "support/suite.h"

#include <stdlib.h>

/*
 * Message k leaves in cycle k and crosses n + 1 links of latency 1, so at the defaults every
 * latency is 3 and the last is taken in cycle 1002.
 */
#define CHAIN                                        \
    "params: {n: 2, messages: 1000}\n"               \
    "units:\n"                                       \
    "  src: {type: basic.source, count: messages}\n" \
    "  mid[i < n]: {type: basic.relay}\n"            \
    "  dst: {type: basic.sink}\n"                    \
    "links:\n"                                       \
    "  - src.out -> mid[0].in\n"                     \
    "  - link: mid[i].out -> mid[i + 1].in\n"        \
    "    where: i + 1 < n\n"                         \
    "  - mid[n - 1].out -> dst.in\n"

/* Each relay starts with `tokens`: one circulates for ever, and two fill the links. */
#define RING                                         \
    "params: {tokens: 1}\n"                          \
    "units:\n"                                       \
    "  left: {type: basic.relay, tokens: tokens}\n"  \
    "  right: {type: basic.relay, tokens: tokens}\n" \
    "links:\n"                                       \
    "  - left.out -> right.in\n"                     \
    "  - right.out -> left.in\n"

static inline void write_samples(void)
{
    write_file("chain.yaml", CHAIN);
    write_file("ring.yaml", RING);
}

enum {
    SAMPLE_COUNT = 2
};

/* Each test starts in a folder that holds just chain.yaml and ring.yaml. */
static inline void use_samples(TCase *tests)
{
    use_temporary_folders(tests);
    tcase_add_checked_fixture(tests, write_samples, NULL);
}

/* The result that a successful `--json -` printed. Finishes the process. */
static inline json_t *printed_result(struct process process)
{
    ck_assert_str_eq(process.err, "");
    ck_assert_int_eq(process.status, 0);
    json_t *result = parse_json(process.out);
    process_finish(&process);
    return result;
}

static inline json_t *read_result(const char *path)
{
    char *text = read_file(path);
    json_t *result = parse_json(text);
    free(text);
    return result;
}

/* Asserts success, and this part on standard output. Finishes the process. */
static inline void assert_prints(struct process process, const char *part)
{
    ck_assert_str_eq(process.err, "");
    ck_assert_int_eq(process.status, 0);
    assert_contains(process.out, part);
    process_finish(&process);
}

#endif
