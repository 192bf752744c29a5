/* `rung import`: another simulator's configuration as a topology. */
#ifndef CLI_IMPORT_H
#define CLI_IMPORT_H

#include "common/command.h"

extern const struct command import_booksim_command;

/* A statement `name = value;` of a BookSim configuration. */
struct booksim_setting {
    char name[64];
    char value[256];
    unsigned line, column; /* of the value; line 0 for a default */
};

struct booksim_config {
    const char *path;
    size_t count;
    struct booksim_setting *settings; /* every one that BookSim knows */
};

/* What a setting means to the import. */
enum booksim_role {
    BOOKSIM_TRANSLATED,
    BOOKSIM_FIXED,   /* Rung behaves as one value of it says */
    BOOKSIM_IGNORED, /* it steers BookSim's run or output, or only matters with a setting of the
                        above */
};

struct booksim_key {
    const char *name;
    enum booksim_role role;
    const char *preset;   /* BookSim's default */
    const char *honoured; /* of a fixed one, if not the default */
};

/* NULL past the last. */
const struct booksim_key *booksim_key_at(size_t position);

/* Call booksim_config_finish() in any case. */
bool booksim_config_read(struct booksim_config *config, const char *path, struct rung_error *error);
void booksim_config_finish(struct booksim_config *config);

/* NULL if BookSim has no such setting. */
struct booksim_setting *booksim_find(const struct booksim_config *config, const char *name);

/* Sets an input error at the setting's place. Returns false. */
bool booksim_refuse(const struct booksim_config *config, const struct booksim_setting *setting,
                    struct rung_error *error, const char *format, ...) RUNG_PRINTF(4, 5);

#endif
