/* Damaged checkpoints, and types that have changed under one. */
#include "checkpoint/container.h"
#include "checkpoint/saved.h"
#include "support/command.h"

#define CHAIN                                                                           \
    "params: {n: 30, name: x}\n"                                                        \
    "units: {src: {type: basic.source, count: n}, 'mid[i < 2]': {type: basic.relay},\n" \
    "        dst: {type: basic.sink, every: 3}}\n"                                      \
    "links: ['src.out -> mid[0].in', 'mid[0].out -> mid[1].in', 'mid[1].out -> dst.in']\n"

static struct saved save_chain(struct run *run)
{
    *run = run_start(CHAIN, (struct rung_options){.threads = 1});
    advance_to(run, 20);
    return save(run);
}

static struct rung_error refusal_of(const void *bytes, size_t size)
{
    struct rung_error error = {0};
    ck_assert_ptr_null(rung_checkpoint_from_memory("f", bytes, size, &error));
    ck_assert_int_eq(error.kind, RUNG_ERROR_INPUT);
    return error;
}

static void assert_refusal(const void *bytes, size_t size, const char *part)
{
    struct rung_error error = refusal_of(bytes, size);
    assert_contains(error.text, part);
}

START_TEST(every_cut_and_every_changed_byte_is_refused)
{
    enum {
        FORMAT_AT = 8,
        SIZE_AT = 16,
        FRAMES_AT = 24
    };
    struct run run;
    struct saved saved = save_chain(&run);
    assert_refusal(saved.bytes, 0, "f: not a checkpoint: the file is empty");
    for (size_t size = 1; size < saved.size; size++)
        assert_refusal(saved.bytes, size, "f: the checkpoint is cut short after ");
    for (size_t at = 0; at < saved.size; at++) {
        const char *part = "f: the checkpoint is corrupt: its checksum does not match";
        if (at < FORMAT_AT)
            part = "f: not a checkpoint";
        else if (at < FRAMES_AT)
            part = at < SIZE_AT ? ", and this Rung reads format 1" : "f: the checkpoint is c";
        saved.bytes[at] ^= 0x10;
        assert_refusal(saved.bytes, saved.size, part);
        saved.bytes[at] ^= 0x10;
    }
    free(saved.bytes);
    run_finish(&run);
}
END_TEST

/* With the state's only frame decompressed. */
static struct rung_sections unpack(struct saved saved)
{
    struct rung_sections sections = {0};
    struct rung_error error;
    struct rung_slice file = {saved.bytes, saved.size, false};
    ck_assert(rung_container_unpack(&sections, file, "f", &error));
    struct rung_slice frames = rung_slice_of(&sections.state);
    struct rung_buffer state = {0};
    ck_assert(rung_container_decompress(&state, &frames, "f", &error) && !frames.size);
    free(sections.state.bytes);
    sections.state = state;
    return sections;
}

static struct saved repack(const struct rung_sections *sections)
{
    struct rung_buffer frame = {0};
    struct rung_buffer file = {0};
    rung_container_compress(&frame, rung_slice_of(&sections->origin));
    rung_container_begin(&file, rung_slice_of(&frame));
    rung_container_compress(&file, rung_slice_of(&sections->state));
    rung_container_seal(&file);
    free(frame.bytes);
    return (struct saved){file.bytes, file.size};
}

/* As a faulty writer would leave it: wrong under a right checksum. */
START_TEST(unsound_contents_give_an_error_or_a_simulation)
{
    struct run run;
    struct saved saved = save_chain(&run);
    struct rung_sections sections = unpack(saved);
    struct rung_buffer *section = _i ? &sections.state : &sections.origin;
    size_t noticed = 0;
    for (size_t i = 0; i < 2 * section->size; i++) {
        unsigned char flip = i % 2 ? 0x01 : 0xc0;
        section->bytes[i / 2] ^= flip;
        struct saved changed = repack(&sections);
        section->bytes[i / 2] ^= flip;
        struct rung_checkpoint *checkpoint =
            try_to_restore(&run, changed, (struct rung_options){.threads = 1});
        ck_assert(run.simulation || run.error.text[0]);
        noticed += !run.simulation || rung_checkpoint_replay_reason(checkpoint);
        rung_checkpoint_destroy(checkpoint);
        free(changed.bytes);
    }
    ck_assert_uint_gt(noticed, 0);
    free(sections.origin.bytes);
    free(sections.state.bytes);
    free(saved.bytes);
    run_finish(&run);
}
END_TEST

