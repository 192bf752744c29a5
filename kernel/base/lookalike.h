/* What comes along when text is pasted from a document, a web page or a chat. */
#ifndef RUNG_BASE_LOOKALIKE_H
#define RUNG_BASE_LOOKALIKE_H

#include <rung/base.h>

/* A bit each. */
enum rung_lookalike_kind {
    RUNG_LOOKALIKE_BLANK = 1, /* cannot be seen */
    RUNG_LOOKALIKE_QUOTE = 2,
    RUNG_LOOKALIKE_SIGN = 4,
    RUNG_LOOKALIKE_ANY = 7
};

struct rung_lookalike {
    const char *at; /* NULL if there is none */
    enum rung_lookalike_kind kind;
    char advice[76]; /* such as "a no-break space (U+00A0); type a plain space" */
};

/* The first of these kinds that starts in the `size` bytes of `text`, which a NUL ends somewhere.
 */
struct rung_lookalike rung_lookalike_find(const char *text, size_t size, unsigned kinds);

#define RUNG_FENCE "```"
#define RUNG_FENCE_ADVICE "a Markdown fence; delete the lines that start with " RUNG_FENCE

#endif
