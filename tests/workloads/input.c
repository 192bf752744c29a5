/* The streaming reader, on files that are packed, cut or oddly encoded. */
#include "input/input.h"

#include "fixture.h"
#include "input/words.h"

#include <rung/random.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    RECORD = 24,
    RECORDS = 25000
};

/* libarchive writes the last without a checksum. */
static const char *const FILTERS[] = {"gzip", "bzip2", "xz", "lz4", "zstd"};

static struct rung_input *open_input(const char *path)
{
    struct rung_error error;
    struct rung_input *input = rung_input_open(path, &error);
    ck_assert_msg(input, "%s", error.text);
    return input;
}

/* More than the reader's buffer, and hard enough to pack that half the file is half the data. */
static uint8_t *write_records(const char *filter)
{
    struct rung_random random = {1};
    uint8_t *bytes = malloc(RECORD * RECORDS);
    for (size_t i = 0; i < RECORD * RECORDS; i++)
        bytes[i] = (uint8_t)rung_random_below(&random, 200);
    write_packed("records", filter, "raw", bytes, RECORD * RECORDS);
    return bytes;
}

static struct rung_error read_to_failure(const char *path, size_t record_size)
{
    struct rung_error error = {0};
    struct rung_input *input = rung_input_open(path, &error);
    enum rung_read status = input ? RUNG_READ_OK : RUNG_READ_FAILED;
    while (status == RUNG_READ_OK) {
        const void *record;
        char *line;
        status = record_size ? rung_input_record(input, record_size, &record, &error)
                             : rung_input_line(input, &line, &error);
    }
    rung_input_close(input);
    ck_assert_int_eq(status, RUNG_READ_FAILED);
    ck_assert_int_eq(error.kind, RUNG_ERROR_INPUT);
    return error;
}

START_TEST(unpacks_by_content_and_returns_to_a_position)
{
    uint8_t *bytes = write_records(FILTERS[_i]);
    struct rung_input *input = open_input("records");
    struct rung_error error;
    struct rung_input_position position = {0};
    const void *record;
    size_t count = 0;
    for (; rung_input_record(input, RECORD, &record, &error) == RUNG_READ_OK; count++) {
        if (memcmp(record, bytes + count * RECORD, RECORD) != 0)
            ck_abort_msg("record %zu differs", count);
        position = count == 22999 ? rung_input_tell(input) : position;
    }
    ck_assert_uint_eq(count, RECORDS);
    ck_assert(rung_input_seek(input, position, &error));
    ck_assert_int_eq(rung_input_record(input, RECORD, &record, &error), RUNG_READ_OK);
    ck_assert_mem_eq(record, bytes + 23000 * RECORD, RECORD);
    rung_input_close(input);
    free(bytes);
}
END_TEST

START_TEST(a_cut_stream_is_an_error_with_its_offset)
{
    free(write_records(FILTERS[_i]));
    struct stat file;
    ck_assert_int_eq(stat("records", &file), 0);
    const off_t lengths[] = {file.st_size - 1, file.st_size / 2, 40};
    for (int i = 0; i < LENGTH(lengths); i++) {
        ck_assert_int_eq(truncate("records", lengths[i]), 0);
        struct rung_error error = read_to_failure("records", RECORD);
        assert_contains(error.text, "records: byte ");
        assert_contains(error.text, ": the file is cut short or damaged");
    }
}
END_TEST

static void flip_a_bit(const char *path, long offset)
{
    FILE *file = fopen(path, "r+b");
    ck_assert_ptr_nonnull(file);
    ck_assert_int_eq(fseek(file, offset, SEEK_SET), 0);
    int byte = fgetc(file);
    ck_assert_int_eq(fseek(file, offset, SEEK_SET), 0);
    fputc(byte ^ 1, file);
    fclose(file);
}

START_TEST(a_damaged_stream_is_an_error)
{
    free(write_records(FILTERS[_i]));
    flip_a_bit("records", 300000);
    assert_contains(read_to_failure("records", 1).text, ": the file is cut short or damaged");
}
END_TEST

/* "a\n" in a stored block, its CRC-32 and its length. */
#define GZIP_MEMBER "\x1f\x8b\x08\0\0\0\0\0\0\x03\x01\x02\0\xfd\xff\x61\n\x07\xa1\xea\xdd\x02\0\0\0"

START_TEST(every_member_of_a_gzip_file_is_read_and_checked)
{
    write_bytes("two", BYTES(GZIP_MEMBER GZIP_MEMBER "\0\0"));
    ck_assert_str_eq(read_to_failure("two", 5).text,
                     "two: byte 0: the file ends after 4 of a record's 5 bytes");
    flip_a_bit("two", 15);
    assert_contains(read_to_failure("two", 0).text, "damaged (gzip: incorrect data check)");
    flip_a_bit("two", 15);
    flip_a_bit("two", sizeof GZIP_MEMBER - 1);
    assert_contains(read_to_failure("two", 0).text, "damaged (gzip: incorrect header check)");
}
END_TEST

START_TEST(refuses_what_is_no_stream_of_records)
{
    write_packed("a.tar.gz", "gzip", "ustar", BYTES("12345678"));
    ck_assert_str_eq(read_to_failure("a.tar.gz", 8).text,
                     "a.tar.gz: byte 0: this is a tar archive; extract the file that it holds");
    write_bytes("a.zip", BYTES("PK\3\4...."));
    ck_assert_str_eq(read_to_failure("a.zip", 8).text,
                     "a.zip: byte 0: this is a zip archive; extract the file that it holds");
    write_file("empty", "");
    ck_assert_str_eq(read_to_failure("empty", 8).text, "empty: byte 0: the file is empty");
    write_packed("empty.xz", "xz", "raw", "", 0);
    ck_assert_str_eq(read_to_failure("empty.xz", 8).text, "empty.xz: byte 0: the file is empty");
    write_file("odd", "1234567812345678123");
    ck_assert_str_eq(read_to_failure("odd", 8).text,
                     "odd: byte 16: the file ends after 3 of a record's 8 bytes");
    ck_assert_str_eq(read_to_failure("none", 8).text,
                     "none: cannot open: No such file or directory");
    ck_assert_str_eq(read_to_failure(".", 8).text, ".: cannot open: Is a directory");
}
END_TEST

