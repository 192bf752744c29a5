#include "command.h"

#include <fcntl.h>
#include <signal.h>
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

int main(int argc, char **argv)
{
    occupy_closed_streams();
    /* A limit on file size then fails a write, as a full disk does, instead of killing. */
    (void)signal(SIGXFSZ, SIG_IGN);

    struct arguments arguments;
    struct rung_error error = {0};
    const char *const *words = (const char *const *)argv + (argc > 0);
    enum status status = arguments_parse(&arguments, &root_command, words, &error)
                             ? dispatch(&arguments)
                             : report_error(&error);
    arguments_finish(&arguments);
    if (status != STATUS_FAILED && !flush_standard_output(&error))
        status = report_error(&error);
    return (int)status;
}
