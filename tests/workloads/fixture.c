#include "fixture.h"

#include <archive.h>
#include <archive_entry.h>
#include <stdlib.h>
#include <string.h>

void write_bytes(const char *path, const void *bytes, size_t size)
{
    FILE *file = fopen(path, "wb");
    ck_assert_ptr_nonnull(file);
    ck_assert_uint_eq(fwrite(bytes, 1, size, file), size);
    ck_assert_int_eq(fclose(file), 0);
}

void write_packed(const char *path, const char *filter, const char *format, const void *bytes,
                  size_t size)
{
    struct archive *archive = archive_write_new();
    ck_assert_int_eq(archive_write_add_filter_by_name(archive, filter), ARCHIVE_OK);
    ck_assert_int_eq(archive_write_set_format_by_name(archive, format), ARCHIVE_OK);
    ck_assert_int_eq(archive_write_open_filename(archive, path), ARCHIVE_OK);
    struct archive_entry *entry = archive_entry_new();
    archive_entry_set_pathname(entry, "inner");
    archive_entry_set_filetype(entry, AE_IFREG);
    archive_entry_set_size(entry, (la_int64_t)size);
    ck_assert_int_eq(archive_write_header(archive, entry), ARCHIVE_OK);
    ck_assert_int_eq(archive_write_data(archive, bytes, size), (la_ssize_t)size);
    archive_entry_free(entry);
    ck_assert_int_eq(archive_write_free(archive), ARCHIVE_OK);
}

static void put(FILE *file, uint64_t value, int size)
{
    for (int i = 0; i < size; i++, value >>= 8)
        fputc((int)(value & 0xff), file);
}

void write_netrace(const char *path, const struct netrace_packet *packets, size_t count,
                   uint64_t declared)
{
    FILE *file = fopen(path, "wb");
    ck_assert_ptr_nonnull(file);
    put(file, 0x484A5455, 4);
    put(file, 0x3f800000, 4);
    put(file, 'x', 30);
    put(file, 16, 2);
    put(file, packets[count - 1].cycle, 8);
    put(file, declared, 8);
    put(file, 3, 4);
    put(file, 1, 4 + 8);
    put(file, 'n', 3 + 24);
    for (const struct netrace_packet *packet = packets; packet < packets + count; packet++) {
        put(file, packet->cycle, 8);
        put(file, packet->id, 4 + 4);
        put(file, packet->type, 1);
        put(file, packet->source, 1);
        put(file, packet->destination, 1 + 1);
        put(file, packet->waiter_count, 1);
        for (int i = 0; i < packet->waiter_count; i++)
            put(file, packet->waiters[i], 4);
    }
    ck_assert_int_eq(fclose(file), 0);
}

struct path shipped(const char *name)
{
    struct path path;
    snprintf(path.text, sizeof path.text, "%s/topologies/%s", getenv("RUNG_SOURCE"), name);
    return path;
}

struct log_row *read_log(const char *path, size_t *count)
{
    char *text = read_file(path);
    struct log_row *rows = calloc(strlen(text) / 8 + 1, sizeof *rows);
    *count = 0;
    for (char *at = strchr(text, '\n'); at[1]; ++*count) {
        uint64_t numbers[8] = {0};
        for (int i = 0; i == 0 || (i < 8 && *at == ','); i++)
            numbers[i] = strtoull(at + 1, &at, 10);
        memcpy(&rows[*count], numbers, sizeof numbers);
    }
    free(text);
    return rows;
}

void assert_same_files(const char *one, const char *other)
{
    char *first = read_file(one);
    char *second = read_file(other);
    ck_assert_msg(strcmp(first, second) == 0, "%s and %s differ", one, other);
    free(first);
    free(second);
}