static const struct {
    const char *bytes;
    size_t size;
} TEXTS[] = {
    {BYTES("ab\n\n\xc3\xa9\xf0\x9f\x98\x80\n")},
    {BYTES("\xef\xbb\xbf"
           "ab\r\n\r\n\xc3\xa9\xf0\x9f\x98\x80")},
    {BYTES("ab\r\r\xc3\xa9\xf0\x9f\x98\x80\r")},
    {BYTES("\xff\xfe"
           "a\0b\0\r\0\n\0\r\0\n\0\xe9\0\x3d\xd8\0\xde")},
    {BYTES("\xfe\xff\0a\0b\0\n\0\n\0\xe9\xd8\x3d\xde\0\0\n")},
    {BYTES("a\0b\0\r\0\r\0\xe9\0\x3d\xd8\0\xde\r\0")},
};

START_TEST(every_encoding_and_line_ending_gives_the_same_lines)
{
    static const char *const lines[] = {"ab", "", "\xc3\xa9\xf0\x9f\x98\x80"};
    write_bytes("text", TEXTS[_i].bytes, TEXTS[_i].size);
    struct rung_input *input = open_input("text");
    struct rung_error error;
    char *line;
    for (int i = 0; i < LENGTH(lines); i++) {
        ck_assert_int_eq(rung_input_line(input, &line, &error), RUNG_READ_OK);
        ck_assert_str_eq(line, lines[i]);
    }
    rung_input_fail_in_line(input, line + 2, &error, "no\033");
    ck_assert_str_eq(error.text, "text:3:2: no?");
    ck_assert_int_eq(rung_input_line(input, &line, &error), RUNG_READ_END);
    rung_input_close(input);
}
END_TEST

/* Lines of three bytes put a CR, an LF and a letter at the end of some block. */
START_TEST(a_line_ending_may_span_two_blocks)
{
    enum {
        LINES = 100000
    };
    FILE *file = fopen("text", "w");
    for (int i = 0; i < LINES; i++)
        fputs("x\r\n", file);
    fclose(file);
    struct rung_input *input = open_input("text");
    struct rung_error error;
    int count = 0;
    for (char *line; rung_input_line(input, &line, &error) == RUNG_READ_OK;)
        count += strcmp(line, "x") == 0 ? 1 : LINES;
    ck_assert_int_eq(count, LINES);
    rung_input_close(input);
}
END_TEST

START_TEST(refuses_what_is_no_text)
{
    write_bytes("zero", BYTES("abc\nd\0f\n"));
    ck_assert_str_eq(read_to_failure("zero", 0).text,
                     "zero: byte 5: a zero byte: this is not text");
    write_bytes("half", BYTES("\xff\xfex\0y"));
    ck_assert_str_eq(read_to_failure("half", 0).text,
                     "half: byte 4: the file ends inside a UTF-16 character");
    FILE *file = fopen("long", "w");
    fprintf(file, "short\n%*s\n", RUNG_INPUT_PIECE_MAX + 1, "");
    fclose(file);
    ck_assert_str_eq(read_to_failure("long", 0).text,
                     "long:2:1: the line is longer than 262144 bytes");
}
END_TEST

START_TEST(numbers_are_exact_or_refused)
{
    static const char *const refused[] = {
        "",     ".",      "-1", "1.5", "1e", "1e-1", "0x10", "1 ", "18446744073709551616",
        "2e19", "1e99999"};
    uint64_t number;
    for (int i = 0; i < LENGTH(refused); i++)
        ck_assert_msg(!rung_read_whole(refused[i], &number), "read '%s'", refused[i]);
    ck_assert(rung_read_whole("18446744073709551615", &number) && number == UINT64_MAX);
    ck_assert(rung_read_whole("2.50E+06", &number) && number == 2500000);
    struct rung_decimal seconds;
    ck_assert(rung_read_decimal("2.000000001", &seconds));
    ck_assert(rung_decimal_times(seconds, 1000000000, &number) && number == 2000000001);
    ck_assert(rung_decimal_times(seconds, 1000, &number) && number == 2001);
}
END_TEST

void add_tests(TCase *tests)
{
    use_temporary_folders(tests);
    tcase_add_loop_test(tests, unpacks_by_content_and_returns_to_a_position, 0, LENGTH(FILTERS));
    tcase_add_loop_test(tests, a_cut_stream_is_an_error_with_its_offset, 0, LENGTH(FILTERS));
    tcase_add_loop_test(tests, a_damaged_stream_is_an_error, 0, LENGTH(FILTERS) - 1);
    tcase_add_test(tests, every_member_of_a_gzip_file_is_read_and_checked);
    tcase_add_test(tests, refuses_what_is_no_stream_of_records);
    tcase_add_loop_test(tests, every_encoding_and_line_ending_gives_the_same_lines, 0,
                        LENGTH(TEXTS));
    tcase_add_test(tests, a_line_ending_may_span_two_blocks);
    tcase_add_test(tests, refuses_what_is_no_text);
    tcase_add_test(tests, numbers_are_exact_or_refused);
}
