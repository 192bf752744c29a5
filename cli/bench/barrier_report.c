/* What `rung bench barrier` found, as a table and as JSON. */
#include "bench.h"
#include "common/json_file.h"
#include "common/number.h"

#include <jansson.h>
#include <rung/result.h>

#define COLUMNS "%7s  %-15s  %-9s  %12s  %10s  %10s  %10s  %7s%s\n"

/* No hardware takes this long to pass a cache line there and back. */
static const double STALLED_NANOSECONDS = 5000;

static const char *barrier_name(const struct rung_barrier_row *row)
{
    if (row->kind == RUNG_BARRIER_LADDER)
        return rung_sync_name(row->sync);
    return row->kind == RUNG_BARRIER_BARE ? "bare-exchange" : "pthread-barrier";
}

static const char *scheduler_name(const struct rung_barrier_row *row)
{
    return row->kind == RUNG_BARRIER_LADDER ? rung_scheduler_name(row->scheduler) : NULL;
}

static double phases_per_second(const struct rung_barrier_row *row)
{
    return 1e9 / row->nanoseconds.median;
}

static bool has_ratio(const struct rung_barrier_row *row)
{
    return row->over_bare.median > 0;
}

static bool shows_a_busy_host(const struct rung_barrier_row *row)
{
    return row->kind == RUNG_BARRIER_BARE && !row->oversubscribed &&
           row->nanoseconds.median > STALLED_NANOSECONDS;
}

static struct figure format_time(double nanoseconds)
{
    return format_scaled(nanoseconds * 1e-9, "s");
}

static void print_row(const struct rung_barrier_row *row)
{
    struct figure ratio = {"-"};
    if (has_ratio(row))
        (void)snprintf(ratio.text, sizeof ratio.text, "%.*f", row->over_bare.median < 100 ? 2 : 0,
                       row->over_bare.median);
    const char *scheduler = scheduler_name(row);
    printf(COLUMNS, format_count(row->workers).text, barrier_name(row), scheduler ? scheduler : "-",
           format_real(phases_per_second(row)).text, format_time(row->nanoseconds.median).text,
           format_time(row->nanoseconds.min).text, format_time(row->nanoseconds.max).text,
           ratio.text, row->oversubscribed ? "  *" : "");
}

void print_barrier_table(const struct barrier_table *table)
{
    printf(COLUMNS, "workers", "barrier", "scheduler", "phases/s", "median", "fastest", "slowest",
           "x bare", "");
    bool oversubscribed = false;
    bool disturbed = false;
    for (size_t i = 0; i < table->count; i++) {
        print_row(&table->rows[i]);
        oversubscribed |= table->rows[i].oversubscribed;
        disturbed |= shows_a_busy_host(&table->rows[i]);
    }
    if (oversubscribed)
        printf("\n* oversubscribed: more threads than CPUs\n");
    printf("\nTimes are for one phase. 'x bare' divides them by that of bare-exchange, in which\n"
           "two threads only pass a cache line there and back.\n");
    if (disturbed)
        printf("\nThe bare exchange stalled, so the host is busy and these figures say little.\n");
}

static json_t *row_json(const struct rung_barrier_row *row)
{
    /* clang-format off */
    return json_pack("{ss ss? si si sb sf so so}",
        "barrier", barrier_name(row),
        "scheduler", scheduler_name(row),
        "workers", (int)row->workers,
        "threads", (int)row->threads,
        "oversubscribed", row->oversubscribed,
        "phases_per_second", phases_per_second(row),
        "phase_nanoseconds", spread_json(row->nanoseconds),
        "over_bare", has_ratio(row) ? spread_json(row->over_bare) : json_null());
    /* clang-format on */
}

static json_t *rows_json(const struct barrier_table *table)
{
    json_t *rows = json_array();
    for (size_t i = 0; i < table->count; i++) {
        if (json_array_append_new(rows, row_json(&table->rows[i])) != 0) {
            json_decref(rows);
            return NULL;
        }
    }
    return rows;
}

bool write_barrier_json(const struct barrier_table *table, FILE *file, struct rung_error *error)
{
    json_t *root = json_pack("{si sf si so}", "cpus", (int)table->cpus, "seconds", table->seconds,
                             "repeats", (int)table->repeats, "rows", rows_json(table));
    return write_json_file("barrier", root, BENCH_DIGITS, file, error);
}
