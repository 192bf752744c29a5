/*
 * What to hand QEMU so that it does the work of an exec. Rung starts a program with it, and the
 * plug-in whatever that program starts.
 */
#ifndef WORKLOADS_PROGRAM_IMAGE_H
#define WORKLOADS_PROGRAM_IMAGE_H

#include <limits.h>
#include <rung/base.h>

enum rung_architecture {
    RUNG_X86_64,
    RUNG_AARCH64,
    RUNG_ARCHITECTURES,
};

struct rung_architecture_row {
    const char *name; /* QEMU's */
    const char *cpu;
    uint16_t machine; /* ELF's */
    uint8_t stack_pointer;
};

extern const struct rung_architecture_row rung_architectures[RUNG_ARCHITECTURES];

/* Rung finds these once, as a program may change its PATH and its folder. Each may be empty. */
struct rung_emulator {
    char qemu[RUNG_ARCHITECTURES][PATH_MAX];
    char channel[32];              /* the path by which a process opens it */
    char plugin[2 * PATH_MAX + 8]; /* QEMU's option, without its arguments */
    char cpu[PATH_MAX], prefix[PATH_MAX];
};

/* Linux's limits */
enum {
    RUNG_SCRIPT_DEPTH = 4,
    RUNG_SCRIPT_LINE = 256,
};

struct rung_image {
    const char *path;    /* as it was asked for */
    const char *program; /* the last file that was read: `path`, or an interpreter */
    uint16_t machine;    /* 0 if that is no ELF file */
    enum rung_architecture architecture;
    unsigned depth;
    struct {
        char line[RUNG_SCRIPT_LINE];
        const char *interpreter, *argument; /* the second may be NULL */
    } scripts[RUNG_SCRIPT_DEPTH];
    char option[2 * PATH_MAX + 96];
};

/* 0, or the errno that says why not. */
int rung_image_check(const char *path);

/* Follows `#!` lines to a program. Returns 0, or the errno that exec would give. */
int rung_image_read(struct rung_image *image, const char *path);

/*
 * QEMU's words, which point into the other arguments; NULL without memory. `variables` are for the
 * program alone. Both lists end with NULL.
 */
char **rung_image_words(struct rung_image *image, const struct rung_emulator *emulator,
                        uint32_t thread, const char *const *arguments,
                        const char *const *variables);

#endif
