/*
 * Makes a recording by hand, for tests. Give its path to a cpu.scheduler as `workload`. A mistake
 * in any call is reported by rung_sketch_finish().
 */
#ifndef WORKLOADS_PROGRAM_SKETCH_H
#define WORKLOADS_PROGRAM_SKETCH_H

#include <rung/block.h>

struct rung_sketch;

/* Thread 0 exists from the start. */
struct rung_sketch *rung_sketch_create(const char *path, struct rung_error *error);

/*
 * Defines a block and returns its name. Of each micro-operation give `kind`, the registers and any
 * flags; `size` defaults to 8 and `length` to 4. Each is an instruction of its own, unless it is
 * MICRO_FUSED or a STORE_DATA. If any has RUNG_UOP_FIRST, those alone start instructions. The block
 * signals if it holds an ATOMIC or a SERIALIZE.
 */
uint32_t rung_sketch_block(struct rung_sketch *sketch, uint64_t address,
                           const struct rung_uop *uops, size_t count, enum rung_branch branch,
                           uint64_t target);

/* Runs a block: an address for each access, and then the target if its branch is indirect. */
void rung_sketch_step(struct rung_sketch *sketch, uint32_t thread, uint32_t block,
                      const uint64_t *addresses, bool taken);

/* Starts a thread, and returns its number. */
uint32_t rung_sketch_spawn(struct rung_sketch *sketch, uint32_t parent);

/* Holds `thread` until `other` has completed that many blocks that signal. */
void rung_sketch_wait(struct rung_sketch *sketch, uint32_t thread, uint32_t other,
                      uint64_t signals);

void rung_sketch_sleep(struct rung_sketch *sketch, uint32_t thread, uint64_t nanoseconds);

/* `thread` confines `other`, which may be itself, to `count` cores from `first`; 0 frees it. */
void rung_sketch_pin(struct rung_sketch *sketch, uint32_t thread, uint32_t other, uint16_t first,
                     uint16_t count);

/* Marks the start or the end of the region of interest. */
void rung_sketch_mark(struct rung_sketch *sketch, uint32_t thread, bool begins);

/* Completes the file and frees the sketch. */
bool rung_sketch_finish(struct rung_sketch *sketch, struct rung_error *error);

#endif
