#include "common/command.h"

/* clang-format off */
static const struct command *const commands[] = {
    &run_command,
    &record_command,
    &resume_command,
    &compare_command,
    &check_command,
    &verify_command,
    &describe_command,
    &expand_command,
    &graph_command,
    &topologies_command,
    &new_command,
    &sweep_command,
    &report_command,
    &generate_command,
    &import_command,
    &bench_command,
    &help_command,
    NULL,
};
/* clang-format on */

enum {
    VERSION
};

static const struct option_row options[] = {
    [VERSION] = {"--version", OPTION_FLAG, .doc = "Print the version"},
};

static enum status run_without_command(const struct arguments *arguments)
{
    if (!arguments->values[VERSION].given) {
        print_help(arguments, stderr);
        return STATUS_BAD_INPUT;
    }
    printf("rung %s\n", rung_version());
    return STATUS_DONE;
}

const struct command root_command = {
    .name = "rung",
    .doc = "Simulate hardware cycle by cycle, with the same result on any number of threads",
    .options = options,
    .option_count = COUNT_OF(options),
    .run = run_without_command,
    .subcommands = commands,
};
