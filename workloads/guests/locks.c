/* Lock contention: threads take turns at a few counters, with some work of their own between. */
#include "team.h"

#include <pthread.h>
#include <stdio.h>

enum {
    THREADS,
    ROUNDS,
    LOCKS,
    INSIDE,
    OUTSIDE,
    ARGUMENTS
};

struct counter {
    _Alignas(64) pthread_mutex_t lock;
    unsigned long value;
};

struct contest {
    const struct argument *arguments;
    struct counter *counters;
};

static unsigned long churn(unsigned long state, unsigned long steps)
{
    while (steps--) {
        state = state * 6364136223846793005UL + 1442695040888963407UL;
        __asm__ volatile("" : "+r"(state) : : "memory");
    }
    return state;
}

static void work(void *context, unsigned member)
{
    const struct contest *contest = context;
    const struct argument *arguments = contest->arguments;
    unsigned long state = member;
    for (unsigned long round = 0; round < arguments[ROUNDS].value; round++) {
        state = churn(state, arguments[OUTSIDE].value);
        struct counter *counter = &contest->counters[(state >> 32) % arguments[LOCKS].value];
        pthread_mutex_lock(&counter->lock);
        counter->value++;
        state = churn(state, arguments[INSIDE].value);
        pthread_mutex_unlock(&counter->lock);
    }
}

int main(int count, char **words)
{
    (void)count;
    struct argument arguments[ARGUMENTS] = {
        [THREADS] = {"THREADS", 4, TEAM_MAX},  [ROUNDS] = {"ROUNDS", 1000, 1000000000},
        [LOCKS] = {"LOCKS", 1, 1000000},       [INSIDE] = {"INSIDE", 20, 1000000},
        [OUTSIDE] = {"OUTSIDE", 200, 1000000},
    };
    read_arguments(words, arguments, ARGUMENTS);
    struct contest contest = {arguments, allocate(arguments[LOCKS].value, sizeof(struct counter))};
    for (unsigned long i = 0; i < arguments[LOCKS].value; i++)
        pthread_mutex_init(&contest.counters[i].lock, NULL);
    run_team(&(struct team){(unsigned)arguments[THREADS].value, NULL, work, &contest});
    unsigned long total = 0;
    for (unsigned long i = 0; i < arguments[LOCKS].value; i++)
        total += contest.counters[i].value;
    if (total != arguments[THREADS].value * arguments[ROUNDS].value)
        give_up("a count was lost");
    printf("%lu rounds\n", total);
    return 0;
}
