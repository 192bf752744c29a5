#include "buffer.h"

#include <stdlib.h>
#include <string.h>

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

/* Takes one character, where a CRLF counts as one. The end of the file reads as a line's end. */
static bool take_character(struct rung_input *input, uint32_t *code, struct rung_error *error)
{
    if (!rung_input_fill(input, RUNG_CHARACTER_BYTES_MAX, error))
        return false;
    size_t left = rung_input_buffered(input);
    *code = '\n';
    size_t size = rung_utf16_decode(input->next, left, input->encoding, code);
    if (left && !size)
        return rung_input_fail_at_byte(input, input->position.offset, error,
                                       "the file ends inside a UTF-16 character");
    if (*code == 0)
        return fail_not_text(input, input->position.offset, error);
    uint32_t second = 0;
    if (*code == '\r')
        rung_utf16_decode(input->next + size, left - size, input->encoding, &second);
    rung_input_advance(input, second == '\n' ? 2 * size : size);
    return true;
}

static bool take_wide_line(struct rung_input *input, char **line, struct rung_error *error)
{
    if (!input->decoded)
        input->decoded = malloc(RUNG_INPUT_PIECE_MAX + RUNG_CHARACTER_BYTES_MAX);
    if (!input->decoded)
        return rung_input_no_memory(error);
    for (size_t length = 0; length <= RUNG_INPUT_PIECE_MAX;) {
        uint32_t character = 0;
        if (!take_character(input, &character, error))
            return false;
        if (character == '\r' || character == '\n') {
            input->decoded[length] = '\0';
            *line = input->decoded;
            input->line_size = length;
            return true;
        }
        length += rung_utf8_encode(character, input->decoded + length);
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
