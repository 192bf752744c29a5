/* A guest that does what its first argument says. */
#include <pthread.h>
#include <rung/roi.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void compute(long rounds)
{
    for (volatile long i = 0; i < rounds; i++)
        continue;
}

static void *read_a_byte(void *descriptor)
{
    char byte = 0;
    return read(*(int *)descriptor, &byte, 1) == 1 ? NULL : descriptor;
}

/* One thread sleeps in the host while the other fills its ring several times over. */
static int block(void)
{
    int ends[2];
    pthread_t reader;
    void *failure = NULL;
    if (pipe(ends) || pthread_create(&reader, NULL, read_a_byte, ends))
        return 1;
    compute(200000);
    return write(ends[1], "x", 1) != 1 || pthread_join(reader, &failure) || failure;
}

/* It leaves its process number in a file. */
static int stay(int is_busy)
{
    FILE *file = fopen("pid.new", "we");
    if (!file || fprintf(file, "%d", getpid()) < 0 || fclose(file) || rename("pid.new", "pid"))
        return 1;
    for (;;) {
        if (!is_busy)
            pause();
    }
}

int main(int count, char **words)
{
    const char *mode = count > 1 ? words[1] : "";
    if (strcmp(mode, "block") == 0)
        return block();
    if (strcmp(mode, "after") == 0) {
        rung_roi_begin();
        rung_roi_end();
        return stay(0);
    }
    if (strcmp(mode, "sleep") == 0 || strcmp(mode, "spin") == 0)
        return stay(strcmp(mode, "spin") == 0);
    if (strcmp(mode, "crash") == 0)
        return raise(SIGSEGV);
    close(STDERR_FILENO);
    for (int i = 1; i < count; i++)
        printf("[%s]", words[i]);
    return 7;
}
