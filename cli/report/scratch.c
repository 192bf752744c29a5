#include "scratch.h"

#include "common/command.h"

#include <errno.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

struct scratch_block {
    struct scratch_block *next;
    max_align_t bytes[];
};

bool scratch_run(struct scratch *scratch, void (*job)(void *context), void *context)
{
    if (setjmp(scratch->way_out))
        return false;
    job(context);
    return true;
}

void scratch_finish(struct scratch *scratch)
{
    while (scratch->blocks) {
        struct scratch_block *block = scratch->blocks;
        scratch->blocks = block->next;
        free(block);
    }
    json_decref(scratch->kept);
}

void scratch_leave(struct scratch *scratch)
{
    longjmp(scratch->way_out, 1);
}

void scratch_refuse(struct scratch *scratch, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    scratch->error->kind = RUNG_ERROR_INPUT;
    (void)vsnprintf(scratch->error->text, sizeof scratch->error->text, format, values);
    va_end(values);
    scratch_leave(scratch);
}

static _Noreturn void run_out(struct scratch *scratch)
{
    host_error(scratch->error, "make the report", ENOMEM);
    scratch_leave(scratch);
}

void *scratch_allocate(struct scratch *scratch, size_t count, size_t size)
{
    struct scratch_block *block = NULL;
    if (size == 0 || count < SIZE_MAX / 2 / size)
        block = calloc(1, sizeof *block + count * size);
    if (!block)
        run_out(scratch);
    block->next = scratch->blocks;
    scratch->blocks = block;
    return block->bytes;
}

/* The room is the next power of two, so it need not be stored. */
void *scratch_grow(struct scratch *scratch, void *items, size_t count, size_t size)
{
    if (count & (count - 1))
        return items;
    void *larger = scratch_allocate(scratch, count ? 2 * count : 1, size);
    return count ? memcpy(larger, items, count * size) : larger;
}

char *scratch_text(struct scratch *scratch, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    int length = vsnprintf(NULL, 0, format, values);
    va_end(values);
    if (length < 0)
        run_out(scratch);
    char *text = scratch_allocate(scratch, (size_t)length + 1, 1);
    va_start(values, format);
    (void)vsnprintf(text, (size_t)length + 1, format, values);
    va_end(values);
    return text;
}

struct key make_key(const char *format, ...)
{
    struct key key;
    va_list values;
    va_start(values, format);
    (void)vsnprintf(key.text, sizeof key.text, format, values);
    va_end(values);
    return key;
}

json_t *scratch_keep(struct scratch *scratch, json_t *value)
{
    if (!scratch->kept)
        scratch->kept = json_array();
    return scratch_push(scratch, scratch->kept, value);
}

json_t *scratch_set(struct scratch *scratch, json_t *object, const char *key, json_t *value)
{
    if (json_object_set_new_nocheck(object, key, value) != 0)
        run_out(scratch);
    return value;
}

json_t *scratch_push(struct scratch *scratch, json_t *array, json_t *value)
{
    if (json_array_append_new(array, value) != 0)
        run_out(scratch);
    return value;
}

size_t scratch_number(struct scratch *scratch, json_t *numbers, const char *key)
{
    json_t *number = json_object_get(numbers, key);
    if (!number)
        number =
            scratch_set(scratch, numbers, key, json_integer((json_int_t)json_object_size(numbers)));
    return (size_t)json_integer_value(number);
}
