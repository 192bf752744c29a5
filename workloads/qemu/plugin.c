/* QEMU's callbacks. */
#include "api.h"
#include "decode.h"
#include "guest.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <unistd.h>

const int qemu_plugin_version = QEMU_API_VERSION;

struct architecture {
    const char *name;
    struct call_numbers calls;
    bool (*open)(struct decoder *decoder);
    decode_function *decode;
};

static const struct architecture architectures[] = {
    {"x86_64", {202, 56, 57, 58, 59, 322, 60, 157, .clone_child_tid = 3}, x86_open, x86_decode},
    {"aarch64", {98, 220, -1, -1, 221, 281, 93, 167, .clone_child_tid = 4}, arm_open, arm_decode},
};

/* QEMU gives most callbacks no pointer of ours, and a process has one guest. */
static struct {
    struct guest guest;
    const struct architecture *architecture;
    struct decoder decoder; /* QEMU translates one block at a time */
    bool is_forked;
} plugin; /* NOLINT(cppcoreguidelines-avoid-non-const-global-variables) */

/* The accesses of an instruction, by their words in its step. */
union slots {
    struct {
        uint8_t first_load, first_store, end;
    };
    void *as_data;
};

static _Noreturn void overflow(enum rung_overflow what)
{
    plugin.guest.channel->overflow = what;
    _exit(EXIT_FAILURE);
}

static void on_block(unsigned cpu, void *data)
{
    struct guest_thread *thread = plugin.guest.on_cpu[cpu];
    const struct rung_block *block = data;
    if (RUNG_UNLIKELY(!thread))
        return;
    ring_end_step(thread, block->address);
    if (RUNG_UNLIKELY(thread->clock >= thread->next_check_in))
        pacer_check_in(&plugin.guest.pacer, thread, true);
    if (RUNG_UNLIKELY(block->signals))
        pacer_hold(&plugin.guest.pacer, thread);
    ring_begin_step(&plugin.guest, thread, block);
}

/* QEMU makes a wide access as several. The first has its address. */
static void on_only_access(unsigned cpu, uint32_t access, uint64_t address, void *data)
{
    (void)access;
    struct guest_thread *thread = plugin.guest.on_cpu[cpu];
    if (RUNG_UNLIKELY(!thread))
        return;
    uint64_t *slot = &thread->record[(union slots){.as_data = data}.first_load];
    *slot = *slot ? *slot : address;
}

static void on_access(unsigned cpu, uint32_t access, uint64_t address, void *data)
{
    struct guest_thread *thread = plugin.guest.on_cpu[cpu];
    union slots slots = {.as_data = data};
    bool is_store = qemu_plugin_mem_is_store(access);
    unsigned end = is_store ? slots.end : slots.first_store;
    for (unsigned slot = is_store ? slots.first_store : slots.first_load; thread && slot < end;
         slot++) {
        if (!thread->record[slot]) {
            thread->record[slot] = address;
            return;
        }
    }
}

static void on_atomic(unsigned cpu, uint32_t access, uint64_t address, void *data)
{
    (void)access;
    (void)data;
    struct guest_thread *thread = plugin.guest.on_cpu[cpu];
    if (thread)
        order_atomic(&plugin.guest, thread, address);
}

/* Call it before the instruction is added to the block. */
static void watch_accesses(struct qemu_plugin_insn *handle, const struct rung_block *block,
                           const struct rung_instruction *instruction)
{
    union slots slots = {.as_data = NULL};
    slots.first_load = slots.first_store = slots.end = (uint8_t)(1 + block->access_count);
    for (unsigned i = 0; i < instruction->uop_count; i++) {
        if (instruction->uops[i].kind == RUNG_UOP_LOAD)
            slots.first_store++;
        slots.end += rung_uop_is_access(&instruction->uops[i]);
    }
    if (slots.end == slots.first_load)
        return;
    qemu_on_access *call = slots.end == slots.first_load + 1 ? on_only_access : on_access;
    qemu_plugin_register_vcpu_mem_cb(handle, instruction->signals ? on_atomic : call,
                                     QEMU_NO_REGISTERS, QEMU_READS_AND_WRITES, slots.as_data);
}

static void store_block(struct rung_assembly *assembly)
{
    struct rung_channel *channel = plugin.guest.channel;
    if (assembly->block.instructions &&
        !rung_assembly_store(assembly, channel->code, &channel->code_words))
        overflow(RUNG_OVERFLOW_CODE);
}

/* An instruction that signals is a block of its own, so that a wait can come just before it. */
static void add_instruction(struct rung_assembly *assembly, struct qemu_plugin_insn *handle,
                            const struct rung_instruction *instruction)
{
    struct rung_channel *channel = plugin.guest.channel;
    if (instruction->signals || !rung_assembly_fits(assembly, instruction))
        store_block(assembly);
    if (!assembly->block.instructions)
        qemu_plugin_register_vcpu_insn_exec_cb(handle, on_block, QEMU_NO_REGISTERS,
                                               channel->code + channel->code_words);
    watch_accesses(handle, &assembly->block, instruction);
    rung_assembly_add(assembly, instruction);
}

