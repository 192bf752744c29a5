/* Finds the valid name nearest to a misspelt one: begin, offer each valid name, then append. */
#ifndef RUNG_BASE_SUGGEST_H
#define RUNG_BASE_SUGGEST_H

#include <rung/base.h>

#define RUNG_SUGGEST_NAME_MAX 128

struct rung_suggestion {
    char word[RUNG_SUGGEST_NAME_MAX];
    char nearest[RUNG_SUGGEST_NAME_MAX]; /* empty until a name is offered */
    size_t distance;                     /* edits from `word` to `nearest` */
    char offered[200];                   /* the first names, with commas between */
    bool has_more;                       /* than fit in `offered` */
};

struct rung_suggestion rung_suggest_begin(const char *word);
void rung_suggest_offer(struct rung_suggestion *suggestion, const char *name);

/* Offers each word of a text that has spaces between them. */
void rung_suggest_offer_words(struct rung_suggestion *suggestion, const char *words);

/* The nearest name if it is near enough to be what was meant, else NULL. */
const char *rung_suggest_nearest(const struct rung_suggestion *suggestion);

/* Appends "; did you mean 'x'?", or else "; expected one of: x, y". Returns false. */
bool rung_suggest_append(const struct rung_suggestion *suggestion, struct rung_error *error);

#endif
