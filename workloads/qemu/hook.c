#include "hook.h"

#include <dlfcn.h>
#include <link.h>
#include <string.h>
#include <sys/mman.h>

enum {
    PAGE = 4096,
    QEMU_READABLE = 1,
    QEMU_WRITABLE = 2,
    CALL_OPCODE = 0xe8,
    CALL_BYTES = 5,
    PLACES_TO_TRY = 256,
};

#ifdef __x86_64__
#define KNOWS_HOSTS_CALLS true
#else
#define KNOWS_HOSTS_CALLS false
#endif

/* A call reaches 2 GiB, so it goes to a jump that lies just below QEMU. */
static uint8_t *make_jump(uint8_t *qemu, hook_call *target)
{
    static const uint8_t jump[] = {0xff, 0x25, 0, 0, 0, 0}; /* to the address that follows */
    for (size_t below = 1; below <= PLACES_TO_TRY; below++) {
        uint8_t *page = mmap(qemu - below * PAGE, PAGE, PROT_READ | PROT_WRITE,
                             MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED_NOREPLACE, -1, 0);
        if (page == MAP_FAILED)
            continue;
        memcpy(mempcpy(page, jump, sizeof jump), &target, sizeof target);
        return mprotect(page, PAGE, PROT_READ | PROT_EXEC) == 0 ? page : NULL;
    }
    return NULL;
}

/* Returns how many calls of `from` there were. */
static unsigned turn_calls(uint8_t *code, size_t size, const uint8_t *from, const uint8_t *to)
{
    uint8_t *first_page = code - (uintptr_t)code % PAGE;
    size_t span = (size_t)(code + size - first_page);
    if (mprotect(first_page, span, PROT_READ | PROT_WRITE | PROT_EXEC) != 0)
        return 0;
    unsigned count = 0;
    for (uint8_t *call = code; call + CALL_BYTES <= code + size; call++) {
        int32_t distance = 0;
        memcpy(&distance, call + 1, sizeof distance);
        if (*call != CALL_OPCODE || distance != from - (call + CALL_BYTES))
            continue;
        distance = (int32_t)(to - (call + CALL_BYTES));
        memcpy(call + 1, &distance, sizeof distance);
        count++;
    }
    mprotect(first_page, span, PROT_READ | PROT_EXEC); /* the calls are turned even if this fails */
    return count;
}

static bool turn_qemu(struct hook *hook, hook_call *replacement)
{
    void *loop = dlsym(RTLD_DEFAULT, "cpu_loop"), *call = dlsym(RTLD_DEFAULT, "do_syscall");
    void *check_range = dlsym(RTLD_DEFAULT, "page_check_range"), *symbol = NULL;
    void *host_signal = dlsym(RTLD_DEFAULT, "target_to_host_signal");
    hook->base = dlsym(RTLD_DEFAULT, "guest_base");
    hook->program = dlsym(RTLD_DEFAULT, "exec_path");
    Dl_info qemu;
    if (!loop || !call || !check_range || !host_signal || !hook->base || !hook->program ||
        !dladdr1(loop, &qemu, &symbol, RTLD_DL_SYMENT) || !symbol)
        return false;
    memcpy(&hook->call, &call, sizeof call);
    memcpy(&hook->check_range, &check_range, sizeof check_range);
    memcpy(&hook->host_signal, &host_signal, sizeof host_signal);
    /* An empty range is always good. Later releases say so with true, where 7.2 has 0. */
    if (hook->check_range(0, 0, QEMU_READABLE) != 0)
        return false;
    const uint8_t *jump = make_jump(qemu.dli_fbase, replacement);
    return jump && turn_calls(loop, ((const Elf64_Sym *)symbol)->st_size, call, jump);
}

bool hook_install(struct hook *hook, hook_call *replacement)
{
    if (KNOWS_HOSTS_CALLS && turn_qemu(hook, replacement))
        return true;
    *hook = (struct hook){0};
    return false;
}

static char *reach(const struct hook *hook, uint64_t address, size_t size, int access)
{
    if (!hook->call)
        return NULL;
    /* NOLINTNEXTLINE(performance-no-int-to-ptr) */
    char *memory = (char *)((uintptr_t)*hook->base + address);
    return address && hook->check_range(address, size, access) == 0 ? memory : NULL;
}

bool hook_read(const struct hook *hook, uint64_t address, void *bytes, size_t size)
{
    const char *memory = reach(hook, address, size, QEMU_READABLE);
    if (memory)
        memcpy(bytes, memory, size);
    return memory != NULL;
}

bool hook_write(const struct hook *hook, uint64_t address, const void *bytes, size_t size)
{
    char *memory = reach(hook, address, size, QEMU_WRITABLE);
    if (memory)
        memcpy(memory, bytes, size);
    return memory != NULL;
}

const char *hook_text(const struct hook *hook, uint64_t address)
{
    for (uint64_t at = address;; at += PAGE - at % PAGE) {
        const char *part = reach(hook, at, 1, QEMU_READABLE);
        if (!part || memchr(part, '\0', PAGE - at % PAGE))
            return part ? part - (at - address) : NULL;
    }
}
