/*
 * A file that appears whole or not at all. Open it before a long run, so that a bad path fails
 * early; write to its stream; commit it; destroy it. Until the commit an older file stays as it is.
 *
 * Symbolic links are followed, and a replaced file keeps its permissions. What cannot be replaced
 * (a device, a FIFO, the process's own standard output) is written in place.
 */
#ifndef RUNG_OUTPUT_H
#define RUNG_OUTPUT_H

#include <rung/base.h>
#include <stdio.h>

struct rung_output;

/* Like any writer of a FIFO, this waits for its reader. */
RUNG_API struct rung_output *rung_output_open(const char *path, struct rung_error *error);

/* Valid until the commit, which also reports any write to it that failed. */
RUNG_API FILE *rung_output_stream(const struct rung_output *output);

/* Flushes the file to the disk and gives it its name. Call it at most once. */
RUNG_API bool rung_output_commit(struct rung_output *output, struct rung_error *error);

/* Discards what was not committed. Accepts NULL. */
RUNG_API void rung_output_destroy(struct rung_output *output);

/* For a process about to die: removes the temporary file. Safe in a signal handler. */
RUNG_API void rung_output_abandon(const struct rung_output *output);

/*
 * Writes one cell of CSV that stays text: in quotes if it could be split, and after an apostrophe
 * if a spreadsheet would take it for a formula.
 */
RUNG_API void rung_output_csv_text(FILE *stream, const char *text);

#endif
