#include "logs.h"

#include <errno.h>
#include <rung/setup.h>
#include <rung/unit.h>
#include <string.h>

enum {
    COLUMNS_MAX = 8,
    DIGITS_MAX = 20
};

static const struct {
    const char *param, *header;
} FILES[LOG_COUNT] = {
    [LOG_GENERATED] = {"generate", "cycle,source,destination,bytes"},
    [LOG_PACKETS] = {"packet_log", "cycle,source,destination,bytes,flow,hops,arrived,latency"},
    [LOG_FLOWS] = {"flow_log", "cycle,source,destination,bytes,flow,packets,arrived,completion"},
    [LOG_LINKS] = {"link_log", "from,to,packets,bytes,busy_cycles,utilisation"},
};

static const char *path_of(const void *unit, const char *param)
{
    return rung_topology_text(rung_topology_of(unit), rung_self(unit), param);
}

bool rung_logs_open(void *unit, struct logs *logs)
{
    /* Nothing is sent while generating, and an empty log must not replace that of a real run. */
    bool generates = *path_of(unit, FILES[LOG_GENERATED].param) != '\0';
    for (enum log log = 0; log < LOG_COUNT; log++) {
        const char *param = FILES[log].param;
        const char *path = path_of(unit, param);
        if (!*path || (generates && log != LOG_GENERATED))
            continue;
        struct rung_error error;
        logs->outputs[log] = rung_output_open(path, &error);
        if (!logs->outputs[log]) {
            rung_refuse(unit, param, "%s", error.text);
            return false;
        }
        logs->streams[log] = rung_output_stream(logs->outputs[log]);
        fprintf(logs->streams[log], "%s\n", FILES[log].header);
    }
    return true;
}

/* By hand, since fprintf() would take longer than simulating the packet. */
void rung_logs_write(struct logs *logs, enum log log, const uint64_t *numbers, size_t count)
{
    if (!logs->streams[log])
        return;
    char row[COLUMNS_MAX * (DIGITS_MAX + 1)];
    char *start = row + sizeof row;
    for (size_t i = count; i-- > 0;) {
        *--start = i + 1 == count ? '\n' : ',';
        uint64_t rest = numbers[i];
        do {
            *--start = (char)('0' + rest % 10);
            rest /= 10;
        } while (rest);
    }
    size_t size = (size_t)(row + sizeof row - start);
    if (fwrite(start, 1, size, logs->streams[log]) != size && !logs->causes[log])
        logs->causes[log] = errno;
}

void rung_logs_check(void *unit, const struct logs *logs)
{
    for (enum log log = 0; log < LOG_COUNT; log++) {
        if (logs->causes[log])
            rung_fail(unit, "cannot write %s: %s", path_of(unit, FILES[log].param),
                      strerror(logs->causes[log]));
    }
}

void rung_logs_save(void *unit, const struct logs *logs)
{
    for (enum log log = 0; log < LOG_COUNT; log++) {
        if (logs->streams[log])
            rung_save_written(unit, logs->streams[log]);
    }
}

void rung_logs_restore(void *unit, const struct logs *logs)
{
    for (enum log log = 0; log < LOG_COUNT; log++) {
        if (logs->streams[log])
            rung_restore_written(unit, logs->streams[log]);
    }
}

void rung_logs_commit(void *unit, struct logs *logs)
{
    for (enum log log = 0; log < LOG_COUNT; log++) {
        struct rung_error error;
        if (logs->streams[log] && !rung_output_commit(logs->outputs[log], &error))
            rung_fail(unit, "%s", error.text);
        logs->streams[log] = NULL;
    }
}

void rung_logs_close(struct logs *logs)
{
    for (enum log log = 0; log < LOG_COUNT; log++)
        rung_output_destroy(logs->outputs[log]);
}
