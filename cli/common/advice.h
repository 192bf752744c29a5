/* What to write in place of a word that is no slip of the finger, but a habit from elsewhere. */
#ifndef CLI_ADVICE_H
#define CLI_ADVICE_H

#include "command.h"

/* For a subcommand or an option that `command` lacks. NULL if there is none. */
const char *advice_for(const struct command *command, const char *word);

#endif
