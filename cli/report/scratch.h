/*
 * Memory that lasts until a report is written, and the way out when it cannot be. Nothing here
 * returns a failure: it leaves the job, whose memory scratch_finish() frees all at once.
 */
#ifndef CLI_REPORT_SCRATCH_H
#define CLI_REPORT_SCRATCH_H

#include <jansson.h>
#include <rung/base.h>
#include <setjmp.h>

struct scratch {
    struct rung_error *error;
    struct scratch_block *blocks;
    json_t *kept;
    jmp_buf way_out;
};

/* False if the job failed. */
bool scratch_run(struct scratch *scratch, void (*job)(void *context), void *context);
void scratch_finish(struct scratch *scratch);

/* Leave the job with an input error, or with the error that is already set. */
_Noreturn void scratch_refuse(struct scratch *scratch, const char *format, ...) RUNG_PRINTF(2, 3);
_Noreturn void scratch_leave(struct scratch *scratch);

/* Zeroed. */
void *scratch_allocate(struct scratch *scratch, size_t count, size_t size);

/* Room for one more of `count` items, which earlier calls must have made. They may move. */
void *scratch_grow(struct scratch *scratch, void *items, size_t count, size_t size);

#define SCRATCH_APPEND(scratch, items, count) \
    ((items) = scratch_grow(scratch, items, count, sizeof *(items)), &(items)[(count)++])

char *scratch_text(struct scratch *scratch, const char *format, ...) RUNG_PRINTF(2, 3);

/* A text to look something up by, which takes no lasting memory. It is cut to fit. */
struct key {
    char text[1024];
};

struct key make_key(const char *format, ...) RUNG_PRINTF(1, 2);

/* These take over a new value, which is NULL if memory ran out, and return it. */
json_t *scratch_keep(struct scratch *scratch, json_t *value);
json_t *scratch_set(struct scratch *scratch, json_t *object, const char *key, json_t *value);
json_t *scratch_push(struct scratch *scratch, json_t *array, json_t *value);

/* Numbers the keys of the object `numbers` from 0, in the order in which they are first seen. */
size_t scratch_number(struct scratch *scratch, json_t *numbers, const char *key);

#endif
