/* Inputs that have shown a fault in a reader, and what each gives now. */
#ifndef TESTS_FUZZ_FINDINGS_H
#define TESTS_FUZZ_FINDINGS_H

#include "target.h"

struct finding {
    const struct target *target;
    struct bytes input;
    const char *message; /* a part of the error; NULL if the input is accepted */
};

extern const struct finding findings[];
extern const int finding_count;

#endif
