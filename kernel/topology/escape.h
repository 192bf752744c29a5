/* Keeps text as it is inside YAML. */
#ifndef RUNG_TOPOLOGY_ESCAPE_H
#define RUNG_TOPOLOGY_ESCAPE_H

#include <rung/base.h>
#include <stdio.h>

/* Writes text as it must stand between double quotes. False, midway, if it is not UTF-8. */
bool rung_yaml_escape(FILE *file, const char *text);

#endif
