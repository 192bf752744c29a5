/* A coordinator's CSV files. Each appears when the run has ended, whole or not at all. */
#ifndef MODELS_TRAFFIC_LOGS_H
#define MODELS_TRAFFIC_LOGS_H

#include <rung/output.h>

enum log {
    LOG_GENERATED,
    LOG_PACKETS,
    LOG_FLOWS,
    LOG_LINKS,
    LOG_COUNT
};

struct logs {
    struct rung_output *outputs[LOG_COUNT];
    FILE *streams[LOG_COUNT]; /* NULL for a file that nobody asked for */
    int causes[LOG_COUNT];    /* the errno of a failed write */
};

/* Opens the files that the unit's parameters name, and writes their headers. */
bool rung_logs_open(void *unit, struct logs *logs);

/* Writes a row of up to eight numbers, if the file is open. */
void rung_logs_write(struct logs *logs, enum log log, const uint64_t *numbers, size_t count);

#define LOG_ROW(logs, log, ...)                                 \
    rung_logs_write(logs, log, (const uint64_t[]){__VA_ARGS__}, \
                    sizeof((const uint64_t[]){__VA_ARGS__}) / sizeof(uint64_t))

/* Fails the run if a write has failed, so that it does not go on for nothing. */
void rung_logs_check(void *unit, const struct logs *logs);

void rung_logs_save(void *unit, const struct logs *logs);
void rung_logs_restore(void *unit, const struct logs *logs);
void rung_logs_commit(void *unit, struct logs *logs);
void rung_logs_close(struct logs *logs);

#endif
