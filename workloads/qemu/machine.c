#include "machine.h"

#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>

static struct rung_affinity cores_from(uint32_t first, uint32_t count)
{
    struct rung_affinity set = {0};
    union rung_core_range range = {.first = (uint16_t)first, .count = (uint16_t)count};
    rung_affinity_apply(&set, range, RUNG_PROGRAM_CORES_MAX);
    return set;
}

static void print_list(FILE *file, struct rung_affinity set)
{
    union rung_core_range range = {.value = 0};
    while ((range = rung_affinity_range(&set, range)).count) {
        (void)fprintf(file, "%s%u", range.adds ? "," : "", range.first);
        if (range.count > 1)
            (void)fprintf(file, "-%u", range.first + range.count - 1U);
    }
    (void)fputc('\n', file);
}

static void print_mask(FILE *file, struct rung_affinity set, uint32_t cores)
{
    for (uint32_t group = (cores + 31) / 32; group--;) {
        int digits = (int)rung_earlier((cores - 32 * group + 3) / 4, 8);
        (void)fprintf(file, "%0*x%c", digits, (uint32_t)(set.words[group / 2] >> group % 2 * 32),
                      group ? ',' : '\n');
    }
}

static void list_all(FILE *file, const struct view *view)
{
    print_list(file, cores_from(0, view->cores));
}

static void mask_all(FILE *file, const struct view *view)
{
    print_mask(file, cores_from(0, view->cores), view->cores);
}

static void name_own(FILE *file, const struct view *view)
{
    (void)fprintf(file, "%u\n", view->core);
}

static void mask_own(FILE *file, const struct view *view)
{
    print_mask(file, cores_from(view->core, 1), view->cores);
}

static void name_last(FILE *file, const struct view *view)
{
    (void)fprintf(file, "%u\n", view->cores - 1);
}

static void write_zero(FILE *file, const struct view *view)
{
    (void)view;
    (void)fputs("0\n", file);
}

static void write_nothing(FILE *file, const struct view *view)
{
    (void)view;
    (void)fputc('\n', file);
}

static void write_no_quota(FILE *file, const struct view *view)
{
    (void)fputs(strstr(view->path, "cpu.max") ? "max 100000\n" : "-1\n", file);
}

static bool starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

/* Hands each line of the host's file to `edit`, until that returns false. */
static void copy_lines(FILE *file, const struct view *view,
                       bool (*edit)(FILE *file, const struct view *view, const char *line))
{
    FILE *host = fopen(view->path, "re");
    char *line = NULL;
    size_t room = 0;
    while (host && getline(&line, &room, host) > 0 && edit(file, view, line))
        continue;
    free(line);
    if (host)
        (void)fclose(host);
}

static bool edit_processor(FILE *file, const struct view *view, const char *line)
{
    const struct {
        const char *name;
        uint32_t value;
    } fields[] = {
        {"processor", view->core},      {"core id", view->core}, {"apicid", view->core},
        {"initial apicid", view->core}, {"physical id", 0},      {"siblings", view->cores},
        {"cpu cores", view->cores},
    };
    for (size_t i = 0; i < sizeof fields / sizeof *fields; i++) {
        if (starts_with(line, fields[i].name))
            return fprintf(file, "%.*s: %u\n", (int)strcspn(line, ":"), line, fields[i].value) > 0;
    }
    return fputs(line, file) >= 0 && *line != '\n';
}

/* Each is a copy of the host's first. */
static void write_processors(FILE *file, const struct view *view)
{
    struct view own = *view;
    for (own.core = 0; own.core < view->cores; own.core++)
        copy_lines(file, &own, edit_processor);
}

static bool edit_statistics(FILE *file, const struct view *view, const char *line)
{
    bool is_total = starts_with(line, "cpu ");
    if (is_total || !starts_with(line, "cpu"))
        (void)fputs(line, file);
    for (uint32_t core = 0; is_total && core < view->cores; core++)
        (void)fprintf(file, "cpu%u 0 0 0 0 0 0 0 0 0 0\n", core);
    return true;
}

static void write_statistics(FILE *file, const struct view *view)
{
    copy_lines(file, view, edit_statistics);
}

static bool edit_status(FILE *file, const struct view *view, const char *line)
{
    if (starts_with(line, "Cpus_allowed:")) {
        (void)fputs("Cpus_allowed:\t", file);
        print_mask(file, view->affinity, view->cores);
        (void)fputs("Cpus_allowed_list:\t", file);
        print_list(file, view->affinity);
    } else if (!starts_with(line, "Cpus_allowed_list:")) {
        (void)fputs(line, file);
    }
    return true;
}

static void write_status(FILE *file, const struct view *view)
{
    copy_lines(file, view, edit_status);
}

#define TOPOLOGY CPU_FOLDER "/cpu[0-9]*/topology/"

view_writer *machine_writer_of(const char *path)
{
    static const struct {
        const char *pattern;
        view_writer *write;
    } files[] = {
        {"/proc/cpuinfo", write_processors},
        {"/proc/stat", write_statistics},
        {"/proc/@(self|thread-self)/status", write_status},
        {CPU_FOLDER "/@(online|possible|present|enabled)", list_all},
        {CPU_FOLDER "/@(offline|isolated)", write_nothing},
        {CPU_FOLDER "/kernel_max", name_last},
        {TOPOLOGY "@(core_id|cluster_id|@(thread_siblings|core_cpus|cluster_cpus)_list)", name_own},
        {TOPOLOGY "@(thread_siblings|core_cpus|cluster_cpus)", mask_own},
        {TOPOLOGY "@(core_siblings|package_cpus|die_cpus)_list", list_all},
        {TOPOLOGY "@(core_siblings|package_cpus|die_cpus)", mask_all},
        {TOPOLOGY "@(physical_package_id|die_id)", write_zero},
        {"/sys/devices/system/node/@(online|possible|has_cpu)", write_zero},
        {"/sys/devices/system/node/node0/cpulist", list_all},
        {"/sys/devices/system/node/node0/cpumap", mask_all},
        {"/sys/fs/cgroup*/@(cpu.max|cpu.cfs_quota_us)", write_no_quota},
        {"/sys/fs/cgroup*/cpuset.@(cpus|cpus.effective|effective_cpus)", list_all},
    };
    for (size_t i = 0; i < sizeof files / sizeof *files; i++) {
        if (fnmatch(files[i].pattern, path, FNM_EXTMATCH) == 0)
            return files[i].write;
    }
    return NULL;
}
