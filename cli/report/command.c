/* `rung report`: reads the files, and puts the sections together. */
#include "common/command.h"
#include "catalog.h"
#include "common/destination.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum {
    OUTPUT,
    TITLE,
    FILTER
};

static const struct option_row options[] = {
    [OUTPUT] = {"--output", OPTION_FILE, "FILE", "Write to FILE, not to report.html",
                .letter = "-o"},
    [TITLE] = {"--title", OPTION_TEXT, "TEXT", .doc = "The page's heading"},
    [FILTER] = {"--filter", OPTION_LIST, "PATTERN",
                .doc = "Chart only what matches, such as net.switch or latency"},
};

static const struct section {
    const char *id, *title;
    bool (*show)(struct report *report);
    const char *needs; /* the command that writes its input */
} sections[] = {
    {"summary", "Summary", show_summary, "rung run --json FILE"},
    {"distributions", "Distributions", show_distributions,
     "rung run --json FILE, of units with histograms"},
    {"time", "Over time", show_timelines, "rung run --sample N --sample-file FILE"},
    {"maps", "Heat maps", show_maps, "rung run --per-unit --json FILE, of arrays of units"},
    {"stacks", "CPI stacks", show_stacks, "rung run --json FILE, of cores"},
    {"sweeps", "Sweeps", show_sweeps, "rung sweep --vary load=0.05:0.5:0.05 -o FILE"},
    {"barriers", "Barriers", show_barriers, "rung bench barrier --json FILE"},
    {"scaling", "Scaling", show_scaling, "rung bench scaling --json FILE"},
    {"workers", "Time per worker", show_workers, "rung run --profile --json FILE"},
    {"totals", "All statistics", show_totals, "rung run --json FILE"},
};

/* All that must be released, however the job ends. */
struct job {
    const struct arguments *arguments;
    const char *output;
    struct scratch scratch;
    struct text_file file;
    struct report report;
    struct page body; /* waits in memory, since the list of its sections precedes it */
    char *body_text;
    size_t body_size;
    bool is_shown[COUNT_OF(sections)];
    struct destination destination;
};

static const char *file_stem(struct scratch *scratch, const char *path)
{
    const char *name = basename(path), *dot = strrchr(name, '.');
    return dot && dot > name ? scratch_text(scratch, "%.*s", (int)(dot - name), name) : name;
}

static void read_input(struct job *job, const char *path)
{
    struct scratch *scratch = &job->scratch;
    if (strcmp(path, "-") != 0 && is_same_destination(path, job->output))
        scratch_refuse(scratch, "rung report: '%s' is an input; name another file to write",
                       job->output);
    struct input input = {.path = path, .label = file_stem(scratch, path)};
    if (!text_file_read(&job->file, path, scratch->error))
        scratch_leave(scratch);
    if (job->file.text[strspn(job->file.text, " \t\r\n")] == '{')
        input_read_json(&input, &job->file, scratch);
    else
        input_read_table(&input, &job->file, scratch);
    text_file_finish(&job->file);
    struct inputs *inputs = &job->report.inputs[input.kind];
    *SCRATCH_APPEND(scratch, inputs->items, inputs->count) = input;
}

/* Files of one name, such as a/result.json and b/result.json, go by what their paths add. */
static void tell_labels_apart(struct scratch *scratch, struct inputs *inputs)
{
    json_t *labels = scratch_keep(scratch, json_object());
    size_t common = SIZE_MAX;
    for (size_t i = 0; i < inputs->count; i++) {
        const char *first = inputs->items[0].path, *path = inputs->items[i].path;
        (void)scratch_number(scratch, labels, inputs->items[i].label);
        size_t folders = 0;
        for (size_t at = 0; path[at] && path[at] == first[at]; at++)
            folders = path[at] == '/' ? at + 1 : folders;
        common = folders < common ? folders : common;
    }
    for (size_t i = 0; json_object_size(labels) < inputs->count && i < inputs->count; i++)
        inputs->items[i].label = inputs->items[i].path + common;
}

static void write_sections(struct job *job)
{
    struct report *report = &job->report;
    size_t pattern_count = 0;
    while (report->patterns && report->patterns[pattern_count])
        pattern_count++;
    report->has_matched = scratch_allocate(&job->scratch, pattern_count, sizeof(bool));
    for (size_t i = 0; i < COUNT_OF(sections); i++) {
        size_t start = page_size(&job->body);
        page_write(&job->body, "<section id=\"%s\"><h2>%s</h2>\n", sections[i].id,
                   sections[i].title);
        job->is_shown[i] = sections[i].show(report);
        page_write(&job->body, "</section>\n");
        if (!job->is_shown[i])
            page_take_back(&job->body, start);
    }
    for (size_t i = 0; i < pattern_count; i++) {
        if (!report->has_matched[i])
            scratch_refuse(&job->scratch,
                           "rung report: --filter '%s' matches no statistic that has a chart",
                           report->patterns[i]);
    }
}

