/* A profile as a person reads it. */
#include "common/number.h"
#include "summary.h"

#include <rung/profile.h>

#define WORKER_COLUMNS "%6s  %10s  %10s  %10s  %10s\n"

static struct figure format_time(double seconds)
{
    return format_scaled(seconds, "s");
}

void print_profile(const struct rung_result *result)
{
    const struct rung_profile *profile = rung_result_profile(result);
    if (!profile)
        return;
    printf("\nprofile: %s of up to %s; %s cut; imbalance %.2f\n\n",
           format_counted(profile->windows, "window").text,
           format_counted(profile->window_cycles, "cycle").text,
           format_counted(profile->cut_links, "link").text, profile->imbalance);

    printf(WORKER_COLUMNS, "worker", "units", "work", "transfer", "wait");
    double work_seconds = 0;
    for (uint32_t i = 0; i < profile->worker_count; i++) {
        const struct rung_worker_profile *worker = &profile->workers[i];
        printf(WORKER_COLUMNS, format_count(i).text, format_count(worker->units).text,
               format_time(worker->work_seconds).text, format_time(worker->transfer_seconds).text,
               format_time(worker->wait_seconds).text);
        work_seconds += worker->work_seconds;
    }

    printf("\n%6s  %10s  %s\n", "share", "work", "type");
    for (uint32_t i = 0; i < profile->type_count; i++) {
        const struct rung_type_profile *type = &profile->types[i];
        printf("%5.1f%%  %10s  %s\n", work_seconds > 0 ? 100 * type->seconds / work_seconds : 0,
               format_time(type->seconds).text,
               type->name ? type->name : "(the engine: delivering and waking)");
    }
}
