/*
 * ChampSim's traces: a record of 64 bytes for each instruction of one thread. They have no opcodes,
 * lengths or targets, and tell a branch's kind by which of three special registers it uses.
 */
#ifndef WORKLOADS_PROGRAM_CHAMPSIM_H
#define WORKLOADS_PROGRAM_CHAMPSIM_H

#include "input/input.h"
#include "source.h"

enum {
    RUNG_CHAMPSIM_STACK = 6,
    RUNG_CHAMPSIM_FLAGS = 25,
    RUNG_CHAMPSIM_COUNTER = 26, /* the program counter */
    RUNG_CHAMPSIM_STORES = 2,
    RUNG_CHAMPSIM_LOADS = 4,
};

/* Zero marks an unused place, wherever it is. */
struct rung_champsim_record {
    uint64_t address;
    uint8_t is_branch, taken;
    uint8_t targets[RUNG_UOP_TARGETS];
    uint8_t sources[RUNG_UOP_SOURCES];
    uint64_t stores[RUNG_CHAMPSIM_STORES];
    uint64_t loads[RUNG_CHAMPSIM_LOADS];
};

_Static_assert(sizeof(struct rung_champsim_record) == 64, "the layout is ChampSim's");

/* Takes over the input, also if it fails. */
struct rung_source *rung_champsim_open(struct rung_input *input, struct rung_error *error);

enum rung_branch rung_champsim_branch(const struct rung_champsim_record *record);

/* Adds the record's micro-operations to an instruction whose `branch` is set. */
void rung_champsim_decode(const struct rung_champsim_record *record,
                          struct rung_instruction *instruction);

struct rung_champsim_writer;

/* Like ChampSim, it takes a `name` that ends in gz, xz or bz2 to mean that packing. */
struct rung_champsim_writer *rung_champsim_writer_create(FILE *file, const char *name,
                                                         const struct rung_source *source,
                                                         struct rung_error *error);
void rung_champsim_writer_destroy(struct rung_champsim_writer *writer);

bool rung_champsim_writer_add(struct rung_champsim_writer *writer, const uint64_t *words,
                              size_t count, struct rung_error *error);
bool rung_champsim_writer_finish(struct rung_champsim_writer *writer, struct rung_error *error);

#endif
