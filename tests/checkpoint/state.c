/* All that a unit can hold survives a checkpoint, and nothing of the host gets into one. */
#include "checkpoint/saved.h"
#include "observe/text.h"

#include <malloc.h>
#include <rung/unit.h>

enum {
    LANES = 3,
    CYCLES = 200
};

/* Padded inside and at its end. */
struct note {
    uint8_t kind;
    uint64_t number;
    uint16_t tail;
};

RUNG_MESSAGE(note, RUNG_FIELD(kind), RUNG_FIELD(number), RUNG_FIELD(tail));

/* No field can describe the array, which lies where the fields alone would leave padding. */
struct crate {
    uint32_t size;
    unsigned char load[4];
    uint64_t number;
};

RUNG_MESSAGE(crate, RUNG_FIELD(size), RUNG_FIELD(number));

struct lane {
    RUNG_QUEUE(uint64_t) cycles;
};

/* Keeps each cycle's number in a queue and in a pool, sends it to itself, and adds all up. */
struct hoarder {
    RUNG_DUPLEX(note, note) notes;
    RUNG_DUPLEX(crate, crate) crates;
    const char *word;
    uint64_t flaw;
    struct lane *lanes;
    RUNG_POOL(uint64_t) pool;
    const uint64_t *factor;
    const void *stray;
    uint64_t *late;
    uint64_t queued, pooled, noted, carried, letters;
    struct rung_histogram cycles;
};

enum {
    NO_FLAW,
    POINTER_IN_STRUCT,
    POINTER_IN_POOL,
    POINTER_IN_MESSAGE,
    POINTER_IN_PADDING,
    LATE_ARRAY
};

static void *build_factor(const struct rung_topology *topology, const char *key,
                          struct rung_error *error)
{
    (void)topology, (void)key, (void)error;
    uint64_t *factor = malloc(sizeof *factor);
    if (factor)
        *factor = 2;
    return factor;
}

static void init(struct hoarder *unit)
{
    static const struct rung_shared factor = {build_factor, free};
    rung_array_init(unit, &unit->lanes, LANES);
    rung_pool_init(unit, &unit->pool);
    for (int i = 0; i < LANES; i++)
        rung_queue_init(unit, &unit->lanes[i].cycles);
    rung_share(unit, (void *)&unit->factor, &factor, "");
    unit->stray = unit->flaw == POINTER_IN_STRUCT ? unit->lanes : NULL;
}

static void hoard(struct hoarder *unit, rung_cycle now)
{
    *rung_queue_push(&unit->lanes[now % LANES].cycles) = now;
    uint32_t item = rung_pool_add(&unit->pool);
    *rung_pool_at(&unit->pool, item) = unit->flaw == POINTER_IN_POOL ? (uintptr_t)unit : now;
    rung_record(&unit->cycles, now);
    if (unit->flaw == LATE_ARRAY && now == 1)
        rung_array_init(unit, &unit->late, 1);

    /* An address stands in for what a stack may leave in the padding. */
    uintptr_t filling = unit->flaw == POINTER_IN_PADDING ? (uintptr_t)unit : 0;
    struct note note;
    for (size_t i = 0; i < sizeof note; i += sizeof filling)
        memcpy((char *)&note + i, &filling, sizeof filling);
    note.kind = 1;
    note.number = unit->flaw == POINTER_IN_MESSAGE ? (uintptr_t)unit : now;
    note.tail = 2;
    rung_send(&unit->notes.out, &note);
    rung_send(&unit->crates.out, &(struct crate){.load[3] = 7, .number = now});
}

static void count_up(struct hoarder *unit)
{
    for (struct lane *lane = unit->lanes; lane < unit->lanes + LANES; lane++) {
        for (; rung_queue_count(&lane->cycles); rung_queue_pop(&lane->cycles))
            unit->queued += *rung_queue_front(&lane->cycles);
    }
    for (uint32_t item = 1; item <= CYCLES; item++)
        unit->pooled += *unit->factor * *rung_pool_at(&unit->pool, item);
    unit->letters = strlen(unit->word);
}

