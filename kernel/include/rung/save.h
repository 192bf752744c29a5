/*
 * For the few units that hold something outside the kernel's memory, such as an open file. All
 * others need no code for checkpoints.
 *
 * A restore runs init as usual, overwrites the unit with what was saved, except for its
 * RUNG_TRANSIENT members, and then calls its RUNG_RESTORE hook. So a reader of a file marks its
 * handle as transient, keeps its position in a plain member, and seeks in that hook. The kernel has
 * checked by then that each RUNG_FILE is unchanged. Either hook may call rung_fail().
 *
 * The run may go on after a RUNG_SAVE hook, so that hook must not change what the unit will do.
 */
#ifndef RUNG_SAVE_H
#define RUNG_SAVE_H

#include <rung/base.h>
#include <stdio.h>

/* In RUNG_SAVE: says why the unit cannot be saved. The checkpoint fails, and the run does not. */
RUNG_API void rung_cannot_save(void *unit, const char *format, ...) RUNG_PRINTF(2, 3);

/* In RUNG_SAVE: adds a piece to the checkpoint. */
RUNG_API void rung_save_bytes(void *unit, const void *bytes, size_t size);

/* In RUNG_SAVE: adds, as a piece, all that has been written to a regular file or a rung_output. */
RUNG_API void rung_save_written(void *unit, FILE *stream);

/*
 * In RUNG_RESTORE: the next piece, which is unaligned and valid until the hook returns. If there is
 * none, it fails the restore and returns NULL.
 */
RUNG_API const void *rung_restore_bytes(void *unit, size_t *size);

/* In RUNG_RESTORE: replaces what the file holds by the next piece, and leaves it at its end. */
RUNG_API void rung_restore_written(void *unit, FILE *stream);

#endif
