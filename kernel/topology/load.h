/*
 * What every step of a load shares: memory, places in the user's files, and the way out.
 *
 * The first fault ends a load, so rung_load_fail() does not return: it jumps to the entry point in
 * topology.c. Nothing leaks, since no function owns memory. All of it lies in an arena, a map or a
 * list that the entry point can reach.
 *
 * The steps, in order: document.h reads a file, outline.h follows includes and finds the sections,
 * params.h gives params their values, loader.h expands units, modules and links, and builder.h
 * keeps and checks the netlist.
 */
#ifndef RUNG_TOPOLOGY_LOAD_H
#define RUNG_TOPOLOGY_LOAD_H

#include "base/error.h"
#include "base/map.h"
#include "base/suggest.h"

#include <setjmp.h>

#define RUNG_NESTING_MAX 32 /* of YAML, includes, presets, and the names in a path */
#define RUNG_VARIABLES_MAX 16

/* Turns of all loops together. A fuzzer's time would all go to the longest. */
#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
#define RUNG_STEPS_MAX UINT64_C(20000)
#else
#define RUNG_STEPS_MAX UINT64_C(200000000)
#endif

#define RUNG_LENGTH_OF(array) (sizeof(array) / sizeof((array)[0]))

/* A growing array. Its owner frees `items`. */
#define RUNG_LIST(type)           \
    struct {                      \
        type *items;              \
        uint32_t count, capacity; \
    }

/* Makes room for one more item, and gives its address. */
#define RUNG_APPEND(load, list)                                                       \
    ((list).count == (list).capacity                                                  \
         ? (void)((list).items = rung_load_grow(load, (list).items, &(list).capacity, \
                                                sizeof(__typeof__(*(list).items))))   \
         : (void)0,                                                                   \
     &(list).items[(list).count++])

/* File, line and column in four bytes. Adding to a position moves it along its line. */
typedef uint32_t rung_position;

/* Line 1, column 1 of the main file. Position 0 means none. */
#define RUNG_POSITION_START 1

/* A file, or the command line. */
struct rung_source_file {
    const char *name;
    const char *folder; /* absolute; relative paths start here */
};

struct rung_source_line {
    const struct rung_source_file *source;
    rung_position start;
    uint32_t number;
};

/* The lines that hold something, in the order of their positions. */
typedef RUNG_LIST(struct rung_source_line) rung_source_lines;

/* The index variables of one statement. */
struct rung_variables {
    uint32_t count;
    const char *names[RUNG_VARIABLES_MAX];
    rung_position positions[RUNG_VARIABLES_MAX];
};

/* What an expression is evaluated in, and what an error says about it. */
struct rung_frame {
    const char *instance;            /* the path of the module's instance; "" at the top */
    const struct rung_datum *locals; /* that instance's params */
    const struct rung_variables *variables;
    uint32_t bound; /* a bit for each variable that has a value */
    int64_t indices[RUNG_VARIABLES_MAX];
};

struct rung_load {
    struct rung_error *error;
    jmp_buf *escape;
    struct rung_arena arena; /* lasts as long as the load */
    struct rung_arena *kept; /* lasts as long as the topology */
    struct rung_map names;   /* each table of names is a scope */
    rung_source_lines *lines;
    rung_position next_position;
    struct rung_datum *globals;     /* the top level's params */
    const struct rung_frame *frame; /* the statement that is running, or NULL */
    uint64_t steps;
};

_Noreturn void rung_load_fail(struct rung_load *load, rung_position position, const char *format,
                              ...) RUNG_PRINTF(3, 4);
_Noreturn void rung_load_fail_near(struct rung_load *load, rung_position position,
                                   const struct rung_suggestion *suggestion, const char *format,
                                   ...) RUNG_PRINTF(4, 5);

/* Leaves with the error that is already set. */
_Noreturn void rung_load_escape(struct rung_load *load);

/* Passes on the result of an allocation, unless it failed. */
void *rung_load_need(struct rung_load *load, void *memory) __attribute__((returns_nonnull));

/* Like realloc(). */
void *rung_load_resize(struct rung_load *load, void *memory, size_t size);
void *rung_load_grow(struct rung_load *load, void *items, uint32_t *capacity, size_t item_size);

/* These take their memory from the load's arena. */
void *rung_load_allocate(struct rung_load *load, size_t count, size_t size);
char *rung_load_format(struct rung_load *load, const char *format, ...) RUNG_PRINTF(2, 3);
const char *rung_load_where(struct rung_load *load, rung_position position);

/* A copy that lasts as long as the topology. */
const char *rung_load_keep(struct rung_load *load, const char *text);

/* Look-ups in `names`. A new entry holds NULL. */
void *rung_load_find(const struct rung_load *load, const void *scope, const char *name);
struct rung_map_entry *rung_load_enter(struct rung_load *load, const void *scope, const char *name);

/* Fails unless `count` more turns of a loop are within the limit. */
void rung_load_foresee(struct rung_load *load, rung_position position, uint64_t count);

/* The position of `length` characters at a line and a column, which count from 0. */
rung_position rung_load_mark(struct rung_load *load, const struct rung_source_file *source,
                             size_t line, size_t column, size_t length);

const struct rung_source_file *rung_position_source(const rung_source_lines *lines,
                                                    rung_position position);
struct rung_location rung_position_place(const rung_source_lines *lines, rung_position position);

/* The length of a path up to and including its last slash. */
int rung_folder_length(const char *path);

const struct rung_source_file *rung_source_file_create(struct rung_load *load, const char *name);

/* The absolute form of a path that was written at `position`. */
const char *rung_source_file_resolve(struct rung_load *load, rung_position position,
                                     const char *path);

#endif
