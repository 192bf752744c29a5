#include "trace.h"

#include "input/words.h"

#include <rung/internal/hint.h>
#include <string.h>

enum {
    WORDS_MAX = 3
};

struct line {
    const struct rung_input *input;
    struct rung_error *error;
    const char *words[WORDS_MAX + 1];
    uint32_t count;
};

static const struct operation {
    const char *name;
    bool is_write;
} operations[] = {
    {"READ", false},    {"WRITE", true},   {"R", false},        {"W", true},
    {"LD", false},      {"ST", true},      {"P_MEM_RD", false}, {"P_MEM_WR", true},
    {"P_FETCH", false}, {"IFETCH", false}, {"BOFF", true},      {NULL, false},
};

static const struct shape {
    uint32_t least_words, most_words;
    const char *text;
} shapes[] = {
    [RUNG_TRACE_DRAMSIM3] = {3, 3, "DRAMsim3's 'address operation cycle'"},
    [RUNG_TRACE_RAMULATOR] = {2, 2, "Ramulator's 'address operation'"},
    [RUNG_TRACE_RAMULATOR_2] = {2, 2, "Ramulator 2's 'operation address'"},
    [RUNG_TRACE_RAMULATOR_CPU] = {2, 3, "Ramulator's 'instructions address [address]'"},
};

static const struct operation *find_operation(const char *word)
{
    for (const struct operation *operation = operations; operation->name; operation++) {
        if (rung_same_word(word, operation->name))
            return operation;
    }
    return NULL;
}

static const char *operation_name(const void *names, size_t position)
{
    return ((const struct operation *)names)[position].name;
}

static bool read_operation(const struct line *line, const char *word, bool *is_write)
{
    const struct operation *operation = find_operation(word);
    if (!operation) {
        rung_input_fail_in_line(line->input, word, line->error, "unknown operation '%.40s'", word);
        return rung_hint(line->error, word, operation_name, operations);
    }
    *is_write = operation->is_write;
    return true;
}

static bool has_hex_prefix(const char *word)
{
    return word[0] == '0' && (word[1] == 'x' || word[1] == 'X');
}

static bool is_digit(char letter)
{
    return letter >= '0' && letter <= '9';
}

static bool parse_hex(const char *word, uint64_t *number)
{
    const char *digits = has_hex_prefix(word) ? word + 2 : word;
    uint64_t value = 0;
    for (const char *digit = digits; *digit; digit++) {
        int lower = *digit | ('a' - 'A');
        if (value >> 60 || !(is_digit(*digit) || (lower >= 'a' && lower <= 'f')))
            return false;
        value = value << 4 | (uint64_t)(is_digit(*digit) ? *digit - '0' : lower - 'a' + 10);
    }
    *number = value;
    return *digits != '\0';
}

static bool read_hex(const struct line *line, const char *word, uint64_t *address)
{
    return parse_hex(word, address) ||
           rung_input_fail_in_line(line->input, word, line->error,
                                   "'%.40s' is not a hexadecimal address of at most 64 bits", word);
}

static bool read_whole(const struct line *line, const char *word, const char *what,
                       uint64_t *number)
{
    return rung_read_whole(word, number) ||
           rung_input_fail_in_line(line->input, word, line->error,
                                   "the %s '%.40s' is not a whole number of at most 64 bits, "
                                   "without sign or separators",
                                   what, word);
}

/* Where addresses are decimal unless they start with 0x, a hexadecimal 12e3 must not pass. */
static bool read_address(const struct line *line, const char *word, uint64_t *address)
{
    if (has_hex_prefix(word))
        return read_hex(line, word, address);
    if (word[strspn(word, RUNG_DIGITS)] != '\0')
        return rung_input_fail_in_line(line->input, word, line->error,
                                       "the address '%.40s' is not decimal, and has no 0x", word);
    return read_whole(line, word, "address", address);
}

