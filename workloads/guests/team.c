#include "team.h"

#include <errno.h>
#include <pthread.h>
#include <rung/roi.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

enum {
    STACK_BYTES = 256 * 1024
};

struct member {
    const struct team *team;
    pthread_barrier_t *barrier;
    pthread_t thread;
    unsigned number;
};

void give_up(const char *text)
{
    (void)fprintf(stderr, "%s: %s\n", program_invocation_short_name, text);
    exit(EXIT_FAILURE);
}

void *allocate(size_t count, size_t size)
{
    void *memory =
        mmap(NULL, count * size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (memory == MAP_FAILED)
        give_up("out of memory");
    return memory;
}

static _Noreturn void show_usage(const struct argument *arguments, size_t count)
{
    (void)fprintf(stderr, "Usage: %s", program_invocation_short_name);
    for (size_t i = 0; i < count; i++)
        (void)fprintf(stderr, " [%s]", arguments[i].name);
    for (size_t i = 0; i < count; i++)
        (void)fprintf(stderr, "\n  %s: from 1 to %lu", arguments[i].name, arguments[i].max);
    (void)fputc('\n', stderr);
    exit(2);
}

void read_arguments(char **words, struct argument *arguments, size_t count)
{
    for (size_t i = 0; words[i + 1]; i++) {
        char *end = NULL;
        unsigned long value = strtoul(words[i + 1], &end, 10);
        if (i == count || *end || value < 1 || value > arguments[i].max)
            show_usage(arguments, count);
        arguments[i].value = value;
    }
}

static void *take_part(void *argument)
{
    const struct member *member = argument;
    const struct team *team = member->team;
    if (team->prepare)
        team->prepare(team->context, member->number);
    pthread_barrier_wait(member->barrier);
    if (member->number == 0)
        rung_roi_begin();
    pthread_barrier_wait(member->barrier);
    team->work(team->context, member->number);
    pthread_barrier_wait(member->barrier);
    if (member->number == 0)
        rung_roi_end();
    return NULL;
}

void run_team(const struct team *team)
{
    pthread_barrier_t barrier;
    pthread_barrier_init(&barrier, NULL, team->size);
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    struct member *members = allocate(team->size, sizeof *members);
    for (unsigned i = 0; i < team->size; i++) {
        members[i] = (struct member){.team = team, .barrier = &barrier, .number = i};
        if (i && pthread_create(&members[i].thread, &attributes, take_part, &members[i]))
            give_up("cannot start a thread");
    }
    take_part(members);
    for (unsigned i = 1; i < team->size; i++)
        pthread_join(members[i].thread, NULL);
}
