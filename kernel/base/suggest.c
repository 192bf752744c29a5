#include "base/suggest.h"

#include "base/error.h"

#include <stdio.h>
#include <string.h>

static size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

static int fold_case(char letter)
{
    return letter >= 'A' && letter <= 'Z' ? letter - 'A' + 'a' : letter;
}

/* Insertions, deletions, substitutions and swaps of neighbours count one each; case is free. */
static size_t edit_distance(const char *a, const char *b)
{
    size_t rows[3][RUNG_SUGGEST_NAME_MAX] = {{0}};
    size_t a_length = strlen(a);
    size_t b_length = strlen(b);
    for (size_t j = 0; j <= b_length; j++)
        rows[0][j] = j;
    for (size_t i = 1; i <= a_length; i++) {
        size_t *row = rows[i % 3];
        const size_t *above = rows[(i + 2) % 3];
        const size_t *two_above = rows[(i + 1) % 3];
        row[0] = i;
        for (size_t j = 1; j <= b_length; j++) {
            size_t change = fold_case(a[i - 1]) != fold_case(b[j - 1]);
            row[j] = smaller(smaller(above[j], row[j - 1]) + 1, above[j - 1] + change);
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                row[j] = smaller(row[j], two_above[j - 2] + 1);
        }
    }
    return rows[a_length % 3][b_length];
}

static void add_to_list(struct rung_suggestion *suggestion, const char *name)
{
    size_t used = strlen(suggestion->offered);
    size_t room = sizeof suggestion->offered - used;
    if (suggestion->has_more || strlen(name) + sizeof ", " > room)
        suggestion->has_more = true;
    else
        (void)snprintf(suggestion->offered + used, room, "%s%s", used ? ", " : "", name);
}

static void offer(struct rung_suggestion *suggestion, const char *start, size_t length)
{
    char name[RUNG_SUGGEST_NAME_MAX] = {0};
    memcpy(name, start, smaller(length, sizeof name - 1));
    size_t distance = edit_distance(suggestion->word, name);
    /* "relay" is a likelier slip for "basic.relay" than its distance says. */
    const char *dot = strrchr(name, '.');
    if (dot)
        distance = smaller(distance, edit_distance(suggestion->word, dot + 1) + 1);
    if (distance < suggestion->distance) {
        suggestion->distance = distance;
        memcpy(suggestion->nearest, name, sizeof name);
    }
    add_to_list(suggestion, name);
}

struct rung_suggestion rung_suggest_begin(const char *word)
{
    struct rung_suggestion suggestion = {.distance = SIZE_MAX};
    memcpy(suggestion.word, word, strnlen(word, sizeof suggestion.word - 1));
    return suggestion;
}

void rung_suggest_offer(struct rung_suggestion *suggestion, const char *name)
{
    offer(suggestion, name, strlen(name));
}

void rung_suggest_offer_words(struct rung_suggestion *suggestion, const char *words)
{
    for (words += strspn(words, " "); *words; words += strspn(words, " ")) {
        size_t length = strcspn(words, " ");
        offer(suggestion, words, length);
        words += length;
    }
}

const char *rung_suggest_nearest(const struct rung_suggestion *suggestion)
{
    size_t tolerance = (strlen(suggestion->word) + 3) / 3;
    return suggestion->distance <= tolerance ? suggestion->nearest : NULL;
}

bool rung_suggest_append(const struct rung_suggestion *suggestion, struct rung_error *error)
{
    const char *nearest = rung_suggest_nearest(suggestion);
    if (nearest)
        rung_error_append(error, "; did you mean '%s'?", nearest);
    else if (suggestion->offered[0])
        rung_error_append(error, "; expected one of: %s%s", suggestion->offered,
                          suggestion->has_more ? ", ..." : "");
    return false;
}