static rung_cycle work(struct hoarder *unit, rung_cycle now)
{
    const struct note *note = rung_peek(&unit->notes.in);
    if (note) {
        unit->noted += note->kind + note->number + note->tail;
        rung_take(&unit->notes.in);
    }
    const struct crate *crate = rung_peek(&unit->crates.in);
    if (crate) {
        unit->carried += crate->load[3];
        rung_take(&unit->crates.in);
    }
    if (now < CYCLES)
        hoard(unit, now);
    if (now == CYCLES)
        count_up(unit);
    return now < CYCLES ? now + 1 : RUNG_IDLE;
}

RUNG_UNIT(hoarder, "test.hoarder", "Holds one of everything", work, RUNG_TEXT(word, "", "Any"),
          RUNG_PARAM(flaw, 0, "", "What it does wrong"), RUNG_TWO_WAY(notes, note, note, "Notes"),
          RUNG_TWO_WAY(crates, crate, crate, "Crates"), RUNG_COUNTER(queued, "", "Sum of queues"),
          RUNG_COUNTER(pooled, "", "Twice the pool"), RUNG_COUNTER(noted, "", "Sum of notes"),
          RUNG_COUNTER(carried, "", "Sum of loads"), RUNG_COUNTER(letters, "", "In the word"),
          RUNG_HISTOGRAM(cycles, "", "Each cycle"), RUNG_INIT(init));

static struct run start_pair(int flaw, uint32_t threads)
{
    char yaml[256];
    (void)snprintf(
        yaml, sizeof yaml,
        "units: {a: {type: test.hoarder, word: seven, flaw: %d}, b: {type: test.hoarder}}\n"
        "links:\n- {link: a.notes <-> b.notes, latency: 9}\n"
        "- {link: a.crates <-> b.crates, latency: 4}\n",
        flaw);
    return run_start(yaml, (struct rung_options){.threads = threads});
}

static void check_sums(struct run *run)
{
    const uint64_t sum = CYCLES * (CYCLES - 1) / 2;
    run_until(run, RUNG_IDLE);
    ck_assert_uint_eq(run_outcome(run)->cycles, CYCLES + 9);
    ck_assert_uint_eq(run_counter(run, "a", "queued"), sum);
    ck_assert_uint_eq(run_counter(run, "a", "pooled"), 2 * sum);
    ck_assert_uint_eq(run_counter(run, "b", "noted"), sum + UINT64_C(3) * CYCLES);
    ck_assert_uint_eq(run_counter(run, "b", "carried"), UINT64_C(7) * CYCLES);
    ck_assert_uint_eq(run_counter(run, "a", "letters"), 5);
    ck_assert_uint_eq(run_histogram(run, "a", "cycles").count, CYCLES);
    ck_assert_uint_eq(run_histogram(run, "a", "cycles").sum, sum);
    run_finish(run);
}

START_TEST(two_units_saved_on_four_workers_resume_on_one)
{
    struct run run = start_pair(NO_FLAW, 4);
    advance_to(&run, 150);
    pass_through_checkpoint(&run, (struct rung_options){.threads = 1});
    check_sums(&run);
}
END_TEST

START_TEST(a_run_can_be_saved_again_and_again)
{
    struct run run = start_pair(NO_FLAW, 1);
    for (rung_cycle cycle = 0; advance_to(&run, cycle); cycle += 13)
        pass_through_checkpoint(&run, (struct rung_options){.threads = (uint32_t)(cycle % 3)});
    check_sums(&run);
}
END_TEST

START_TEST(the_bytes_depend_on_neither_heap_nor_threads)
{
    struct run first = start_pair(NO_FLAW, 1);
    advance_to(&first, 150);
    struct saved expected = save(&first);
    mallopt(M_PERTURB, 0x5a);
    struct run second = start_pair(NO_FLAW, 2);
    advance_to(&second, 150);
    struct saved got = save(&second);
    ck_assert(are_equal(got, expected));
    free(expected.bytes);
    free(got.bytes);
    check_sums(&first);
    check_sums(&second);
}
END_TEST

