/* Messages and collective calls, with threads as ranks. */
#include "support/suite.h"

#include <rung/internal/ranks.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    RANKS_MAX = 7,
    POINTS = 40,
    TAG_ASK = 0,
    TAG_ANSWER = RUNG_TAGS - 1
};

static void play(int count, void (*part)(struct rung_ranks *, void *), void *context)
{
    struct rung_error error;
    ck_assert(rung_ranks_play((uint32_t)count, part, context, &error));
}

static void broadcast_and_reduce(struct rung_ranks *ranks, void *context)
{
    (void)context;
    uint32_t self = rung_ranks_self(ranks);
    uint32_t count = rung_ranks_count(ranks);
    for (uint32_t root = 0; root < count; root++) {
        uint32_t value = 100 + self;
        rung_ranks_broadcast(ranks, root, &value, sizeof value);
        ck_assert_uint_eq(value, 100 + root);
        ck_assert(rung_ranks_any(ranks, self == root));
    }
    ck_assert(!rung_ranks_any(ranks, false));
    uint64_t least[] = {self + 5, UINT64_MAX - self};
    uint64_t greatest[] = {self + 5, UINT64_MAX - self};
    rung_ranks_least(ranks, least, 2);
    rung_ranks_greatest(ranks, greatest, 2);
    ck_assert(least[0] == 5 && least[1] == UINT64_MAX - count + 1);
    ck_assert(greatest[0] == count + 4 && greatest[1] == UINT64_MAX);
}

START_TEST(every_rank_gets_broadcasts_and_reductions)
{
    play(_i, broadcast_and_reduce, NULL);
}

static void note_part(void *context, uint32_t rank, const void *bytes, size_t size)
{
    char *text = context;
    (void)sprintf(text + strlen(text), "%u:%.*s ", rank, (int)size, (const char *)bytes);
}

static void gather_prefixes(struct rung_ranks *ranks, void *context)
{
    (void)context;
    char at_first[64] = "";
    char everywhere[64] = "";
    rung_ranks_gather(ranks, "abc", ranks->self, note_part, at_first);
    rung_ranks_gather_everywhere(ranks, "xyz", 3 - ranks->self, note_part, everywhere);
    ck_assert_str_eq(at_first, ranks->self ? "" : "0: 1:a 2:ab 3:abc ");
    ck_assert_str_eq(everywhere, "0:xyz 1:xy 2:x 3: ");
}

START_TEST(parts_of_any_size_are_gathered_in_order)
{
    play(4, gather_prefixes, NULL);
}

static void serve_points(struct rung_ranks *ranks, uint32_t *sum)
{
    for (uint32_t point = 1; point < POINTS + ranks->count; point++) {
        struct rung_delivery asked = rung_ranks_receive(ranks, RUNG_ANY_RANK, TAG_ASK);
        *sum += *(uint32_t *)asked.bytes;
        rung_ranks_send(ranks, asked.from, TAG_ANSWER, &point, point <= POINTS ? sizeof point : 0);
        free(asked.bytes);
    }
    ck_assert(!rung_ranks_probe(ranks, RUNG_ANY_RANK, TAG_ASK));
}

static void work_off_queue(struct rung_ranks *ranks, void *context)
{
    if (ranks->self == 0)
        serve_points(ranks, context);
    uint32_t square = 0;
    for (bool has_more = ranks->self != 0; has_more;) {
        rung_ranks_send(ranks, 0, TAG_ASK, &square, sizeof square);
        struct rung_delivery answer = rung_ranks_receive(ranks, 0, TAG_ANSWER);
        has_more = answer.size != 0;
        if (has_more)
            square = *(uint32_t *)answer.bytes * *(uint32_t *)answer.bytes;
        free(answer.bytes);
    }
}

START_TEST(a_work_queue_hands_out_each_point_once)
{
    uint32_t sum = 0;
    play(4, work_off_queue, &sum);
    ck_assert_uint_eq(sum, POINTS * (POINTS + 1) * (2 * POINTS + 1) / 6);
}

static void disagree(struct rung_ranks *ranks, void *context)
{
    (void)context;
    struct rung_error error = {RUNG_ERROR_INPUT, ""};
    (void)sprintf(error.text, "fault %u", ranks->self);
    ck_assert(rung_ranks_agree(ranks, true, &error));
    ck_assert(!rung_ranks_agree(ranks, ranks->self < 2, &error));
    ck_assert_str_eq(error.text, "fault 2 (on rank 2)");
    (void)sprintf(error.text, "fault %u", ranks->self);
    ck_assert(!rung_ranks_agree(ranks, false, &error));
    ck_assert_str_eq(error.text, "fault 0");

    ck_assert(rung_ranks_compare(ranks, "same", 4, "words", &error));
    ck_assert(!rung_ranks_compare(ranks, ranks->self == 3 ? "sane" : "same", 4, "words", &error));
    ck_assert_str_eq(error.text, "ranks 0 and 3 have different words");
}

START_TEST(all_ranks_learn_the_first_error)
{
    play(5, disagree, NULL);
}

START_TEST(a_process_without_a_launcher_is_alone)
{
    struct rung_ranks *ranks = NULL;
    struct rung_error error;
    ck_assert(rung_ranks_join(&ranks, &error));
    ck_assert_ptr_null(ranks);
    broadcast_and_reduce(ranks, NULL);

    ck_assert(setenv("OMPI_COMM_WORLD_SIZE", "4", 1) == 0 && setenv("RUNG_ALONE", "1", 1) == 0);
    ck_assert(rung_ranks_join(&ranks, &error));
    ck_assert_ptr_null(ranks);
    rung_ranks_leave(ranks);

    FILE *maps = fopen("/proc/self/maps", "re");
    ck_assert_ptr_nonnull(maps);
    for (char line[512]; fgets(line, sizeof line, maps);)
        ck_assert_msg(!strstr(line, "libmpi"), "loaded %s", line);
    (void)fclose(maps);
}

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, every_rank_gets_broadcasts_and_reductions, 1, RANKS_MAX + 1);
    tcase_add_test(tests, parts_of_any_size_are_gathered_in_order);
    tcase_add_test(tests, a_work_queue_hands_out_each_point_once);
    tcase_add_test(tests, all_ranks_learn_the_first_error);
    tcase_add_test(tests, a_process_without_a_launcher_is_alone);
}
