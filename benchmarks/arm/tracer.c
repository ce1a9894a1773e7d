/* A QEMU plugin that records the instructions which the guest's first thread executes.

   The guest asks for getsid(MARK + n) to send what follows to $TRACES/n, and for getsid(MARK) to stop.
   Debian ships no header for plugins, so this declares the little that it uses, as of QEMU 7.2. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum { GETSID = 156, MARK = 1 << 30 };

size_t qemu_plugin_tb_n_insns(const void *block);
const void *qemu_plugin_tb_get_insn(const void *block, size_t index);
const uint32_t *qemu_plugin_insn_data(const void *instruction);
void qemu_plugin_register_vcpu_tb_exec_cb(void *block, void (*call)(unsigned, void *), int flags, void *data);
void qemu_plugin_register_vcpu_tb_trans_cb(uint64_t plugin, void (*call)(uint64_t, void *));
void qemu_plugin_register_vcpu_syscall_cb(uint64_t plugin, void (*call)(uint64_t, unsigned, int64_t, uint64_t));

int qemu_plugin_version = 1;
static FILE *recording;

/* `copy` is a count and then that many instructions. */
static void on_execution(unsigned thread, void *copy) {
    const uint32_t *words = copy;
    if (thread == 0 && recording)
        fwrite(words + 1, sizeof *words, words[0], recording);
}

static void on_translation(uint64_t plugin, void *block) {
    uint32_t length = qemu_plugin_tb_n_insns(block), *copy = calloc(length + 1, sizeof *copy);
    copy[0] = length;
    while (length--)
        copy[length + 1] = *qemu_plugin_insn_data(qemu_plugin_tb_get_insn(block, length));
    qemu_plugin_register_vcpu_tb_exec_cb(block, on_execution, 0, copy);
}

static void on_system_call(uint64_t plugin, unsigned thread, int64_t call, uint64_t argument) {
    char name[4096];
    if (call != GETSID || argument < MARK)
        return;
    if (recording)
        fclose(recording);
    snprintf(name, sizeof name, "%s/%d", getenv("TRACES"), (int)(argument - MARK));
    recording = argument > MARK ? fopen(name, "ab") : NULL;
}

int qemu_plugin_install(uint64_t plugin, const void *emulator, int count, char **arguments) {
    qemu_plugin_register_vcpu_tb_trans_cb(plugin, on_translation);
    qemu_plugin_register_vcpu_syscall_cb(plugin, on_system_call);
    return 0;
}
