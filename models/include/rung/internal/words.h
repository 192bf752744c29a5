/* Undoes rung_command_join(). */
#ifndef RUNG_INTERNAL_WORDS_H
#define RUNG_INTERNAL_WORDS_H

#include <rung/recording.h>

/* The words of a cpu.scheduler's `command`, ended by NULL, in one block to free. NULL if the text
 * is faulty. */
char **rung_command_split(const char *text, struct rung_error *error);

#endif
