/*
 * The finished tasks of a batch, a line each, which reaches the disk before the task is reported.
 * A line is a checksum and then JSON. It counts only for a task with its key, so changed inputs
 * never meet old outcomes.
 */
#include "batch.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>
#include <xxhash.h>

enum {
    CHECKSUM_DIGITS = 16
};

static bool fail(const struct batch *batch, const char *cause, struct rung_error *error)
{
    error->kind = RUNG_ERROR_FAILED;
    (void)snprintf(error->text, sizeof error->text, "cannot keep finished %ss in %s: %s",
                   batch->kind->task_name, batch->journal_path, cause);
    return false;
}

/* NULL if the line is damaged. Its task then runs again. */
static json_t *parse_line(const char *line)
{
    char *text = NULL;
    uint64_t checksum = strtoull(line, &text, 16);
    text += *text == ' ';
    size_t size = strcspn(text, "\n");
    return XXH3_64bits(text, size) == checksum ? json_loadb(text, size, 0, NULL) : NULL;
}

static void read_tasks(struct batch *batch)
{
    json_t *known = json_object();
    char *line = NULL;
    size_t capacity = 0;
    long whole = 0; /* bytes, up to the end of the last whole line */
    for (ssize_t length; (length = getline(&line, &capacity, batch->journal)) > 0;) {
        if (line[length - 1] != '\n')
            break;
        whole += length;
        json_t *entry = parse_line(line);
        json_object_update(known, entry);
        json_decref(entry);
    }
    free(line);
    /* If this fails, the next line is lost with the cut one, and its task runs again. */
    if (whole < ftell(batch->journal) && ftruncate(fileno(batch->journal), whole) == 0)
        (void)fseek(batch->journal, 0, SEEK_END);
    for (size_t i = 0; i < batch->count; i++)
        batch->tasks[i].outcome = json_incref(json_object_get(known, batch->tasks[i].key));
    json_decref(known);
}

/* A journal is added to and at last removed, which must not happen to any other file. */
static bool is_foreign(const char *path)
{
    struct stat status;
    if (stat(path, &status) != 0)
        return false;
    FILE *file = S_ISREG(status.st_mode) ? fopen(path, "re") : NULL;
    if (!file)
        return !S_ISREG(status.st_mode);
    /* A crash may have cut the first line short. */
    char start[CHECKSUM_DIGITS + sizeof " {\""] = "";
    size_t size = fread(start, 1, sizeof start - 1, file);
    (void)fclose(file);
    size_t digits = strspn(start, "0123456789abcdef");
    const char *rest = start + digits;
    if (digits < CHECKSUM_DIGITS)
        return digits < size;
    return strncmp(rest, " {\"", size - CHECKSUM_DIGITS) != 0 || digits > CHECKSUM_DIGITS;
}

bool batch_open_journal(struct batch *batch, const char *product, struct rung_error *error)
{
    struct stat file;
    bool is_beside = product && (stat(product, &file) != 0 || S_ISREG(file.st_mode));
    int length = is_beside ? asprintf(&batch->journal_path, "%s.partial", product)
                           : asprintf(&batch->journal_path, "%s-%.8s.partial", batch->kind->name,
                                      batch->tasks[0].key);
    if (length < 0) {
        batch->journal_path = NULL;
        return host_error(error, "open a journal", ENOMEM);
    }
    if (is_foreign(batch->journal_path))
        return fail(batch, "it is some other file; move it away", error);
    batch->journal = fopen(batch->journal_path, "a+e");
    /* A product for standard output should not need a folder that can be written. */
    if (!batch->journal && !is_beside) {
        fail(batch, strerror(errno), error);
        (void)fprintf(stderr, "rung: %s; going on without\n", error->text);
        return true;
    }
    if (!batch->journal)
        return fail(batch, strerror(errno), error);
    if (flock(fileno(batch->journal), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
        return fail(batch, "the same command is running already", error);
    read_tasks(batch);
    return true;
}

bool batch_record(struct batch *batch, size_t task, struct rung_error *error)
{
    FILE *journal = batch->journal;
    if (!journal)
        return true;
    json_t *entry = json_pack("{s:O}", batch->tasks[task].key, batch->tasks[task].outcome);
    char *text = json_dumps(entry, JSON_COMPACT);
    bool done =
        text &&
        fprintf(journal, "%016" PRIx64 " %s\n", XXH3_64bits(text, strlen(text)), text) > 0 &&
        fflush(journal) == 0 && fdatasync(fileno(journal)) == 0;
    int cause = errno;
    free(text);
    json_decref(entry);
    return done || fail(batch, strerror(cause), error);
}

size_t batch_count_finished(const struct batch *batch)
{
    size_t count = 0;
    for (size_t i = 0; i < batch->count; i++)
        count += batch->tasks[i].outcome != NULL;
    return count;
}

void batch_leave_journal(const struct batch *batch, bool is_needed)
{
    if (batch->journal && (!is_needed || ftell(batch->journal) == 0))
        unlink(batch->journal_path);
    else if (batch->journal)
        (void)fprintf(stderr, "%s keeps %zu of %zu %ss; the same command continues from there\n",
                      batch->journal_path, batch_count_finished(batch), batch->count,
                      batch->kind->task_name);
}

void batch_finish(struct batch *batch)
{
    for (size_t i = 0; batch->tasks && i < batch->count; i++)
        json_decref(batch->tasks[i].outcome);
    free(batch->tasks);
    json_decref(batch->inputs);
    if (batch->journal)
        (void)fclose(batch->journal);
    free(batch->journal_path);
}