static bool read_instruction(struct rung_memory_trace *trace, const struct line *line,
                             struct rung_traced_request *request)
{
    uint64_t others = 0;
    if (!read_whole(line, line->words[0], "count of instructions", &others) ||
        !read_address(line, line->words[1], &request->address))
        return false;
    request->time = trace->instructions + rung_earlier(others, RUNG_CYCLE_MAX);
    trace->instructions = rung_earlier(request->time + 1, RUNG_CYCLE_MAX);
    if (line->count == 2)
        return true;
    trace->write_back = (struct rung_traced_request){.time = request->time, .is_write = true};
    return read_address(line, line->words[2], &trace->write_back.address);
}

static enum rung_memory_trace_format recognise(const struct line *line)
{
    if (line->count < 2 || line->count > WORDS_MAX)
        return RUNG_TRACE_UNKNOWN;
    uint64_t address = 0;
    if (!parse_hex(line->words[0], &address))
        return is_digit(*line->words[1]) ? RUNG_TRACE_RAMULATOR_2 : RUNG_TRACE_UNKNOWN;
    if (is_digit(*line->words[1]))
        return RUNG_TRACE_RAMULATOR_CPU;
    return line->count == 3 ? RUNG_TRACE_DRAMSIM3 : RUNG_TRACE_RAMULATOR;
}

static bool check_shape(struct rung_memory_trace *trace, const struct line *line)
{
    if (trace->format == RUNG_TRACE_UNKNOWN)
        trace->format = recognise(line);
    if (trace->format == RUNG_TRACE_UNKNOWN)
        return rung_input_fail_in_line(line->input, NULL, line->error,
                                       "this is no memory trace: expected a line such as "
                                       "'0x40 READ 30', '0x40 R', 'LD 0x40' or '3 64 128'");
    const struct shape *shape = &shapes[trace->format];
    if (line->count >= shape->least_words && line->count <= shape->most_words)
        return true;
    bool is_short = line->count < shape->least_words;
    return rung_input_fail_in_line(line->input, is_short ? NULL : line->words[shape->most_words],
                                   line->error, "too %s words for %s", is_short ? "few" : "many",
                                   shape->text);
}

static bool read_request(struct rung_memory_trace *trace, const struct line *line,
                         struct rung_traced_request *request)
{
    *request = (struct rung_traced_request){0};
    if (!check_shape(trace, line))
        return false;
    if (trace->format == RUNG_TRACE_RAMULATOR_CPU)
        return read_instruction(trace, line, request);
    if (trace->format == RUNG_TRACE_RAMULATOR_2)
        return read_operation(line, line->words[0], &request->is_write) &&
               read_address(line, line->words[1], &request->address);
    return read_hex(line, line->words[0], &request->address) &&
           read_operation(line, line->words[1], &request->is_write) &&
           (line->count == 2 || read_whole(line, line->words[2], "cycle", &request->time));
}

static void split(struct line *line, char *text)
{
    *strchrnul(text, '#') = '\0';
    for (line->count = 0; line->count <= WORDS_MAX; line->count++) {
        line->words[line->count] = rung_next_word(&text, " \t");
        if (!line->words[line->count])
            return;
    }
}

enum rung_read rung_memory_trace_next(struct rung_memory_trace *trace, struct rung_input *input,
                                      struct rung_traced_request *request, struct rung_error *error)
{
    if (trace->write_back.is_write) {
        *request = trace->write_back;
        trace->write_back.is_write = false;
        return RUNG_READ_OK;
    }
    struct line line = {.input = input, .error = error};
    while (line.count == 0) {
        char *text = NULL;
        enum rung_read read = rung_input_line(input, &text, error);
        if (read == RUNG_READ_END && trace->format == RUNG_TRACE_UNKNOWN) {
            rung_input_fail_at_byte(input, rung_input_tell(input).offset, error,
                                    "the trace ends without any request");
            return RUNG_READ_FAILED;
        }
        if (read != RUNG_READ_OK)
            return read;
        split(&line, text);
    }
    trace->position = rung_input_tell(input);
    return read_request(trace, &line, request) ? RUNG_READ_OK : RUNG_READ_FAILED;
}
