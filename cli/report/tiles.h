/* The key figures that head the summary: one tile for each, with a bar for each of several runs. */
#ifndef CLI_REPORT_TILES_H
#define CLI_REPORT_TILES_H

#include "report.h"

void write_tiles(struct report *report);

#endif