/* No topology can spell this name, but a checkpoint or a mode can. */
START_TEST(any_name_stays_text_in_traces_and_samples)
{
    struct run run;
    struct saved saved = save_chain(&run);
    struct rung_sections sections = unpack(saved);
    unsigned char *name = memmem(sections.origin.bytes, sections.origin.size, "dst", 3);
    ck_assert_ptr_nonnull(name);
    name[0] = '=', name[1] = '\n', name[2] = '$';
    struct saved changed = repack(&sections);
    FILE *file = fopen("saved", "we");
    ck_assert(fwrite(changed.bytes, changed.size, 1, file) == 1 && fclose(file) == 0);

    struct process process = RUNG("resume", "saved", "--trace", "out.vcd", "--sample", "50");
    ck_assert_msg(process.status == 0, "%s", process.err);
    char *trace = read_file("out.vcd"), *samples = read_file("samples.csv");
    assert_contains(trace, "\n$scope module =__ $end\n");
    assert_contains(samples, ",\"'=\n$.received\",");
    free(trace);
    free(samples);
    process_finish(&process);
    free(changed.bytes);
    free(sections.origin.bytes);
    free(sections.state.bytes);
    free(saved.bytes);
    run_finish(&run);
}
END_TEST

enum change {
    GROWN,
    NEW_PARAM,
    NEEDED_PARAM,
    RENAMED_PARAM,
    NARROWED,
    RENAMED_PORT,
    GONE,
    CHANGES
};

static struct rung_row *row_named(struct rung_row *rows, const char *name)
{
    while (strcmp(rows->name, name) != 0)
        rows++;
    return rows;
}

static void change_sink(struct rung_type *sink, struct rung_row *rows, enum change change)
{
    memcpy(rows, sink->rows, sink->row_count * sizeof *rows);
    sink->rows = rows;
    if (change == NEW_PARAM || change == NEEDED_PARAM)
        rows[sink->row_count++] =
            (struct rung_row){RUNG_ROW_PARAM, sink->size, "fresh", .storage = RUNG_U64,
                              .required = change != NEW_PARAM};
    sink->size += sizeof(uint64_t);
    row_named(rows, "every")->preset = 2;
    if (change == NARROWED)
        row_named(rows, "every")->max = 2;
    if (change == RENAMED_PARAM || change == RENAMED_PORT)
        row_named(rows, change == RENAMED_PORT ? "in" : "every")->name = "other";
}

START_TEST(a_changed_type_runs_again_or_says_what_is_missing)
{
    static const char *const faults[CHANGES] = {
        [NEEDED_PARAM] = "saved: unit type 'basic.sink' now needs a value for 'fresh'",
        [RENAMED_PARAM] = "saved: unit type 'basic.sink' no longer has the parameter 'every'",
        [NARROWED] = "saved: every must be at most 2, not 3",
        [RENAMED_PORT] = "saved: unit type 'basic.sink' no longer has the port 'in'",
        [GONE] = "saved: it needs the unit type 'basic.sink', which is not loaded",
    };
    struct run old;
    struct saved saved = save_chain(&old);
    run_until(&old, RUNG_IDLE);
    static struct rung_row rows[16];
    struct rung_type sink = *rung_registry_find(old.registry, "basic.sink");
    change_sink(&sink, rows, (enum change)_i);
    struct run run = {.registry = rung_registry_create(&old.error)};
    ck_assert(rung_registry_add(run.registry, rung_registry_find(old.registry, "basic.source"),
                                &run.error));
    ck_assert(rung_registry_add(run.registry, rung_registry_find(old.registry, "basic.relay"),
                                &run.error));
    ck_assert(_i == GONE || rung_registry_add(run.registry, &sink, &run.error));

    struct rung_checkpoint *checkpoint = try_to_restore(&run, saved, (struct rung_options){0});
    if (faults[_i]) {
        ck_assert_ptr_null(run.topology);
        assert_contains(run.error.text, faults[_i]);
    } else {
        ck_assert_pstr_eq(rung_checkpoint_replay_reason(checkpoint),
                          "the layout of 'basic.sink' has changed");
        run_until(&run, RUNG_IDLE);
        ck_assert_str_eq(run_outcome(&run)->digest, run_outcome(&old)->digest);
    }
    rung_checkpoint_destroy(checkpoint);
    free(saved.bytes);
    run_finish(&run);
    run_finish(&old);
}
END_TEST

void add_tests(TCase *tests)
{
    use_temporary_folders(tests);
    tcase_add_test(tests, every_cut_and_every_changed_byte_is_refused);
    tcase_add_test(tests, any_name_stays_text_in_traces_and_samples);
    tcase_add_loop_test(tests, unsound_contents_give_an_error_or_a_simulation, 0, 2);
    tcase_add_loop_test(tests, a_changed_type_runs_again_or_says_what_is_missing, 0, CHANGES);
}
