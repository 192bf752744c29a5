/* A file that Rung wrote, read and checked. */
#ifndef CLI_REPORT_INPUT_H
#define CLI_REPORT_INPUT_H

#include "common/text_file.h"
#include "grid.h"

enum input_kind {
    INPUT_RESULT,
    INPUT_SAMPLES,
    INPUT_SWEEP,
    INPUT_BARRIER,
    INPUT_SCALING,
    INPUT_KINDS
};

/* As in the `kind` of a JSON file. */
const char *input_kind_name(enum input_kind kind);

/* The first two columns are `cycle` and `measured_cycles`. */
struct samples {
    const char **names;
    size_t column_count, row_count;
    double *values; /* row by row */
};

struct input {
    const char *path;
    const char *label; /* a short name that no other input of its kind has */
    enum input_kind kind;
    json_t *root;       /* of all but samples, with a sweep's CSV made into its JSON */
    struct grids grids; /* stand for a result's `units` */
    struct samples samples;
};

/* Each fills `input` but for its names, or leaves the job. */
void input_read_json(struct input *input, const struct text_file *file, struct scratch *scratch);
void input_read_table(struct input *input, const struct text_file *file, struct scratch *scratch);

#endif
