/*
 * The floor for ring.yaml: a loop that makes one indirect call per unit per cycle. Its links obey
 * the same rules as Rung's, with a latency of one and two slots, so the order of the units does not
 * matter. There is no scheduler, so idle units cost as much as busy ones.
 */
#include <errno.h>
#include <inttypes.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum {
    CAPACITY = 2
};

struct slot {
    uint64_t usable_from; /* by the receiver while it is full, by the sender while it is free */
    uint64_t message;
};

struct link {
    uint32_t sent, taken;
    struct slot slots[CAPACITY];
};

struct unit {
    void (*work)(struct unit *unit, uint64_t now);
    struct link *in, *out;
    uint64_t tokens, moved;
};

static bool has_room(const struct link *link, uint64_t now)
{
    return link->sent - link->taken < CAPACITY &&
           link->slots[link->sent % CAPACITY].usable_from <= now;
}

static bool take(struct link *link, uint64_t now, uint64_t *message)
{
    struct slot *slot = &link->slots[link->taken % CAPACITY];
    if (link->sent == link->taken || slot->usable_from > now)
        return false;
    *message = slot->message;
    slot->usable_from = now + 1;
    link->taken++;
    return true;
}

static void relay(struct unit *unit, uint64_t now)
{
    uint64_t message = now;
    if (!has_room(unit->out, now))
        return;
    if (unit->tokens > 0)
        unit->tokens--;
    else if (!take(unit->in, now, &message))
        return;
    unit->out->slots[unit->out->sent++ % CAPACITY] = (struct slot){now + 1, message};
    unit->moved++;
}

static double seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

/* Zero for anything but a positive number. */
static uint64_t read_count(const char *text)
{
    char *end = NULL;
    errno = 0;
    long long count = strtoll(text, &end, 10);
    return errno == 0 && *end == '\0' && count > 0 ? (uint64_t)count : 0;
}

int main(int argc, char **argv)
{
    uint64_t relays = argc == 4 ? read_count(argv[1]) : 0;
    uint64_t spacing = argc == 4 ? read_count(argv[2]) : 0;
    uint64_t cycles = argc == 4 ? read_count(argv[3]) : 0;
    if (relays == 0 || spacing == 0 || cycles == 0) {
        fputs("usage: bare-ring RELAYS SPACING CYCLES\n", stderr);
        return 2;
    }
    struct unit *units = calloc(relays, sizeof *units);
    struct link *links = calloc(relays, sizeof *links);
    if (!units || !links) {
        perror("bare-ring");
        free(units);
        free(links);
        return 1;
    }
    for (uint64_t i = 0; i < relays; i++)
        units[i] = (struct unit){relay, &links[i], &links[(i + 1) % relays], i % spacing == 0, 0};

    double start = seconds();
    for (uint64_t now = 0; now < cycles; now++)
        for (struct unit *unit = units; unit < units + relays; unit++)
            unit->work(unit, now);
    double elapsed = seconds() - start;

    uint64_t hops = 0;
    for (uint64_t i = 0; i < relays; i++)
        hops += units[i].moved;
    printf("{\"hops\": %" PRIu64 ", \"seconds\": %.9f}\n", hops, elapsed);
    free(units);
    free(links);
    return 0;
}
