/*
 * The finished points of a sweep, a line of JSON each, which reaches the disk before the point is
 * reported. A line counts only for a point with its key, so changed inputs never meet old results.
 */
#include "sweep.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

static bool fail(const struct sweep *sweep, int cause, struct rung_error *error)
{
    error->kind = RUNG_ERROR_FAILED;
    snprintf(error->text, sizeof error->text, "cannot keep finished points in %s: %s",
             sweep->journal_path,
             cause == EWOULDBLOCK ? "the same sweep is running already" : strerror(cause));
    return false;
}

static void read_points(struct sweep *sweep)
{
    json_t *known = json_object();
    char *line = NULL;
    size_t capacity = 0;
    bool ends_whole = true;
    for (ssize_t length; (length = getline(&line, &capacity, sweep->journal)) > 0;) {
        /* A line that a crash has cut is no JSON, and its point runs again. */
        json_t *entry = json_loadb(line, (size_t)length, 0, NULL);
        json_object_update(known, entry);
        json_decref(entry);
        ends_whole = line[length - 1] == '\n';
    }
    free(line);
    if (!ends_whole)
        fputc('\n', sweep->journal);
    for (size_t i = 0; i < sweep->point_count; i++) {
        json_t *figures = json_object_get(known, sweep->points[i].key);
        if (json_is_string(json_object_get(figures, "ended")))
            sweep->points[i].figures = json_incref(figures);
    }
    json_decref(known);
}

bool sweep_open_journal(struct sweep *sweep, const char *table, struct rung_error *error)
{
    int length = table ? asprintf(&sweep->journal_path, "%s.partial", table)
                       : asprintf(&sweep->journal_path, "sweep-%.8s.partial", sweep->points[0].key);
    if (length < 0) {
        sweep->journal_path = NULL;
        return host_error(error, "start the sweep", ENOMEM);
    }
    sweep->journal = fopen(sweep->journal_path, "a+e");
    /* A table for standard output should not need a folder that can be written. */
    if (!sweep->journal && !table) {
        fail(sweep, errno, error);
        fprintf(stderr, "rung: %s; going on without\n", error->text);
        return true;
    }
    if (!sweep->journal)
        return fail(sweep, errno, error);
    if (flock(fileno(sweep->journal), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
        return fail(sweep, errno, error);
    read_points(sweep);
    return true;
}

bool sweep_record(struct sweep *sweep, size_t point, struct rung_error *error)
{
    if (!sweep->journal)
        return true;
    json_t *entry = json_pack("{s:O}", sweep->points[point].key, sweep->points[point].figures);
    bool done = json_dumpf(entry, sweep->journal, JSON_COMPACT) == 0 &&
                fputc('\n', sweep->journal) != EOF && fflush(sweep->journal) == 0 &&
                fdatasync(fileno(sweep->journal)) == 0;
    int cause = errno;
    json_decref(entry);
    return done || fail(sweep, cause, error);
}
