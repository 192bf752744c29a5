/* A small file that claims to be large, or unpacks to much, is refused in little memory. */
#include "cap.h"
#include "checkpoint/container.h"
#include "program/sketch.h"
#include "program/trace.h"
#include "workloads/fixture.h"

#include <stdlib.h>
#include <xxhash.h>

enum {
    LONG = 1 << 18
};

#define REPLAY "check", "mesh", "--set=k=2", "--set=replay=f"

/* Each file unpacks to one line of 256 MiB. */
START_TEST(unpacking_stops_at_the_limit_of_a_line)
{
    static const char *const filters[] = {"gzip", "bzip2", "xz", "zstd", "lz4"};
    char *line = memset(malloc(LONG), '1', LONG);
    write_packed("part", filters[_i], "raw", line, LONG);
    FILE *part = fopen("part", "re"), *file = fopen("f", "we");
    size_t size = fread(line, 1, LONG, part);
    for (int i = 0; i < 1024; i++)
        (void)fwrite(line, 1, size, file);
    ck_assert(fclose(part) == 0 && fclose(file) == 0);
    free(line);
    assert_refused_within(USUAL_MIB, WORDS(REPLAY), "f:1:1: the line is longer than 262144 bytes");
}
END_TEST

START_TEST(sizes_that_a_header_claims)
{
    static const struct netrace_packet packet = {.type = 1};
    write_netrace("f", &packet, 1, UINT64_MAX);
    assert_refused_within(USUAL_MIB, WORDS(REPLAY), "ends after 1 of the 18446744073709551615");
    FILE *file = fopen("f", "r+e");
    ck_assert(fseek(file, 56, SEEK_SET) == 0 &&
              fputs("\xff\xff\xff\xff\xff\xff\xff\xff", file) > 0);
    ck_assert_int_eq(fclose(file), 0);
    assert_refused_within(USUAL_MIB, WORDS(REPLAY), "f: byte 120: the file ends too early");

    /* A zstd frame that asks for a window of 2 GiB. */
    write_bytes("f", BYTES("\x28\xb5\x2f\xfd\0\xa8\x09\0\0"
                           "0"));
    assert_refused_within(USUAL_MIB, WORDS(REPLAY), "too much memory");
}
END_TEST

static void write_recording_that_claims(struct rung_trace_trailer claim)
{
    struct rung_error error = {0};
    struct rung_sketch *sketch = rung_sketch_create("f", &error);
    ck_assert_msg(sketch && rung_sketch_finish(sketch, &error), "%s", error.text);
    struct rung_trace_trailer trailer;
    FILE *file = fopen("f", "r+e");
    ck_assert_int_eq(fseek(file, -(long)sizeof trailer, SEEK_END), 0);
    ck_assert_uint_eq(fread(&trailer, sizeof trailer, 1, file), 1);
    trailer.code_words += claim.code_words;
    trailer.thread_count += claim.thread_count;
    trailer.chunk_count += claim.chunk_count;
    trailer.index.size += claim.index.size;
    trailer.checksum = XXH3_64bits(&trailer, offsetof(struct rung_trace_trailer, checksum));
    ck_assert_int_eq(fseek(file, -(long)sizeof trailer, SEEK_END), 0);
    ck_assert(fwrite(&trailer, sizeof trailer, 1, file) == 1 && fclose(file) == 0);
}

START_TEST(sizes_that_a_recording_claims)
{
    static const struct rung_trace_trailer claims[] = {
        {.code_words = RUNG_CODE_WORDS_MAX / 2},    {.code_words = UINT64_C(1) << 61},
        {.thread_count = RUNG_PROGRAM_THREADS_MAX}, {.chunk_count = UINT64_C(1) << 40},
        {.index.size = UINT64_C(1) << 40},
    };
    for (int i = 0; i < LENGTH(claims); i++) {
        write_recording_that_claims(claims[i]);
        assert_refused_within(USUAL_MIB, WORDS("run", "pipeline", "--threads=1", "--workload=f"),
                              "the recording is damaged");
    }
}
END_TEST

static void write_checkpoint(struct rung_slice origin_frame)
{
    struct rung_buffer file = {0};
    rung_container_begin(&file, origin_frame);
    rung_container_seal(&file);
    write_bytes("f", file.bytes, file.size);
    free(file.bytes);
}

START_TEST(sizes_that_a_checkpoint_claims)
{
    write_bytes("f", BYTES("RUNGCKPT"
                           "\1\0\0\0\0\0\0\0"
                           "\0\0\0\0\0\1\0\0"
                           "checksum"));
    assert_refused_within(USUAL_MIB, WORDS("resume", "f"), "after 32 of 1099511627776 bytes");

    /* A zstd frame that says it holds 2 GiB, and has one block of one byte. */
    static const uint8_t frame[] = {0x28, 0xb5, 0x2f, 0xfd, 0xa0, 0, 0, 0, 0x80, 9, 0, 0, 0};
    write_checkpoint((struct rung_slice){frame, sizeof frame, false});
    assert_refused_within(USUAL_MIB, WORDS("resume", "f"), "the checkpoint is corrupt");
}
END_TEST

void add_tests(TCase *tests)
{
    use_temporary_folders(tests);
    tcase_add_loop_test(tests, unpacking_stops_at_the_limit_of_a_line, 0, 5);
    tcase_add_test(tests, sizes_that_a_header_claims);
    tcase_add_test(tests, sizes_that_a_recording_claims);
    tcase_add_test(tests, sizes_that_a_checkpoint_claims);
}
