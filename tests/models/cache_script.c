#include "cache_script.h"

#include "support/suite.h"

#include <rung/access.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct script {
    RUNG_DUPLEX(rung_access, rung_access) port;
    const char *text;
    size_t read;
    uint32_t open;
    uint64_t answers, latency, level, origin;
};

static rung_cycle work(struct script *script, rung_cycle now)
{
    const struct rung_access *answer = rung_peek(&script->port.in);
    if (answer) {
        script->answers++;
        script->latency = now - answer->id;
        script->level = answer->level;
        script->origin = answer->origin;
        script->open--;
        rung_take(&script->port.in);
    }
    const char *next = script->text + script->read;
    char *end = NULL;
    next += strspn(next, " ");
    if (*next == '@') {
        rung_cycle cycle = strtoull(next + 1, &end, 10);
        if (now < cycle)
            return cycle;
        next = end + 1;
    }
    if (!*next || (script->open && *next != '+') || !rung_has_room(&script->port.out))
        return RUNG_IDLE;
    next += *next == '+';
    struct rung_access request = {
        .kind = (uint8_t)strcspn("LFSA", (char[]){*next, 0}),
        .address = strtoull(next + 1, &end, 16),
        .id = (uint32_t)now,
    };
    rung_send(&script->port.out, &request);
    script->read = (size_t)(end - script->text);
    script->open++;
    return now + 1;
}

RUNG_UNIT(script, "test.script", "Sends the requests of a script", work,
          RUNG_TEXT(text, "", "The script"), RUNG_TWO_WAY(port, rung_access, rung_access, "Down"),
          RUNG_COUNTER(answers, "", "Answers"), RUNG_COUNTER(latency, "", "Of the last answer"),
          RUNG_COUNTER(level, "", "Of the last answer"),
          RUNG_COUNTER(origin, "", "Of the last answer"));

static const struct rung_options serial = {.seed = 1, .threads = 1};

struct run run_formatted(const char *format, ...)
{
    char yaml[4096];
    va_list arguments;
    va_start(arguments, format);
    ck_assert_int_lt(vsnprintf(yaml, sizeof yaml, format, arguments), sizeof yaml);
    va_end(arguments);
    return run_whole(yaml, serial);
}

struct run run_alone(const char *core, const char *cache)
{
    return run_formatted("units:\n  core: {%s}\n  l1: {type: mem.cache, %s}\n"
                         "  memory: {type: mem.fixed, latency: 100}\n"
                         "links: [core.port <-> l1.cpu, 'l1.down[0] <-> memory.up[0]']\n",
                         core, cache);
}

void expect_failure(const char *yaml, const char *cause)
{
    struct rung_error error = run_to_failure(yaml, serial);
    ck_assert_msg(strstr(error.text, cause), "'%s' lacks '%s'", error.text, cause);
}
