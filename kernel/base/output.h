/* The part of rung/output.h that only the kernel and its tests see. */
#ifndef RUNG_BASE_OUTPUT_H
#define RUNG_BASE_OUTPUT_H

#include <rung/output.h>

/*
 * A temporary file without a name vanishes even if the process is killed. Where the file system
 * has no such files, or `try_nameless` is false, it gets a hidden name beside its target.
 */
struct rung_output *rung_output_open_as(const char *path, bool try_nameless,
                                        struct rung_error *error);

#endif
