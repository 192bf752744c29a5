/*
 * A core is a unit of any type, a plug-in's too, that counts `instructions` and `cycles`. Its
 * counters whose names end in `_cycles` are its CPI stack.
 */
#include "summary_cores.h"

#include "common/number.h"

#include <string.h>

/* With more arrays of caches than this, as in a flat list, their total stands for them. */
enum {
    LEVELS_SHOWN_MAX = 8
};

static uint64_t counter(struct rung_tally tally, const char *name)
{
    struct rung_statistic statistic;
    return rung_tally_read(tally, name, &statistic) && statistic.row->kind == RUNG_ROW_COUNTER
               ? statistic.value
               : 0;
}

static bool is_core(struct rung_tally tally)
{
    return counter(tally, "instructions") > 0 && counter(tally, "cycles") > 0;
}

static void print_stack(struct rung_tally core)
{
    static const char suffix[] = "_cycles";
    double instructions = (double)counter(core, "instructions");
    double cycles = (double)counter(core, "cycles");
    printf("  %s: %s, IPC %.3f\n    CPI %.3f", core.name,
           format_counted(counter(core, "instructions"), "instruction").text, instructions / cycles,
           cycles / instructions);
    const char *joint = "=";
    for (uint32_t i = 0; i < core.type->row_count; i++) {
        const char *name = core.type->rows[i].name;
        int stem = (int)strlen(name) - (int)strlen(suffix);
        if (stem <= 0 || strcmp(name + stem, suffix) != 0 || counter(core, name) == 0)
            continue;
        printf(" %s %.3f %.*s", joint, (double)counter(core, name) / instructions, stem, name);
        joint = "+";
    }
    printf("\n");
}

static void print_rate(const char *owner, const char *events, uint64_t count, uint64_t instructions)
{
    printf("  %9.3f  %s %s\n", 1000 * (double)count / (double)instructions, owner, events);
}

static void print_cache_rates(const struct rung_result *result, uint64_t instructions)
{
    struct rung_tally caches = rung_result_type(result, "mem.cache"), array;
    struct rung_tally levels[LEVELS_SHOWN_MAX];
    size_t count = 0;
    for (size_t i = 0; (array = rung_result_array_at(result, i)).type; i++) {
        if (array.type == caches.type && count++ < LEVELS_SHOWN_MAX)
            levels[count - 1] = array;
    }
    if (caches.type && (count == 0 || count > LEVELS_SHOWN_MAX)) {
        levels[0] = caches;
        count = 1;
    }
    for (size_t i = 0; i < count; i++)
        print_rate(levels[i].name, "misses", counter(levels[i], "misses"), instructions);
}

/* On a chip with several kinds of core, each kind's events count against its own instructions. */
static void print_core_rates(struct rung_tally tally, uint64_t all_instructions)
{
    static const char *const events[] = {"mispredictions", "itlb_misses", "dtlb_misses",
                                         "stlb_misses", "interference"};
    uint64_t instructions = is_core(tally) ? counter(tally, "instructions") : all_instructions;
    for (size_t i = 0; i < sizeof events / sizeof *events; i++) {
        struct rung_statistic statistic;
        if (rung_tally_read(tally, events[i], &statistic))
            print_rate(tally.name, events[i], statistic.value, instructions);
    }
}

void print_cores(const struct rung_result *result)
{
    uint64_t instructions = 0;
    struct rung_tally tally;
    for (size_t i = 0; (tally = rung_result_type_at(result, i)).type; i++) {
        if (!is_core(tally))
            continue;
        if (instructions == 0)
            printf("\nCores\n");
        instructions += counter(tally, "instructions");
        print_stack(tally);
    }
    if (instructions == 0)
        return;
    printf("Per thousand instructions\n");
    print_cache_rates(result, instructions);
    for (size_t i = 0; (tally = rung_result_type_at(result, i)).type; i++)
        print_core_rates(tally, instructions);
}
