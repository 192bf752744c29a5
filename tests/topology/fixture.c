#include "fixture.h"

#include <ftw.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    KEPT_TEXTS = 8
};

/* NOLINTNEXTLINE(cppcoreguidelines-avoid-non-const-global-variables): Check passes no argument. */
static struct {
    struct rung_registry *registry;
    struct rung_topology *topology;
    struct rung_error error;
    char *folder;
    char *texts[KEPT_TEXTS];
    size_t next_text, length;
    char *growing;
} fixture;

static void set_up(void)
{
    fixture.registry = rung_registry_create(&fixture.error);
    ck_assert_msg(rung_registry_add_own(fixture.registry, &fixture.error), "%s",
                  fixture.error.text);
    char name[] = "/tmp/rung-topology-XXXXXX";
    ck_assert_ptr_nonnull(mkdtemp(name));
    ck_assert_int_eq(chdir(name), 0);
    fixture.folder = getcwd(NULL, 0);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk)
{
    (void)status;
    (void)kind;
    (void)walk;
    return remove(path);
}

static void tear_down(void)
{
    ck_assert_int_eq(chdir("/"), 0);
    ck_assert_int_eq(nftw(fixture.folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS), 0);
    rung_topology_destroy(fixture.topology);
    rung_registry_destroy(fixture.registry);
    free(fixture.folder);
    for (size_t i = 0; i < KEPT_TEXTS; i++)
        free(fixture.texts[i]);
    memset(&fixture, 0, sizeof fixture);
}

void add_fixture(TCase *tests)
{
    tcase_add_checked_fixture(tests, set_up, tear_down);
}

static const struct rung_topology *accept(struct rung_topology *topology)
{
    ck_assert_msg(topology, "%s", fixture.error.text);
    rung_topology_destroy(fixture.topology);
    fixture.topology = topology;
    return topology;
}

static const char *refuse(const struct rung_topology *topology)
{
    ck_assert_msg(!topology, "the topology was accepted");
    ck_assert_int_eq(fixture.error.kind, RUNG_ERROR_INPUT);
    return fixture.error.text;
}

const struct rung_topology *load(const char *yaml, const char *const *overrides)
{
    return accept(rung_topology_parse(fixture.registry, "t.yaml", yaml, overrides, &fixture.error));
}

const struct rung_topology *load_file(const char *path, const char *const *overrides)
{
    return accept(rung_topology_load(fixture.registry, path, overrides, &fixture.error));
}

const char *refusal(const char *yaml, const char *const *overrides)
{
    return refuse(rung_topology_parse(fixture.registry, "t.yaml", yaml, overrides, &fixture.error));
}

const char *file_refusal(const char *path)
{
    return refuse(rung_topology_load(fixture.registry, path, NULL, &fixture.error));
}

struct rung_topology *try_load(const char *yaml, struct rung_error *error)
{
    return rung_topology_parse(fixture.registry, "t.yaml", yaml, NULL, error);
}

static FILE *begin_text(void)
{
    FILE *stream = open_memstream(&fixture.growing, &fixture.length);
    ck_assert_ptr_nonnull(stream);
    return stream;
}

static const char *end_text(FILE *stream)
{
    ck_assert_int_eq(fclose(stream), 0);
    char **slot = &fixture.texts[fixture.next_text++ % KEPT_TEXTS];
    free(*slot);
    *slot = fixture.growing;
    return *slot;
}

const char *text(const char *format, ...)
{
    FILE *stream = begin_text();
    va_list arguments;
    va_start(arguments, format);
    vfprintf(stream, format, arguments);
    va_end(arguments);
    return end_text(stream);
}

const char *repeat(const char *piece, size_t times)
{
    FILE *stream = begin_text();
    for (size_t i = 0; i < times; i++)
        fputs(piece, stream);
    return end_text(stream);
}

void write_bytes(const char *path, const void *bytes, size_t length)
{
    const char *slash = strchr(path, '/');
    if (slash)
        mkdir(text("%.*s", (int)(slash - path), path), 0700);
    FILE *file = fopen(path, "wb");
    ck_assert_ptr_nonnull(file);
    ck_assert_uint_eq(fwrite(bytes, 1, length, file), length);
    ck_assert_int_eq(fclose(file), 0);
}

void write_file(const char *path, const char *content)
{
    write_bytes(path, content, strlen(content));
}

const char *current_folder(void)
{
    return fixture.folder;
}

uint32_t unit_at(const struct rung_topology *topology, const char *path)
{
    for (uint32_t unit = 0; unit < topology->unit_count; unit++) {
        if (strcmp(topology->units[unit].path, path) == 0)
            return unit;
    }
    ck_abort_msg("no unit %s", path);
    return 0;
}

uint32_t row_of(const struct rung_topology *topology, uint32_t unit, const char *name)
{
    const struct rung_type *type = rung_topology_unit_type(topology, unit);
    for (uint32_t row = 0; row < type->row_count; row++) {
        if (strcmp(type->rows[row].name, name) == 0)
            return row;
    }
    ck_abort_msg("no row %s", name);
    return 0;
}

union rung_value value_at(const struct rung_topology *topology, const char *path, const char *name)
{
    uint32_t unit = unit_at(topology, path);
    return topology->units[unit].values[row_of(topology, unit, name)];
}

const char *all_paths(const struct rung_topology *topology)
{
    FILE *stream = begin_text();
    for (uint32_t unit = 0; unit < rung_topology_unit_count(topology); unit++)
        fprintf(stream, "%s%s", unit ? " " : "", rung_topology_unit_path(topology, unit));
    return end_text(stream);
}

const char *all_values(const struct rung_topology *topology, const char *name)
{
    FILE *stream = begin_text();
    for (uint32_t unit = 0; unit < topology->unit_count; unit++) {
        const struct rung_netlist_unit *entry = &topology->units[unit];
        fprintf(stream, "%s%" PRIu64, unit ? " " : "",
                strcmp(name, "period") == 0 ? entry->period
                                            : entry->values[row_of(topology, unit, name)].natural);
    }
    return end_text(stream);
}

/* Also checks that the port's wire leads back to the link. */
static void print_end(FILE *stream, const struct rung_topology *topology, uint32_t link,
                      struct rung_netlist_end end, enum rung_row_kind kind)
{
    const struct rung_row *row = &rung_topology_unit_type(topology, end.unit)->rows[end.row];
    struct rung_netlist_port port = rung_netlist_port(topology, end.unit, end.row);
    ck_assert(row->kind == kind && end.index < port.count &&
              topology->wires[port.first + end.index] == link);
    fprintf(stream, "%s.%s", topology->units[end.unit].path, row->name);
    if (row->is_array)
        fprintf(stream, "[%u]", end.index);
}

const char *all_links(const struct rung_topology *topology)
{
    FILE *stream = begin_text();
    for (uint32_t link = 0; link < rung_topology_link_count(topology); link++) {
        fputs(link ? " " : "", stream);
        print_end(stream, topology, link, topology->links[link].from, RUNG_ROW_OUTPUT);
        fputc('>', stream);
        print_end(stream, topology, link, topology->links[link].to, RUNG_ROW_INPUT);
    }
    return end_text(stream);
}
