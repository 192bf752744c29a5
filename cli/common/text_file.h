/* Reads a user's text file whole, in UTF-8 or, as PowerShell's `>` writes it, in UTF-16. */
#ifndef CLI_TEXT_FILE_H
#define CLI_TEXT_FILE_H

#include <rung/base.h>

struct text_file {
    const char *path;
    char *text; /* UTF-8 without a byte-order mark; not empty, and its only NUL ends it */
    size_t size;
};

/* Up to 2 GiB. "-" is standard input. Call text_file_finish() in any case. */
bool text_file_read(struct text_file *file, const char *path, struct rung_error *error);
bool text_file_read_at_most(struct text_file *file, const char *path, size_t size_max,
                            struct rung_error *error);
void text_file_finish(struct text_file *file);

/* Sets an input error at the line and column of `place`, which lies in the text. Returns false. */
bool text_file_refuse(const struct text_file *file, const char *place, const char *cause,
                      struct rung_error *error);

/* The bytes of the character that starts `text`; 0 at its end, or if it is not UTF-8. */
size_t character_size(const char *text);

#endif