static size_t described_bytes(const struct rung_message *message)
{
    size_t bytes = 0;
    for (uint32_t i = 0; i < message->field_count; i++)
        bytes += rung_field_size(&message->fields[i]);
    return bytes;
}

/* Padding is saved as it is, so it would bring bytes of the stack into a file. */
START_TEST(shipped_messages_have_no_padding)
{
    struct rung_error error = {0};
    struct rung_registry *registry = rung_registry_create(&error);
    ck_assert(registry && rung_registry_add_shipped(registry, &error));
    for (size_t i = 0; rung_registry_type_at(registry, i); i++) {
        const struct rung_type *type = rung_registry_type_at(registry, i);
        for (const struct rung_row *row = type->rows; row < type->rows + type->row_count; row++) {
            if (row->message && strncmp(type->name, "test.", strlen("test.")) != 0)
                ck_assert_msg(described_bytes(row->message()) == row->message()->size,
                              "%s has bytes outside its fields", row->message()->name);
        }
    }
    rung_registry_destroy(registry);
}
END_TEST

START_TEST(padding_is_not_taken_for_a_pointer)
{
    struct run run = start_pair(POINTER_IN_PADDING, 2);
    advance_to(&run, 150);
    ck_assert_msg(rung_checkpoint_check_pointers(run.simulation, &run.error), "%s", run.error.text);
    check_sums(&run);
}
END_TEST

START_TEST(a_pointer_is_noticed)
{
    static const char *const texts[] = {
        [POINTER_IN_STRUCT] = "a holds a pointer at byte 120 of its struct, which a checkpoint "
                              "cannot save; keep an index, or mark it with RUNG_TRANSIENT",
        [POINTER_IN_POOL] = "a holds a pointer at byte 8 of an array, queue or pool, which a "
                            "checkpoint cannot save; keep an index, or mark it with RUNG_TRANSIENT",
        [POINTER_IN_MESSAGE] =
            "a.notes sent a message with a pointer at byte 8, which a checkpoint cannot save",
    };
    ck_assert_uint_eq(offsetof(struct hoarder, stray), 120);
    struct run run = start_pair(_i, 1);
    advance_to(&run, 20);
    ck_assert(!rung_checkpoint_check_pointers(run.simulation, &run.error));
    ck_assert_str_eq(run.error.text, texts[_i]);
    run_finish(&run);
}
END_TEST

START_TEST(memory_that_init_did_not_set_up_is_rebuilt_by_running_again)
{
    struct run run = start_pair(LATE_ARRAY, 1);
    advance_to(&run, 20);
    struct saved saved = save(&run);
    struct rung_checkpoint *checkpoint = try_to_restore(&run, saved, (struct rung_options){0});
    ck_assert_pstr_eq(rung_checkpoint_replay_reason(checkpoint),
                      "its state does not fit the memory that the units set up in init");
    ck_assert_uint_eq(rung_simulation_now(run.simulation), 0);
    rung_checkpoint_destroy(checkpoint);
    free(saved.bytes);
    check_sums(&run);
}
END_TEST

START_TEST(a_run_that_has_ended_is_not_saved)
{
    struct run run = start_pair(NO_FLAW, 1);
    advance_to(&run, RUNG_IDLE);
    ck_assert(!rung_checkpoint_prepare(run.simulation, &run.error));
    ck_assert_str_eq(run.error.text, "a run that has ended cannot be saved");
    check_sums(&run);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, two_units_saved_on_four_workers_resume_on_one);
    tcase_add_test(tests, a_run_can_be_saved_again_and_again);
    tcase_add_test(tests, the_bytes_depend_on_neither_heap_nor_threads);
    tcase_add_test(tests, shipped_messages_have_no_padding);
    tcase_add_test(tests, padding_is_not_taken_for_a_pointer);
    tcase_add_loop_test(tests, a_pointer_is_noticed, POINTER_IN_STRUCT, POINTER_IN_MESSAGE + 1);
    tcase_add_test(tests, memory_that_init_did_not_set_up_is_rebuilt_by_running_again);
    tcase_add_test(tests, a_run_that_has_ended_is_not_saved);
}
