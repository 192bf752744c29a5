/*
 * A fuzz target gives some bytes to one of Rung's readers, and runs what that accepts for a few
 * cycles. It aborts if a promise is broken. libfuzzer.c and replay.c both drive the targets.
 */
#ifndef TESTS_FUZZ_TARGET_H
#define TESTS_FUZZ_TARGET_H

#include <rung/simulation.h>

#define LENGTH(array) (sizeof(array) / sizeof((array)[0]))

struct bytes {
    const char *start;
    size_t size;
};

/* For a literal, which may hold zero bytes. */
#define LITERAL(text)          \
    {                          \
        text, sizeof(text) - 1 \
    }
#define EIGHT_ZEROS "\0\0\0\0\0\0\0\0"

/* Takes a seed: an input that its target accepts. */
typedef void seed_taker(const struct bytes *seed);

struct target {
    const char *name;
    bool (*accepts)(struct bytes input, struct rung_error *error);
    void (*make_seeds)(seed_taker *take);
    const char *words; /* of a text, with spaces between them; NULL if the input is binary */
};

extern const struct target topology_target, expression_target, flows_target, sizes_target,
    memory_target, champsim_target, recording_target, checkpoint_target;

/* Ended by NULL. */
extern const struct target *const targets[];

/* NULL if there is none. */
const struct target *target_named(const char *name);

/* Confines the target to the working folder; see sandbox.h. */
bool target_try(const struct target *target, struct bytes input, struct rung_error *error);

/* Inserts, replaces or removes a word or a line of a text that is not empty. Gives the new size. */
size_t mutate_text(char *text, size_t size, size_t room, const char *words, unsigned seed);

/* The rest is for the targets. */

/* Aborts with `what` unless the condition holds. */
void require(bool holds, const char *what);

/* Those that ship, and those of the tests of topologies, which take nearly any wiring. */
const struct rung_registry *known_types(void);

/* The working folder, by a name that is the same in every run, as a seed needs. */
#define HERE "/proc/self/cwd/"
#define INPUT_FILE HERE "input"
void write_input(struct bytes input);

/* The caller frees `start`, which a NUL follows. */
struct bytes read_whole(const char *path);

/* Gives the file as a seed. */
void take_file(seed_taker *take, const char *path);

/* YAML that may include the shipped topologies. */
struct rung_topology *parse_topology(const char *yaml, const char *const *overrides,
                                     struct rung_error *error);

/* Runs on for a few cycles, writes the result nowhere, and destroys the simulation. Accepts NULL.
 */
bool run_on(struct rung_simulation *simulation, struct rung_error *error);

/* The same from the start, if the sandbox allows the topology. */
bool run_briefly(const struct rung_topology *topology, struct rung_error *error);

/* Runs a model that reads INPUT_FILE. It is loaded once, and kept in `*topology`. */
bool run_on_input(struct rung_topology **topology, const char *yaml, struct rung_error *error);

#endif
