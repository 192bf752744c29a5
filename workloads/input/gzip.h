/*
 * Reads a file in blocks, and unpacks it if it is gzip. libarchive does the other formats, but it
 * does not check a gzip stream's checksum, so it would pass damaged data off as whole.
 */
#ifndef WORKLOADS_INPUT_GZIP_H
#define WORKLOADS_INPUT_GZIP_H

#include <archive.h>

struct rung_gzip;

/* Reads from where the descriptor stands, and never closes it. NULL without memory. */
struct rung_gzip *rung_gzip_create(int descriptor);

/* Accepts NULL. */
void rung_gzip_destroy(struct rung_gzip *gzip);

/* The read callback of libarchive, whose `data` is a struct rung_gzip. */
la_ssize_t rung_gzip_read(struct archive *archive, void *data, const void **block);

#endif
