/* Loads topologies of the types in types.c. What these return lasts until their next call. */
#ifndef TESTS_TOPOLOGY_FIXTURE_H
#define TESTS_TOPOLOGY_FIXTURE_H

#include "support/suite.h"
#include "topology/netlist.h"

#define COUNT(array) ((int)(sizeof(array) / sizeof((array)[0])))
#define SET(...) ((const char *const[]){__VA_ARGS__, NULL})

/* Runs each test in an empty folder of its own. */
void add_fixture(TCase *tests);

/* These name the text t.yaml. The first two assert success, and the others an input error. */
const struct rung_topology *load(const char *yaml, const char *const *overrides);
const struct rung_topology *load_file(const char *path, const char *const *overrides);
const char *refusal(const char *yaml, const char *const *overrides);
const char *file_refusal(const char *path);

/* NULL on an input error. The caller destroys the result. */
struct rung_topology *try_load(const char *yaml, struct rung_error *error);

/* The last 8 of these stay valid. */
const char *text(const char *format, ...) RUNG_PRINTF(1, 2);
const char *repeat(const char *piece, size_t times);

void write_bytes(const char *path, const void *bytes, size_t length);
void write_file(const char *path, const char *content);
const char *current_folder(void);

uint32_t unit_at(const struct rung_topology *topology, const char *path);
uint32_t row_of(const struct rung_topology *topology, uint32_t unit, const char *name);
union rung_value value_at(const struct rung_topology *topology, const char *path, const char *name);

/* "a b[0] b[1]", "1 0 4", and "a.out>b[0].in b[0].up[1]>b[1].down[0]". */
const char *all_paths(const struct rung_topology *topology);
const char *all_values(const struct rung_topology *topology, const char *name);
const char *all_links(const struct rung_topology *topology);

#endif
