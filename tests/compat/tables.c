/* Prints what topologies and results may name of the shipped types, one fact a line. */
#include <rung/registry.h>
#include <stdio.h>
#include <string.h>

static void print_param(const char *type, const struct rung_row *row)
{
    printf("type %s parameter %s\n", type, row->name);
    if (!row->required && row->storage == RUNG_STRING)
        printf("type %s parameter %s = '%s'\n", type, row->name, row->text ? row->text : "");
    else if (!row->required && !row->choices)
        printf("type %s parameter %s = %.15g\n", type, row->name, row->preset);
    unsigned position = 0;
    for (const char *word = row->choices; word && *(word += strspn(word, " ")); position++) {
        int length = (int)strcspn(word, " ");
        printf("type %s parameter %s %s %.*s\n", type, row->name,
               position == (unsigned)row->preset ? "=" : "takes", length, word);
        word += length;
    }
}

static void print_row(const char *type, const struct rung_row *row)
{
    static const char *const kinds[RUNG_ROW_HOOK + 1] = {
        [RUNG_ROW_INPUT] = "input",         [RUNG_ROW_OUTPUT] = "output",
        [RUNG_ROW_COUNTER] = "counter",     [RUNG_ROW_PEAK] = "peak",
        [RUNG_ROW_HISTOGRAM] = "histogram", [RUNG_ROW_RATIO] = "ratio",
    };
    /* Only a mode makes these units, so nobody sets or wires them. */
    bool is_stand_in = strncmp(type, "weave.", strlen("weave.")) == 0;
    if (is_stand_in && (row->kind == RUNG_ROW_PARAM || row->message))
        return;
    if (row->kind == RUNG_ROW_PARAM)
        print_param(type, row);
    else if (row->message)
        printf("type %s %s %s%s: %s\n", type, kinds[row->kind], row->name,
               row->is_array ? "[]" : "", row->message()->name);
    else if (kinds[row->kind])
        printf("type %s %s %s\n", type, kinds[row->kind], row->name);
    if (row->message && row->optional)
        printf("type %s %s %s is optional\n", type, kinds[row->kind], row->name);
}

int main(void)
{
    struct rung_error error = {0};
    struct rung_registry *registry = rung_registry_create(&error);
    if (!registry || !rung_registry_add_shipped(registry, &error)) {
        (void)fprintf(stderr, "%s\n", error.text);
        return 1;
    }
    const struct rung_type *type;
    for (size_t i = 0; (type = rung_registry_type_at(registry, i)); i++) {
        printf("type %s\n", type->name);
        for (uint32_t row = 0; row < type->row_count; row++)
            print_row(type->name, &type->rows[row]);
    }
    const struct rung_extension *extension;
    for (size_t i = 0; (extension = rung_registry_extension_at(registry, i)); i++) {
        /* One that bears a type's name serves that type, and no user writes it. */
        if (!rung_registry_find(registry, extension->name))
            printf("extension %s: %s\n", extension->kind, extension->name);
    }
    rung_registry_destroy(registry);
    return 0;
}
