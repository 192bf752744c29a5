/* Correct units with something to observe. */
#include <inttypes.h>
#include <rung/unit.h>
#include <string.h>
#include <unistd.h>

struct token {
    rung_cycle stamp;
};

RUNG_MESSAGE(token, RUNG_FIELD(stamp));

struct mixed {
    bool is_odd;
    double half;
    int32_t minus;
    uint8_t bytes[2];
};

RUNG_MESSAGE(mixed, RUNG_FIELD(is_odd), RUNG_FIELD(half), RUNG_FIELD(minus), RUNG_FIELD(bytes[1]));

/* Sends itself a message every ten cycles, with padding that differs from run to run. */
struct talker {
    uint32_t count;
    const char *text;
    rung_cycle fails_at;
    RUNG_OUT(mixed) out;
    RUNG_IN(mixed) in;
    uint32_t sent;
    uint64_t evaluated;
};

static rung_cycle talk(struct talker *talker, rung_cycle now)
{
    if (rung_peek(&talker->in))
        rung_take(&talker->in);
    if (talker->sent == talker->count)
        return RUNG_IDLE;
    if (now < talker->sent * UINT64_C(10))
        return talker->sent * UINT64_C(10);
    struct mixed message;
    memset(&message, getpid(), sizeof message);
    message.is_odd = talker->sent % 2;
    message.half = talker->sent / 2.0;
    message.minus = -(int32_t)talker->sent;
    message.bytes[1] = 7;
    rung_send(&talker->out, &message);
    rung_log(talker, "%s %" PRIu32 "\n", talker->text, talker->sent);
    talker->sent++;
    if (talker->fails_at && now >= talker->fails_at)
        rung_fail(talker, "gave up");
    return now + 10;
}

static void greet(struct talker *talker)
{
    rung_log(talker, "ready %" PRIu64, ++talker->evaluated);
}

RUNG_UNIT(talker, "test.talker", "Logs what it sends", talk,
          RUNG_PARAM(count, 2, "messages", "Messages to send"), RUNG_TEXT(text, "sent", "To log"),
          RUNG_PARAM(fails_at, 0, "cycles", "When to fail"), RUNG_PORT(out, mixed, "To itself"),
          RUNG_PORT(in, mixed, "From itself"),
          RUNG_COUNTER(evaluated, "calls", "Arguments of rung_log() that were evaluated"),
          RUNG_INIT(greet));

/* Always prefers its lowest input, so a busy one starves the others. */
struct arbiter {
    RUNG_IN(token) first;
    RUNG_IN(token) second;
    RUNG_INS(token) rest;
    RUNG_IN(token) credits;
};

static rung_cycle arbitrate(struct arbiter *arbiter, rung_cycle now)
{
    if (rung_peek(&arbiter->first)) {
        rung_take(&arbiter->first);
        return now + 1;
    }
    if (rung_peek(&arbiter->second)) {
        rung_take(&arbiter->second);
        return now + 1;
    }
    rung_for_each_ready (input, &arbiter->rest) {
        rung_take_at(&arbiter->rest, input);
        return now + 1;
    }
    return RUNG_IDLE;
}

RUNG_UNIT(arbiter, "test.arbiter", "Serves by fixed priority", arbitrate,
          RUNG_PORT(first, token, "Served first"),
          RUNG_PORT(second, token, "Served next", .optional = true),
          RUNG_PORT(rest, token, "Served last", .optional = true),
          RUNG_PORT(credits, token, "Never served", .optional = true, .leftovers = true));

/* Books the time that has passed, in its struct, an array and a histogram. Its timer does nothing.
 */
struct clerk {
    rung_cycle timer;
    rung_cycle *booked_until;
    uint64_t time;
    struct rung_histogram ticks;
};

static rung_cycle wait_for_timer(struct clerk *clerk, rung_cycle now)
{
    return now < clerk->timer ? clerk->timer : RUNG_IDLE;
}

static void open_books(struct clerk *clerk)
{
    rung_array_init(clerk, &clerk->booked_until, 1);
}

static void book(struct clerk *clerk)
{
    for (; *clerk->booked_until < rung_now(clerk); clerk->time++)
        rung_record(&clerk->ticks, (*clerk->booked_until)++);
}

RUNG_UNIT(clerk, "test.clerk", "Books time", wait_for_timer,
          RUNG_PARAM(timer, 0, "cycles", "When it wakes"), RUNG_COUNTER(time, "cycles", "Booked"),
          RUNG_HISTOGRAM(ticks, "cycles", "Each booked cycle"),
          RUNG_RATIO(share, time, cycles, "", "Of the run", .scale = 0.5), RUNG_INIT(open_books),
          RUNG_SETTLE(book));
