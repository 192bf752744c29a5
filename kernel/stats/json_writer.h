/*
 * Writes a JSON document of any size with one member on each line. Jansson encodes every key and
 * value; this adds the outer braces, so that only one member is in memory at a time.
 *
 * As in Jansson, a NULL value means that memory ran out, and a call that takes a value owns it.
 */
#ifndef RUNG_STATS_JSON_WRITER_H
#define RUNG_STATS_JSON_WRITER_H

#include <jansson.h>
#include <rung/base.h>
#include <stdio.h>

struct rung_json_writer {
    FILE *file;
    int depth;
    bool has_members; /* of the innermost open object */
    int failure;      /* the first errno; from then on nothing is written */
};

/* Opens an object under `key`, or with NULL the document. */
void rung_json_open(struct rung_json_writer *writer, const char *key);
void rung_json_member(struct rung_json_writer *writer, const char *key, json_t *value);
void rung_json_close(struct rung_json_writer *writer);

/* Bytes that are not UTF-8 become U+FFFD. */
json_t *rung_json_text(const char *text);

/* Past 2^63 - 1, which Jansson and many other readers refuse, a string of the digits. */
json_t *rung_json_natural(uint64_t value);

/* Null unless finite. */
json_t *rung_json_real(double value);

/* These return the container, or free it and return NULL. */
json_t *rung_json_set(json_t *object, const char *key, json_t *value);
json_t *rung_json_append(json_t *array, json_t *value);

#endif
