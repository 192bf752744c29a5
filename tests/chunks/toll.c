/* A unit between a core and its cache, which takes part in warming as a user's would. */
#include <rung/warming.h>
#include <unistd.h>

struct toll {
    RUNG_DUPLEX(rung_access, rung_access) up, down;
    uint64_t highest;
    uint64_t barred, fatal;
    const char *log;
    uint64_t records;
};

static void see(struct toll *toll, const struct rung_access *request)
{
    toll->records += request->address > toll->highest;
    toll->highest = rung_later(toll->highest, request->address);
}

static rung_cycle work(struct toll *toll, rung_cycle now)
{
    const struct rung_access *answer = rung_peek(&toll->down.in);
    if (answer && rung_send(&toll->up.out, answer))
        rung_take(&toll->down.in);
    const struct rung_access *request = rung_peek(&toll->up.in);
    if (!request || request->address == toll->fatal)
        return RUNG_IDLE;
    /* So that a test can interrupt a run at a known place. */
    if (request->address == toll->barred && access("barrier", F_OK) == 0)
        return now + 1;
    if (rung_send(&toll->down.out, request)) {
        see(toll, request);
        rung_take(&toll->up.in);
    }
    return RUNG_IDLE;
}

RUNG_UNIT(toll, "test.toll", "Passes requests on", work,
          RUNG_PARAM(barred, 0, "", "An address that waits while the file 'barrier' exists"),
          RUNG_PARAM(fatal, 0, "", "An address that waits for ever"),
          RUNG_FILE(log, "A file that it claims to write", .is_output = true),
          RUNG_TWO_WAY(up, rung_access, rung_access, "To a core"),
          RUNG_TWO_WAY(down, rung_access, rung_access, "To a cache"),
          RUNG_COUNTER(records, "requests", "For a higher address than any before"));

static void warm(const struct rung_warmed *self, struct rung_access *request)
{
    see(self->unit, request);
    rung_warm_send(self, 0, 0, request);
}

static const struct rung_warmer warmer = {.ports = {"down"}, .access = warm};
RUNG_EXTENSION(warmer, RUNG_WARMER, "test.toll", "Learns the highest address");
