/*
 * Shows the guest machine.h's files in place of the host's. Each is made when it is opened, in
 * memory, so that nothing is left on a disk. Every core's folder is the host's first.
 */
#include "calls.h"
#include "machine.h"

#include <ctype.h>
#include <dirent.h>
#include <fcntl.h>
#include <linux/magic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/vfs.h>

enum {
    PATH_ROOM = 512,
    ENTRY_BYTES = 32, /* of a struct dirent64 with any of our names */
};

static bool name_folder(int descriptor, char name[PATH_ROOM])
{
    struct statfs system;
    if (fstatfs(descriptor, &system) != 0 ||
        (system.f_type != SYSFS_MAGIC && system.f_type != PROC_SUPER_MAGIC))
        return false;
    char entry[32];
    (void)snprintf(entry, sizeof entry, "/proc/self/fd/%d", descriptor);
    ssize_t length = readlink(entry, name, PATH_ROOM - 1);
    name[length > 0 ? length : 0] = '\0';
    return length > 0;
}

/* False unless the call's path lies in /proc or /sys. A folder's descriptor may come before it. */
static bool resolve(struct call *call, char path[PATH_ROOM])
{
    const char *given = hook_text(&call->guest->hook, *call_subject(call));
    char folder[PATH_ROOM] = "";
    if (!given || !*given ||
        (*given != '/' &&
         (call->rule->subject == 1 || !name_folder((int)call->arguments[0], folder))))
        return false;
    return snprintf(path, PATH_ROOM, "%s%s%s", folder, *folder ? "/" : "", given) < PATH_ROOM &&
           (strncmp(path, "/proc/", 6) == 0 || strncmp(path, "/sys/", 5) == 0);
}

/* The core whose folder the path lies in, or RUNG_NONE. `rest` is the path within that. */
static uint32_t core_of(const char *path, char **rest)
{
    static const char prefix[] = CPU_FOLDER "/cpu";
    if (strncmp(path, prefix, strlen(prefix)) != 0 || !isdigit((unsigned char)path[strlen(prefix)]))
        return RUNG_NONE;
    return (uint32_t)rung_earlier(strtoul(path + strlen(prefix), rest, 10), RUNG_PROGRAM_CORES_MAX);
}

/* QEMU takes only paths that lie in the guest's memory. */
static int64_t run_with_path(struct call *call, const char *path)
{
    struct call map = call_other(call, 9, 222), unmap = call_other(call, 11, 215);
    const uint64_t page[] = {
        0, PATH_MAX, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, UINT64_MAX, 0};
    memcpy(map.arguments, page, sizeof page);
    int64_t address = call_pass(&map);
    if (address < 0)
        return address;
    call_write(call, (uint64_t)address, path, strlen(path) + 1);
    *call_subject(call) = unmap.arguments[0] = (uint64_t)address;
    unmap.arguments[1] = PATH_MAX;
    int64_t result = call_run(call);
    call_pass(&unmap);
    return result;
}

/* The host's caches are not the simulated ones, so none are shown. */
static int64_t run_on_host(struct call *call, const char *path)
{
    char *rest = NULL, first[2 * PATH_ROOM];
    uint32_t core = core_of(path, &rest);
    if (core == RUNG_NONE)
        return call_run(call);
    if (core >= call->guest->channel->cores || strncmp(rest, "/cache", 6) == 0)
        return -ENOENT;
    (void)snprintf(first, sizeof first, CPU_FOLDER "/cpu0%s", rest);
    return run_with_path(call, first);
}

int64_t serve_look_up(struct call *call)
{
    char path[PATH_ROOM];
    return resolve(call, path) ? run_on_host(call, path) : call_run(call);
}

static int64_t open_text(const char *text, size_t size, int flags)
{
    int descriptor = memfd_create("rung-view", flags & O_CLOEXEC ? MFD_CLOEXEC : 0);
    if (descriptor < 0)
        return -errno;
    if (pwrite(descriptor, text, size, 0) == (ssize_t)size)
        return descriptor;
    close(descriptor);
    return -EIO;
}

int64_t serve_open(struct call *call)
{
    char path[PATH_ROOM], *rest = NULL, *text = NULL;
    if (!resolve(call, path))
        return call_run(call);
    int flags = (int)call_subject(call)[1];
    struct view view = {path, call->guest->channel->cores, core_of(path, &rest),
                        cores_of(call->guest, call->thread->number)};
    view_writer *writer = machine_writer_of(path);
    if (!writer || (flags & O_ACCMODE) != O_RDONLY || (rest && view.core >= view.cores))
        return run_on_host(call, path);
    size_t size = 0;
    FILE *file = open_memstream(&text, &size);
    if (!file)
        return -ENOMEM;
    writer(file, &view);
    int64_t result = fclose(file) == 0 ? open_text(text, size, flags) : -ENOMEM;
    free(text);
    return result;
}

/* False past the last. The cores come first. */
static bool describe_entry(uint32_t cores, int64_t position, struct dirent64 *entry)
{
    static const char *const others[] = {"kernel_max", "offline", "online", "possible", "present"};
    if (position < 0 || position >= cores + (int64_t)(sizeof others / sizeof *others))
        return false;
    bool is_core = position < cores;
    *entry = (struct dirent64){.d_ino = (ino64_t)position + 1,
                               .d_off = position + 1,
                               .d_reclen = ENTRY_BYTES,
                               .d_type = is_core ? DT_DIR : DT_REG};
    if (is_core)
        (void)snprintf(entry->d_name, sizeof entry->d_name, "cpu%d", (int)position);
    else
        (void)snprintf(entry->d_name, sizeof entry->d_name, "%s", others[position - cores]);
    return true;
}

/* The descriptor's offset counts the entries that the guest has had. */
int64_t serve_getdents(struct call *call)
{
    int descriptor = (int)call->arguments[0];
    char path[PATH_ROOM];
    if (!name_folder(descriptor, path) || strcmp(path, CPU_FOLDER) != 0)
        return call_run(call);
    int64_t position = lseek(descriptor, 0, SEEK_CUR);
    uint32_t used = 0;
    for (struct dirent64 entry; describe_entry(call->guest->channel->cores, position, &entry);
         position++) {
        if (used + entry.d_reclen > (uint32_t)call->arguments[2]) {
            if (!used)
                return -EINVAL;
            break;
        }
        if (!call_write(call, call->arguments[1] + used, &entry, entry.d_reclen))
            return -EFAULT;
        used += entry.d_reclen;
    }
    lseek(descriptor, position, SEEK_SET);
    return used;
}
