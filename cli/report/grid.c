#include "grid.h"

#include "values.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

size_t split_indices(char *path, struct grid_unit *unit)
{
    size_t rank = 0;
    char *end = path;
    for (bool is_index = false; *path; path++) {
        if (*path == '[' || (is_index && *path == ',')) {
            is_index = true;
            unsigned long index = strtoul(path + 1, NULL, 10);
            if (rank < GRID_RANK_MAX)
                unit->indices[rank++] = index < INT32_MAX ? (uint32_t)index : INT32_MAX;
        } else if (!is_index) {
            *end++ = *path;
        }
        is_index &= *path != ']';
    }
    *end = '\0';
    return rank;
}

static struct grid *find_grid(struct scratch *scratch, struct grids *grids, const char *name,
                              size_t rank, json_t *unit)
{
    const char *type = text_at(unit, "type");
    struct key key = make_key("%zu %s %s", rank, type, name);
    if (!grids->numbers)
        grids->numbers = scratch_keep(scratch, json_object());
    size_t number = scratch_number(scratch, grids->numbers, key.text);
    if (number < grids->count)
        return &grids->grids[number];
    struct grid *grid = SCRATCH_APPEND(scratch, grids->grids, grids->count);
    *grid = (struct grid){.name = scratch_text(scratch, "%s", name),
                          .type = scratch_text(scratch, "%s", type),
                          .rank = rank,
                          .statistics = scratch_keep(scratch, json_object())};
    for_each_member (statistic, unit) {
        if (strcmp(statistic.key, "type") != 0)
            (void)scratch_number(scratch, grid->statistics, statistic.key);
    }
    return grid;
}

void grids_add(struct scratch *scratch, struct grids *grids, const char *path, json_t *unit)
{
    struct key name = make_key("%s", path);
    struct grid_unit place = {0};
    size_t rank = split_indices(name.text, &place);
    if (rank == 0)
        return;
    struct grid *grid = find_grid(scratch, grids, name.text, rank, unit);
    for (size_t i = 0; i < rank; i++) {
        if (place.indices[i] >= grid->extents[i])
            grid->extents[i] = place.indices[i] + 1;
    }
    size_t width = json_object_size(grid->statistics);
    grid->values = scratch_grow(scratch, grid->values, grid->count, width * sizeof(double));
    double *row = grid->values + grid->count * width;
    for_each_member (statistic, grid->statistics)
        *row++ = statistic_value(json_object_get(unit, statistic.key));
    place.path = scratch_text(scratch, "%s", path);
    *SCRATCH_APPEND(scratch, grid->units, grid->count) = place;
}

size_t grid_column(const struct grid *grid, const char *statistic)
{
    const json_t *column = json_object_get(grid->statistics, statistic);
    return column ? (size_t)json_integer_value(column) : SIZE_MAX;
}

double grid_value(const struct grid *grid, size_t unit, size_t column)
{
    size_t width = json_object_size(grid->statistics);
    return column < width ? grid->values[unit * width + column] : NAN;
}

void grids_drop_idle_ratios(struct grids *grids, json_t *legend)
{
    for (size_t i = 0; i < grids->count; i++) {
        struct grid *grid = &grids->grids[i];
        size_t width = json_object_size(grid->statistics);
        for_each_member (meaning, json_object_get(legend, grid->type)) {
            size_t column = grid_column(grid, meaning.key);
            size_t divisor = grid_column(grid, text_at(meaning.value, "denominator"));
            for (size_t unit = 0; column < width && divisor < width && unit < grid->count; unit++) {
                if (grid_value(grid, unit, divisor) == 0)
                    grid->values[unit * width + column] = NAN;
            }
        }
    }
}
