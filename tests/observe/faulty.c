/* A sink with a choice of mistakes, for `rung verify` to find. */
#include <rung/unit.h>
#include <signal.h>
#include <unistd.h>

struct token {
    rung_cycle stamp;
};

RUNG_MESSAGE(token, RUNG_FIELD(stamp));

enum fault {
    NONE,
    FORGETS_TIMER,
    COUNTS_CALLS,
    SHARES_STATIC,
    KEEPS_POINTER,
    HIDES_POINTER,
    READS_HOST,
    CRASHES_IF_IDLE,
    COUNTS_SETTLES,
    SPINS_IF_IDLE,
};

struct faulty {
    uint32_t fault;
    uint32_t every;
    rung_cycle from;
    RUNG_IN(token) in;
    rung_cycle free_at;
    uint64_t *kept, *hidden;
    uint64_t received, extra;
};

static uint64_t tickets; /* NOLINT(*-global-variables): the mistake under test */

static void receive(struct faulty *unit, enum fault fault)
{
    uint64_t *counter = &unit->received;
    if (fault == SHARES_STATIC)
        unit->extra += tickets++;
    else if (fault == READS_HOST)
        unit->extra = (uint64_t)getpid();
    else if (fault == KEEPS_POINTER)
        counter = unit->kept;
    else if (fault == HIDES_POINTER)
        counter = unit->hidden;
    ++*counter;
}

static rung_cycle work(struct faulty *unit, rung_cycle now)
{
    enum fault fault = now >= unit->from ? unit->fault : NONE;
    unit->extra += fault == COUNTS_CALLS;
    if (!rung_peek(&unit->in)) {
        if (fault == CRASHES_IF_IDLE)
            (void)raise(SIGABRT);
        return fault == SPINS_IF_IDLE ? now + 1 : RUNG_IDLE;
    }
    if (now < unit->free_at)
        return fault == FORGETS_TIMER ? RUNG_IDLE : unit->free_at;
    rung_take(&unit->in);
    unit->free_at = now + unit->every;
    receive(unit, fault);
    return RUNG_IDLE;
}

static void init(struct faulty *unit)
{
    unit->kept = unit->fault == KEEPS_POINTER ? &unit->received : NULL;
    unit->hidden = &unit->received;
}

/* Enough for a checkpoint, but a move to other threads calls no hook. */
static void restore(struct faulty *unit)
{
    unit->hidden = &unit->received;
}

static void settle(struct faulty *unit)
{
    unit->extra += unit->fault == COUNTS_SETTLES;
}

RUNG_UNIT(faulty, "test.faulty", "A sink with a mistake", work,
          RUNG_CHOICE(fault,
                      "none forgets_timer counts_calls shares_static keeps_pointer hides_pointer "
                      "reads_host crashes_if_idle counts_settles spins_if_idle",
                      "The mistake"),
          RUNG_PARAM(every, 1, "cycles", "Least time between two takes"),
          RUNG_PARAM(from, 0, "cycles", "The first cycle with the mistake"),
          RUNG_PORT(in, token, "Messages"), RUNG_TRANSIENT(hidden),
          RUNG_COUNTER(received, "messages", "Messages taken"),
          RUNG_COUNTER(extra, "", "What the mistake adds up"), RUNG_INIT(init),
          RUNG_RESTORE(restore), RUNG_SETTLE(settle));
