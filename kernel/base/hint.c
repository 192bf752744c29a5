#include "base/suggest.h"

#include <rung/internal/hint.h>

bool rung_hint(struct rung_error *error, const char *word,
               const char *(*name_at)(const void *names, size_t position), const void *names)
{
    struct rung_suggestion suggestion = rung_suggest_begin(word);
    for (size_t position = 0; name_at(names, position); position++)
        rung_suggest_offer(&suggestion, name_at(names, position));
    return rung_suggest_append(&suggestion, error);
}
