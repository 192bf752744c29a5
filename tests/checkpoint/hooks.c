/* Units that hold files. */
#include "checkpoint/saved.h"
#include "support/command.h"

#include <rung/output.h>
#include <rung/unit.h>
#include <unistd.h>

#define TEXT "one byte in each cycle"

struct copier {
    const char *from, *to;
    bool is_live, is_greedy;
    FILE *input;
    struct rung_output *output;
    long position;
};

static void init(struct copier *copier)
{
    struct rung_error error;
    copier->input = fopen(copier->from, "re");
    copier->output = rung_output_open(copier->to, &error);
    ck_assert(copier->input && copier->output);
}

static rung_cycle work(struct copier *copier, rung_cycle now)
{
    int byte = fgetc(copier->input);
    if (byte == EOF)
        return RUNG_IDLE;
    ck_assert_int_eq(fputc(byte, rung_output_stream(copier->output)), byte);
    rung_progress(copier);
    return now + 1;
}

static void note_files(struct copier *copier)
{
    if (copier->is_live)
        rung_cannot_save(copier, "it follows a %s program", "live");
    copier->position = ftell(copier->input);
    rung_save_bytes(copier, &(rung_cycle){rung_now(copier)}, sizeof(rung_cycle));
    rung_save_written(copier, rung_output_stream(copier->output));
}

static void seek_files(struct copier *copier)
{
    size_t size = 0;
    const void *cycle = rung_restore_bytes(copier, &size);
    ck_assert_uint_eq(size, sizeof(rung_cycle));
    ck_assert_mem_eq(cycle, &(rung_cycle){rung_now(copier)}, size);
    ck_assert_int_eq(fseek(copier->input, copier->position, SEEK_SET), 0);
    rung_restore_written(copier, rung_output_stream(copier->output));
    if (copier->is_greedy)
        rung_restore_bytes(copier, &size);
}

static void finish(struct copier *copier)
{
    ck_assert(rung_output_commit(copier->output, &(struct rung_error){0}));
}

static void release(struct copier *copier)
{
    ck_assert_int_eq(fclose(copier->input), 0);
    rung_output_destroy(copier->output);
}

RUNG_UNIT(copier, "test.copier", "Copies a file", work, RUNG_FILE(from, "Input"),
          RUNG_FILE(to, "Output", .is_output = true), RUNG_PARAM(is_live, 0, "", "It refuses"),
          RUNG_PARAM(is_greedy, 0, "", "It restores too much"), RUNG_TRANSIENT(input),
          RUNG_TRANSIENT(output), RUNG_INIT(init), RUNG_SAVE(note_files), RUNG_RESTORE(seek_files),
          RUNG_FINISH(finish), RUNG_RELEASE(release));

#define COPIER(more) "units: {c: {type: test.copier, from: in.txt, to: out.txt" more "}}"

static struct run start_copying(const char *yaml)
{
    write_file("in.txt", TEXT);
    write_file("out.txt", "from an earlier run");
    struct run run = run_start(yaml, (struct rung_options){.threads = 1});
    advance_to(&run, 7);
    return run;
}

static void check_copy(struct run *run)
{
    run_until(run, RUNG_IDLE);
    ck_assert_uint_eq(run_outcome(run)->cycles, strlen(TEXT));
    char *copy = read_file("out.txt");
    ck_assert_str_eq(copy, TEXT);
    free(copy);
    run_finish(run);
}

START_TEST(input_and_output_go_on_where_they_were)
{
    struct run run = start_copying(COPIER(""));
    ck_assert(rung_checkpoint_check_pointers(run.simulation, &run.error));
    ck_assert(rung_checkpoint_prepare(run.simulation, &run.error));
    write_file("out.txt", "an output may change");
    write_file("in.txt", TEXT);
    pass_through_checkpoint(&run, (struct rung_options){0});
    advance_to(&run, 12);
    pass_through_checkpoint(&run, (struct rung_options){0});
    check_copy(&run);
}
END_TEST

START_TEST(a_refusal_leaves_the_run_alive)
{
    struct run run = start_copying(COPIER(", is_live: true"));
    ck_assert(!rung_checkpoint_save(run.simulation, "c.ckpt", &run.error));
    ck_assert_str_eq(run.error.text, "c cannot go into a checkpoint: it follows a live program");
    ck_assert_int_ne(access("c.ckpt", F_OK), 0);
    check_copy(&run);
}
END_TEST

static struct rung_error restore_to_failure(struct run *run, struct saved saved)
{
    rung_checkpoint_destroy(try_to_restore(run, saved, (struct rung_options){0}));
    ck_assert_ptr_null(run->simulation);
    struct rung_error error = run->error;
    run_finish(run);
    free(saved.bytes);
    return error;
}

START_TEST(a_failing_restore_names_the_unit)
{
    struct run run = start_copying(COPIER(", is_greedy: true"));
    struct rung_error error = restore_to_failure(&run, save(&run));
    ck_assert_str_eq(error.text,
                     "c, in cycle 7: asked the checkpoint for more pieces than it had saved");
}
END_TEST

START_TEST(a_changed_input_is_refused)
{
    static const struct {
        const char *text, *fault;
    } cases[] = {
        {"one byte in each cyclE", "/in.txt' has changed since it was saved"},
        {"one", "/in.txt' has changed since it was saved, from 22 to 3 bytes"},
        {NULL, "/in.txt': No such file or directory"},
    };
    struct run run = start_copying(COPIER(""));
    struct saved saved = save(&run);
    if (cases[_i].text)
        write_file("in.txt", cases[_i].text);
    else
        ck_assert_int_eq(unlink("in.txt"), 0);
    struct rung_error error = restore_to_failure(&run, saved);
    ck_assert_int_eq(error.kind, RUNG_ERROR_INPUT);
    assert_contains(error.text, cases[_i].fault);
}
END_TEST

void add_tests(TCase *tests)
{
    use_temporary_folders(tests);
    tcase_add_test(tests, input_and_output_go_on_where_they_were);
    tcase_add_test(tests, a_refusal_leaves_the_run_alive);
    tcase_add_test(tests, a_failing_restore_names_the_unit);
    tcase_add_loop_test(tests, a_changed_input_is_refused, 0, 3);
}
