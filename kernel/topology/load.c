#include "topology/load.h"

#include "base/format.h"

#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum {
    HUGE_PAGE_BYTES = 2 << 20
};

static const struct rung_source_line *line_of(const rung_source_lines *lines,
                                              rung_position position)
{
    uint32_t low = 0;
    uint32_t high = lines->count;
    while (high - low > 1) {
        uint32_t middle = low + (high - low) / 2;
        if (lines->items[middle].start <= position)
            low = middle;
        else
            high = middle;
    }
    return &lines->items[low];
}

const struct rung_source_file *rung_position_source(const rung_source_lines *lines,
                                                    rung_position position)
{
    return line_of(lines, position)->source;
}

struct rung_location rung_position_place(const rung_source_lines *lines, rung_position position)
{
    const struct rung_source_line *line = line_of(lines, position);
    return (struct rung_location){line->source->name, line->number, position - line->start + 1};
}

rung_position rung_load_mark(struct rung_load *load, const struct rung_source_file *source,
                             size_t line, size_t column, size_t length)
{
    rung_source_lines *lines = load->lines;
    uint32_t last = lines->count - 1;
    if (!lines->count || lines->items[last].source != source ||
        lines->items[last].number != line + 1)
        *RUNG_APPEND(load, *lines) =
            (struct rung_source_line){source, load->next_position, (uint32_t)line + 1};
    rung_position position = lines->items[lines->count - 1].start + (uint32_t)column;
    if (position + length >= load->next_position)
        load->next_position = position + (uint32_t)length + 1;
    return position;
}

/* Appends " (for i = 2 in tile[3])". */
static void append_frame(struct rung_error *error, const struct rung_frame *frame)
{
    if (!frame || (!frame->bound && !frame->instance[0]))
        return;
    const char *separator = " (for ";
    for (uint32_t i = 0; frame->bound >> i; i++) {
        if (frame->bound >> i & 1) {
            rung_error_append(error, "%s%s = %" PRId64, separator, frame->variables->names[i],
                              frame->indices[i]);
            separator = ", ";
        }
    }
    if (frame->instance[0])
        rung_error_append(error, "%sin %s", frame->bound ? " " : " (", frame->instance);
    rung_error_append(error, ")");
}

RUNG_PRINTF(3, 0)
static void describe(struct rung_load *load, rung_position position, const char *format,
                     va_list arguments)
{
    rung_error_at(load->error, rung_position_place(load->lines, position), "%s", "");
    rung_error_append_list(load->error, format, arguments);
    append_frame(load->error, load->frame);
    /* A message is one line, whatever text of the user's it quotes. */
    for (char *at = load->error->text; *at; at++) {
        if ((unsigned char)*at < ' ')
            *at = ' ';
    }
}

void rung_load_escape(struct rung_load *load)
{
    longjmp(*load->escape, 1);
}

void rung_load_fail(struct rung_load *load, rung_position position, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    describe(load, position, format, arguments);
    va_end(arguments);
    rung_load_escape(load);
}

void rung_load_fail_near(struct rung_load *load, rung_position position,
                         const struct rung_suggestion *suggestion, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    describe(load, position, format, arguments);
    va_end(arguments);
    rung_suggest_append(suggestion, load->error);
    rung_load_escape(load);
}

void *rung_load_need(struct rung_load *load, void *memory)
{
    if (memory)
        return memory;
    rung_error_no_memory(load->error);
    rung_load_escape(load);
}

void *rung_load_resize(struct rung_load *load, void *memory, size_t size)
{
    char *bytes = rung_load_need(load, size ? realloc(memory, size) : NULL);
    /* Faults on small pages would take a third of a large load. */
    size_t offset = (uintptr_t)bytes % (size_t)sysconf(_SC_PAGESIZE);
    if (size >= HUGE_PAGE_BYTES)
        (void)madvise(bytes - offset, size + offset, MADV_HUGEPAGE);
    return bytes;
}

void *rung_load_grow(struct rung_load *load, void *items, uint32_t *capacity, size_t item_size)
{
    uint32_t larger = *capacity ? *capacity * 4 : 16;
    items = rung_load_resize(load, items, larger * item_size);
    *capacity = larger;
    return items;
}

void *rung_load_allocate(struct rung_load *load, size_t count, size_t size)
{
    return rung_load_need(load, rung_arena_allocate(&load->arena, count * size));
}

char *rung_load_format(struct rung_load *load, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    size_t size = (size_t)rung_format_list(NULL, 0, format, arguments) + 1;
    va_end(arguments);
    char *text = rung_load_allocate(load, size, 1);
    va_start(arguments, format);
    (void)rung_format_list(text, size, format, arguments);
    va_end(arguments);
    return text;
}

const char *rung_load_where(struct rung_load *load, rung_position position)
{
    struct rung_location place = rung_position_place(load->lines, position);
    return rung_load_format(load, "%s:%u:%u", place.file, place.line, place.column);
}

void *rung_load_find(const struct rung_load *load, const void *scope, const char *name)
{
    const struct rung_map_entry *entry = rung_map_find(&load->names, scope, name, strlen(name));
    return entry ? entry->pointer : NULL;
}

struct rung_map_entry *rung_load_enter(struct rung_load *load, const void *scope, const char *name)
{
    return rung_load_need(load, rung_map_enter(&load->names, scope, name, strlen(name)));
}

void rung_load_foresee(struct rung_load *load, rung_position position, uint64_t count)
{
    if (count > RUNG_STEPS_MAX || load->steps + count > RUNG_STEPS_MAX)
        rung_load_fail(load, position,
                       "the topology's loops take more than the limit of %" PRIu64 " turns",
                       RUNG_STEPS_MAX);
}

const char *rung_load_keep(struct rung_load *load, const char *text)
{
    return rung_load_need(load, rung_arena_copy(load->kept, text, strlen(text)));
}

int rung_folder_length(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? (int)(slash + 1 - path) : 0;
}

const struct rung_source_file *rung_source_file_create(struct rung_load *load, const char *name)
{
    struct rung_source_file *source =
        rung_load_need(load, rung_arena_allocate(load->kept, sizeof *source));
    const char *folder = rung_load_format(load, "%.*s.", rung_folder_length(name), name);
    char absolute[PATH_MAX];
    if (realpath(folder, absolute))
        folder = absolute;
    else if (folder[0] != '/' && getcwd(absolute, sizeof absolute))
        folder = rung_load_format(load, "%s/%s", absolute, folder);
    *source = (struct rung_source_file){.name = rung_load_keep(load, name),
                                        .folder = rung_load_keep(load, folder)};
    return source;
}

const char *rung_source_file_resolve(struct rung_load *load, rung_position position,
                                     const char *path)
{
    if (!path[0] || path[0] == '/')
        return path;
    const char *folder = rung_position_source(load->lines, position)->folder;
    return rung_load_format(load, "%s/%s", strcmp(folder, "/") == 0 ? "" : folder, path);
}
