/* QEMU's callbacks. */
#include "api.h"
#include "calls.h"
#include "decode.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

const int qemu_plugin_version = QEMU_API_VERSION;

static const struct {
    bool (*open)(struct decoder *decoder);
    decode_function *decode;
} decoders[RUNG_ARCHITECTURES] = {
    [RUNG_X86_64] = {x86_open, x86_decode},
    [RUNG_AARCH64] = {arm_open, arm_decode},
};

/* QEMU gives most callbacks no pointer of ours, and a process has one guest. */
/* NOLINTBEGIN(cppcoreguidelines-avoid-non-const-global-variables) */
static struct {
    uint64_t id;
    struct guest guest;
    struct decoder decoder; /* QEMU translates one block at a time */
} plugin;

/* Nor does a system call say whose it is. NULL for a thread that is not shown. */
static _Thread_local struct guest_thread *caller;
static _Thread_local struct call watched_call; /* without the hook: the one that QEMU is making */
/* NOLINTEND(cppcoreguidelines-avoid-non-const-global-variables) */

/* The accesses of an instruction, by their words in its step. */
union slots {
    struct {
        uint8_t first_load, first_store, end;
    };
    void *as_data;
};

/* A thread's first block comes here too. */
static void check_in(struct guest_thread *thread)
{
    if (caller != thread)
        thread->ring->host_id = gettid();
    caller = thread;
    pacer_check_in(&plugin.guest, thread, true);
}

static void on_block(unsigned cpu, void *data)
{
    struct guest_thread *thread = plugin.guest.on_cpu[cpu];
    const struct rung_block *block = data;
    if (RUNG_UNLIKELY(!thread))
        return;
    ring_end_step(thread, block->address);
    if (RUNG_UNLIKELY(thread->clock >= thread->next_check_in))
        check_in(thread);
    if (RUNG_UNLIKELY(block->signals))
        pacer_hold(&plugin.guest, thread);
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
    *slot = *slot ? *slot : address | thread->space;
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
            thread->record[slot] = address | thread->space;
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
        order_atomic(&plugin.guest, thread, address | thread->space);
}

/* A block in the making, and the instruction that will announce it. */
struct translation {
    struct rung_assembly assembly;
    struct qemu_plugin_insn *first;
};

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

static void store_block(struct translation *translation)
{
    if (translation->assembly.block.instructions)
        qemu_plugin_register_vcpu_insn_exec_cb(
            translation->first, on_block, QEMU_NO_REGISTERS,
            ring_store_block(&plugin.guest, &translation->assembly));
}

/* An instruction that signals is a block of its own, so that a wait can come just before it. */
static void add_instruction(struct translation *translation, struct qemu_plugin_insn *handle,
                            const struct rung_instruction *instruction)
{
    struct rung_assembly *assembly = &translation->assembly;
    if (instruction->signals || !rung_assembly_fits(assembly, instruction))
        store_block(translation);
    if (!assembly->block.instructions)
        translation->first = handle;
    watch_accesses(handle, &assembly->block, instruction);
    rung_assembly_add(assembly, instruction);
}

static void on_translation(uint64_t id, struct qemu_plugin_tb *block)
{
    (void)id;
    struct translation translation = {0};
    decode_function *decode = decoders[plugin.guest.architecture].decode;
    decoder_begin_block(&plugin.decoder);
    size_t count = qemu_plugin_tb_n_insns(block);
    for (size_t i = 0; i < count; i++) {
        struct qemu_plugin_insn *handle = qemu_plugin_tb_get_insn(block, i);
        size_t size = qemu_plugin_insn_size(handle);
        struct rung_instruction instruction = {
            .address = qemu_plugin_insn_vaddr(handle) | space_of(&plugin.guest),
            .length = (uint8_t)(size ? size : 1),
        };
        if (!size || !decode(&plugin.decoder, qemu_plugin_insn_data(handle), &instruction)) {
            /* QEMU 7 lists the first bytes of an instruction that it leaves for the next block. */
            if (i && i + 1 == count && plugin.decoder.is_cut)
                break;
            instruction.is_generic = true;
            rung_instruction_add(&instruction, RUNG_UOP_GENERIC, NULL, NULL);
        }
        add_instruction(&translation, handle, &instruction);
    }
    store_block(&translation);
    plugin.guest.channel->has_started = true;
}

static void on_new_cpu(uint64_t id, unsigned cpu)
{
    (void)id;
    family_add_cpu(&plugin.guest, cpu);
}

static void before_fork(void)
{
    family_prepare_fork(&plugin.guest);
}

