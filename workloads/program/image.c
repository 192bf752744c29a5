#include "image.h"

#include <elf.h>
#include <errno.h>
#include <fcntl.h>
#include <rung/block.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    OWN_WORDS_MAX = 12 + 2 * RUNG_SCRIPT_DEPTH
};

/*
 * QEMU runs `rep movsb` a byte at a time, so the C library must not be told that it is fast. The
 * Cortex-A72 has no instruction that Capstone 4 lacks.
 */
const struct rung_architecture_row rung_architectures[] = {
    [RUNG_X86_64] = {"x86_64", "max,-erms", EM_X86_64, RUNG_REGISTER_INTEGER + 4},
    [RUNG_AARCH64] = {"aarch64", "cortex-a72", EM_AARCH64, RUNG_REGISTER_INTEGER + 31},
};

union head {
    Elf64_Ehdr elf;
    char text[RUNG_SCRIPT_LINE];
};

int rung_image_check(const char *path)
{
    struct stat status;
    if (stat(path, &status) != 0 || access(path, X_OK) != 0)
        return errno;
    return S_ISREG(status.st_mode) ? 0 : EACCES;
}

static int read_head(const char *path, union head *head)
{
    memset(head, 0, sizeof *head);
    int cause = rung_image_check(path);
    if (cause)
        return cause;
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return errno;
    cause = read(descriptor, head->text, sizeof head->text - 1) < 0 ? errno : 0;
    close(descriptor);
    return cause;
}

/* All that follows the interpreter is one argument. */
static int read_script(struct rung_image *image, const union head *head)
{
    if (image->depth == RUNG_SCRIPT_DEPTH)
        return ELOOP;
    char *line = memcpy(image->scripts[image->depth].line, head->text, sizeof head->text);
    size_t length = strcspn(line, "\n");
    while (strchr(" \t", line[length - 1]))
        length--;
    line[length] = '\0';
    char *interpreter = line + 2 + strspn(line + 2, " \t");
    char *end = interpreter + strcspn(interpreter, " \t");
    if (end == interpreter)
        return ENOEXEC;
    image->scripts[image->depth].argument = *end ? end + strspn(end, " \t") : NULL;
    *end = '\0';
    image->program = image->scripts[image->depth++].interpreter = interpreter;
    return 0;
}

static int read_elf(struct rung_image *image, const Elf64_Ehdr *header)
{
    if (memcmp(header->e_ident, ELFMAG, SELFMAG) != 0)
        return ENOEXEC;
    image->machine = header->e_machine;
    for (unsigned i = 0; i < RUNG_ARCHITECTURES; i++) {
        image->architecture = (enum rung_architecture)i;
        if (image->machine == rung_architectures[i].machine &&
            header->e_ident[EI_CLASS] == ELFCLASS64)
            return 0;
    }
    return ENOEXEC;
}

int rung_image_read(struct rung_image *image, const char *path)
{
    *image = (struct rung_image){.path = path, .program = path};
    for (;;) {
        union head head;
        int cause = read_head(image->program, &head);
        if (!cause && strncmp(head.text, "#!", 2) != 0)
            return read_elf(image, &head.elf);
        if (cause || (cause = read_script(image, &head)))
            return cause;
    }
}

static size_t count_words(const char *const *words)
{
    size_t count = 0;
    while (words[count])
        count++;
    return count;
}

static const char **add_option(const char **end, const char *name, const char *value)
{
    *end++ = name;
    *end++ = value;
    return end;
}

/* The innermost interpreter comes first, and is the program. */
static const char **add_scripts(const char **end, const struct rung_image *image)
{
    for (unsigned depth = image->depth; depth--;) {
        *end++ = image->scripts[depth].interpreter;
        if (image->scripts[depth].argument)
            *end++ = image->scripts[depth].argument;
    }
    *end++ = image->path;
    return end;
}

char **rung_image_words(struct rung_image *image, const struct rung_emulator *emulator,
                        uint32_t thread, const char *const *arguments, const char *const *variables)
{
    size_t count = count_words(arguments);
    const char **words = calloc(OWN_WORDS_MAX + count + 2 * count_words(variables), sizeof *words);
    if (!words)
        return NULL;
    (void)snprintf(image->option, sizeof image->option, "%s,channel=%s,thread=%u", emulator->plugin,
                   emulator->channel, thread);
    words[0] = emulator->qemu[image->architecture];
    const char **end = add_option(words + 1, "-plugin", image->option);
    end = add_option(end, "-cpu",
                     *emulator->cpu ? emulator->cpu : rung_architectures[image->architecture].cpu);
    if (*emulator->prefix)
        end = add_option(end, "-L", emulator->prefix);
    for (; *variables; variables++)
        end = add_option(end, "-E", *variables);
    end = add_option(end, "-0", image->depth || !count ? image->program : arguments[0]);
    *end++ = "--";
    end = add_scripts(end, image);
    for (size_t i = 1; i < count; i++)
        *end++ = arguments[i];
    return (char **)words;
}
