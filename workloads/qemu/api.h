/* The few calls of QEMU's plug-in API, version 1, that we use. Distributions ship no header. */
#ifndef WORKLOADS_QEMU_API_H
#define WORKLOADS_QEMU_API_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define QEMU_EXPORT __attribute__((visibility("default")))

enum {
    QEMU_API_VERSION = 1,
    QEMU_NO_REGISTERS = 0,
    QEMU_READS_AND_WRITES = 3,
};

/* Only its first member. */
struct qemu_info {
    const char *target_name;
};

struct qemu_plugin_tb;
struct qemu_plugin_insn;

QEMU_EXPORT extern const int qemu_plugin_version;
QEMU_EXPORT int qemu_plugin_install(uint64_t id, const struct qemu_info *info, int count,
                                    char **arguments);

size_t qemu_plugin_tb_n_insns(const struct qemu_plugin_tb *block);
struct qemu_plugin_insn *qemu_plugin_tb_get_insn(const struct qemu_plugin_tb *block, size_t index);
const void *qemu_plugin_insn_data(const struct qemu_plugin_insn *instruction);
size_t qemu_plugin_insn_size(const struct qemu_plugin_insn *instruction);
uint64_t qemu_plugin_insn_vaddr(const struct qemu_plugin_insn *instruction);
bool qemu_plugin_mem_is_store(uint32_t access);

/* Called after the access. */
typedef void qemu_on_access(unsigned cpu, uint32_t access, uint64_t address, void *data);

void qemu_plugin_register_vcpu_init_cb(uint64_t id, void (*call)(uint64_t id, unsigned cpu));
void qemu_plugin_register_vcpu_tb_trans_cb(uint64_t id,
                                           void (*call)(uint64_t id, struct qemu_plugin_tb *block));
void qemu_plugin_register_vcpu_insn_exec_cb(struct qemu_plugin_insn *instruction,
                                            void (*call)(unsigned cpu, void *data), int registers,
                                            void *data);
void qemu_plugin_register_vcpu_mem_cb(struct qemu_plugin_insn *instruction, qemu_on_access *call,
                                      int registers, int kinds, void *data);
void qemu_plugin_register_vcpu_syscall_cb(uint64_t id,
                                          void (*call)(uint64_t id, unsigned cpu, int64_t number,
                                                       uint64_t, uint64_t, uint64_t, uint64_t,
                                                       uint64_t, uint64_t, uint64_t, uint64_t));
void qemu_plugin_register_vcpu_syscall_ret_cb(uint64_t id,
                                              void (*call)(uint64_t id, unsigned cpu,
                                                           int64_t number, int64_t result));

/* Before the next block runs: drops every translation and callback, and then makes the call. */
void qemu_plugin_reset(uint64_t id, void (*call)(uint64_t id));

#endif
