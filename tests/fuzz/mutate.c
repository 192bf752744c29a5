/*
 * Changing a byte of a text nearly always breaks a word, and the reader stops there. So most
 * mutations of a text swap whole words and lines.
 */
#include "target.h"

#include <ctype.h>
#include <rung/random.h>
#include <string.h>

enum {
    PIECE_MAX = 256
};

static const char numbers[] =
    "0 1 2 3 7 63 64 65 255 256 65535 65536 2147483648 4294967295 4294967296 1125899906842624 "
    "4611686018427387903 9223372036854775807 9223372036854775808 18446744073709551615 "
    "18446744073709551616 -1 0.5 1.000 1e9 1e19 1e308 1e-320 1e999 0xffffffffffffffff";

static bool is_in_word(char byte)
{
    return isalnum((unsigned char)byte) || byte == '_' || (byte & 0x80);
}

static bool is_no_blank(char byte)
{
    return byte != ' ';
}

static bool is_in_line(char byte)
{
    return byte != '\n';
}

/* A random run of bytes that belong together, or one byte that does not. */
static struct bytes pick(struct bytes text, bool (*belongs)(char), struct rung_random *random)
{
    size_t first = rung_random_below(random, text.size), end = first + 1;
    if (belongs(text.start[first])) {
        while (first > 0 && belongs(text.start[first - 1]))
            first--;
        while (end < text.size && belongs(text.start[end]))
            end++;
    }
    return (struct bytes){text.start + first, end - first};
}

static struct bytes pick_line(struct bytes text, struct rung_random *random)
{
    struct bytes line = pick(text, is_in_line, random);
    line.size += line.start + line.size < text.start + text.size;
    return line;
}

static struct bytes pick_word(struct bytes text, const char *words, struct rung_random *random)
{
    if (rung_random_below(random, 3) == 0)
        return pick(text, rung_random_below(random, 2) ? is_in_word : is_no_blank, random);
    words = rung_random_below(random, 3) ? words : numbers;
    return pick((struct bytes){words, strlen(words)}, is_no_blank, random);
}

size_t mutate_text(char *text, size_t size, size_t room, const char *words, unsigned seed)
{
    struct rung_random random = {seed};
    struct bytes all = {text, size};
    bool takes_line = rung_random_below(&random, 5) == 0;
    struct bytes old = takes_line ? pick_line(all, &random) : pick(all, is_in_word, &random);
    struct bytes piece = takes_line ? pick_line(all, &random) : pick_word(all, words, &random);
    uint64_t choice = rung_random_below(&random, 8);
    if (choice == 0)
        piece.size = 0;
    else if (choice < 4)
        old.size = 0;
    if (piece.size > PIECE_MAX || size - old.size + piece.size > room)
        return size;
    char copy[PIECE_MAX];
    memcpy(copy, piece.start, piece.size);
    size_t at = (size_t)(old.start - text);
    memmove(text + at + piece.size, text + at + old.size, size - at - old.size);
    memcpy(text + at, copy, piece.size);
    return size - old.size + piece.size;
}
