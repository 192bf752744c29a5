/*
 * The table that describes a unit type. It drives parsing, validation, `rung describe` and
 * statistics. Authors write it with the macros of table.h; tools read it through these structs.
 */
#ifndef RUNG_TYPE_H
#define RUNG_TYPE_H

#include <rung/base.h>

/* How a parameter or a message's field lies in memory. */
enum rung_storage {
    RUNG_BOOL,
    RUNG_U8,
    RUNG_U16,
    RUNG_U32,
    RUNG_U64,
    RUNG_I32,
    RUNG_I64,
    RUNG_DOUBLE,
    RUNG_STRING, /* const char *, never NULL, owned by the topology */
};

struct rung_message_field {
    const char *name;
    uint32_t offset;
    enum rung_storage storage;
    RUNG_RESERVED_(1);
};

/* Two ports fit if their messages have the same name and size, or if one is `rung_any`. */
struct rung_message {
    const char *name;
    uint32_t size;
    uint32_t field_count;
    const struct rung_message_field *fields;
    RUNG_RESERVED_(2);
};

enum rung_row_kind {
    RUNG_ROW_PARAM,
    RUNG_ROW_INPUT, /* a two-way port is an input row, then an output row of the same name */
    RUNG_ROW_OUTPUT,
    RUNG_ROW_COUNTER, /* uint64_t; totals add */
    RUNG_ROW_PEAK,    /* uint64_t; totals take the largest */
    RUNG_ROW_HISTOGRAM,
    RUNG_ROW_RATIO, /* no member: `scale` times one counter over another */
    RUNG_ROW_RANDOM,
    RUNG_ROW_TRANSIENT, /* a member that checkpoints leave out */
    RUNG_ROW_HOOK,
};

enum rung_hook {
    RUNG_HOOK_INIT,
    RUNG_HOOK_SETTLE,
    RUNG_HOOK_OUTSTANDING,
    RUNG_HOOK_FINISH,
    RUNG_HOOK_SAVE,
    RUNG_HOOK_RESTORE,
    RUNG_HOOK_RELEASE,
    RUNG_HOOK_HEAD_START_, /* only for Rung's own modes */
};

/* One line of a unit's table. */
struct rung_row {
    enum rung_row_kind kind;
    uint32_t offset; /* of the member in the unit's struct */
    const char *name;
    const char *doc;
    const char *units; /* such as "cycles" or "bytes"; may be empty or NULL */

    /* Parameters */
    enum rung_storage storage;
    bool required;
    bool is_file;        /* a string that names a file, resolved against the topology's folder */
    bool is_output;      /* the unit writes that file, so checkpoints let it change */
    double preset;       /* the default of a number, a bool or a choice */
    const char *text;    /* the default of a string */
    double min, max;     /* inclusive; max 0 means the storage's limit, min 0 too if signed */
    const char *choices; /* words with spaces between; the member holds the word's position */

    /* Ports */
    const struct rung_message *(*message)(void);
    bool is_array;     /* as long as its highest wired index, plus one */
    bool optional;     /* may stay unwired; an array may be empty or have gaps */
    bool leftovers;    /* of an input: untaken messages at the end are no deadlock */
    const char *extra; /* a parameter that gives the bytes that follow each message's struct */

    /* Ratios; the denominator may also be "cycles", the measured length of the run */
    const char *numerator;
    const char *denominator;
    double scale; /* 0 means 1 */

    /* Hooks */
    enum rung_hook hook;
    void (*function)(void); /* call it only through the type's `call` */

    /* Transient members */
    uint32_t size;

    /* Ports: while the parameter of this name is not 0 or empty, or with "" always, the units at
     * the far ends stay on this unit's rank. */
    const char *same_rank_if;
    RUNG_RESERVED_(3);
};

struct rung_batch;

/* Rises when a built plug-in would break, such as by a change to core.h. tests/compat checks it. */
#define RUNG_ABI 1

struct rung_type {
    uint32_t abi;
    uint32_t row_size; /* lets a later release read a table whose rows outgrew their reserve */
    const char *name;  /* family.name */
    const char *doc;
    uint32_t size;
    uint32_t alignment;
    uint32_t row_count;
    const struct rung_row *rows;
    uint64_t (*run)(const struct rung_batch *batch); /* see dispatch.h */
    void (*call)(void (*hook)(void), void *unit);
    RUNG_RESERVED_(4);
};

/* Puts a variable in a section that only the linker's bounds refer to, and keeps it there. */
#if __has_attribute(retain)
#define RUNG_ENTRY_(name) __attribute__((used, retain, section(name)))
#else
#define RUNG_ENTRY_(name) __attribute__((used, section(name)))
#endif

/* Each RUNG_UNIT leaves one of these in the linker section `rung_types`. */
typedef const struct rung_type *(*rung_type_getter)(void);

#endif
