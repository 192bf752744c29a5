/*
 * All that a unit needs. A unit is a struct, a table and a function
 *
 *     rung_cycle work(struct my_unit *unit, rung_cycle now);
 *
 * which returns the cycle in which it next wants to run, or RUNG_IDLE. Each call replaces the wish
 * of the last. The engine may also call it in any other cycle, at most once in each, and such an
 * extra call must change nothing. Between calls the struct may move, so keep no pointer into it.
 */
#ifndef RUNG_UNIT_H
#define RUNG_UNIT_H

#include <rung/control.h>
#include <rung/log.h>
#include <rung/memory.h>
#include <rung/plugin.h>
#include <rung/save.h>
#include <rung/setup.h>
#include <rung/table.h>

/* What makes a shared library a plug-in. The linker keeps one of its sources' equal copies. */
/* NOLINTBEGIN(misc-definitions-in-headers) */
RUNG_API __attribute__((weak)) const struct rung_manifest rung_manifest = RUNG_OWN_MANIFEST_;
/* NOLINTEND(misc-definitions-in-headers) */

#endif
