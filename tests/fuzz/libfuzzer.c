/* rung-fuzz --target=NAME --seeds=FOLDER, then libFuzzer's own arguments. `./dev fuzz` calls it. */
#include "target.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

int LLVMFuzzerInitialize(const int *count, char ***words);
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);
size_t LLVMFuzzerCustomMutator(uint8_t *bytes, size_t size, size_t room, unsigned seed);
size_t LLVMFuzzerMutate(uint8_t *bytes, size_t size, size_t room);

static const struct target *target;
static const char *seed_folder;

static void write_seed(const struct bytes *seed)
{
    static unsigned count;
    char path[PATH_MAX];
    (void)snprintf(path, sizeof path, "%s/seed-%u", seed_folder, count++);
    FILE *file = fopen(path, "we");
    require(file && fwrite(seed->start, 1, seed->size, file) == seed->size && fclose(file) == 0,
            "cannot write a seed");
}

/* libFuzzer leaves options with two dashes to us. */
static const char *option(char **words, const char *prefix)
{
    while (*words && strncmp(*words, prefix, strlen(prefix)) != 0)
        words++;
    return *words ? *words + strlen(prefix) : NULL;
}

int LLVMFuzzerInitialize(const int *count, char ***words)
{
    (void)count;
    const char *name = option(*words, "--target=");
    target = name ? target_named(name) : NULL;
    if (!target) {
        for (size_t i = 0; targets[i]; i++)
            puts(targets[i]->name);
        exit(name ? 2 : EXIT_SUCCESS);
    }
    seed_folder = option(*words, "--seeds=");
    if (seed_folder)
        target->make_seeds(write_seed);
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    struct rung_error error;
    target_try(target, (struct bytes){(const char *)bytes, size}, &error);
    return 0;
}

size_t LLVMFuzzerCustomMutator(uint8_t *bytes, size_t size, size_t room, unsigned seed)
{
    if (target->words && size > 0 && seed % 4 != 0)
        return mutate_text((char *)bytes, size, room, target->words, seed);
    return LLVMFuzzerMutate(bytes, size, room);
}