static void on_translation(uint64_t id, struct qemu_plugin_tb *block)
{
    (void)id;
    if (plugin.is_forked)
        return;
    struct rung_assembly assembly = {0};
    decoder_begin_block(&plugin.decoder);
    size_t count = qemu_plugin_tb_n_insns(block);
    for (size_t i = 0; i < count; i++) {
        struct qemu_plugin_insn *handle = qemu_plugin_tb_get_insn(block, i);
        size_t size = qemu_plugin_insn_size(handle);
        struct rung_instruction instruction = {.address = qemu_plugin_insn_vaddr(handle),
                                               .length = (uint8_t)(size ? size : 1)};
        if (!size || !plugin.architecture->decode(&plugin.decoder, qemu_plugin_insn_data(handle),
                                                  &instruction)) {
            /* QEMU 7 lists the first bytes of an instruction that it leaves for the next block. */
            if (i && i + 1 == count && plugin.decoder.is_cut)
                break;
            instruction.is_generic = true;
            rung_instruction_add(&instruction, RUNG_UOP_GENERIC, NULL, NULL);
        }
        add_instruction(&assembly, handle, &instruction);
    }
    store_block(&assembly);
    plugin.guest.channel->has_started = true;
}

static void on_new_cpu(uint64_t id, unsigned cpu)
{
    (void)id;
    if (plugin.is_forked)
        return;
    struct guest_thread *thread = order_add_thread(&plugin.guest, plugin.guest.cloning);
    if (!thread || cpu >= RUNG_PROGRAM_THREADS_MAX)
        overflow(RUNG_OVERFLOW_THREADS);
    plugin.guest.on_cpu[cpu] = thread;
}

static void on_call(uint64_t id, unsigned cpu, int64_t number, uint64_t first, uint64_t second,
                    uint64_t third, uint64_t fourth, uint64_t fifth, uint64_t sixth,
                    uint64_t seventh, uint64_t eighth)
{
    (void)id;
    uint64_t arguments[] = {first, second, third, fourth, fifth, sixth, seventh, eighth};
    if (plugin.guest.on_cpu[cpu])
        order_enter_call(&plugin.guest, plugin.guest.on_cpu[cpu], number, arguments);
}

static void on_return(uint64_t id, unsigned cpu, int64_t number, int64_t result)
{
    (void)id;
    struct guest *guest = &plugin.guest;
    struct guest_thread *thread = guest->on_cpu[cpu];
    if (!thread)
        return;
    /* An exit returns if a signal's handler must run first. The thread is not shown from here on.
     */
    if (number == guest->calls->exit) {
        guest->on_cpu[cpu] = NULL;
        return;
    }
    if (number == guest->calls->execve || number == guest->calls->execveat)
        guest->channel->escapes--;
    order_leave_call(guest, thread, result);
}

/* A forked child shares the channel, and must leave it alone. */
static void leave_in_child(void)
{
    plugin.is_forked = true;
    memset(plugin.guest.on_cpu, 0, sizeof plugin.guest.on_cpu);
    munmap(plugin.guest.channel, sizeof *plugin.guest.channel);
}

static struct rung_channel *open_channel(const char *argument)
{
    static const char prefix[] = "channel=";
    if (strncmp(argument, prefix, strlen(prefix)) != 0)
        return NULL;
    int descriptor = (int)strtol(argument + strlen(prefix), NULL, 10);
    struct rung_channel *channel = mmap(NULL, sizeof *channel, PROT_READ | PROT_WRITE,
                                        MAP_SHARED | MAP_NORESERVE, descriptor, 0);
    close(descriptor);
    if (channel == MAP_FAILED || channel->version != RUNG_CHANNEL_VERSION)
        return NULL;
    madvise(channel, sizeof *channel, MADV_DONTDUMP);
    /* However Rung ends, the guest ends with it. */
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    return kill(channel->parent, 0) == 0 ? channel : NULL;
}

int qemu_plugin_install(uint64_t id, const struct qemu_info *info, int count, char **arguments)
{
    struct guest *guest = &plugin.guest;
    for (size_t i = 0; i < sizeof architectures / sizeof *architectures; i++) {
        if (strcmp(architectures[i].name, info->target_name) == 0)
            plugin.architecture = &architectures[i];
    }
    if (!plugin.architecture || count != 1 || !plugin.architecture->open(&plugin.decoder))
        return 1;
    guest->channel = open_channel(arguments[0]);
    if (!guest->channel)
        return 1;
    guest->calls = &plugin.architecture->calls;
    pthread_mutex_init(&guest->family_lock, NULL);
    pthread_mutex_init(&guest->pacer.lock, NULL);
    pthread_atfork(NULL, NULL, leave_in_child);
    qemu_plugin_register_vcpu_init_cb(id, on_new_cpu);
    qemu_plugin_register_vcpu_tb_trans_cb(id, on_translation);
    qemu_plugin_register_vcpu_syscall_cb(id, on_call);
    qemu_plugin_register_vcpu_syscall_ret_cb(id, on_return);
    guest->channel->has_plugin = true;
    return 0;
}
