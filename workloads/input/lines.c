#include "buffer.h"

#include <stdlib.h>
#include <string.h>

enum {
    END_OF_FILE = -1,
    HIGH_SURROGATE = 0xd800,
    LOW_SURROGATE = 0xdc00,
    SURROGATE_MASK = 0xfc00
};

static bool fail_too_long(const struct rung_input *input, struct rung_error *error)
{
    return rung_input_fail_in_line(input, NULL, error, "the line is longer than %d bytes",
                                   RUNG_INPUT_PIECE_MAX);
}

static bool fail_not_text(const struct rung_input *input, uint64_t offset, struct rung_error *error)
{
    return rung_input_fail_at_byte(input, offset, error, "a zero byte: this is not text");
}

static bool take_narrow_line(struct rung_input *input, char **line, struct rung_error *error)
{
    size_t length = strcspn(input->next, "\r\n");
    /* The byte after the line's end is needed too, since it may complete a CRLF. */
    while (length <= RUNG_INPUT_PIECE_MAX && length + 2 > rung_input_buffered(input) &&
           !input->has_ended) {
        if (!rung_input_fill(input, length + 2, error))
            return false;
        length += strcspn(input->next + length, "\r\n");
    }
    if (length > RUNG_INPUT_PIECE_MAX)
        return fail_too_long(input, error);
    char *end = input->next + length;
    if (end < input->end && *end == '\0')
        return fail_not_text(input, input->position.offset + length, error);
    size_t ending = end < input->end;
    if (end[0] == '\r' && end[1] == '\n')
        ending = 2;
    *end = '\0';
    *line = input->next;
    input->line_size = length;
    rung_input_advance(input, length + ending);
    return true;
}

static bool peek_code_unit(struct rung_input *input, int32_t *unit, struct rung_error *error)
{
    if (!rung_input_fill(input, 2, error))
        return false;
    if (rung_input_buffered(input) == 1)
        return rung_input_fail_at_byte(input, input->position.offset, error,
                                       "the file ends inside a UTF-16 character");
    const unsigned char *bytes = (const unsigned char *)input->next;
    bool is_big = input->encoding == RUNG_UTF16_BIG;
    *unit = rung_input_buffered(input) ? bytes[is_big] | bytes[!is_big] << 8 : END_OF_FILE;
    return true;
}

/* Takes one character, where a CRLF counts as one. */
static bool take_character(struct rung_input *input, int32_t *character, struct rung_error *error)
{
    if (!peek_code_unit(input, character, error))
        return false;
    if (*character == END_OF_FILE)
        return true;
    if (*character == 0)
        return fail_not_text(input, input->position.offset, error);
    rung_input_advance(input, 2);
    bool is_high = (*character & SURROGATE_MASK) == HIGH_SURROGATE;
    int32_t second = 0;
    if ((is_high || *character == '\r') && !peek_code_unit(input, &second, error))
        return false;
    if (is_high && (second & SURROGATE_MASK) == LOW_SURROGATE) {
        *character = 0x10000 + ((*character - HIGH_SURROGATE) << 10) + (second - LOW_SURROGATE);
        rung_input_advance(input, 2);
    } else if (!is_high && second == '\n') {
        rung_input_advance(input, 2);
    }
    return true;
}

static size_t encode(char *text, int32_t character)
{
    static const int32_t first_byte[] = {0, 0xc0, 0xe0, 0xf0};
    int more = (character >= 0x80) + (character >= 0x800) + (character >= 0x10000);
    text[0] = (char)(first_byte[more] | character >> 6 * more);
    for (int i = 1; i <= more; i++)
        text[i] = (char)(0x80 | (character >> 6 * (more - i) & 0x3f));
    return (size_t)more + 1;
}

static bool take_wide_line(struct rung_input *input, char **line, struct rung_error *error)
{
    if (!input->decoded)
        input->decoded = malloc(RUNG_INPUT_PIECE_MAX + sizeof(int32_t));
    if (!input->decoded)
        return rung_input_no_memory(error);
    for (size_t length = 0; length <= RUNG_INPUT_PIECE_MAX;) {
        int32_t character = 0;
        if (!take_character(input, &character, error))
            return false;
        if (character == END_OF_FILE || character == '\r' || character == '\n') {
            input->decoded[length] = '\0';
            *line = input->decoded;
            input->line_size = length;
            return true;
        }
        length += encode(input->decoded + length, character);
    }
    return fail_too_long(input, error);
}

enum rung_read rung_input_line(struct rung_input *input, char **line, struct rung_error *error)
{
    input->line_size = 0;
    if (input->position.offset == 0)
        rung_input_advance(input, input->mark_size);
    if (!rung_input_fill(input, 1, error))
        return RUNG_READ_FAILED;
    if (rung_input_buffered(input) == 0)
        return RUNG_READ_END;
    input->position.line++;
    bool is_taken = input->encoding == RUNG_UTF8 ? take_narrow_line(input, line, error)
                                                 : take_wide_line(input, line, error);
    if (!is_taken)
        return RUNG_READ_FAILED;
    input->line = *line;
    return RUNG_READ_OK;
}