static const char *choose_title(struct job *job)
{
    const char *title = job->arguments->values[TITLE].text;
    if (title)
        return title;
    for (size_t kind = 0; kind < INPUT_KINDS; kind++) {
        for (size_t i = 0; i < job->report.inputs[kind].count; i++) {
            const char *topology = text_at(job->report.inputs[kind].items[i].root, "topology");
            topology = file_stem(&job->scratch, topology);
            if (title && *topology && strcmp(title, topology) != 0)
                return "Rung report";
            title = *topology ? topology : title;
        }
    }
    return title ? scratch_text(&job->scratch, "Rung report: %s", title) : "Rung report";
}

static void write_header(struct job *job, struct page *page)
{
    const char *title = choose_title(job), *joint = "";
    page_write_head(page, title);
    page_write(page, "<body><header><h1>%s</h1>\n<small>", title);
    for (size_t kind = 0; kind < INPUT_KINDS; kind++) {
        for (size_t i = 0; i < job->report.inputs[kind].count; i++, joint = " · ")
            page_write(page, "%s<code>%s</code> %s", joint, job->report.inputs[kind].items[i].path,
                       input_kind_name((enum input_kind)kind));
    }
    page_write(page, "</small>\n<nav>");
    for (size_t i = 0; i < COUNT_OF(sections); i++) {
        if (job->is_shown[i])
            page_write(page, "<a href=\"#%s\">%s</a>", sections[i].id, sections[i].title);
    }
    page_write(page, "</nav></header><main>\n");
}

static void write_footer(const struct job *job, struct page *page)
{
    bool is_open = false;
    page_write(page, "</main>\n");
    for (size_t i = 0; i < COUNT_OF(sections); i++) {
        if (job->is_shown[i])
            continue;
        if (!is_open)
            page_write(page, "<aside><h2>Not on this page</h2><div class=\"sheet\">"
                             "<table class=\"facts\"><thead><tr><th>For</th>"
                             "<th>add the file of</th></tr></thead><tbody>\n");
        is_open = true;
        page_write(page, "<tr><th>%s</th><td><code>%s</code></td></tr>\n", sections[i].title,
                   sections[i].needs);
    }
    if (is_open)
        page_write(page, "</tbody></table></div></aside>\n");
    page_write(page, "<footer>Made by Rung %s</footer></body></html>\n", rung_version());
}

static void make_report(void *context)
{
    struct job *job = context;
    struct rung_error *error = job->scratch.error;
    for (size_t i = 0; i < job->arguments->operand_count; i++)
        read_input(job, job->arguments->operands[i]);
    for (size_t kind = 0; kind < INPUT_KINDS; kind++)
        tell_labels_apart(&job->scratch, &job->report.inputs[kind]);
    catalog_inputs(&job->report);
    write_sections(job);
    size_t size = page_size(&job->body);
    if (fflush(job->body.stream) != 0 || ferror(job->body.stream)) {
        host_error(error, "make the report", ENOMEM);
        scratch_leave(&job->scratch);
    }
    if (!destination_open(&job->destination, job->output, job->arguments, error))
        scratch_leave(&job->scratch);
    struct page page = {job->destination.stream, &job->scratch};
    write_header(job, &page);
    (void)fwrite(job->body_text, 1, size, page.stream);
    write_footer(job, &page);
}

static enum status run(const struct arguments *arguments)
{
    const struct option_value *values = arguments->values;
    struct rung_error error = {0};
    struct rung_registry *shipped = rung_registry_create(&error);
    struct job job = {arguments, values[OUTPUT].given ? values[OUTPUT].text : "report.html",
                      .scratch = {.error = &error}};
    job.body = (struct page){open_memstream(&job.body_text, &job.body_size), &job.scratch};
    job.report = (struct report){&job.scratch, &job.body, .shipped = shipped,
                                 .patterns = values[FILTER].list};
    bool done = shipped && rung_registry_add_shipped(shipped, &error) &&
                (job.body.stream || host_error(&error, "make the report", ENOMEM)) &&
                scratch_run(&job.scratch, make_report, &job) &&
                destination_complete(&job.destination, true, &error);
    if (done && !values[OUTPUT].given)
        printf("Wrote %s\n", job.output);
    destination_finish(&job.destination);
    if (job.body.stream)
        (void)fclose(job.body.stream);
    free(job.body_text);
    text_file_finish(&job.file);
    scratch_finish(&job.scratch);
    rung_registry_destroy(shipped);
    return done ? STATUS_DONE : report_error(&error);
}

const struct command report_command = {
    .name = "report",
    .doc = "Draw results, samples, sweeps and benchmarks on one HTML page",
    .operands = "FILE...",
    .operands_min = 1,
    .operands_max = SIZE_MAX,
    .options = options,
    .option_count = COUNT_OF(options),
    .run = run,
};
