/*
 * Checks a command log against the DDR timing rules. It shares no code with the controller and
 * works another way: it holds each command against every recent one, and lays their data on a bus.
 */
#ifndef TESTS_DRAM_CHECKER_H
#define TESTS_DRAM_CHECKER_H

#include <stdint.h>

struct datasheet {
    int64_t BL, CL, CWL, tRCD, tRP, tRAS, tRTP, tWR, tCCD_S, tCCD_L, tRRD_S, tRRD_L;
    int64_t tWTR_S, tWTR_L, tFAW, tRTRS, tRFC, tREFI;
    int64_t ranks;
};

struct verdict {
    const char *rule; /* the first that was broken, or "" */
    uint64_t line;
    uint64_t reads, writes, refreshes;
};

struct verdict check_log(const char *path, const struct datasheet *sheet);

#endif
