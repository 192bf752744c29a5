#include "advice.h"

#include <string.h>

#define USE_RESUME "'rung resume CHECKPOINT' goes on with a saved run"
#define IS_SAVED "a checkpoint keeps the topology, seed and limits of its run"

static const struct {
    const char *word;
    const char *needs; /* an option, which picks the commands that the advice is for */
    const char *advice;
} rows[] = {
    {"restore", "--version", USE_RESUME},
    {"version", "--version", "did you mean '--version'?"},
    {"--restore", "--checkpoint", USE_RESUME},
    {"--resume", "--checkpoint", USE_RESUME},
    {"--set", "--checkpoint", IS_SAVED},
    {"--seed", "--checkpoint", IS_SAVED},
    {"--cycles", "--checkpoint", IS_SAVED},
    {"--warmup", "--checkpoint", IS_SAVED},
    {"-o", "--json", "did you mean '--json'?"},
    {"--output", "--json", "did you mean '--json'?"},
    {"--json", "--vary", "-o FILE.json writes the table as JSON"},
    {"-j", "--threads", "did you mean '--threads'?"},
    {"--threads", "--jobs", "did you mean '--jobs'?"},
    {"--threads", "--workers", "did you mean '--workers'?"},
    {"--load", "--set", "a network takes --set load=VALUE"},
    {"--replay", "--set", "a network takes --set replay=FILE"},
    {"--workload", "--set", "here a chip takes --set program.workload=FILE"},
    {"--roi", "--set", "here a chip takes --set program.roi=true"},
    {"--fast-forward", "--set", "here a chip takes --set program.fast_forward=N"},
    {"--instructions", "--set", "here a chip takes --set program.max_instructions=N"},
};

const char *advice_for(const struct command *command, const char *word)
{
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        if (strcmp(rows[i].word, word) == 0 && has_option(command, rows[i].needs))
            return rows[i].advice;
    }
    return NULL;
}
