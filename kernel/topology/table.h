/* Checks a unit type's table, before anything else relies on it. */
#ifndef RUNG_TOPOLOGY_TABLE_H
#define RUNG_TOPOLOGY_TABLE_H

#include <rung/type.h>

bool rung_table_check(const struct rung_type *type, struct rung_error *error);

#endif
