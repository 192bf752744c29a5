#include "base/lookalike.h"

#include "base/error.h"

#include <rung/internal/hint.h>
#include <rung/internal/unicode.h>
#include <string.h>

#define PLAIN_SPACE "type a plain space"

/* The joiners U+200C and U+200D are not here, since some scripts spell with them. */
static const struct range {
    uint32_t first, last;
    enum rung_lookalike_kind kind;
    const char *name, *remedy;
} ranges[] = {
    {0x00a0, 0x00a0, RUNG_LOOKALIKE_BLANK, "a no-break space", PLAIN_SPACE},
    {0x202f, 0x202f, RUNG_LOOKALIKE_BLANK, "a no-break space", PLAIN_SPACE},
    {0x2000, 0x200a, RUNG_LOOKALIKE_BLANK, "a typographic space", PLAIN_SPACE},
    {0x3000, 0x3000, RUNG_LOOKALIKE_BLANK, "a full-width space", PLAIN_SPACE},
    {0x00ad, 0x00ad, RUNG_LOOKALIKE_BLANK, "a soft hyphen", "delete it"},
    {0x200b, 0x200b, RUNG_LOOKALIKE_BLANK, "a zero-width space", "delete it"},
    {0x2060, 0x2060, RUNG_LOOKALIKE_BLANK, "a word joiner", "delete it"},
    {0x200e, 0x200f, RUNG_LOOKALIKE_BLANK, "a mark of direction", "delete it"},
    {0x202a, 0x202e, RUNG_LOOKALIKE_BLANK, "a mark of direction", "delete it"},
    {0xfeff, 0xfeff, RUNG_LOOKALIKE_BLANK, "a stray byte-order mark", "delete it"},
    {0x2018, 0x201b, RUNG_LOOKALIKE_QUOTE, "a curly quote", "type '"},
    {0x201c, 0x201f, RUNG_LOOKALIKE_QUOTE, "a curly quote", "type \""},
    {0x2010, 0x2015, RUNG_LOOKALIKE_SIGN, "a typographic dash", "type -"},
    {0x2212, 0x2212, RUNG_LOOKALIKE_SIGN, "a typographic minus", "type -"},
    {0x00d7, 0x00d7, RUNG_LOOKALIKE_SIGN, "a multiplication sign", "type *"},
    {0x2192, 0x2192, RUNG_LOOKALIKE_SIGN, "an arrow", "type ->"},
    {0x2194, 0x2194, RUNG_LOOKALIKE_SIGN, "an arrow", "type <->"},
    {0x2260, 0x2260, RUNG_LOOKALIKE_SIGN, "a mathematical sign", "type !="},
    {0x2264, 0x2265, RUNG_LOOKALIKE_SIGN, "a mathematical sign", "type <= or >="},
    {0xff01, 0xff5e, RUNG_LOOKALIKE_SIGN, "a full-width character", "type its ASCII form"},
};

static const struct range *range_of(uint32_t code, unsigned kinds)
{
    for (size_t i = 0; i < sizeof ranges / sizeof ranges[0]; i++) {
        if (code >= ranges[i].first && code <= ranges[i].last && (ranges[i].kind & kinds))
            return &ranges[i];
    }
    return NULL;
}

struct rung_lookalike rung_lookalike_find(const char *text, size_t size, unsigned kinds)
{
    struct rung_lookalike found = {0};
    for (const char *at = text; at < text + size && !found.at; at++) {
        uint32_t code = 0;
        const struct range *range = rung_utf8_decode(at, &code) > 1 ? range_of(code, kinds) : NULL;
        if (!range)
            continue;
        found.at = at;
        found.kind = range->kind;
        (void)snprintf(found.advice, sizeof found.advice, "%s (U+%04X); %s", range->name, code,
                       range->remedy);
    }
    return found;
}

bool rung_hint_pasted(struct rung_error *error, const char *text, size_t size)
{
    struct rung_lookalike found = rung_lookalike_find(text, size, RUNG_LOOKALIKE_ANY);
    if (strncmp(text, RUNG_FENCE, strlen(RUNG_FENCE)) == 0)
        rung_error_append(error, "; found " RUNG_FENCE_ADVICE);
    else if (found.at)
        rung_error_append(error, "; found %s", found.advice);
    return false;
}
