/* workloads/guests holds programs to simulate. They are ordinary ones, and run natively too. */
#ifndef WORKLOADS_GUESTS_TEAM_H
#define WORKLOADS_GUESTS_TEAM_H

#include <stddef.h>

enum {
    TEAM_MAX = 4096
};

struct argument {
    const char *name;
    unsigned long value; /* the default, until it is read */
    unsigned long max;
};

/* Reads positional numbers, each from 1 to its `max`. Prints the usage and exits on anything else.
 */
void read_arguments(char **words, struct argument *arguments, size_t count);

struct team {
    unsigned size;
    void (*prepare)(void *context, unsigned member); /* may be NULL */
    void (*work)(void *context, unsigned member);
    void *context;
};

/* Runs each member on a thread, the first on the caller's. The work is the region of interest. */
void run_team(const struct team *team);

/* Prints the program's name and the text, and exits. */
_Noreturn void give_up(const char *text);

/* Zeroed, and aligned to a cache line. Gives up if there is no memory. */
void *allocate(size_t count, size_t size);

#endif
