/* The help that Rung's own errors give for a misspelt name, for tools that read names too. */
#ifndef RUNG_INTERNAL_HINT_H
#define RUNG_INTERNAL_HINT_H

#include <rung/base.h>

/*
 * Appends "; did you mean 'x'?" to the error, or "; expected one of: x, y" if no name is near
 * `word`. `name_at` gives the valid names from position 0, and NULL past the last. Returns false.
 */
bool rung_hint(struct rung_error *error, const char *word,
               const char *(*name_at)(const void *names, size_t position), const void *names);

/*
 * Names a pasted character in `size` bytes of a user's text, such as a no-break space or a curly
 * quote, or a Markdown fence at their start. A NUL must follow them somewhere. Returns false.
 */
bool rung_hint_pasted(struct rung_error *error, const char *text, size_t size);

#endif
