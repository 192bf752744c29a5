/* The files of a topology and its units, and whether their contents are still the same. */
#ifndef RUNG_INTERNAL_FILES_H
#define RUNG_INTERNAL_FILES_H

#include <rung/topology.h>

/* A RUNG_FILE that has been given a path. */
struct rung_named_file {
    const char *path;
    uint32_t unit;
    const struct rung_row *row;
};

typedef bool rung_file_visitor(void *context, struct rung_named_file file);

/*
 * Shows `visit` what the units read, or what they write, until it returns false. An input that
 * neighbouring units share may be shown only once.
 */
bool rung_topology_visit_inputs(const struct rung_topology *topology, rung_file_visitor *visit,
                                void *context);
bool rung_topology_visit_outputs(const struct rung_topology *topology, rung_file_visitor *visit,
                                 void *context);

/* Likewise the names of the texts that it was read from: its file, those included, and overrides.
 */
bool rung_topology_visit_sources(const struct rung_topology *topology,
                                 bool (*visit)(void *context, const char *name), void *context);

/* Checkpoints hold these, so the way that they are taken must stay. */
struct rung_fingerprint {
    uint64_t size, hash;
};

/* Returns 0 or an errno. Give it a regular file: any other could keep it waiting for ever. */
int rung_fingerprint_take(const char *path, struct rung_fingerprint *print);

#endif