static void register_callbacks(uint64_t id);

static void go_on_after(const struct call *call)
{
    /* A forked child has its parent's translations, whose blocks have the parent's addresses. */
    if (call->thread && call->thread != caller)
        qemu_plugin_reset(plugin.id, register_callbacks);
    caller = call->thread;
}

static int64_t on_call(void *cpu, int number, uint64_t first, uint64_t second, uint64_t third,
                       uint64_t fourth, uint64_t fifth, uint64_t sixth, uint64_t seventh,
                       uint64_t eighth)
{
    (void)seventh;
    (void)eighth;
    struct call call = {.guest = &plugin.guest,
                        .thread = caller,
                        .cpu = cpu,
                        .number = number,
                        .arguments = {first, second, third, fourth, fifth, sixth}};
    int64_t result = caller ? calls_serve(&call) : call_pass(&call);
    go_on_after(&call);
    return result;
}

static void before_call(uint64_t id, unsigned cpu, int64_t number, uint64_t first, uint64_t second,
                        uint64_t third, uint64_t fourth, uint64_t fifth, uint64_t sixth,
                        uint64_t seventh, uint64_t eighth)
{
    (void)id;
    (void)cpu;
    (void)seventh;
    (void)eighth;
    watched_call = (struct call){.guest = &plugin.guest,
                                 .thread = caller,
                                 .number = (int)number,
                                 .arguments = {first, second, third, fourth, fifth, sixth}};
    if (caller)
        onlooker_enter(&watched_call);
}

static void after_call(uint64_t id, unsigned cpu, int64_t number, int64_t result)
{
    (void)id;
    (void)cpu;
    (void)number;
    if (watched_call.thread)
        onlooker_leave(&watched_call, result);
    go_on_after(&watched_call);
}

static void register_callbacks(uint64_t id)
{
    qemu_plugin_register_vcpu_init_cb(id, on_new_cpu);
    qemu_plugin_register_vcpu_tb_trans_cb(id, on_translation);
    if (plugin.guest.hook.call)
        return;
    qemu_plugin_register_vcpu_syscall_cb(id, before_call);
    qemu_plugin_register_vcpu_syscall_ret_cb(id, after_call);
}

/* What follows `name` in an argument, or nothing. */
static const char *value_of(const char *argument, const char *name)
{
    return strncmp(argument, name, strlen(name)) == 0 ? argument + strlen(name) : "";
}

static struct rung_channel *open_channel(const char *path)
{
    int descriptor = open(path, O_RDWR | O_CLOEXEC);
    if (descriptor < 0)
        return NULL;
    struct rung_channel *channel = MAP_FAILED;
    if (lseek(descriptor, 0, SEEK_END) == sizeof *channel)
        channel = mmap(NULL, sizeof *channel, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_NORESERVE,
                       descriptor, 0);
    close(descriptor);
    if (channel == MAP_FAILED || channel->version != RUNG_CHANNEL_VERSION)
        return NULL;
    madvise(channel, sizeof *channel, MADV_DONTDUMP);
    return channel;
}

static bool choose_architecture(struct guest *guest, const char *name)
{
    for (unsigned i = 0; i < RUNG_ARCHITECTURES; i++) {
        guest->architecture = (enum rung_architecture)i;
        if (strcmp(rung_architectures[i].name, name) == 0)
            return decoders[i].open(&plugin.decoder);
    }
    return false;
}

int qemu_plugin_install(uint64_t id, const struct qemu_info *info, int count, char **arguments)
{
    struct guest *guest = &plugin.guest;
    plugin.id = id;
    if (count != 2 || !choose_architecture(guest, info->target_name))
        return 1;
    guest->channel = open_channel(value_of(arguments[0], "channel="));
    uint32_t thread = (uint32_t)strtoul(value_of(arguments[1], "thread="), NULL, 10);
    if (!guest->channel || thread >= RUNG_PROGRAM_THREADS_MAX || !timeouts_init() ||
        !family_settle(guest, thread))
        return 1;
    if (!hook_install(&guest->hook, on_call))
        onlooker_warn(guest);
    else if (!realpath(*guest->hook.program, guest->program))
        guest->program[0] = '\0';
    calls_init(guest);
    pthread_atfork(before_fork, NULL, NULL);
    register_callbacks(id);
    if (atomic_exchange(&guest->channel->has_plugin, true))
        ring_write_event(guest, guest->threads[thread], RUNG_EVENT_EXEC, 0, 0);
    timers_inherit(guest, guest->threads[thread]);
    return 0;
}
