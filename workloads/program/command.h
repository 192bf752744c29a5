/* A command as one text: words between spaces, with a shell's quotes and backslashes and no more.
 */
#ifndef WORKLOADS_PROGRAM_COMMAND_H
#define WORKLOADS_PROGRAM_COMMAND_H

#include <rung/base.h>

/* At least one word, then NULL. One free() releases it all. */
char **rung_command_split(const char *text, struct rung_error *error);

#endif
