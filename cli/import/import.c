#include "import.h"

/* clang-format off */
static const struct command *const importers[] = {
    &import_booksim_command,
    NULL,
};
/* clang-format on */

const struct command import_command = {
    .name = "import",
    .doc = "Turn another simulator's configuration into a topology",
    .subcommands = importers,
};
