/* Every reader of users' text, each with a clean sample and a way to see what it made of one. */
#ifndef TESTS_FILES_READERS_H
#define TESTS_FILES_READERS_H

#include <rung/base.h>

enum reader {
    TOPOLOGY,
    INCLUDE,
    OVERRIDE, /* no file: each line is one --set */
    CSV,
    HTSIM,
    HPCC,
    SIZES,
    REQUESTS,
    WEIGHTS,
    READERS
};

extern const char *const reader_names[READERS], *const clean_samples[READERS];

/* The digest of a run on the file, or its weights in hexadecimal; or else the input error. */
struct reading {
    bool is_read;
    struct rung_error said;
};

struct reading read_with(enum reader reader, const char *path);

#endif
