/* Files and runs for the tests of packet workloads. */
#ifndef TESTS_WORKLOADS_FIXTURE_H
#define TESTS_WORKLOADS_FIXTURE_H

#include "support/command.h"
#include "support/run.h"
#include "support/suite.h"

#define LENGTH(array) ((int)(sizeof(array) / sizeof((array)[0])))

/* A literal and its size, for text with zero bytes in it. */
#define BYTES(literal) literal, sizeof(literal) - 1

void write_bytes(const char *path, const void *bytes, size_t size);

/* `filter` and `format` are libarchive's names, such as "xz" and "raw". */
void write_packed(const char *path, const char *filter, const char *format, const void *bytes,
                  size_t size);

struct netrace_packet {
    uint64_t cycle;
    uint32_t id;
    uint8_t type, source, destination, waiter_count;
    uint32_t waiters[2];
};

enum {
    NETRACE_FIRST_PACKET = 72 + 3 + 24
};

/* A trace of 16 nodes, whose header declares `declared` packets. */
void write_netrace(const char *path, const struct netrace_packet *packets, size_t count,
                   uint64_t declared);

struct path {
    char text[4096];
};

/* The path of a file of topologies/. */
struct path shipped(const char *name);

/* The columns of a packet log or a flow log. */
struct log_row {
    uint64_t cycle, source, destination, bytes, flow, hops_or_packets, arrived, latency;
};

/* The caller frees the rows. Those of a generated file have only the first four columns. */
struct log_row *read_log(const char *path, size_t *count);

void assert_same_files(const char *one, const char *other);

#endif
