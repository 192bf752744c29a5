#include <errno.h>
#include <rung/internal/files.h>
#include <xxhash.h>

enum {
    CHUNK_BYTES = 1 << 16
};

/* Each chunk's hash seeds the next. */
int rung_fingerprint_take(const char *path, struct rung_fingerprint *print)
{
    *print = (struct rung_fingerprint){0};
    FILE *file = fopen(path, "re");
    if (!file)
        return errno;
    unsigned char chunk[CHUNK_BYTES];
    for (size_t got = sizeof chunk; got == sizeof chunk;) {
        got = fread(chunk, 1, sizeof chunk, file);
        print->size += got;
        print->hash = XXH3_64bits_withSeed(chunk, got, print->hash);
    }
    int cause = ferror(file) ? errno : 0;
    (void)fclose(file);
    return cause;
}
