/* `rung run --chunks`: a recording simulated in parts, as a batch. */
#ifndef CLI_CHUNKS_H
#define CLI_CHUNKS_H

#include "common/command.h"

#include <rung/chunks.h>

enum {
    CHUNK_COUNT,
    CHUNK_WARMUP,
    CHUNK_OPTION_COUNT
};

/* clang-format off */
#define CHUNK_OPTIONS \
    {"--chunks", OPTION_NUMBER, "N", "Simulate the recording in N parts at once; approximate", \
     .min = 1, .max = RUNG_CHUNKS_MAX}, \
    {"--chunk-warmup", OPTION_NUMBER, "N", "Instructions that warm each chunk", \
     .max = RUNG_CYCLE_MAX, .preset = 100000000}
/* clang-format on */

/* `rung run`, once one of CHUNK_OPTIONS is given. `program` has the values of PROGRAM_OPTIONS. */
enum status run_in_chunks(const struct arguments *arguments, const struct option_value *program);

#endif
