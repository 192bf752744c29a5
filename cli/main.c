#include "common/command.h"

#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Or the next file opened would take a closed stream's number, and with it what is printed. */
static void occupy_closed_streams(void)
{
    for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; stream++) {
        if (fcntl(stream, F_GETFD) < 0)
            (void)open("/dev/null", O_RDONLY);
    }
}

static enum status dispatch(const struct arguments *arguments)
{
    if (arguments->wants_help) {
        print_help(arguments, stdout);
        return STATUS_DONE;
    }
    if (!arguments->command->run) {
        print_help(arguments, stderr);
        return STATUS_BAD_INPUT;
    }
    return arguments->command->run(arguments);
}

static bool compare_ranks(struct rung_ranks *ranks, const char *const *words,
                          struct rung_error *error)
{
    const char *version = rung_version();
    if (!rung_ranks_compare(ranks, version, strlen(version), "versions of Rung", error))
        return false;
    for (;; words++) {
        if (!rung_ranks_compare(ranks, *words, *words ? strlen(*words) + 1 : 0, "arguments", error))
            return false;
        if (!*words)
            return true;
    }
}

static enum status obey(struct rung_ranks *ranks, const char *const *words)
{
    struct rung_error error = {0};
    if (ranks && !compare_ranks(ranks, words, &error))
        return report_error_once(ranks, &error);

    struct arguments arguments;
    bool is_parsed = arguments_parse(&arguments, &root_command, words, &error);
    enum status status = STATUS_DONE;
    if (rung_ranks_agree(ranks, is_parsed, &error)) {
        bool spans_ranks = arguments.command->spans_ranks && !arguments.wants_help;
        arguments.ranks = spans_ranks ? ranks : NULL;
        if (spans_ranks || rung_ranks_self(ranks) == 0)
            status = dispatch(&arguments);
    } else {
        status = report_error_once(ranks, &error);
    }
    arguments_finish(&arguments);
    if (status != STATUS_FAILED && !flush_standard_output(&error))
        status = report_error(&error);
    return status;
}

static bool is_launchers(const char *variable)
{
    static const char *const starts[] = {"OMPI_", "PMIX_", "PMI_",
                                         "HFI_NO_BACKTRACE=", "IPATH_NO_BACKTRACE="};
    for (size_t i = 0; i < COUNT_OF(starts); i++) {
        if (strncmp(variable, starts[i], strlen(starts[i])) == 0)
            return true;
    }
    return false;
}

/* A live program would run differently with the launcher's variables, or take itself for a rank. */
static enum status obey_as_rank(struct rung_ranks *ranks, const char *const *words)
{
    char **whole = environ;
    size_t count = 0;
    while (whole[count])
        count++;
    char **own = calloc(count + 1, sizeof *own);
    if (!own)
        rung_ranks_abort(ranks, "out of memory");
    for (size_t i = 0, kept = 0; i < count; i++) {
        if (!is_launchers(whole[i]))
            own[kept++] = whole[i];
    }
    environ = own;
    enum status status = obey(ranks, words);
    environ = whole;
    free((void *)own);
    /* A launcher passes on the first status that is not 0, so only one rank may have one. */
    return ranks->self == 0 ? status : STATUS_DONE;
}

int main(int argc, char **argv)
{
    occupy_closed_streams();
    /* A limit on file size then fails a write, as a full disk does, instead of killing. */
    (void)signal(SIGXFSZ, SIG_IGN);

    struct rung_ranks *ranks = NULL;
    struct rung_error error = {0};
    if (!rung_ranks_join(&ranks, &error))
        return (int)report_error(&error);
    const char *const *words = (const char *const *)argv + (argc > 0);
    enum status status = ranks ? obey_as_rank(ranks, words) : obey(NULL, words);
    rung_ranks_leave(ranks);
    return (int)status;
}
