/*
 * workloads/memory reads text traces of memory requests. The first request decides the format, and
 * every other line must keep to it. Empty lines, and anything from a `#` on, are skipped.
 */
#ifndef WORKLOADS_MEMORY_TRACE_H
#define WORKLOADS_MEMORY_TRACE_H

#include "input/input.h"

enum rung_memory_trace_format {
    RUNG_TRACE_UNKNOWN,
    RUNG_TRACE_DRAMSIM3,      /* 0x2000D5C0 READ 30 */
    RUNG_TRACE_RAMULATOR,     /* 0x2000D5C0 R */
    RUNG_TRACE_RAMULATOR_2,   /* LD 0x2000D5C0 */
    RUNG_TRACE_RAMULATOR_CPU, /* other instructions, address read, and perhaps address written */
};

struct rung_traced_request {
    uint64_t address;
    uint64_t time; /* a cycle; in a processor's trace, the instructions before it; otherwise 0 */
    bool is_write;
    uint8_t padding[7]; /* named, so that no stray byte reaches a checkpoint */
};

/* Plain data, all zero at the start of the file. */
struct rung_memory_trace {
    struct rung_input_position position;
    enum rung_memory_trace_format format;
    uint64_t instructions;
    struct rung_traced_request write_back; /* the second request of a line, if `is_write` */
};

/* A file without any request is an error. */
enum rung_read rung_memory_trace_next(struct rung_memory_trace *trace, struct rung_input *input,
                                      struct rung_traced_request *request,
                                      struct rung_error *error);

#endif
