/*
 * A topology can name a program, plug-ins and any file. Inside the sandbox the library starts no
 * program, loads no plug-in, reads only the working folder and the shipped topologies, and is
 * refused any large allocation. The linker sends its calls here; see meson.build.
 */
#ifndef TESTS_FUZZ_SANDBOX_H
#define TESTS_FUZZ_SANDBOX_H

#include <rung/topology.h>

void sandbox_enter(void);
void sandbox_leave(void);

/* Ask before any run: false if a unit has a command, or a file outside the working folder. */
bool sandbox_allows(const struct rung_topology *topology, struct rung_error *error);

/* The real path of topologies/ in the folder that RUNG_SOURCE names. */
const char *sandbox_topologies(void);

#endif
